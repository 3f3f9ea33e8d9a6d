"""A set of states: for each value of the control latches, the affine hull of the others.

Source: Karr, "Affine relationships among variables of a program". A state is an integer, with a
bit for each latch. Such relations say that two CRC registers are a word apart, for example.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_, or_
from random import Random
from typing import NamedTuple

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit, Word

_KEPT, _POLLED = 12, 64

Fact = tuple[int, int]
"""A mask of latches and their parity, or minus the mask of a timer and its highest value."""


class Region:
    def __init__(
        self, state: int, data: int, timers: Sequence[int], random: Random, from_top: bool
    ) -> None:
        """`data` and each of the `timers` is a mask of latches.

        With `from_top`, the facts give the lower latches in terms of the higher ones.
        """
        self._from_top = from_top
        self._data, self._timers, self._random = data, timers, random
        self.origin, self.basis = state, dict[int, int]()
        """By a bit that no other has, each direction in which the states differ."""
        self.longest = [state & timer for timer in timers]
        self._timed = sum(timers)
        self.examples, self.seen = [state], 1
        self._checks: list[int] = []

    def add(self, state: int, surely: bool) -> bool:
        """True if the region has grown. Unless `surely`, a new direction may be overlooked."""
        grown, self.seen = False, self.seen + 1
        for at, timer in enumerate(self._timers) if state & self._timed else ():
            if state & timer > self.longest[at]:
                self.longest[at], grown = state & timer, True
        if len(self.examples) < _KEPT:
            self.examples.append(state)
        elif self.seen % 8 == 0:
            self.examples[self.seen // 8 % _KEPT] = state
        offset = (state ^ self.origin) & self._data
        # The quick checks may be blind to a direction, so some states get the full one.
        if self._checks and self.seen % 5 and not surely:
            a, b, c = self._checks
            if (
                not ((offset & a).bit_count() | (offset & b).bit_count() | (offset & c).bit_count())
                & 1
            ):
                return grown
        for pivot, direction in self.basis.items():
            if offset & pivot:
                offset ^= direction
        if not offset:
            self._checks = self._checks or [self._random_equation() for _ in range(3)]
            return grown
        pivot = 1 << offset.bit_length() - 1 if self._from_top else offset & -offset
        self.basis = {p: x ^ offset if x & pivot else x for p, x in self.basis.items()}
        self.basis[pivot], self._checks = offset, []
        self.examples.append(state)
        return True

    def _random_equation(self) -> int:
        chosen = self._random.getrandbits(self._data.bit_length()) & self._data & ~sum(self.basis)
        return chosen | sum(p for p, x in self.basis.items() if (x & chosen).bit_count() & 1)

    def sample(self, anywhere: bool) -> int:
        """A state that was seen, or any point of the hull. Its timers are at their highest."""
        state = self._random.choice(self.examples)
        coins = self._random.getrandbits(len(self.basis)) if anywhere else 0
        for at, direction in enumerate(self.basis.values() if coins else ()):
            state ^= direction * (coins >> at & 1)
        return state & ~sum(self._timers) | sum(self.longest)

    def facts(self) -> Iterator[Fact]:
        masks = {latch: latch for latch in bits_in(self._data & ~sum(self.basis))}
        for pivot, direction in self.basis.items():
            for latch in bits_in(direction ^ pivot):
                masks[latch] |= pivot
        yield from ((mask, (mask & self.origin).bit_count() & 1) for mask in masks.values())
        for timer, longest in zip(self._timers, self.longest, strict=True):
            yield -timer, longest // (timer & -timer)


class Regions:
    def __init__(
        self, latches: int, control: int, timers: Sequence[int], sink: int, from_top: bool
    ) -> None:
        """States that have all the latches of `sink`, if it has any, are left out."""
        self._sink, self._from_top = sink, from_top
        self._control, self._timers, self._random = control, timers, Random(0)
        self._data = (1 << latches) - 1 & ~control & ~sum(timers)
        self.by_control: dict[int, Region] = {}
        self.changed: set[int] = set()

    def add(self, states: Sequence[int], surely: bool = False) -> None:
        for state in states:
            if self._sink and state & self._sink == self._sink:
                continue
            key = state & self._control
            if (region := self.by_control.get(key)) is None:
                self.by_control[key] = Region(
                    state, self._data, self._timers, self._random, self._from_top
                )
            if region is None or region.add(state, surely):
                self.changed.add(key)

    def add_example(self, state: int) -> None:
        """A state to go on from, which is in the set already."""
        if (key := state & self._control) in self.by_control:
            self.by_control[key].examples.append(state)
            self.changed.add(key)

    def fixed(self) -> tuple[int, int]:
        """The latches that have one value in all these states, and a state that shows it."""
        some_state, varying = next(iter(self.by_control.values())).origin, sum(self._timers)
        for region in self.by_control.values():
            varying |= reduce(or_, region.basis.values(), region.origin ^ some_state)
        return 1 if self._sink else ~varying, some_state

    def tree(self) -> "Tree":
        numbers: dict[Fact, int] = {}
        leaves = {}
        for key, region in self.by_control.items():
            facts = [
                *region.facts(),
                *((bit, int(key & bit > 0)) for bit in bits_in(self._control)),
            ]
            leaves[key] = sum({1 << numbers.setdefault(fact, len(numbers)) for fact in facts})
        known = [*numbers]

        def grown(keys: Sequence[int], above: int) -> Tree:
            common = reduce(and_, map(leaves.__getitem__, keys))
            facts = {known[bit.bit_length() - 1] for bit in bits_in(common & ~above)}
            if len(keys) == 1:
                return Tree(facts, 0, ())
            some = keys[:: len(keys) // _POLLED + 1]

            def sides(latch: int, among: Sequence[int]) -> Iterator[list[int]]:
                return ([key for key in among if key & latch == x] for x in (0, latch))

            def gain(latch: int) -> int:
                """The facts that need not be repeated below this node."""
                shared = (
                    (reduce(and_, map(leaves.__getitem__, x)), len(x))
                    for x in sides(latch, some)
                    if x
                )
                return sum((facts & ~common).bit_count() * (count - 1) for facts, count in shared)

            varying = reduce(or_, (key ^ some[0] for key in some))
            latch = max(bits_in(varying), key=gain)
            return Tree(facts, latch, [grown(side, common) for side in sides(latch, keys)])

        return grown([*leaves], 0)


class Tree(NamedTuple):
    """Regions as a decision tree. A fact stands at the highest node under which it always holds."""

    facts: set[Fact]
    latch: int
    arms: Sequence["Tree"]

    def literal(self, circuit: Circuit, state: Word, known: dict[Fact, int]) -> int:
        """It holds just in these states. `known` caches the facts of this state."""

        def of(mask: int) -> list[int]:
            return [state[bit.bit_length() - 1] for bit in bits_in(mask)]

        for mask, value in sorted(fact for fact in self.facts if fact not in known):
            if mask < 0:
                known[mask, value] = words.less(circuit, words.constant(value), of(-mask)) ^ 1
            else:
                known[mask, value] = reduce(circuit.differ, of(mask), value ^ 1)
        own = circuit.all(*(known[fact] for fact in sorted(self.facts)))
        if not self.arms or own == FALSE:
            return own
        (chooser,), arms = of(self.latch), enumerate(self.arms)
        low, high = (
            FALSE if chooser == 1 - at else arm.literal(circuit, state, known) for at, arm in arms
        )
        return circuit.both(own, circuit.choose(chooser, high, low))


def bits_in(mask: int) -> Iterator[int]:
    while mask:
        yield mask & -mask
        mask &= mask - 1
