"""Faults planted in the evidence for each proof rule. The kernel must reject every one."""

from random import Random

import pytest
from msgspec.structs import replace
from rtl_designs import edited, mfm
from rtl_strategies import SCALE, system_of

from dkproof import load_code
from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines import abc
from dkproof.proofs.rtl.engines.bdd_reachability import reach
from dkproof.proofs.rtl.engines.interface import Task, Trace
from dkproof.proofs.rtl.kernel import clauses
from dkproof.proofs.rtl.kernel.abstraction import (
    Abstraction,
    MemoryAbstraction,
    abstracted,
)
from dkproof.proofs.rtl.kernel.clauses import ClausalInvariant, Clauses, check_clauses
from dkproof.proofs.rtl.kernel.correspondence import Merge
from dkproof.proofs.rtl.kernel.data import BadCertificate
from dkproof.proofs.rtl.kernel.diagrams import Diagrams, cudd
from dkproof.proofs.rtl.kernel.induction import Induction
from dkproof.proofs.rtl.kernel.invariants import accepts
from dkproof.proofs.rtl.kernel.obligation import Lemma, Obligation, Part
from dkproof.proofs.rtl.kernel.strides import Strides
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.model.claims.inheritance import always_meets
from dkproof.proofs.rtl.portfolio.cuts import cuts_of
from dkproof.proofs.rtl.portfolio.memories import memory_cells, rows_in_order
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.processes import open_job

needs_cudd = pytest.mark.skipif(cudd() is None, reason="dd has no CUDD here")


def forever():
    return 1000


def obligation_of(system, buffer, goals=("match",), cut=None):
    return Obligation(system, Sizes(buffer, 32, dict.fromkeys(WAITS, 7)), goals, cut)


def listed(model, count, values, first):
    """The diagram of these values of a two-bit counter, as nodes from number `first` on."""
    low, high = (model[bit] for bit in count)
    halves = [(low, int(2 * h + 1 in values), int(2 * h in values)) for h in (0, 1)]
    return [*halves, (high, 2 * first + 4, 2 * first + 2)]


@needs_cudd
@pytest.mark.parametrize(("place", "step"), [(0, ""), (1, ""), (1, "cases"), (1, "ahead")], ids=str)
@pytest.mark.parametrize(
    ("values", "accepted"),
    [({1, 2}, True), ({2}, False), ({1}, False), ({1, 2, 3}, False), (set(), False)],
    ids=["right", "misses the start", "is left", "holds the bad state", "is empty"],
)
def test_each_diagram_must_start_stay_and_bar_its_bad_state(place, step, values, accepted):
    circuit = Circuit()
    count = words.counter(circuit, 2)
    problem = Problem(circuit, [FALSE] * place + [circuit.both(*count)])
    clusters = [[problem.model[bit] for bit in count]]
    sets = [[TRUE]] * place + [[TRUE, 6]]
    diagrams = Diagrams(listed(problem.model, count, values, 0), sets, clusters, clusters, [])
    diagrams = replace(
        diagrams, cases=clusters[0][:1] * (step == "cases"), ahead=[clusters] * (step == "ahead")
    )
    assert accepts(problem, diagrams, forever) == accepted


@needs_cudd
def test_diagrams_cannot_hide_the_first_cycle_or_tie_an_input():
    circuit = Circuit()
    noise = circuit.free()
    problem = Problem(circuit, [circuit.both(circuit.first_cycle, noise)])
    assert not accepts(problem, Diagrams([], [[TRUE]], [], [], []), forever)
    problem = Problem(circuit, [circuit.both(circuit.first_cycle ^ 1, noise)])
    tied = Diagrams([(problem.model[noise], FALSE, TRUE)], [[2]], [], [], [])
    assert not accepts(problem, tied, forever)


def test_a_region_cannot_tie_an_input():
    circuit = Circuit()
    noise = circuit.free()
    problem = Problem(circuit, [circuit.both(circuit.first_cycle, noise)])
    started = problem.model[circuit.first_cycle ^ 1]
    start = ClausalInvariant([(started, FALSE), (problem.model[noise], FALSE)], (), [1])
    assert not accepts(
        problem, Clauses("abc pdr", [start, ClausalInvariant([(started, TRUE)], (), [1])]), forever
    )


@pytest.mark.parametrize(
    ("top", "raised_at", "cycles", "accepted"),
    [(5, 7, 2, True), (5, 7, 1, False), (5, 0, 2, False), (5, 1, 2, False), (7, 6, 3, False)],
    ids=["right", "too shallow", "at the start", "in the base", "past the base"],
)
def test_induction_needs_its_base_and_its_step(top, raised_at, cycles, accepted):
    circuit = Circuit()
    count = words.counter(circuit, top)
    problem = Problem(circuit, [words.equal(circuit, count, words.constant(raised_at))])
    assert accepts(problem, Induction(cycles), forever) == accepted


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    return system_of(mfm(folder, "assign flip = previous && left == 1;"))


@needs_cudd
def test_a_followed_word_proves_nothing_without_its_bits(faulty):
    obligation = obligation_of(faulty, Buffer.ONE_WORD)
    part = Part([[obligation.bad_states[BadState.WRONG_BIT], obligation.overflow]])
    lemma = Lemma(part, reach(Task(None, obligation.problem(part))))
    assert obligation.close(lemma, lambda *evidence: accepts(*evidence, forever))
    assert not obligation.holding


def test_no_buffer_proves_no_match(faulty):
    assert not obligation_of(faulty, Buffer.NONE).holding


@needs_cudd
def test_an_extension_cannot_change_the_design(faulty):
    obligation = obligation_of(faulty, Buffer.OUTPUT)
    size = 2 * len(obligation.checker.circuit.fanins)
    frozen = Abstraction([None], [(latch, FALSE) for latch in range(2, size + 2, 2)])
    problem = obligation.problem(Part([[obligation.bad_states[BadState.WRONG_BIT]]], frozen))
    assert isinstance(reach(Task(None, problem)), Trace)
    with pytest.raises(BadCertificate, match="signal of the checker"):
        obligation.problem(Part([[size]], frozen))


@pytest.fixture(scope="module")
def queued():
    system = system_of(SCALE / "fifo4_then_stuffer.toml")
    return system, cuts_of(system)[0]


WRONG_CUTS = {
    "swapped bits": lambda cut: cut._replace(ones=cut.ones[::-1]),
    "an inverted bit": lambda cut: cut._replace(ones=(cut.ones[0] ^ 1, *cut.ones[1:])),
    "no word passes": lambda cut: cut._replace(pops=(), capacity=3),
    "every word passes at once": lambda cut: cut._replace(pops=((TRUE,),)),
    "always valid": lambda cut: cut._replace(valid=TRUE),
}


@pytest.mark.parametrize("fault", WRONG_CUTS)
def test_a_wrong_cut_fails_its_side_conditions(fault, queued):
    system, cut = queued
    obligation = obligation_of(system, Buffer.INPUT, cut=WRONG_CUTS[fault](cut))
    side_conditions = literals(obligation.checker.comparison.passage.side_conditions)
    problem = obligation.problem(Part([side_conditions]))
    with open_job(1000) as job:
        assert abc.bmc(Task(job, problem))


def test_a_cut_proves_nothing_without_its_side_conditions(queued):
    system, cut = queued
    obligation = obligation_of(system, Buffer.INPUT, ("match", "progress"), cut)

    def assume(*bad_states):
        obligation.close(Lemma(Part([bad_states]), None), lambda *_: True)

    assume(*obligation.bad_states.values(), obligation.overflow)
    *others, last = literals(obligation.checker.comparison.passage.side_conditions)
    assume(*others)
    assert not obligation.holding
    assume(last)
    assert obligation.holding == {"match", "progress"}


def test_a_cut_and_a_memory_abstraction_must_be_well_formed(queued):
    system, cut = queued
    for wrong in cut._replace(ones=cut.ones[1:]), cut._replace(valid=10**9):
        with pytest.raises(BadCertificate):
            obligation_of(system, Buffer.INPUT, cut=wrong)
    with pytest.raises(BadCertificate, match="at the port"):
        obligation_of(system, Buffer.ROWS, cut=cut)
    for wrong in -2, 2 * len(system.harness.circuit.fanins):
        with pytest.raises(BadCertificate, match="design's signals"):
            obligation_of(system, Buffer.INPUT, cut=cut._replace(valid=wrong))
    obligation = obligation_of(system, Buffer.INPUT)
    rows = rows_in_order(system, memory_cells(system, system.model))
    assert [len(row) for row in rows] == [8] * 4
    size = 2 * len(obligation.checker.circuit.fanins)
    number, gate = [size, size + 2], size + 4
    nodes, latches = [None, None, (size, size + 2)], [(x, x) for x in (*number, gate)]

    def problem(*memory):
        abstraction = Abstraction(nodes, latches, memory=MemoryAbstraction(*memory))
        return obligation.problem(Part([[obligation.overflow]], abstraction))

    assert problem(rows, number)
    for wrong in [rows[0], rows[0]], [[gate], [rows[0][0]]]:
        with pytest.raises(BadCertificate):
            problem(wrong, number)
    for wrong in number[:1], rows[0][:2], [size, size + 6]:
        with pytest.raises(BadCertificate):
            problem(rows, wrong)


@pytest.mark.parametrize(("slips_at", "safe"), [(None, True), (0, False), (5, False)])
def test_merged_latches_must_stay_equal(slips_at, safe):
    """Two counters, of which one may miss a step. With both freed, one cycle decides."""
    circuit = Circuit()
    ours, theirs, up = words.register(circuit, 7), words.register(circuit, 7), circuit.free()
    slips = FALSE if slips_at is None else words.equal(circuit, ours, words.constant(slips_at))
    words.drive(circuit, ours, words.add(circuit, ours, [circuit.both(up, slips ^ 1)]))
    words.drive(circuit, theirs, words.add(circuit, theirs, [up]))
    differ = words.equal(circuit, ours, theirs) ^ 1
    merges = [Merge(a, b, TRUE) for a, b in zip(ours, theirs, strict=True)]
    reduced, parting = abstracted(circuit, Abstraction(freed=theirs, merges=merges))
    problem = Problem(reduced, [differ, *parting])
    assert len(problem.model.latches) == 1
    assert accepts(problem, Induction(1), forever) == safe
    for wrong in Merge(ours[0], theirs[0] ^ 1, TRUE), Merge(differ, FALSE, TRUE), Merge(up, 0, 1):
        with pytest.raises(BadCertificate):
            abstracted(circuit, Abstraction(merges=[wrong]))


def test_a_merge_holds_only_under_its_guard():
    circuit = Circuit()
    late, guard = circuit.latch(), circuit.latch()
    circuit.drive(late, TRUE)
    circuit.drive(guard, TRUE)
    reduced, parting = abstracted(circuit, Abstraction(merges=[Merge(late, TRUE, guard)]))
    assert accepts(Problem(reduced, parting), Induction(1), forever)
    assert not accepts(Problem(reduced, [late ^ 1]), Induction(1), forever)


BLOCK_CODE = """
d = 1
k = 3
start = "a"
states.a = { "0" = ["010", "a"], "1" = ["001", "a"] }
"""


@pytest.mark.parametrize(
    ("changes", "any_start", "meets"),
    [
        ({}, False, True),
        ({"k = 3": "k = 2"}, False, False),
        ({}, True, True),
        ({"states.a": 'finish = { a = "000" }\nstates.a'}, False, False),
    ],
)
def test_a_rule_is_inherited_only_if_every_line_meets_it(changes, any_start, meets, tmp_path):
    (path := tmp_path / "code.toml").write_text(edited(BLOCK_CODE, changes))
    code = load_code(path)
    assert all(always_meets(code, rule, any_start, forever) for rule in code.rules) == meets


@pytest.mark.parametrize("name", ["8b10b", "4b5b", "hdlc-framed", "mfm", "sliding:2,7"])
def test_the_rules_of_a_built_in_code_are_inherited(name):
    code = load_code(name)
    assert all(always_meets(code, rule, False, forever) for rule in code.rules)


@pytest.mark.parametrize(
    ("states", "certified"),
    [({0, 1, 2}, True), ({1, 2}, False), ({0, 1}, False), ({0, 1, 2, 3}, False), (set(), False)],
)
@pytest.mark.parametrize("batch", [1, 100])
def test_an_invariant_must_start_stay_and_bar_the_bad_state(states, certified, batch, monkeypatch):
    monkeypatch.setattr(clauses, "_REGIONS_A_QUERY", batch)
    circuit = Circuit()
    count = words.counter(circuit, 2)
    bad = circuit.both(*count)
    model = Model(circuit, [bad])
    equalities = [[(model[bit], n >> i & 1) for i, bit in enumerate(count)] for n in range(4)]
    listed = [ClausalInvariant(equalities[n], (), range(len(states))) for n in states]
    cubes = [tuple(bit ^ value ^ 1 for bit, value in equalities[n]) for n in {0, 1, 2, 3} - states]
    for regions in listed, [ClausalInvariant((), cubes, [0])]:
        assert all(check_clauses(model, bad, regions, lambda: 100)) == certified


@pytest.mark.parametrize(
    ("first", "stride", "value", "raised_at", "accepted"),
    [
        (0, 6, 0, 7, True),
        (2, 6, 2, 7, True),
        (2, 6, 1, 7, False),
        (0, 5, 0, 7, False),
        (0, 6, 0, 5, False),
        (0, 6, 0, 0, False),
        (8, 6, 2, 1, False),
    ],
)
@pytest.mark.parametrize("as_gates", [False, True])
def test_strides_must_start_return_and_meet_no_bad_state(
    first, stride, value, raised_at, accepted, as_gates
):
    circuit = Circuit()
    count = words.counter(circuit, 5, wraps=True)
    problem = Problem(circuit, [words.equal(circuit, count, words.constant(raised_at))])
    # Node 1 is the first cycle's flag, and the counter follows.
    a, b, c = (2 * place + 4 + (~value >> place & 1) for place in range(3))
    gates, conjuncts = ([(a, b), (10, c)], [12]) if as_gates else ([], [a, b, c])
    assert accepts(problem, Strides(first, stride, gates, conjuncts), forever) == accepted
    with pytest.raises(BadCertificate):
        accepts(problem, Strides(first, 0, gates, conjuncts), forever)


def test_a_checker_at_a_cut_asks_no_less_than_one_at_the_port(queued):
    system, cut = queued
    run, random = Run(system), Random(0)
    for _ in range(200):
        run.simulate_randomly(random, 0.7, 0.6, ends=False)

    def history(cut):
        checker = obligation_of(system, Buffer.OUTPUT, cut=cut).checker
        seen = checker.comparison
        watched = literals([seen.owed, seen.word_owed, ~seen.illegal])
        values = Simulator(Model(checker.circuit, watched))
        return [values.step(inputs) or values.bits(watched) for inputs in run.inputs]

    at_port, at_cut = "".join(history(None)), "".join(history(cut))
    assert "111" in at_port and all(a <= b for a, b in zip(at_port, at_cut, strict=True))
