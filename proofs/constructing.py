"""Construct a fixed-rate code, and hand it over only once it is proved."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from dkproof.impl.codes import Code
from dkproof.impl.codes.table_code import TableCode
from dkproof.impl.construction.rates import Planner, Rate, RateCost
from dkproof.impl.construction.search import best_encoder, code_document
from dkproof.impl.construction.windows import Window
from dkproof.proofs.proving import DEFAULT_TIMEOUT, prove
from dkproof.runtime.time_limit import require_timeout
from dkproof.spec.claims import Report, Verdict
from dkproof.spec.code_file import code_file_text, parse_code
from dkproof.spec.constraint import Constraint

MARK = "Written by dkproof construct"


@dataclass(frozen=True)
class Construction:
    """A code with P data bits and Q channel bits in every row, and its proof."""

    text: str
    """The code file."""
    code: Code
    report: Report
    rate: str
    efficiency: float
    """The rate in percent of capacity."""
    states: int
    least_states: int
    """No encoder with these word lengths and a bounded look-ahead has fewer."""
    look_ahead: int
    """The channel bits past a codeword that a decoder which tracks the state may need."""
    window: Window | None
    """The codewords that a decoder with no state needs, before and after. None if none do."""
    error_spread: int | None
    """The data bits that one wrong channel bit can spoil in such a decoder."""

    def summary(self) -> list[str]:
        bound = f"; no encoder has fewer than {self.least_states}"
        if self.states == self.least_states:
            bound = ", the fewest possible"
        spread = "no bound was found; a decoder must track the state"
        if self.window:
            before, after = self.window
            spread = (
                f"at most {_count(self.error_spread or 0, 'data bit')}, with a window of "
                f"{_count(self.window.codewords, 'codeword')}: {before} before, {after} after"
            )
        figures = {
            "rate": f"{self.rate}, {int(self.efficiency * 100) / 100:.2f}% of capacity",
            "states": f"{self.states}{bound}",
            "look-ahead": _count(self.look_ahead, "channel bit"),
            "error spread": spread,
            "proved": ", ".join(claim.id for claim in self.report.claims),
        }
        return [f"{name:<13}{value}" for name, value in figures.items()]


class Unproved(RuntimeError):
    """A code was built, but its proof did not end, so it is withheld."""


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def construct(
    d: int | str,
    k: int | float | str | None,
    rate: str | tuple[int, int] | Fraction,
    *,
    view: str = "zeros",
    forbid: Iterable[str] = (),
    swing: int | str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Construction:
    """Build a code of the rate "P/Q" by state splitting, and prove it.

    A rate above capacity, or a code past the limits on size, raises `InputError`. If the proof
    takes more than `timeout` seconds, it raises a `RuntimeError`.

    >>> built = construct(1, 7, "2/3")
    >>> built.states, built.least_states, built.report.verdict.value
    (4, 3, 'proved')
    >>> built.code.decode(built.code.encode("011011"))
    '011011'
    """
    require_timeout(timeout)
    constraint, wanted = Constraint.parse(d, k, view, forbid, swing), Rate.parse(rate)
    planner = Planner(constraint)
    size = planner.require(wanted)
    encoder = best_encoder(planner, wanted, size)
    text = code_file_text(code_document(constraint, wanted, encoder))
    # The text is read back, so that the proof is of the file and not of our tables.
    code = TableCode(f"the rate {wanted} code for {constraint}", parse_code(tomllib.loads(text)))
    report = prove(code, timeout=timeout)
    for claim in report.claims:
        if claim.verdict is Verdict.UNKNOWN:
            raise Unproved(f"{claim.id} is unknown for {code.name}: {claim.note}")
        if claim.verdict is not Verdict.PROVED:
            raise AssertionError(f"{claim.id} is {claim.verdict} for {code.name}: {claim.note}")
    built = Construction(
        text,
        code,
        report,
        str(wanted),
        size.efficiency,
        len(encoder.table),
        size.least_states,
        report.facts["look_ahead"],
        encoder.window,
        encoder.window and encoder.window.codewords * wanted.data_bits,
    )
    comments = "".join(f"# {line}\n" for line in [f"{MARK}.", *built.summary()])
    return replace(built, text=f"{comments}\n{text}")


def useful_rates(
    d: int | str,
    k: int | float | str | None,
    *,
    view: str = "zeros",
    forbid: Iterable[str] = (),
    swing: int | str | None = None,
) -> list[RateCost]:
    """The rates worth constructing, from the lowest up, each with its efficiency and size.

    >>> [(cost.rate, cost.least_states) for cost in useful_rates(1, 7) if cost.rate == "2/3"]
    [('2/3', 3)]
    """
    return Planner(Constraint.parse(d, k, view, forbid, swing)).useful_rates()
