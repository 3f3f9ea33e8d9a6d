"""`balance` for one code: the running sum of every line stays in the band."""

from bisect import bisect_left
from dataclasses import replace

from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import Code
from dkproof.proofs.machines.drift import Drift, widest_swing
from dkproof.proofs.machines.faults import broken_rule
from dkproof.proofs.machines.moves import moves_of
from dkproof.proofs.machines.safety import prove_rules
from dkproof.proofs.tasks import PROVED, Finding
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import Constraint
from dkproof.spec.rules import Swing


def prove_balance(code: Code, constraint: Constraint | None = None) -> Finding:
    """Against the code's own constraint, or another. With no swing there is nothing to break."""
    constraint = constraint or code.constraint
    if constraint.swing is None:
        return PROVED
    rule = Swing(constraint.view, constraint.swing)
    try:
        widest = widest_swing(moves_of(code), rule)
    except TooManyStates as error:
        return Finding(Verdict.UNKNOWN, str(error))
    if isinstance(widest, Drift):
        return replace(_drifts(code, rule, widest), details={"tightest": {"swing": "inf"}})
    finding = prove_rules(code, constraint.rules_of("balance"), whole_words=True)
    if finding.verdict is Verdict.REFUTED:
        finding = replace(finding, note=f"{finding.note}; swing = {widest} holds")
    return replace(finding, details={"tightest": {"swing": widest}})


def _drifts(code: Code, rule: Swing, drift: Drift) -> Finding:
    """Go round the loop just often enough to leave the band."""

    def data_of(rounds: int) -> str:
        return drift.lead_in + drift.loop * rounds

    def breaks(rounds: int) -> bool:
        return any(rule.violations(code.encode(data_of(rounds))))

    enough = rule.swing // abs(drift.gain) + 1
    data = data_of(bisect_left(range(enough), True, lo=1, key=breaks))
    details = {"lead_in": drift.lead_in or "(empty)", "loop": drift.loop, "drift": drift.gain}
    finding = broken_rule(code, [rule], data, details=details)
    note = f"no swing holds, since each round of the loop adds {drift.gain:+} to it"
    return replace(finding, note=f"{finding.note}; {note}")
