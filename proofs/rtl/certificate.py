"""Z3's check of an invariant. Only this can lead to the word `proved`."""

from collections.abc import Iterator, Sequence
from itertools import count

import z3

from dkproof.proofs.rtl.model import Model
from dkproof.proofs.rtl.processes import OutOfTime

Cube = Sequence[int]
"""A set of states: those in which all these literals of a model's latches are true."""


def certifies(model: Model, alarm: int, cubes: Sequence[Cube], seconds: float) -> bool:
    """Whether "in none of the cubes" holds at the start, is kept by every step, and bars the alarm."""
    # Every latch starts at 0, so the start lies outside a cube that wants a 1.
    if not all(any(literal % 2 == 0 for literal in cube) for cube in cubes):
        return False
    clauses = list(_way_out(model, model[alarm], cubes))
    lines = [" ".join([*map(_dimacs, clause), "0\n"]) for clause in clauses]
    solver = z3.SolverFor("QF_FD")
    solver.set(timeout=min(int(seconds * 1000) + 1, 2**31 - 1))
    solver.from_string(f"p cnf {model.size + len(cubes)} {len(clauses)}\n{''.join(lines)}")
    answer = solver.check()
    if answer == z3.unknown:
        raise KeyboardInterrupt if "interrupt" in solver.reason_unknown() else OutOfTime
    return bool(answer == z3.unsat)


def _way_out(model: Model, alarm: int, cubes: Sequence[Cube]) -> Iterator[Sequence[int]]:
    """Clauses for a step from outside the cubes that raises the alarm or lands in one."""
    yield [1]
    for gate, a, b in model.gates:
        yield from ([gate ^ 1, a], [gate ^ 1, b], [gate, a ^ 1, b ^ 1])
    following = dict(model.latches)
    landings = list(zip(count(2 * model.size, 2), cubes))
    for lands, cube in landings:
        yield [literal ^ 1 for literal in cube]
        yield from ([lands ^ 1, following[literal & ~1] ^ (literal & 1)] for literal in cube)
    yield [alarm, *(lands for lands, _ in landings)]


def _dimacs(literal: int) -> str:
    return f"{'-' * (literal & 1)}{literal // 2 + 1}"
