"""The gate's entry: from the user's options to a report."""

from collections.abc import Collection, Sequence

from dkproof.gate.claims import CLAIMS, Effort, Gate
from dkproof.gate.commands import Limits, Runnable, as_program
from dkproof.gate.programs import Program
from dkproof.gate.reference import Reference
from dkproof.gate.suites.lengths import MAX_LENGTH
from dkproof.gate.target import Target
from dkproof.impl.codes.subjects import CodeOrConstraint
from dkproof.runtime.arguments import checked, require_range
from dkproof.runtime.errors import InputError, quoted
from dkproof.runtime.time_limit import require_timeout
from dkproof.spec.claims import Report
from dkproof.spec.constraint import View

DEFAULT_TIMEOUT = 30.0


@checked
def run_gate(
    subject: CodeOrConstraint,
    encoder: Runnable | None = None,
    decoder: Runnable | None = None,
    *,
    word_bits: int = 1,
    length: int | None = None,
    states: int | None = None,
    longest: int | None = None,
    shortest: int = 0,
    exact: bool = False,
    skip: Collection[str] = (),
    seed: int = 0,
    timeout: float = DEFAULT_TIMEOUT,
    view: View | str | None = None,
    forbid: Sequence[str] = (),
    swing: int | None = None,
    symbols: Collection[str] | None = None,
    wire: str = "bits",
    bit_order: str | None = None,
) -> Report:
    """Test an encoder, a decoder or both against a code, or a bare constraint such as `"2,7"`.

    A program is a command that speaks the line protocol, or a function from one line to one line.
    The options are those of `dkproof gate`. `timeout` limits each run of a command.

    >>> report = run_gate("fm", lambda data: "".join("1" + bit for bit in data))
    >>> report.verdict.value
    'checked'
    >>> report = run_gate("fm", lambda data: "".join(bit + "1" for bit in data))
    >>> report["runs"].verdict.value, report["match"].counterexample.input
    ('checked', '0')
    """
    require_range("--length", length, 0, MAX_LENGTH)
    require_range("--states", states, 1, 10**6)
    require_timeout(timeout)
    skipped = {skip} if isinstance(skip, str) else set(skip)
    for unknown in sorted(skipped.difference(CLAIMS)):
        raise InputError(f"there is no claim {quoted(unknown)}; the claims are {', '.join(CLAIMS)}")
    target = Target.of(
        subject,
        word_bits,
        longest,
        wire=wire,
        bit_order=bit_order,
        symbols=symbols,
        shortest=shortest,
    )
    target = target.demanding(view, forbid, swing)
    if not target.reference and (encoder is None or exact or states):
        raise InputError(
            "a bare constraint needs --encoder, and takes neither --exact nor --states"
        )
    if states and not isinstance(target.reference, Reference):
        raise InputError(f"{target.name} has too many states for the complete suite of --states")
    if encoder is None and decoder is None:
        raise InputError("give the program to test with --encoder, --decoder or both")
    gate = Gate(
        target,
        _program("encoder", encoder, target, timeout),
        _program("decoder", decoder, target, timeout),
        Effort(length, states, exact, seed),
    )
    attempts = (attempt() for name, attempt in gate.attempts().items() if name not in skipped)
    if not (claims := tuple(claim for claim in attempts if claim is not None)):
        raise InputError("no claim is left to test")
    return Report(target.name, claims)


def _program(
    role: str, runnable: Runnable | None, target: Target, seconds: float
) -> Program | None:
    if runnable is None:
        return None
    growth, symbols = 4 * (16 * target.cost + 64), []
    if reference := target.reference:
        growth += 4 * reference.most_padding
        if isinstance(reference, Reference):
            rows = (row for table in reference.transducer.control_rows for row in table.values())
            growth += max((len(row.output) for row in rows), default=0)
        symbols = list(reference.whole_code.control)
    return as_program(role, runnable, target.wire, symbols, Limits(seconds, growth))
