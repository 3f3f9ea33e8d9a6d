"""The proof rules on small random circuits, against a list of all their states."""

from itertools import product
from random import Random

import pytest

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.kernel.abstraction import (
    Abstraction,
    MemoryAbstraction,
    abstracted,
    stand_in,
)
from dkproof.proofs.rtl.kernel.clauses import ClausalInvariant, Clauses, Query, gate_clauses
from dkproof.proofs.rtl.kernel.induction import Induction
from dkproof.proofs.rtl.kernel.invariants import accepts
from dkproof.proofs.rtl.kernel.strides import Strides


def random_problem(random):
    circuit = Circuit()
    latches = [circuit.latch() for _ in range(3)]
    pool = [FALSE, *latches, *latches, circuit.free()]

    def pick():
        return random.choice(pool) ^ (random.random() < 0.3)

    shared = circuit.both(pick(), pick())
    for latch in latches:
        circuit.drive(latch, random.choice([shared, shared, pick(), circuit.both(pick(), pick())]))
    return Problem(circuit, [circuit.all(pick(), pick(), pick() ^ 1)], latches)


def steps_of(problem):
    """For each state of the three latches and the first cycle's flag: (bad, next state)."""
    model, steps = problem.model, {}
    for state in product((0, 1), repeat=len(model.latches)):
        steps[state] = set()
        for inputs in product((0, 1), repeat=len(model.inputs)):
            values = [0, *inputs, *state]
            for _, a, b in model.gates:
                values.append((values[a >> 1] ^ a & 1) & (values[b >> 1] ^ b & 1))
            bad, *after = (
                values[x >> 1] ^ x & 1 for x in (model[problem.bad], *dict(model.latches).values())
            )
            steps[state].add((bad, tuple(after)))
    return steps


def after(steps, states, cycles):
    """Whether a bad state comes in so many cycles, and where the runs with none are then."""
    bad = False
    for _ in range(cycles):
        moves = set().union(*(steps[state] for state in states))
        bad, states = bad or any(x for x, _ in moves), {to for x, to in moves if not x}
    return bad, states


def clauses(random, problem, steps):
    latches = [latch for latch, _ in problem.model.latches]

    def value(state, x):
        return (state[latches.index(x & ~1)] if x > TRUE else 0) ^ x & 1

    def pick(*more):
        return random.choice([*latches[1:], *more]) ^ (random.random() < 0.15)

    equalities = [(pick(), pick(FALSE)) for _ in range(random.randint(1, 2))]
    cubes = [(pick(), pick()) for _ in range(random.randint(0, 1))]
    inside = {
        state
        for state in steps
        if all(value(state, a) == value(state, b) for a, b in equalities)
        and not any(all(value(state, x) for x in cube) for cube in cubes)
    }
    bad, reached = after(steps, inside, 1)
    right = min(steps) in inside and not bad and reached <= inside
    return Clauses("abc pdr", [ClausalInvariant(equalities, cubes, [0])]), right


def induction(random, problem, steps):
    cycles = random.randint(0, 3)
    good = after(steps, steps, cycles)[1]
    # A wrong guess at two equal gates must change nothing.
    guesses = [(gate, random.randrange(gate)) for gate, _, _ in problem.model.gates]
    return Induction(cycles, guesses), not (
        after(steps, {min(steps)}, cycles)[0] or after(steps, good, 1)[0]
    )


def strides(random, problem, steps):
    first, stride = random.randint(0, 2), random.randint(1, 2)
    conjuncts = [random.randrange(2, 10) | (random.random() < 0.5) for _ in range(2)]
    inside = {state for state in steps if all(state[x // 2 - 1] ^ x & 1 for x in conjuncts)}
    ends = after(steps, {min(steps)}, first), after(steps, inside, stride)
    return Strides(first, stride, [], conjuncts), all(not x and to <= inside for x, to in ends)


@pytest.mark.parametrize("evidence", [clauses, induction, strides])
def test_evidence_is_accepted_just_if_it_meets_its_formula(evidence):
    random, answers = Random(0), []
    for _ in range(300):
        problem = random_problem(random)
        invariant, right = evidence(random, problem, steps_of(problem))
        assert accepts(problem, invariant, lambda: 100) == right, invariant
        answers.append(right)
    assert 10 < sum(answers) < 290


@pytest.mark.parametrize(("inverted", "value"), [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_a_literal_gets_the_value_that_stands_in_for_it(inverted, value):
    circuit = Circuit()
    literal = circuit.latch() ^ inverted
    stand_in(circuit, literal, value)
    simulator = Simulator(Model(circuit, [literal]))
    simulator.step({})
    assert simulator[literal] == value


@pytest.mark.parametrize("next_apart", [False, True])
def test_a_memory_of_which_one_row_is_kept_can_still_make_every_true_run(next_apart):
    circuit, random = Circuit(), Random(0)
    cells, number = [circuit.latch() for _ in range(2)], circuit.latch()
    for latch in *cells, number:
        circuit.drive(latch, circuit.differ(latch, circuit.free()))
    memory = MemoryAbstraction([[cell] for cell in cells], [number], next_apart)
    reduced, _ = abstracted(circuit, Abstraction(memory=memory))
    true, abstract = (Simulator(Model(each, [*cells, number])) for each in (circuit, reduced))
    new, states = sorted({*abstract.model.inputs} - {*true.model.inputs}), {abstract.state}
    for _ in range(40):
        true.step(inputs := {x: random.getrandbits(1) for x in true.model.inputs})
        following = set()
        for abstract.state, values in product(states, product((0, 1), repeat=len(new))):
            abstract.step(inputs | dict(zip(new, values, strict=True)))
            assert abstract[cells[true[number]]] == true[cells[true[number]]]
            following |= {abstract.state} if abstract.bits(cells) == true.bits(cells) else set()
        states = following
        assert states


def test_a_guess_at_equal_gates_is_confirmed_just_if_it_is_true():
    circuit = Circuit()
    a, b, c = (circuit.free() for _ in range(3))
    gates = circuit.all(a, b, c), circuit.all(c, b, a), circuit.both(a, b)
    model = Model(circuit, gates)
    whole, same, part = (model[gate] for gate in gates)
    guesses = [(whole, part), (whole, same), (whole, same ^ 1)]
    assert [*Query(model, gate_clauses(model)).confirmed(guesses, lambda: 100)] == [(whole, same)]
