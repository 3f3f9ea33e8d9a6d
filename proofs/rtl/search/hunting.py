"""A thousand random runs at once, which reach faults that lie too deep for a solver."""

from collections.abc import Collection, Iterator
from itertools import count

from dkproof.proofs.rtl.circuit.circuit import TooManyGates
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.kernel.certificates.obligation import Obligation
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.model.claims.goals import SIGNS_OF_LIFE, WAITS, Alarm
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.search.answers import Trace, Urgency
from dkproof.proofs.rtl.search.shortening import polished
from dkproof.proofs.rtl.search.sizing import Sizing
from dkproof.proofs.rtl.search.swarm import Swarm
from dkproof.proofs.rtl.search.traffic import Traffic, ports
from dkproof.proofs.rtl.traces.replay.judge import Extremes
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import Job

_RUNS = 1024
_FIRST_CYCLES = 1000
_FIRST_WORDS = 32
_MOST_CYCLES = 1_000_000
_MOST_KEPT_VALUES = 300_000
_SLACK = 8
_LONGEST_SHORTENED = 5000


def hunt(
    job: Job, system: System, buffer: Buffer, goals: Collection[str], sample: Extremes
) -> Iterator[Trace | Urgency]:
    left = set(goals)
    try:
        obligation = Obligation(system, Sizing(system, buffer, sample, _SLACK).sizes, left)
    except TooManyGates:
        return
    alarms = {x: alarm.goal for alarm, x in obligation.alarms.items() if x and alarm.goal in left}
    if "match" in left:
        alarms[obligation.checker.circuit.some(obligation.premises)] = "match"
    watched = [*alarms, *ports(system)]
    swarm = Swarm(Model(obligation.checker.circuit, watched), _RUNS, watched)
    length = max(_FIRST_CYCLES, _FIRST_WORDS * sample.waits[Alarm.NO_TAKE])
    for seed in count():
        swarm.restart()
        traffic, kept = Traffic(system, swarm, seed), list[dict[int, int]]()
        while alarms and swarm.cycle < min(length << min(seed, 16), _MOST_CYCLES):
            inputs = traffic.step()
            if swarm.cycle * len(inputs) < _MOST_KEPT_VALUES or not kept:
                kept.append(inputs)
            if raised := next((alarm for alarm in alarms if swarm[alarm]), None):
                yield Urgency(True)
                run = replayed(system, _trace(system, swarm, seed, kept, raised), left)
                if run.judge.events.keys() & left:
                    yield presentable(job, obligation, run, left)
                    left -= run.judge.events.keys()
                yield Urgency(False)
                alarms = {x: goal for x, goal in alarms.items() if x != raised and goal in left}
        if not alarms:
            return


def _trace(
    system: System, swarm: Swarm, seed: int, kept: list[dict[int, int]], alarm: int
) -> Trace:
    """A run too long to be kept is made again from its seed."""
    run, cycles = swarm[alarm].bit_length() - 1, iter(kept)
    if len(kept) < swarm.cycle:
        traffic = Traffic(system, swarm.twin(), seed)
        cycles = (traffic.step() for _ in range(swarm.cycle))
    return Trace([{x: 1 for x, runs in inputs.items() if runs >> run & 1} for inputs in cycles])


def replayed(system: System, trace: Trace, goals: Collection[str]) -> Run:
    run = Run(system)
    run.replay(trace.cycles, goals)
    return run


def presentable(job: Job, obligation: Obligation, run: Run, goals: Collection[str]) -> Trace:
    """The inputs of a run that refutes one of the goals, shortened if they still refute it then."""
    events = {goal: event for goal, event in run.judge.events.items() if goal in goals}
    goal, found = min(events, key=lambda goal: (goal != "match", goal)), Trace(run.inputs)
    if goal in SIGNS_OF_LIFE or events[goal].alarm in WAITS or len(run.inputs) > _LONGEST_SHORTENED:
        return found
    circuit, harness = obligation.checker.circuit, run.system.harness
    lanes = obligation.premises if goal == "match" else []
    alarm = circuit.some([obligation.alarms[events[goal].alarm], *lanes])
    beat, skips = harness.wires.port_take.literal, harness.frames.skips.literal
    high = [choice for choice in harness.choices if choice != skips]
    short = polished(job, Model(circuit, [alarm, beat]), alarm, found, high, beat)
    return short if goal in replayed(run.system, short, goals).judge.events else found
