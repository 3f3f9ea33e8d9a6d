"""An encoder or decoder that sends every bit as early as the input so far settles it.

No correct design can be ahead of this machine, since it cannot know more than the input that it has
been shown. So a checker needs a buffer on one side only, whatever the design's own timing.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dkproof.impl.automata.eager_machines import Step, certain_bits, first_equivalents
from dkproof.impl.automata.tabulate import TooManyStates, tabulate
from dkproof.impl.codes import Code
from dkproof.proofs.rtl.kernel.processes import Check
from dkproof.spec.errors import InputError
from dkproof.spec.transducer import BitMachine, Row

MAX_STATES = 20_000
MAX_EARLY_BITS = 8192


class State(NamedTuple):
    moves: tuple[Row | None, ...]
    """For the bits 0 and 1, and then for each of them as a frame's last. None if it is illegal."""
    early: int
    """How many of the bits sent so far the code's own encoder or decoder would still hold back."""


@dataclass(frozen=True)
class Reference:
    opening: str
    """What is settled before any input."""
    states: tuple[State, ...]

    def step(self, state: int, bit: str, final: bool = False) -> Row | None:
        return self.states[state].moves[int(bit) + 2 * final]

    def read(self, state: int, word: str, last: bool) -> list[Row] | None:
        """A row for each bit of the word, or None if it is illegal."""
        rows = []
        for position, bit in enumerate(word, 1):
            if (row := self.step(state, bit, last and position == len(word))) is None:
                return None
            rows.append(row)
            state = row.target
        return rows

    @cached_property
    def longest_output(self) -> int:
        rows = (row for state in self.states for row in state.moves if row)
        return max(len(self.opening), *(len(row.output) for row in rows))

    def steps_to_send(self, bits: int, limit: int) -> int:
        """The most input bits that it can take to send so many, or the limit if that is less."""
        least = [0] * len(self.states)
        for steps in range(1, limit):
            least = [
                min(
                    (len(row.output) + least[row.target] for row in state.moves[:2] if row),
                    default=bits,
                )
                for state in self.states
            ]
            if min(least) >= bits:
                return steps
        return limit


def reference_of(code: Code, decoding: bool, framed: bool, check_time: Check) -> Reference:
    try:
        machine = tabulate(code.decoder if decoding else code.encoder, MAX_STATES)
    except TooManyStates as error:
        raise InputError(f"{code.name} is too large for a checker: {error}") from None
    moves = _legal_moves(machine, framed, check_time)
    steps = {state: _steps(rows) for state, rows in moves.items()}
    settled = certain_bits(steps, MAX_EARLY_BITS, check_time)
    if settled is None or 0 not in settled:
        raise InputError(f"{code.name} can lose its data for ever; `dkproof prove` shows how")

    def early(state: int, index: int, row: Row | None) -> Row | None:
        ahead = settled[row.target] if row and index < 2 else ""
        return row and Row((row.output + ahead)[len(settled[state]) :], row.target)

    states = {
        state: State(tuple(early(state, *move) for move in enumerate(rows)), len(settled[state]))
        for state, rows in moves.items()
    }
    return Reference(settled[0], tuple(_minimal(states, check_time)))


def _legal_moves(
    machine: BitMachine, framed: bool, check_time: Check
) -> dict[int, list[Row | None]]:
    """Without the moves after which no legal input can follow. A last move leads to the start."""

    def final(row: Row | None) -> Row | None:
        ending = machine.endings[row.target] if row and framed else None
        return None if row is None or ending is None else Row(row.output + ending, 0)

    moves = {state: [*rows, *map(final, rows)] for state, rows in enumerate(machine.steps)}
    # With frames, a state is alive if an end can be reached; without, if it can go on for ever.
    alive = {state for state, rows in moves.items() if not framed or any(rows[2:])}
    while True:
        check_time()
        going_on = {
            state
            for state, rows in moves.items()
            if any(rows[2:]) or any(row and row.target in alive for row in rows[:2])
        }
        if going_on == alive:
            break
        alive = going_on
    return {
        state: [row if row and row.target in alive else None for row in rows[:2]] + rows[2:]
        for state, rows in moves.items()
        if state in alive
    }


def _steps(rows: list[Row | None]) -> list[Step]:
    going_on = ((row.output, row.target) for row in rows[:2] if row)
    return [*going_on, *((row.output, None) for row in rows[2:] if row)]


def _minimal(states: dict[int, State], check_time: Check) -> Iterator[State]:
    """Merge states that behave alike, and number them in the order that input reaches them."""

    def seen_through(state: int, number: Mapping[int, int]) -> State:
        moves, early = states[state]
        return State(tuple(row and Row(row.output, number[row.target]) for row in moves), early)

    block = first_equivalents(states, seen_through, check_time)
    order, place = [0], {block[0]: 0}
    for state in order:
        for row in states[state].moves:
            if row and block[row.target] not in place:
                place[block[row.target]] = len(order)
                order.append(row.target)
    number = {state: place.get(block[state], 0) for state in states}
    return (seen_through(state, number) for state in order)
