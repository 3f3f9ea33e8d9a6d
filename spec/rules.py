"""The rules that a constraint is made of, each a small monitor on the bits of the line.

A monitor's `step` is the definition. `violations` judges a whole line at once and says what is
wrong, and tests/spec/test_rules.py holds it to `step`.
"""

import re
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.automaton import State
from dkproof.spec.view import View

MAX_PATTERN_STATES = 4096

Span = tuple[int, int]
"""A slice of the line."""


def lies_inside(span: Span, others: Sequence[Span]) -> bool:
    """Whether one of the others, which are in order and do not overlap, holds all of the span."""
    index = bisect_right(others, span[0], key=lambda other: other[0])
    return index > 0 and span[1] <= others[index - 1][1]


class Violation(NamedTuple):
    claim: str
    kind: str
    """`run-too-short`, `run-too-long`, `forbidden-pattern`, `swing-too-wide` or `false-mark`."""
    text: str
    span: Span


class BadRun(NamedTuple):
    """A run of zeros, in the viewed bits, that breaks d or k."""

    start: int
    length: int


@dataclass(frozen=True)
class Rule(ABC):
    """A deterministic monitor. A state is a flat tuple of small counts, and starts as zeros."""

    view: View
    claim: ClassVar[str] = "runs"

    @property
    @abstractmethod
    def tops(self) -> State:
        """The largest value of each field of a state."""

    @property
    def start(self) -> State:
        return (0,) * len(self.tops)

    @property
    def settled_starts(self) -> tuple[State, ...]:
        """States that together accept the same lines as `start`, and reach as few as can be."""
        return (self.start,)

    @abstractmethod
    def step(self, state: State, bit: int) -> State | None:
        """The state after one more bit of the line, or None if that bit breaks the rule."""

    def read(self, state: State, bits: str, exempt: bool = False) -> State | None:
        """`step` over several bits. They are `exempt` if they are a symbol that holds a mark."""
        for bit in bits:
            if (after := self.step(state, int(bit))) is None:
                return None
            state = after
        return state

    @abstractmethod
    def violations(self, line: str, exempt: Sequence[Span] = ()) -> Iterator[Violation]: ...

    @property
    def _view_tops(self) -> State:
        return (1,) * len(self.view.memory)


@dataclass(frozen=True)
class RunLengths(Rule):
    """The (d,k) rule. A state is the zeros since the last one, seen a one, and the view's memory.

    With no k the count stops at d, and with d = 0 it does not matter whether a one was seen.
    """

    d: int
    k: int | None

    @property
    def tops(self) -> State:
        return (self.d if self.k is None else self.k, int(self.d > 0), *self._view_tops)

    def advance(self, state: State, bit: int) -> tuple[State, bool]:
        """The next state, and whether the bit is legal. The count stops at k in a longer run."""
        run, seen_one = state[:2]
        seen, memory = self.view.read(state[2:], bit)
        if seen is None:
            return (run, seen_one, *memory), True
        if seen == 1:
            return (0, int(self.d > 0), *memory), not seen_one or run >= self.d
        top = self.d if self.k is None else self.k
        return (min(run + 1, top), seen_one, *memory), self.k is None or run < self.k

    def step(self, state: State, bit: int) -> State | None:
        after, legal = self.advance(state, bit)
        return after if legal else None

    def read(self, state: State, bits: str, exempt: bool = False) -> State | None:
        if not exempt:
            return super().read(state, bits)
        # Whether the present run, and the one before it, lie within these bits.
        run_inside, one_inside = self.view is not View.LEVELS and state[0] == 0, False
        for place, bit in enumerate(map(int, bits)):
            seen = self.view.read(state[2:], bit)[0]
            state, legal = self.advance(state, bit)
            if not legal and not (one_inside if seen else run_inside):
                return None
            if seen != 0:
                run_inside, one_inside = True, place > 0 or self.view is not View.LEVELS
        return state

    def violations(self, line: str, exempt: Sequence[Span] = ()) -> Iterator[Violation]:
        for violation in map(self.describe, self.bad_runs(line)):
            if not lies_inside(violation.span, exempt):
                yield violation

    def bad_runs(self, line: str) -> Iterator[BadRun]:
        runs = self.view.of(line).split("1")
        start = 0
        for index, run in enumerate(runs):
            between_ones = 0 < index < len(runs) - 1
            if (self.k is not None and len(run) > self.k) or (between_ones and len(run) < self.d):
                yield BadRun(start, len(run))
            start += len(run) + 1

    def breach(self, length: int) -> str:
        """In words, the bound that a run of this length between two ones breaks, if any.

        >>> [RunLengths(View.ZEROS, 1, 3).breach(length) for length in (0, 1, 3, 4)]
        ['breaks d = 1', '', '', 'breaks k = 3']
        """
        if length < self.d:
            return f"breaks d = {self.d}"
        return f"breaks k = {self.k}" if self.k is not None and length > self.k else ""

    def describe(self, run: BadRun) -> Violation:
        """The span of a short run takes in the ones around it."""
        short = run.length < self.d
        return Violation(
            self.claim,
            "run-too-short" if short else "run-too-long",
            f"a run of length {run.length} at channel bit {run.start} {self.breach(run.length)}",
            self.view.span(run.start - short, run.start + run.length + short),
        )


def occurrences(pattern: str, bits: str) -> Iterator[int]:
    """Every place at which the pattern begins, overlaps included. `.` is either bit."""
    if "." in pattern:
        yield from (found.start() for found in re.finditer(f"(?={pattern})", bits))
        return
    place = -1
    while (place := bits.find(pattern, place + 1)) >= 0:
        yield place


@dataclass(frozen=True)
class Forbidden(Rule):
    """A pattern never occurs in the view. A `.` in it is either bit.

    A state numbers the set of the pattern's beginnings that end the line, and has the view's
    memory. With no `.`, that number is the length of the longest one.
    """

    pattern: str

    @cached_property
    def _table(self) -> list[list[int | None]]:
        sets: list[tuple[int, ...]] = [(0,)]
        number, table = {sets[0]: 0}, []
        for lengths in sets:
            row: list[int | None] = []
            for bit in "01":
                after = (0, *(n + 1 for n in lengths if self.pattern[n] in (bit, ".")))
                if len(self.pattern) not in after and after not in number:
                    number[after] = len(sets)
                    sets.append(after)
                row.append(number.get(after))
            if len(sets) > MAX_PATTERN_STATES:
                raise InputError(
                    f"the pattern {quoted(self.pattern)} has too many dots: its monitor is past "
                    f"the limit of {MAX_PATTERN_STATES:,} states"
                )
            table.append(row)
        return table

    @property
    def tops(self) -> State:
        return (len(self._table) - 1, *self._view_tops)

    def step(self, state: State, bit: int) -> State | None:
        seen, memory = self.view.read(state[1:], bit)
        matched = state[0] if seen is None else self._table[state[0]][seen]
        return None if matched is None else (matched, *memory)

    def violations(self, line: str, exempt: Sequence[Span] = ()) -> Iterator[Violation]:
        return map(self.describe, occurrences(self.pattern, self.view.of(line)))

    def describe(self, place: int) -> Violation:
        text = f"the forbidden pattern {self.pattern} occurs at channel bit {place}"
        span = self.view.span(place, place + len(self.pattern))
        return Violation(self.claim, "forbidden-pattern", text, span)


@dataclass(frozen=True)
class Swing(Rule):
    """The running sum, +1 for a high cell and -1 for a low one, stays in a band of this width.

    A state is the sum's distance above its minimum so far and below its maximum so far. In
    `levels` the bits are the waveform. In the other views a third field holds its level, which
    toggles at each one of the view.
    """

    swing: int
    claim: ClassVar[str] = "balance"

    @property
    def tops(self) -> State:
        return (self.swing, self.swing) + (() if self.view is View.LEVELS else (1,))

    @property
    def settled_starts(self) -> tuple[State, ...]:
        """Each place in a band that is already as wide as it may be."""
        return tuple((n, self.swing - n, *self.start[2:]) for n in range(self.swing + 1))

    def level(self, before: int, bit: int) -> int:
        """The waveform in the cell of this bit, from its level in the cell before."""
        return bit if self.view is View.LEVELS else before ^ bit ^ (self.view is View.ONES)

    def step(self, state: State, bit: int) -> State | None:
        above, below = state[:2]
        high = self.level(state[-1], bit)
        above, below = (above + 1, max(below - 1, 0)) if high else (max(above - 1, 0), below + 1)
        if max(above, below) > self.swing:
            return None
        return (above, below) if self.view is View.LEVELS else (above, below, high)

    def violations(self, line: str, exempt: Sequence[Span] = ()) -> Iterator[Violation]:
        """After each violation, the sum is judged afresh."""
        total = high = 0
        last_at = {0: 0}
        for end, bit in enumerate(line, 1):
            high = self.level(high, int(bit))
            total += 1 if high else -1
            last_at[total] = end
            if len(last_at) > self.swing + 1:
                yield self.describe(last_at[total + (self.swing + 1) * (-1 if high else 1)], end)
                last_at = {total: end}

    def describe(self, start: int, end: int) -> Violation:
        text = (
            f"the running sum moves by {self.swing + 1} over channel bits {start} to {end - 1}, "
            f"which breaks swing = {self.swing}"
        )
        return Violation(self.claim, "swing-too-wide", text, (start, end))
