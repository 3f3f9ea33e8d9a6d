"""The engines on plain circuits, against a list of all their states."""

from itertools import product
from random import Random

import pytest

from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.bdd_pipelines import by_stages
from dkproof.proofs.rtl.engines.bdd_reachability import reach
from dkproof.proofs.rtl.engines.interface import Hints, Stages, Task, Trace
from dkproof.proofs.rtl.kernel.invariants import accepts
from dkproof.proofs.rtl.portfolio.race import settle
from dkproof.runtime.processes import open_job


def random_problem(seed):
    random, circuit = Random(seed), Circuit()
    latches = [circuit.latch(random.getrandbits(1)) for _ in range(6)]
    pool = [*latches, circuit.free(), circuit.free()]

    def pick():
        return random.choice(pool) ^ random.getrandbits(1)

    for _ in range(12):
        pool.append(random.choice([circuit.both, circuit.differ])(pick(), pick()))
    for latch in latches:
        circuit.drive(latch, pick())
    bad_states = [circuit.all(*(x ^ random.getrandbits(1) for x in random.sample(latches, 5)))]
    bad_states += [circuit.all(*(pick() for _ in range(5))) for _ in range(2)]
    return circuit, bad_states


def fewest_cycles(problem):
    """To a bad state, or None if there is no way."""
    simulator, inputs = Simulator(problem.model), problem.model.inputs
    depth = {simulator.state: 1}
    states = [simulator.state]
    for state in states:
        for values in product((0, 1), repeat=len(inputs)):
            simulator.state = state
            simulator.step(dict(zip(inputs, values, strict=True)))
            if simulator[problem.bad]:
                return depth[state]
            if simulator.state not in depth:
                depth[simulator.state] = depth[state] + 1
                states.append(simulator.state)
    return None


def ends_in_bad_state(problem, cycles):
    simulator = Simulator(problem.model)
    for inputs in cycles:
        simulator.step(inputs)
    return simulator[problem.bad]


def staged(problem):
    """Half of the latches steer."""
    steering = [problem.model.nodes[latch >> 1] for latch, _ in problem.model.latches[1::2]]
    return by_stages(Task(None, problem, Hints(stages=Stages(steering))))


@pytest.mark.parametrize(
    ("search", "first"),
    [
        (lambda problem: reach(Task(None, problem)), []),
        (lambda problem: reach(Task(None, problem, Hints(regroups=True))), [FALSE]),
        (staged, [FALSE]),
    ],
    ids=["backwards", "forwards", "by-stages"],
)
def test_diagrams_agree_with_the_list_of_states(search, first):
    pytest.importorskip("dd.cudd")
    verdicts = set()
    for seed in range(150):
        circuit, bad_states = random_problem(seed)
        answer = search(problem := Problem(circuit, [*first, *bad_states]))
        verdicts.add(safe := fewest_cycles(problem) is None)
        if safe:
            assert accepts(problem, answer, lambda: 100), seed
        else:
            assert isinstance(answer, Trace) and ends_in_bad_state(problem, answer.cycles), seed
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", range(8))
def test_the_race_gives_a_shortest_trace_or_an_invariant(seed):
    circuit, (bad, *_) = random_problem(seed)
    problem = Problem(circuit, [bad])
    with open_job(300) as job:
        answer = settle(Task(job, problem))
    if cycles := fewest_cycles(problem):
        assert len(answer.cycles) == cycles and ends_in_bad_state(problem, answer.cycles)
    else:
        assert accepts(problem, answer, lambda: 100)
