"""`marks` for one code: no input puts a mark anywhere but inside a symbol that may hold it."""

from dataclasses import replace

from dkproof.impl.codes import Code
from dkproof.proofs.machines.safety import prove_rules
from dkproof.proofs.tasks import Finding


def prove_marks(code: Code) -> Finding:
    rules = [rule for rule in code.rules if rule.claim == "marks"]
    finding = prove_rules(code, rules, whole_words=True)
    # A mistyped pattern occurs nowhere, and would pass without a word.
    absent = [
        pattern
        for pattern, holders in code.marks.items()
        if holders
        and not any(
            pattern in rows[name].output
            for rows in code.transducer.control_rows
            for name in holders
        )
    ]
    if finding.holds and absent:
        return replace(finding, note=f"No symbol ever sends {' or '.join(absent)}; is it mistyped?")
    return finding
