"""The gate for a user's own test suite: one assertion, and Hypothesis strategies."""

from typing import Any

from dkproof.gate.commands import Runnable
from dkproof.gate.run import run_gate
from dkproof.gate.strategies import illegal_lines, legal_lines, messages
from dkproof.impl.codes.subjects import CodeOrConstraint
from dkproof.runtime.errors import quoted
from dkproof.spec.claims import Claim, Report, Verdict

__all__ = ["assert_passes", "illegal_lines", "legal_lines", "messages", "run_gate"]

_SHOWN_BITS = 200


def assert_passes(
    subject: CodeOrConstraint,
    encoder: Runnable | None = None,
    decoder: Runnable | None = None,
    **options: Any,
) -> Report:
    """Call `run_gate`, and raise `AssertionError` unless every claim is checked.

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
        raise AssertionError("\n".join([heading, *map(_account, failed)]))
    return report


def _account(claim: Claim) -> str:
    """The counterexample as Python strings, ready for a regression test."""
    lines = [f"{claim.id} is {claim.verdict}: {claim.note}"]
    fields = claim.counterexample.to_json() if claim.counterexample else {}
    for name in ("input", "other_input", "expected", "output", "decoded"):
        if name in fields:
            size = len(fields[name])
            cut = f" ({size:,} bits)" if size > _SHOWN_BITS else ""
            lines.append(f"  {name:<11} {quoted(fields[name], _SHOWN_BITS)}{cut}")
    if "replay" in fields:
        lines.append(f"  {'replay':<11} {fields['replay']}")
    return "\n".join(lines)
