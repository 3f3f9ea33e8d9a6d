"""A set of states: for each value of the control latches, the affine hull of the others.

Source: Karr, "Affine relationships among variables of a program". A state is an integer, with a
bit for each latch. Such relations say that two CRC registers are a word apart, for example.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from random import Random

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import TRUE, Circuit, Word

_CHECKS, _KEPT = 3, 12


class Region:
    def __init__(self, state: int, data: int, timers: Sequence[int], random: Random) -> None:
        """`data` and each of the `timers` is a mask of latches."""
        self._data, self._timers, self._random = data, timers, random
        self.origin, self.basis = state, dict[int, int]()
        """By its lowest bit, which no other has, each direction in which the states differ."""
        self.longest = [state & timer for timer in timers]
        self.examples, self.seen = [state], 1
        self._checks: list[int] = []

    def add(self, state: int, surely: bool) -> bool:
        """True if the region has grown. Unless `surely`, a new direction may be overlooked."""
        grown, self.seen = False, self.seen + 1
        for at, timer in enumerate(self._timers):
            if state & timer > self.longest[at]:
                self.longest[at], grown = state & timer, True
        if len(self.examples) < _KEPT:
            self.examples.append(state)
        elif self.seen % 8 == 0:
            self.examples[self.seen // 8 % _KEPT] = state
        offset = (state ^ self.origin) & self._data
        if (
            self._checks
            and not surely
            and not any((offset & x).bit_count() & 1 for x in self._checks)
        ):
            return grown
        for pivot, direction in self.basis.items():
            if offset & pivot:
                offset ^= direction
        if not offset:
            self._checks = self._checks or [self._random_equation() for _ in range(_CHECKS)]
            return grown
        pivot = offset & -offset
        self.basis = {p: x ^ offset if x & pivot else x for p, x in self.basis.items()}
        self.basis[pivot], self._checks = offset, []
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

    def equations(self) -> Iterator[tuple[int, int]]:
        """Masks of latches, each with the parity that they always have."""
        for latch in bits_in(self._data & ~sum(self.basis)):
            mask = latch | sum(pivot for pivot, x in self.basis.items() if x & latch)
            yield mask, (mask & self.origin).bit_count() & 1


class Regions:
    def __init__(self, latches: int, control: int, timers: Sequence[int], random: Random) -> None:
        self._control, self._timers, self._random = control, timers, random
        self._data = (1 << latches) - 1 & ~control & ~sum(timers)
        self.by_control: dict[int, Region] = {}
        self.changed: set[int] = set()

    def add(self, states: Sequence[int], surely: bool = False) -> None:
        for state in states:
            key = state & self._control
            if (region := self.by_control.get(key)) is None:
                self.by_control[key] = Region(state, self._data, self._timers, self._random)
            if region is None or region.add(state, surely):
                self.changed.add(key)

    def add_example(self, state: int) -> None:
        """A state to go on from, which is in one of the regions already."""
        self.by_control[key := state & self._control].examples.append(state)
        self.changed.add(key)

    def fixed(self) -> tuple[int, int]:
        """The latches that have one value in all these states, and a state that shows it."""
        some_state, varying = next(iter(self.by_control.values())).origin, sum(self._timers)
        for region in self.by_control.values():
            varying |= reduce(or_, region.basis.values(), region.origin ^ some_state)
        return ~varying, some_state

    def conjuncts(self, circuit: Circuit, state: Word) -> list[int]:
        """Literals that all hold just in these states."""

        def of(mask: int) -> list[int]:
            return [state[bit.bit_length() - 1] for bit in bits_in(mask)]

        control, holders = [*bits_in(self._control)], defaultdict(list)
        for key, region in sorted(self.by_control.items()):
            for equation in region.equations():
                holders[equation].append(key)
            for timer, longest in zip(self._timers, region.longest, strict=True):
                holders[-timer, longest // (timer & -timer)].append(key)
        known: dict[tuple[int, frozenset[int]], int] = {}

        def among(keys: frozenset[int], depth: int = 0) -> int:
            """A decision diagram. Equal parts share their gates."""
            if not keys or depth == len(control):
                return TRUE * bool(keys)
            if (depth, keys) not in known:
                bit = control[depth]
                arms = (frozenset(key & ~bit for key in keys if key & bit == x) for x in (bit, 0))
                known[depth, keys] = circuit.choose(
                    *of(bit), *(among(arm, depth + 1) for arm in arms)
                )
            return known[depth, keys]

        result = [among(frozenset(self.by_control))]
        for (mask, value), keys in holders.items():
            broken = value
            if mask < 0:
                broken = words.less(circuit, words.constant(value), of(-mask))
            for literal in of(mask) if mask > 0 else ():
                broken = circuit.differ(broken, literal)
            everywhere = len(keys) == len(self.by_control)
            result.append(circuit.both(TRUE if everywhere else among(frozenset(keys)), broken) ^ 1)
        return result


def bits_in(mask: int) -> Iterator[int]:
    while mask:
        yield mask & -mask
        mask &= mask - 1
