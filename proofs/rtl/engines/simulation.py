"""A thousand runs at once, with every input random."""

from itertools import count
from random import Random

from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.interface import Task, Trace

_RUNS = 1024
_FIRST_RUN, _LONGEST_RUN = 64, 4096


def simulate_randomly(task: Task, rounds: int | None = None) -> Trace | None:
    """The runs are twice as long in each round."""
    bad = task.problem.bad
    simulator, random = Simulator(task.problem.model, _RUNS, [bad]), Random(0)
    for round_number in count() if rounds is None else range(rounds):
        simulator.restart()
        cycles: list[dict[int, int]] = []
        while simulator.cycle < min(_FIRST_RUN << min(round_number, 16), _LONGEST_RUN):
            cycles.append({literal: random.getrandbits(_RUNS) for literal in simulator.inputs})
            simulator.step(cycles[-1])
            if run := simulator[bad].bit_length():
                return Trace([{x: runs >> run - 1 & 1 for x, runs in c.items()} for c in cycles])
    return None
