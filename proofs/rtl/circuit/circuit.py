"""A sequential circuit of AND gates and inverters, in AIGER's terms.

A literal is twice a node's number, plus 1 if it is inverted. So `literal ^ 1` is its negation.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import reduce

from dkproof.runtime.errors import InputError

FALSE, TRUE = 0, 1
MAX_GATES = 1_000_000

Word = Sequence[int]
"""The literals of a number, least significant first."""


class TooManyGates(InputError):
    """The circuit is past `MAX_GATES`."""


class Circuit:
    """A node is a gate, a latch that starts at 0, or else an input that is free in every cycle."""

    def __init__(self) -> None:
        self.fanins: list[tuple[int, int] | None] = [None]
        self.next_of: dict[int, int] = {}
        self._gates: dict[tuple[int, int], int] = {}
        self.payload: list[int] = []
        """Latches of the checker that only hold data. This steers a search, and nothing else."""
        self.first_cycle = self.latch(TRUE)
        self.drive(self.first_cycle, FALSE)

    def fork(self) -> "Circuit":
        """A copy to build on, in which every literal keeps its meaning."""
        twin = copy(self)
        twin.fanins, twin.next_of = self.fanins.copy(), self.next_of.copy()
        twin._gates, twin.payload = self._gates.copy(), self.payload.copy()
        return twin

    def free(self) -> int:
        return self._node(None)

    def _node(self, fanins: tuple[int, int] | None) -> int:
        if len(self._gates) >= MAX_GATES or len(self.fanins) > 4 * MAX_GATES:
            raise TooManyGates(f"the design and its checker pass the limit of {MAX_GATES:,} gates")
        self.fanins.append(fanins)
        return 2 * len(self.fanins) - 2

    def latch(self, start: int = FALSE) -> int:
        literal = self.free()
        self.next_of[literal] = literal
        return literal ^ start

    def drive(self, latch: int, following: int) -> None:
        self.next_of[latch & ~1] = following ^ (latch & 1)

    def both(self, a: int, b: int) -> int:
        if a > b:
            a, b = b, a
        if a == FALSE or a == b ^ 1:
            return FALSE
        if a in (TRUE, b):
            return b
        gate = self._gates.get((a, b))
        if gate is None:
            gate = self._gates[a, b] = self._node((a, b))
        return gate

    def all(self, *literals: int) -> int:
        return reduce(self.both, literals, TRUE)

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def some(self, literals: Iterable[int]) -> int:
        return reduce(self.either, literals, FALSE)

    def differ(self, a: int, b: int) -> int:
        return self.choose(a, b ^ 1, b)

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        return self.either(self.both(condition, then), self.both(condition ^ 1, otherwise))

    def cone(self, literal: int) -> set[int]:
        """The nodes that a literal follows within a cycle, with its own."""
        pending, seen = [literal], set()
        while pending:
            if (node := pending.pop() & ~1) not in seen:
                seen.add(node)
                pending += self.fanins[node >> 1] or ()
        return seen

    def start_again(self, condition: int) -> None:
        """After a cycle in which the condition holds, every latch is as it was at the start."""
        self.next_of = {latch: self.both(to, condition ^ 1) for latch, to in self.next_of.items()}

    def flag(self, rise: int, clear: int = FALSE) -> int:
        """Whether `rise` held in an earlier cycle, with no `clear` in that cycle or since."""
        if rise == FALSE:
            return FALSE
        latch = self.latch()
        self.drive(latch, self.both(self.either(latch, rise), clear ^ 1))
        return latch
