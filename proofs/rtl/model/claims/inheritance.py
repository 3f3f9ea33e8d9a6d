"""Whether every line of a code meets a rule. A design that matches the code then meets it too."""

from functools import cache

from dkproof.impl.codes import Code, FunctionCode
from dkproof.runtime.processes import Check
from dkproof.spec.automaton import State
from dkproof.spec.claims import Verdict
from dkproof.spec.rules import Rule
from dkproof.spec.symbols import spelt

_MOST_STEPS = 5_000_000


def always_meets(code: Code, rule: Rule, any_start: bool, check_time: Check) -> bool:
    """By listing every pair of the code's state and the rule's. False if there are too many."""
    if isinstance(code, FunctionCode):
        from dkproof.proofs.machines.runs import prove_runs

        return rule.claim == "runs" and prove_runs(code).verdict is Verdict.PROVED
    table, step = code.transducer, cache(rule.step)
    exempt = {spelt([name]) for name in code.exempt(rule)}

    @cache
    def read(state: State, bits: str, holds_mark: bool = False) -> State | None:
        if holds_mark:
            return rule.read(state, bits, exempt=True)
        for bit in bits:
            if (after := step(state, int(bit))) is None:
                return None
            state = after
        return state

    pairs = [(start, rule.start) for start in range(len(table.rows) if any_start else 1)]
    seen, steps = set(pairs), 0
    for place, state in pairs:
        check_time()
        rows = table.all_rows[place]
        if read(state, table.finish[place]) is None or (steps := steps + len(rows)) > _MOST_STEPS:
            return False
        for word, row in rows.items():
            if (after := read(state, row.output, word in exempt)) is None:
                return False
            if (row.target, after) not in seen:
                seen.add((row.target, after))
                pairs.append((row.target, after))
    return True
