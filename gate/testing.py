"""The gate for a user's own test suite: one assertion, and Hypothesis strategies."""

from typing import Any

from dkproof.gate.commands import Runnable
from dkproof.gate.run import run_gate
from dkproof.gate.strategies import illegal_lines, legal_lines, messages
from dkproof.impl.codes.subjects import CodeOrConstraint
from dkproof.spec.claims import Claim, Report, Verdict
from dkproof.spec.excerpts import bit_lines

__all__ = ["assert_passes", "illegal_lines", "legal_lines", "messages", "run_gate"]

_SHOWN_BITS = 200


def assert_passes(
    subject: CodeOrConstraint,
    encoder: Runnable | None = None,
    decoder: Runnable | None = None,
    **options: Any,
) -> Report:
    """Call `run_gate`, and raise `AssertionError` unless every claim is checked.

    If a function under test raised an exception, that is the error's cause.

    >>> assert_passes("fm", lambda data: "".join("1" + bit for bit in data)).verdict.value
    'checked'
    >>> assert_passes("0,1", lambda data: data)
    Traceback (most recent call last):
    AssertionError: the gate for (0,1) fails
    runs is refuted: A run of length 2 at channel bit 0 breaks k = 1.
      input       '00'
      output      '00'
    """
    __tracebackhide__ = True
    report = run_gate(subject, encoder, decoder, **options)
    if failed := [claim for claim in report.claims if claim.verdict is not Verdict.CHECKED]:
        heading = f"the gate for {report.subject} fails"
        raised = (each.counterexample.raised for each in failed if each.counterexample)
        message = "\n".join([heading, *map(_account, failed)])
        raise AssertionError(message) from next(filter(None, raised), None)
    return report


def _account(claim: Claim) -> str:
    """The counterexample as Python strings, ready for a regression test, or cut to the fault."""
    lines = [f"{claim.id} is {claim.verdict}: {claim.note}"]
    if not (example := claim.counterexample):
        return lines[0]
    fields = example.to_json()
    names = [name for name in ("input", "other_input", "expected", "output") if name in fields]
    rows: list[tuple[str, str]] = []
    for name, line in zip(names, bit_lines(example, _SHOWN_BITS), strict=True):
        if not line.size:
            rows.append((name, repr(fields[name])))
            continue
        rows.append((name, f"'{line.before}{line.fault}{line.after}'{line.size}"))
        if line.marked and example.mark:
            carets = "^" * max(1, len(line.fault))
            rows.append(("", f" {' ' * len(line.before)}{carets} bit {example.mark[0]:,}"))
    if "decoded" in fields:
        rows.append(("decoded", repr(fields["decoded"])))
    if example.replay:
        rows.append(("replay", example.replay))
    return "\n".join([*lines, *(f"  {name:<11} {text}" for name, text in rows)])
