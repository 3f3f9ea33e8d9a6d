"""A thousand random runs at once, which reach faults that lie too deep for a solver."""

from collections.abc import Collection
from itertools import count

from dkproof.proofs.rtl.circuit.circuit import TooManyGates
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.interface import Trace
from dkproof.proofs.rtl.engines.shortening import polished
from dkproof.proofs.rtl.kernel.obligation import Obligation
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.model.claims.function_reference import Unfolding
from dkproof.proofs.rtl.model.claims.goals import COVERS, WAITS, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.findings import Finding, Urgency
from dkproof.proofs.rtl.portfolio.sizing import Sizing
from dkproof.proofs.rtl.portfolio.traffic import Traffic, ports
from dkproof.proofs.rtl.traces.replay.judge import Extremes
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import Job
from dkproof.runtime.workers import Send

_RUNS, _FEW_RUNS = 1024, 32
_MOST_UNFOLDED = 300_000
_FIRST_CYCLES = 1000
_FIRST_WORDS = 32
_MOST_CYCLES = 1_000_000
_MOST_KEPT_VALUES = 300_000
_SLACK = 8
_LONGEST_SHORTENED = 5000


def hunt(
    job: Job,
    system: System,
    buffer: Buffer,
    goals: Collection[str],
    sample: Extremes,
    send: Send[Finding],
) -> None:
    left = set(goals)
    try:
        obligation = Obligation(system, Sizing(system, buffer, sample, _SLACK).sizes, left)
    except TooManyGates:
        return
    bad_states = {x: bad.goal for bad, x in obligation.bad_states.items() if x and bad.goal in left}
    if "match" in left:
        bad_states[obligation.checker.circuit.some(obligation.side_conditions)] = "match"
    watched = [*bad_states, *ports(system)]
    # Such an acceptor is run in Python for each run, and remembers every state that it meets.
    unfolding = system.acceptor if isinstance(system.acceptor, Unfolding) else None
    runs = _FEW_RUNS if unfolding else _RUNS
    simulator = Simulator(Model(obligation.checker.circuit, watched), runs, watched)
    length = max(_FIRST_CYCLES, _FIRST_WORDS * sample.waits[BadState.NO_TAKE])
    for seed in count():
        simulator.restart()
        traffic, kept = Traffic(system, simulator, seed), list[dict[int, int]]()
        while bad_states and simulator.cycle < min(length << min(seed, 16), _MOST_CYCLES):
            if unfolding and len(unfolding.states) > _MOST_UNFOLDED:
                return
            inputs = traffic.step()
            if simulator.cycle * len(inputs) < _MOST_KEPT_VALUES or not kept:
                kept.append(inputs)
            if raised := next((bad for bad in bad_states if simulator[bad]), None):
                send(Urgency(True))
                run = replayed(system, _trace(system, simulator, seed, kept, raised), left)
                if run.judge.events.keys() & left:
                    send(presentable(job, obligation, run, left))
                    left -= run.judge.events.keys()
                send(Urgency(False))
                bad_states = {
                    x: goal for x, goal in bad_states.items() if x != raised and goal in left
                }
        if not bad_states:
            return


def _trace(
    system: System, simulator: Simulator, seed: int, kept: list[dict[int, int]], bad: int
) -> Trace:
    """A run too long to be kept is made again from its seed."""
    run, cycles = simulator[bad].bit_length() - 1, iter(kept)
    if len(kept) < simulator.cycle:
        traffic = Traffic(system, simulator.twin(), seed)
        cycles = (traffic.step() for _ in range(simulator.cycle))
    return Trace([{x: 1 for x, runs in inputs.items() if runs >> run & 1} for inputs in cycles])


def replayed(system: System, trace: Trace, goals: Collection[str]) -> Run:
    run = Run(system)
    run.replay(trace.cycles, goals)
    return run


def presentable(job: Job, obligation: Obligation, run: Run, goals: Collection[str]) -> Trace:
    """The inputs of a run that refutes one of the goals, shortened if they still refute it then."""
    events = {goal: event for goal, event in run.judge.events.items() if goal in goals}
    goal, found = min(events, key=lambda goal: (goal != "match", goal)), Trace(run.inputs)
    if goal in COVERS or events[goal].bad in WAITS or len(run.inputs) > _LONGEST_SHORTENED:
        return found
    circuit, harness = obligation.checker.circuit.fork(), run.system.harness
    lanes = obligation.side_conditions if goal == "match" else []
    bad = circuit.some([obligation.bad_states[events[goal].bad], *lanes])
    beat, skips = harness.wires.port_take.literal, harness.frames.skips.literal
    high = [choice for choice in harness.choices if choice != skips]
    short = polished(job, Model(circuit, [bad, beat]), bad, found, high, beat)
    return short if goal in replayed(run.system, short, goals).judge.events else found
