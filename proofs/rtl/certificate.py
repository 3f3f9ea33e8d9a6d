"""Z3's check of an invariant. Only this can lead to the word `proved`.

An invariant is a set of states. It must hold the start, no step may leave it, and no step from
inside it may raise the alarm. Z3 is asked for such a step, and must find that there is none.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple
import os
import z3

from dkproof.proofs.rtl.model import Model
from dkproof.proofs.rtl.processes import OutOfTime

_REGIONS_A_QUERY = int(os.environ.get("RQ", 200))

Cube = Sequence[int]
"""The states in which all these literals of a model's latches are true."""
Tie = tuple[int, int]
"""Two literals that are equal: a latch, and a constant or another latch."""


class Region(NamedTuple):
    """The states in which all these ties hold."""

    ties: Sequence[Tie]
    successors: Collection[int]
    """The regions that a step from here is said to lead to. It only makes the query small."""


class _Query:
    """Clauses about one step of a model."""

    def __init__(self, model: Model) -> None:
        self._size, self._following = model.size, {0: 0, **dict(model.latches)}
        self._lines = ["-1"]
        self._texts = [f"{sign}{node + 1}" for node in range(model.size) for sign in ("", "-")]
        for gate, a, b in model.gates:
            self.require(gate ^ 1, a)
            self.require(gate ^ 1, b)
            self.require(gate, a ^ 1, b ^ 1)
        self._base = len(self._lines)

    def clear(self) -> None:
        del self._lines[self._base :], self._texts[2 * self._size :]

    def fresh(self) -> int:
        number = len(self._texts) // 2 + 1
        self._texts += [str(number), str(-number)]
        return len(self._texts) - 2

    def after(self, literal: int) -> int:
        """A latch's literal, after the step."""
        return self._following[literal & ~1] ^ (literal & 1)

    def require(self, *some: int) -> None:
        self._lines.append(" ".join([self._texts[literal] for literal in some]))

    def impossible(self, seconds: float) -> bool:
        solver = z3.SolverFor("QF_FD")
        solver.set(timeout=min(int(seconds * 1000) + 1, 2**31 - 1))
        header = f"p cnf {len(self._texts) // 2} {len(self._lines)}\n"
        solver.from_string(header + " 0\n".join([*self._lines, ""]))
        answer = solver.check()
        if answer == z3.unknown:
            raise KeyboardInterrupt if "interrupt" in solver.reason_unknown() else OutOfTime
        return bool(answer == z3.unsat)


def certifies_cubes(model: Model, alarm: int, cubes: Sequence[Cube], seconds: float) -> bool:
    """The invariant is: in none of these cubes."""
    # Every latch starts at 0, so the start lies outside a cube that wants a 1.
    if not all(any(literal % 2 == 0 for literal in cube) for cube in cubes):
        return False
    query = _Query(model)
    landings = [query.fresh() for _ in cubes]
    for lands, cube in zip(landings, cubes, strict=True):
        query.require(*(literal ^ 1 for literal in cube))
        for literal in cube:
            query.require(lands ^ 1, query.after(literal))
    query.require(model[alarm], *landings)
    return query.impossible(seconds)


def check_regions(
    model: Model, alarm: int, regions: Sequence[Region], seconds_left: Callable[[], float]
) -> Iterator[bool]:
    """The invariant is: in one of these regions. It is certified if every answer is true."""
    yield bool(regions) and all(a % 2 == b % 2 for a, b in regions[0].ties)
    query = _Query(model)
    for first in range(0, len(regions), _REGIONS_A_QUERY):
        batch = regions[first : first + _REGIONS_A_QUERY]
        query.clear()
        _require_one_of(query, batch)
        targets = {number for region in batch for number in region.successors}
        _require_escape(query, model[alarm], (regions[number] for number in targets))
        yield query.impossible(seconds_left())


def _require_one_of(query: _Query, regions: Sequence[Region]) -> None:
    choices = [query.fresh() for _ in regions]
    query.require(*choices)
    for chosen, region in zip(choices, regions, strict=True):
        for a, b in region.ties:
            if b < 2:
                query.require(chosen ^ 1, a ^ b ^ 1)
            else:
                query.require(chosen ^ 1, a, b ^ 1)
                query.require(chosen ^ 1, a ^ 1, b)


def _require_escape(query: _Query, alarm: int, regions: Iterable[Region]) -> None:
    """The step raises the alarm, or breaks a tie of each of these regions."""
    broken: dict[Tie, int] = {}
    for region in regions:
        for tie in region.ties:
            if tie not in broken:
                a, b = map(query.after, tie)
                broken[tie] = a ^ b if b < 2 else query.fresh()
                if b >= 2:
                    query.require(broken[tie] ^ 1, a, b)
                    query.require(broken[tie] ^ 1, a ^ 1, b ^ 1)
        query.require(alarm, *[broken[tie] for tie in region.ties])
