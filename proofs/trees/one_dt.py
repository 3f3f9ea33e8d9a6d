"""Which (d,k) any tree can serve with one DT: just those of the paper's Theorem 1.

docs/trees.md reduces the question, by hand, to an equation between polynomials of a few terms. Its
exponents are unknown, and Z3 solves it for all of them. The second claim needs no such equation.
"""

from functools import partial
from typing import Any

import z3

from dkproof.impl.trees import one_dt, search
from dkproof.proofs.algebra.steps import Section, require
from dkproof.proofs.executor.paths import satisfiable
from dkproof.proofs.tasks import Task
from dkproof.proofs.trees.counts import TITLE
from dkproof.spec.constraint import Constraint

Terms = list[tuple[int, Any]]
"""A polynomial in z, as the sign and the exponent of each term."""


def listed(d: Any, k: Any) -> list[Any]:
    """The cases of Theorem 1 with a finite k."""
    return [k == d + 1, k == 2 * d + 1, (d == 2) & (k == 4)]


def _times(left: Terms, right: Terms) -> Terms:
    return [(s * t, z3.simplify(e + f + z3.IntVal(0))) for s, e in left for t, f in right]


def _equal(left: Terms, right: Terms) -> list[z3.BoolRef]:
    terms = left + [(-sign, exponent) for sign, exponent in right]
    return [z3.Sum([z3.If(e == at, sign, 0) for sign, e in terms]) == 0 for _, at in terms]


def _exponents() -> None:
    d, k, a, b, u, v = z3.Ints("d k a b u v")
    w = [(1, 0), (-1, u), (-1, v), (1, k + 2)]
    t = [(1, 0), (-1, a), (-1, b)]
    g = [(1, 0), (-1, 1), (-1, d + 1), (1, k + 2)]
    t_reversed = [(1, 0), (1, b - a), (-1, b)]
    solver = z3.SimpleSolver()
    solver.add(d >= 1, d < k, a > 0, a < b, u > 0, u < v, v < k + 2)
    solver.add(_equal(_times(w, t), _times(g, t_reversed)))
    cases = listed(d, k)
    if satisfiable(solver, z3.Not(z3.Or(cases))):
        found = solver.model()
        require(False, ", ".join(f"{each} = {found[each]}" for each in (d, k, a, b, u, v)))
    for case in cases:
        require(satisfiable(solver, case), f"the equation has no solution with {case}")


def _in_range(largest: int) -> None:
    for k in range(1, largest + 1):
        for d in range(k):
            stated, constraint = any(listed(d, k)), Constraint(d, k)
            suffices = one_dt.one_suffices(constraint)
            require(suffices == stated, f"one DT {'serves' if suffices else 'fails'} {constraint}")
            if stated:
                count = search.best_tree(d, k).transformers
                require(count == 1, f"the code `tree` has {count} DTs for {constraint}")


def tasks(wide: bool) -> list[Task]:
    section, largest = Section(TITLE), 128 if wide else 20
    statement = "A tree can reach capacity with one DT iff k = d+1, k = 2d+1 or (d,k) = (2,4)."
    check = partial(_in_range, largest)
    section.add("trees.one-dt", "", statement, f"0 ≤ d < k ≤ {largest}", "exact", check)
    statement = (
        "(1 − z^u − z^v + z^(k+2))(1 − z^a − z^b) = (1 − z − z^(d+1) + z^(k+2))(1 + z^(b−a) − z^b) "
        "has a solution only if k = d+1, k = 2d+1 or (d,k) = (2,4)."
    )
    scope = "all 1 ≤ d < k, 0 < a < b, 0 < u < v < k+2"
    section.add("trees.one-dt-equation", "", statement, scope, "z3", _exponents)
    return section.tasks
