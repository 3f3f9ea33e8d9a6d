"""A design that follows its code has the code's own faults. This shows one on the design."""

from collections.abc import Callable

from dkproof.impl.codes import Code
from dkproof.proofs.machines.balance import prove_balance
from dkproof.proofs.machines.marks import prove_marks
from dkproof.proofs.machines.runs import prove_runs
from dkproof.proofs.rtl.model.claims.goals import OF_RULES
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.traces.counterexamples import Fault, explain, frame_at, written
from dkproof.proofs.rtl.traces.replay.judge import Event
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.replay.stimulus import offer
from dkproof.proofs.tasks import Finding
from dkproof.spec.symbols import items_of

_PROVERS: dict[str, Callable[[Code], Finding]] = {
    "runs": prove_runs,
    "balance": prove_balance,
    "marks": prove_marks,
}


def fault_of_the_code(system: System, claim: str) -> Fault | None:
    """None unless the design, given the input that refutes the code's claim, sends that line."""
    code, harness = system.requirements.code, system.harness
    example = _PROVERS[claim](code).counterexample if code else None
    if (
        code is None
        or example is None
        or system.requirements.framing.text
        or system.reader
        or system.link
    ):
        return None
    spelling, width = harness.source.spellings, len(harness.wires.word)
    letters = "".join(spelling.get(str(item), str(item)) for item in items_of(example.input))
    run, taken, silence = Run(system), 0, 0
    unstalled = dict.fromkeys(harness.choices, 1) | {harness.frames.skips.literal: 0}
    while silence <= system.requirements.patience + harness.interface.reset_cycles:
        word = letters[taken : taken + width].ljust(width, "0")
        run.step({**unstalled, **offer(harness.source, word, last=False)})
        now = run.judge.cycles[-1]
        taken, silence = taken + width * now.take, 0 if now.sent else silence + 1
        if not now.sent:
            continue
        frame = frame_at(run.judge.cycles)
        if "match" in run.judge.events or now.restart:
            return None
        if violation := next(
            code.violations(written(system, frame.shown), frame.sent, claim), None
        ):
            return explain(run, Event(OF_RULES[claim], len(run.inputs) - 1), violation)
        if len(frame.sent) > len(example.output):
            return None
    return None
