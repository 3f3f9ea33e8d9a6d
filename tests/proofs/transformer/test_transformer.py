import inspect
import operator
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
import z3
from codec_mutants import mutants

from dkproof.impl.codec import rans
from dkproof.impl.codec.alphabet import alphabet_of
from dkproof.impl.codes import load_code
from dkproof.proofs.executor.paths import find_gap
from dkproof.proofs.transformer import tables, tasks
from dkproof.proofs.transformer.products import Width
from dkproof.spec.claims import Verdict

TASKS = {task.id: task for task in tasks()}
SOURCE = Path(rans.__file__).read_text()

HARMLESS = {
    # The guide only shortens the search, so the size of its cells changes no result.
    "CELL_BITS = 9",
    "CELL_BITS = 11",
    # These counters move by one at most, so they cannot pass their bounds.
    "while position != len(words):",
    "while position != 0 and count < len(words):",
    "while position > 0 and count != len(words):",
}


def plant(monkeypatch, source):
    changed = {}
    exec(source, changed)
    for name, value in changed.items():
        if inspect.isfunction(value):
            monkeypatch.setattr(rans, name, value)
    return changed


@pytest.mark.parametrize("task", TASKS.values(), ids=TASKS)
def test_every_claim_is_proved(task):
    assert task.attempt().verdict is Verdict.PROVED


def test_the_claims_load_no_compiler():
    script = (
        "import sys; from dkproof.proofs.transformer import tasks\n"
        "[task.attempt() for task in tasks()]; print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_every_mutant_that_changes_behaviour_is_refuted():
    survivors, count = set(), 0
    for line, source in mutants(SOURCE):
        with pytest.MonkeyPatch.context() as monkeypatch:
            changed = plant(monkeypatch, source)
            if line in HARMLESS and changed["CELL_BITS"] != rans.CELL_BITS:
                # Tables that are already built have the old cells.
                survivors.add(line)
            elif not any(task.attempt().verdict is Verdict.REFUTED for task in TASKS.values()):
                survivors.add(line)
        count += 1
    assert survivors == HARMLESS
    assert count > 250


@pytest.mark.parametrize(
    ("claim", "right", "wrong", "witness"),
    [
        ("dt.formula", "int(state < LOW)", "int(state < LOW or state == 10**15)", "state = "),
        ("dt.formula", "+ word if", "+ word - int(word == 123456789) if", "word = 123456789"),
        ("dt.formula", "words[position])", "words[0])", "words = ["),
        ("dt.inverts", "+ start, word", "+ start + int(start == 777), word", "start = 777,"),
        ("dt.onto", "+ start, word", "+ start + int(width == 4321), word", "width = 4321,"),
        ("dt.word-size", "int(state < LOW)", "int(state <= LOW)", "state = "),
        # Right on Python's integers, and wrong on numba's.
        ("dt.word-size", "(state >> SLOT_BITS) +", "(state * 4 >> SLOT_BITS + 2) +", "state = "),
        ("dt.progress", "width * (state", "(width + 1) * (state", "width = 1,"),
        ("dt.search", "while slot >=", "while slot >", "sliding:1,3,2, state = "),
        ("dt.search", "symbol += 1", "symbol += 0", "sliding:1,3,2, state = "),
    ],
)
def test_a_planted_fault_is_refuted_with_its_witness(claim, right, wrong, witness, monkeypatch):
    assert SOURCE.count(right) == 1
    plant(monkeypatch, SOURCE.replace(right, wrong))
    finding = TASKS[claim].attempt()
    assert finding.verdict is Verdict.REFUTED
    assert witness in finding.counterexample.input


def test_a_sound_step_that_cannot_be_followed_is_unknown_and_not_refuted(monkeypatch):
    plant(monkeypatch, SOURCE.replace("WORD_BITS) + word", "WORD_BITS) | word"))
    assert TASKS["dt.formula"].attempt().verdict is Verdict.UNKNOWN


@pytest.mark.parametrize(
    ("change", "entry"),
    [
        (lambda a, b: (a._replace(width=a.width + 1), b), "the sum of the widths"),
        (lambda a, b: (a._replace(width=a.width + 1), b._replace(width=b.width - 1)), "the slots"),
        (lambda a, b: (a._replace(line=b.line), b), "the line of"),
        (lambda a, b: (b, a), "comes before"),
    ],
)
def test_a_wrong_table_is_refuted(change, entry):
    alphabet = alphabet_of(load_code("sliding:1,3,2"))
    wrong = replace(alphabet, symbols=change(*alphabet.symbols[:2]) + alphabet.symbols[2:])
    assert entry in tables.fault_in(wrong).counterexample.input


def test_a_bias_that_is_off_by_one_is_refuted(monkeypatch):
    exact = tables.fixed_biases
    monkeypatch.setattr(tables, "fixed_biases", lambda code: [bias + 1 for bias in exact(code)])
    assert "rounded to the nearest" in TASKS["dt.tables"].attempt().counterexample.input


@pytest.mark.parametrize(
    ("operation", "operands"),
    [
        (operator.floordiv, (-7, -1, 1, 5)),
        (operator.mod, (-7, -1, 1, 5)),
        (operator.lshift, (0, 3)),
        (operator.rshift, (0, 3)),
        (operator.and_, (0, 7, 0b1011010, -1, -6)),
    ],
)
def test_operators_on_terms_mean_what_they_do_in_python(operation, operands):
    def lemma(left, right, path):
        x, y = path.integers("x y")
        path.assume(x == left, y == right)
        on_a_term = operation is operator.and_ or operation(x, y) == operation(left, right)
        return (operation(x, right) == operation(left, right)) & on_a_term

    for left in (-100, -35, 0, 35, 101):
        for right in operands:
            assert find_gap(partial(lemma, left, right)) is None


def test_dividing_a_term_by_zero_raises():
    assert (
        "ZeroDivisionError" in find_gap(lambda path: path.integer("x") // path.integer("y")).reason
    )


@pytest.mark.parametrize("width", [1, 2, 7])
def test_the_facts_about_products_hold_of_real_products(width):
    def lemma(path):
        w, a, b, n = path.integers("w a b n")
        unknown = Width(w, path, (3,))
        product, _, quotient = unknown * a, b * unknown, n // unknown
        x, facts = z3.Var(0, z3.IntSort()), z3.And(path.conditions)
        real = (product.term.decl(), width * x), (quotient.term.decl(), x / width)
        solver = z3.Solver()
        return solver.check(w.term == width, z3.Not(z3.substitute_funs(facts, *real))) == z3.unsat

    assert find_gap(lemma) is None
