"""Proving a law of one step with Z3, and replaying on integers whatever speaks against it."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import z3

from dkproof.impl.codec import rans
from dkproof.proofs.executor.paths import Gap, Path, find_gap
from dkproof.proofs.executor.terms import Integer, Truth
from dkproof.proofs.tasks import PROVED, Finding
from dkproof.proofs.transformer.laws import FORMULA, HIGH, LOW, SLOTS, WORD, Case, Law, Outcome
from dkproof.proofs.transformer.loops import fault_in_loops
from dkproof.proofs.transformer.products import Width
from dkproof.proofs.transformer.witness import refutation, result_of
from dkproof.spec.claims import Verdict

_CASES = ("no word is taken", "a word is taken")
_EXACT_FACTORS = (LOW // SLOTS, HIGH // SLOTS)
_WIDTHS = (1, 3, 4097, SLOTS - 1)


def prove(*laws: Law) -> Finding:
    for law in laws:
        # A wrong step can be far outside what Z3 decides, and is most often wrong at a corner.
        if fault := _replay(law, _corners()):
            return fault
        if gap := find_gap(partial(_lemma, law, None), _CASES):
            fault = _replay(law, _exact_counter_models(law, gap))
            return fault or Finding(Verdict.UNKNOWN, f"the lemma {gap.reason}")
    return PROVED


def prove_formula() -> Finding:
    """The proof is worth nothing if the codec's loops do not take this step, so they are run."""
    finding = prove(FORMULA)
    return (fault_in_loops() or finding) if finding.holds else finding


def _lemma(law: Law, width: int | None, path: Path) -> Any:
    """For one width, or with None for all."""
    path.runs(rans.draw, rans.restore)
    case = Case(*path.integers(" ".join(Case._fields)))
    path.assume(*case.premises(law.drawing), width is None or case.width == width)
    premises = len(path.conditions)
    unknown = Width(case.width, path, _EXACT_FACTORS)
    outcome = law.outcome(case._replace(width=width or unknown))
    path.reach(_CASES[bool(outcome.taken)])
    if not law.in_64_bits:
        return outcome.holds
    results = [value.term for value in outcome.values if isinstance(value, Integer)]
    decisions = [each for each in path.conditions[premises:] if not unknown.is_axiom(each)]
    values = _integers_in(results + decisions)
    fit = z3.And([z3.And(value >= -HIGH, value < HIGH) for value in values])
    return Truth(fit, path) & outcome.holds


def _integers_in(terms: list[Any]) -> list[Any]:
    """Every value that went into these results and decisions."""
    found = {}
    while terms:
        term = terms.pop()
        if term.get_id() not in found:
            found[term.get_id()] = term
            terms += term.children()
    return [term for term in found.values() if z3.is_int(term)]


def _exact_counter_models(law: Law, gap: Gap) -> Iterator[Case]:
    """A model's products may be unreal. With the width fixed, they are linear and so exact."""
    for width in [gap.values["width"], *_WIDTHS] if gap.values else []:
        if (exact := find_gap(partial(_lemma, law, width))) and exact.values:
            yield Case(**exact.values)


def _corners() -> Iterator[Case]:
    for (start, width), word in product(
        [(0, 1), (5, 3), (0, SLOTS), (SLOTS - 7, 7)], [0, WORD - 3]
    ):
        edges = (LOW, HIGH - SLOTS, width << 39, LOW // width * SLOTS)
        for edge, offset in product(edges, (-1, 0, start, start + width - 1, SLOTS - 1)):
            yield Case(edge + offset, start, width, word)


def _replay(law: Law, cases: Iterable[Case]) -> Finding | None:
    for case in cases:
        if not all(case.premises(law.drawing)):
            continue
        given = ", ".join(f"{name} = {value}" for name, value in case._asdict().items())
        outcome = result_of(partial(law.outcome, case))
        if not isinstance(outcome, Outcome):
            return refutation("the step raises an error", given, outcome)
        if not outcome.holds:
            return refutation("the step breaks it", given, outcome.values, outcome.expected or None)
        if law.in_64_bits and (wrapped := _in_64_bits(law, case)) != outcome.values:
            return refutation("64-bit integers give another result", given, wrapped, outcome.values)
    return None


def _in_64_bits(law: Law, case: Case) -> object:
    with np.errstate(all="ignore"):
        return result_of(lambda: tuple(map(int, law.outcome(Case(*map(np.int64, case))).values)))
