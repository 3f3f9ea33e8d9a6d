"""Deciding `latency`, `gapless` and an assertion."""

from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.kernel.certificate import ByMonitor, Step
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.sign_off.monitors import Monitor
from dkproof.proofs.rtl.portfolio.findings import DeadEnd
from dkproof.proofs.rtl.portfolio.products import Evidence, refuted, search_product, timed
from dkproof.proofs.rtl.portfolio.sizing import MAX_LAG
from dkproof.proofs.rtl.traces.doubts import require_certain
from dkproof.proofs.rtl.traces.products import show_breach
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.replay.sign_off import first_breach
from dkproof.runtime.processes import Job
from dkproof.spec.claims import Claim


def decide_sign_off(
    claim: Claim, role: str, system: System, job: Job, traces: Path | None
) -> Claim | Step:
    def decide() -> Claim | Step:
        wires = system.harness.wires
        word = len(wires.word) * (system.reference.longest_output if system.reference else 1)
        capacity = (1 << (4 * max(word, len(wires.sent))).bit_length()) - 1
        most = 8 * max(MAX_LAG, capacity)
        while capacity < most:
            found = search_product(Monitor(system, claim.id, capacity), job)
            if isinstance(found, DeadEnd):
                return replace(claim, note=found.reason)
            if isinstance(found, Evidence):
                return ByMonitor(role, claim.id, capacity, *found)
            run = Run(system)
            for inputs in found:
                run.step(inputs)
            if breach := first_breach(claim.id, run):
                require_certain(system.harness, run.inputs)
                return refuted(claim, show_breach(claim.id, breach, run, traces))
            if claim.id != "latency":
                break
            capacity = 8 * capacity + 7
        return replace(claim, note="the checker reached a bad state that no replay confirms")

    return timed(claim, decide)
