"""An encoder or decoder that sends every bit as early as the input so far settles it.

No correct design can be ahead of this machine, since it cannot know more than the input that it has
been shown. So a checker needs a buffer on one side only, whatever the design's own timing.

A letter is a bit, or a control symbol's value in `o` and `i`, as in `bit_queue`.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from dkproof.impl.automata.eager_machines import Step, certain_bits, first_equivalents
from dkproof.runtime.processes import Check
from dkproof.spec.transducer import Row

MAX_STATES = 20_000
MAX_EARLY_BITS = 8192


class State(NamedTuple):
    steps: Mapping[str, Row]
    """For each letter that is legal here, with more to come."""
    finals: Mapping[str, Row]
    """For each letter that is legal as a frame's last. These lead to the start."""
    early: int = 0
    """How many of the bits sent so far the code's own encoder or decoder would still hold back."""


Machine = Mapping[int, State]


@dataclass(frozen=True)
class Reference:
    opening: str
    """What is settled before any input."""
    states: Sequence[State]
    own_timing: Machine | None = field(default=None, repr=False, compare=False)

    @cached_property
    def plain(self) -> "Reference":
        """The same, in the code's own timing. A right design may be ahead of this one."""
        if self.own_timing is None:
            return self
        return Reference("", tuple(_minimal(self.own_timing, lambda: None)))

    @cached_property
    def symbols(self) -> list[str]:
        """The letters that are not bits."""
        letters = {letter for state in self.states for letter in (*state.steps, *state.finals)}
        return sorted(letters - {"0", "1"})

    def letters(self, word: str) -> list[str]:
        return re.findall(f"[01]|.{{{len(self.symbols[0])}}}", word) if self.symbols else [*word]

    def step(self, state: int, letter: str, final: bool = False) -> Row | None:
        here = self.states[state]
        return (here.finals if final else here.steps).get(letter)

    def read(self, state: int, word: str, last: bool) -> list[Row] | None:
        """A row for each letter of the word, or None if it is illegal."""
        rows, letters = [], self.letters(word)
        for position, letter in enumerate(letters, 1):
            if (row := self.step(state, letter, last and position == len(letters))) is None:
                return None
            rows.append(row)
            state = row.target
        return rows

    @cached_property
    def longest_output(self) -> int:
        return max(len(self.opening), *(len(row.output) for row in self._rows()))

    @cached_property
    def sends_symbols(self) -> bool:
        return any(text.strip("01") for text in (self.opening, *(r.output for r in self._rows())))

    @cached_property
    def can_reject(self) -> bool:
        framed = any(state.finals for state in self.states)
        return any(len(s.steps) < 2 or (framed and len(s.finals) < 2) for s in self.states)

    def _rows(self) -> Iterator[Row]:
        for state in self.states:
            yield from (*state.steps.values(), *state.finals.values())

    def steps_to_send(self, bits: int, limit: int) -> int:
        """The most letters that it can take to send so many bits, or the limit if that is less."""
        least = [0] * len(self.states)
        for steps in range(1, limit):
            least = [
                min((len(r.output) + least[r.target] for r in state.steps.values()), default=bits)
                for state in self.states
            ]
            if min(least) >= bits:
                return steps
        return limit


def eager(machine: Machine, framed: bool, check_time: Check) -> Reference | None:
    """None if the machine can hold back its output for ever."""
    machine = _legal(machine, framed, check_time)
    steps = {number: _steps(state) for number, state in machine.items()}
    settled = certain_bits(steps, MAX_EARLY_BITS, check_time)
    if settled is None or 0 not in settled:
        return None

    def early(state: State, sent: int) -> State:
        return State(
            {a: Row((bits + settled[to])[sent:], to) for a, (bits, to) in state.steps.items()},
            {a: Row(bits[sent:], to) for a, (bits, to) in state.finals.items()},
            sent,
        )

    states = {number: early(state, len(settled[number])) for number, state in machine.items()}
    return Reference(settled[0], tuple(_minimal(states, check_time)), machine)


def _legal(machine: Machine, framed: bool, check_time: Check) -> Machine:
    """Without the steps after which no legal input can follow."""
    # With frames, a state is alive if an end can be reached; without, if it can go on for ever.
    alive = {number for number, state in machine.items() if not framed or state.finals}
    while True:
        check_time()
        going_on = {
            number
            for number, state in machine.items()
            if state.finals or any(row.target in alive for row in state.steps.values())
        }
        if going_on == alive:
            break
        alive = going_on
    return {
        number: State({a: row for a, row in steps.items() if row.target in alive}, finals)
        for number, (steps, finals, _) in machine.items()
        if number in alive
    }


def _steps(state: State) -> list[Step]:
    return [*state.steps.values(), *((row.output, None) for row in state.finals.values())]


def _minimal(machine: Machine, check_time: Check) -> Iterable[State]:
    """Merge states that behave alike, and number them in the order that input reaches them."""
    outputs: dict[object, int] = {}
    kinds = {
        number: outputs.setdefault(
            (*((a, row.output) for a, row in steps.items()), early, *finals.items()), number
        )
        for number, (steps, finals, early) in machine.items()
    }

    def behaviour(number: int, block: Mapping[int, int]) -> tuple[int, ...]:
        return kinds[number], *[block[row.target] for row in machine[number].steps.values()]

    block = first_equivalents(machine, behaviour, check_time)
    order, place = [0], {block[0]: 0}
    for number in order:
        steps, finals, early = machine[number]
        for row in steps.values():
            if block[row.target] not in place:
                place[block[row.target]] = len(order)
                order.append(row.target)
        renamed = {a: Row(row.output, place[block[row.target]]) for a, row in steps.items()}
        yield State(renamed, finals, early)
