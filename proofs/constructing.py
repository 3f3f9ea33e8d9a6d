"""Construct a fixed-rate code, and hand it over only once it is proved."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from dkproof.impl.accumulator.spread import Spread, measure_spread
from dkproof.impl.codes import Code
from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.impl.codes.table_code import TableCode
from dkproof.impl.construction.choice import for_efficiency, for_rate, parse_efficiency
from dkproof.impl.construction.rates import Planner, Rate, RateCost
from dkproof.impl.construction.search import best_encoder, code_document
from dkproof.impl.construction.windows import Window
from dkproof.proofs.proving import DEFAULT_TIMEOUT, prove
from dkproof.runtime.errors import InputError
from dkproof.runtime.time_limit import require_timeout
from dkproof.spec.accumulator import AccumulatorFile, accumulator_text, parse_accumulator
from dkproof.spec.claims import Report, Verdict
from dkproof.spec.code_file import code_file_text, parse_code
from dkproof.spec.constraint import Constraint

MARK = "Written by dkproof construct"


@dataclass(frozen=True)
class Construction:
    """A code that turns P data bits into Q channel bits, and its proof."""

    text: str
    """The code file."""
    code: Code
    report: Report
    rate: str
    efficiency: float
    """The rate in percent of capacity."""
    states: int
    least_states: int | None
    """No table with these word lengths and a bounded look-ahead has fewer."""
    look_ahead: int
    """The channel bits past a codeword that a decoder which tracks the state may need."""
    window: Window | None
    """The codewords that a decoder with no state needs, before and after. None if none do."""
    error_spread: int | None
    """The data bits that one wrong channel bit can spoil in such a decoder."""
    kind: str = "table"
    """Or `accumulator`. Only such a code has the next two, and it lacks `least_states`."""
    delay: int | None = None
    """The most data bits that the decoder holds back."""
    measured_spread: Spread | None = None

    @property
    def code_file(self) -> str:
        return self.text

    def __getattr__(self, name: str) -> Any:
        """The report's fields, as in the command's JSON."""
        if name.startswith("_") or name == "report":
            raise AttributeError(name)
        return getattr(self.report, name)

    def summary(self) -> list[str]:
        figures = {
            "rate": f"{self.rate}, {int(self.efficiency * 100) / 100:.2f}% of capacity",
            **(self._of_a_table() if self.kind == "table" else self._of_an_accumulator()),
            "proved": ", ".join(claim.id for claim in self.report.claims),
        }
        return [f"{name:<13}{value}" for name, value in figures.items()]

    def _of_a_table(self) -> dict[str, str]:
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
        return {
            "states": f"{self.states}{bound}",
            "look-ahead": _count(self.look_ahead, "channel bit"),
            "error spread": spread,
        }

    def _of_an_accumulator(self) -> dict[str, str]:
        assert isinstance(self.code, AccumulatorCode) and self.measured_spread
        steps, (mean, most, trials) = self.code.steps, self.measured_spread
        return {
            "kind": f"accumulator code, with {_count(steps.x_bits, 'bit')} of x",
            "finish": f"{steps.sum_bits} more data bits for each message",
            "delay": f"at most {self.delay:,} data bits in the decoder",
            "error spread": f"measured on {trials:,} wrong bits: mean {mean:.1f} data bits, "
            f"most {most}",
        }


class Unproved(RuntimeError):
    """A code was built, but its proof did not end, so it is withheld."""


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def construct(
    d: int | str,
    k: int | float | str | None,
    rate: str | tuple[int, int] | Fraction | None = None,
    *,
    efficiency: float | str | None = None,
    view: str = "zeros",
    forbid: Iterable[str] = (),
    swing: int | str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Construction:
    """Build a code of the rate "P/Q", or of an `efficiency` in percent of capacity, and prove it.

    It is a table by state splitting, or an accumulator code where a table would be large. A rate
    above capacity, or a code past the limits on size, raises `InputError`. If the proof takes more
    than `timeout` seconds, it raises a `RuntimeError`.

    >>> built = construct(1, 7, "2/3")
    >>> built.states, built.least_states, built.report.verdict.value
    (4, 3, 'proved')
    >>> built.code.decode(built.code.encode("011011"))
    '011011'
    """
    require_timeout(timeout)
    if (rate is None) == (efficiency is None):
        raise InputError("give either a rate, which must be P/Q, or an efficiency")
    constraint = Constraint.parse(d, k, view, forbid, swing)
    if rate is None:
        percent = parse_efficiency(efficiency)
        planner, wanted = Planner(constraint), None
        choice = for_efficiency(planner, percent)
    else:
        wanted = Rate.parse(rate)
        planner = Planner(constraint)
        choice = for_rate(planner, wanted)
    if isinstance(choice, RateCost):
        built = _table(planner, choice, timeout)
    else:
        built = _accumulator(planner, choice, wanted or Rate(choice.p, choice.q), timeout)
    comments = "".join(f"# {line}\n" for line in [f"{MARK}.", *built.summary()])
    return replace(built, text=f"{comments}\n{built.text}")


def _table(planner: Planner, size: RateCost, timeout: float) -> Construction:
    constraint, rate = planner.constraint, Rate.parse(size.rate)
    encoder = best_encoder(planner, rate, size)
    text = code_file_text(code_document(constraint, rate, encoder))
    # The text is read back, so that the proof is of the file and not of our tables.
    code = TableCode(f"the rate {rate} code for {constraint}", parse_code(tomllib.loads(text)))
    report = _proved(code, timeout)
    return Construction(
        text,
        code,
        report,
        size.rate,
        size.efficiency,
        len(encoder.table),
        size.least_states,
        report.facts["look_ahead"],
        encoder.window,
        encoder.window and encoder.window.codewords * rate.data_bits,
    )


def _accumulator(
    planner: Planner, found: AccumulatorFile, rate: Rate, timeout: float
) -> Construction:
    text, name = accumulator_text(found), f"the rate {rate} code for {planner.constraint}"
    code = AccumulatorCode(name, parse_accumulator(tomllib.loads(text)))
    report = _proved(code, timeout)
    return Construction(
        text,
        code,
        report,
        str(rate),
        planner.efficiency(rate.value),
        code.reach.states,
        least_states=None,
        look_ahead=report.facts["look_ahead"],
        window=None,
        error_spread=None,
        kind="accumulator",
        delay=report.facts["delay"],
        measured_spread=measure_spread(code.encoder, code.decoder),
    )


def _proved(code: Code, timeout: float) -> Report:
    report = prove(code, timeout=timeout)
    for claim in report.claims:
        if claim.verdict is Verdict.UNKNOWN:
            raise Unproved(f"{claim.id} is unknown for {code.name}: {claim.note}")
        if claim.verdict is not Verdict.PROVED:
            raise AssertionError(f"{claim.id} is {claim.verdict} for {code.name}: {claim.note}")
    return report


class UsefulRates(list[RateCost]):
    """A list, with the fields of the command's JSON."""

    capacity: str

    @property
    def rates(self) -> list[RateCost]:
        return list(self)


def useful_rates(
    d: int | str,
    k: int | float | str | None,
    *,
    view: str = "zeros",
    forbid: Iterable[str] = (),
    swing: int | str | None = None,
) -> UsefulRates:
    """The rates worth constructing, from the lowest up, each with its efficiency and size.

    >>> [(cost.rate, cost.least_states) for cost in useful_rates(1, 7) if cost.rate == "2/3"]
    [('2/3', 3)]
    """
    planner = Planner(Constraint.parse(d, k, view, forbid, swing))
    found = UsefulRates(planner.useful_rates())
    found.capacity = planner.capacity_text
    return found
