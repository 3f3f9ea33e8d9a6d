"""Breadth-first search over all inputs of the step functions that run.

Inputs that lead to the same state have the same future, so each state is visited once. A search
that runs out of states has covered every length, and a failure that it finds is a shortest one.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from dkproof.impl.automata.stream import Stepper
from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.runtime.errors import Rejected
from dkproof.spec.symbols import Item, spelt
from dkproof.spec.transducer import BitMachine

MAX_STATES = 1_000_000

State = TypeVar("State", bound=Hashable)


def shortest_failure(
    start: State,
    advance: Callable[[State, Any], State],
    fails: Callable[[State], bool],
    bound: int | None = None,
    inputs: Callable[[State], Iterable[Item]] = lambda _: (0, 1),
) -> str | None:
    """A shortest input, of at most `bound` bits and symbols, that ends in a state that fails."""
    came_from: dict[State, tuple[State, Item] | None] = {start: None}
    layer, depth = [start], 0
    while layer:
        for state in layer:
            if fails(state):
                return _input_of(state, came_from)
        if depth == bound:
            break
        previous, layer, depth = layer, [], depth + 1
        for state in previous:
            for item in inputs(state):
                if (following := advance(state, item)) not in came_from:
                    came_from[following] = state, item
                    layer.append(following)
        if len(came_from) > MAX_STATES:
            raise TooManyStates(f"the search passed {MAX_STATES:,} states")
    return None


def _input_of(state: State, came_from: dict[State, tuple[State, Item] | None]) -> str:
    items = []
    while link := came_from[state]:
        state, item = link
        items.append(item)
    return spelt(reversed(items))


def inputs_at(stepper: Stepper, state: Any) -> Iterable[Item]:
    """Only a table takes control symbols."""
    is_table = isinstance(stepper, BitMachine) and state is not _REJECTED
    return cast(BitMachine, stepper).inputs(state) if is_table else (0, 1)


_REJECTED = object()
_CONFLICT = ("0", "1")

_Both = tuple[Any, Any, tuple[str, str]]


def first_difference(first: Stepper, second: Stepper, bound: int | None = None) -> str | None:
    """A shortest message on which two machines disagree. Either may send its bits later.

    The messages have the control symbols that the second takes.
    """

    def advance(both: _Both, bit: int) -> _Both:
        (a, sent_a), (b, sent_b) = _step(first, both[0], bit), _step(second, both[1], bit)
        if a is _REJECTED or b is _REJECTED:
            return a, b, ("", "")
        return a, b, _unmatched(both[2][0] + sent_a, both[2][1] + sent_b)

    def fails(both: _Both) -> bool:
        return _ending(first, both[0], both[2][0]) != _ending(second, both[1], both[2][1])

    start = first.start, second.start, ("", "")
    return shortest_failure(start, advance, fails, bound, lambda both: inputs_at(second, both[1]))


def _step(stepper: Stepper, state: Any, bit: int) -> tuple[Any, str]:
    if state is _REJECTED:
        return _REJECTED, ""
    try:
        state, sent = stepper.step(state, bit)
    except Rejected:
        return _REJECTED, ""
    return state, str(sent)


def _ending(stepper: Stepper, state: Any, ahead: str) -> str | None:
    try:
        return None if state is _REJECTED else ahead + str(stepper.finish(state))
    except Rejected:
        return None


def _unmatched(first: str, second: str) -> tuple[str, str]:
    """What each has sent that the other has not. A conflict is harmless only if both reject."""
    if first.startswith(second):
        return first[len(second) :], ""
    return ("", second[len(first) :]) if second.startswith(first) else _CONFLICT


@dataclass(frozen=True)
class Pipeline:
    """One machine's output fed to another."""

    first: Stepper
    second: Stepper

    @property
    def start(self) -> tuple[Any, Any]:
        return self.first.start, self.second.start

    def step(self, states: tuple[Any, Any], bit: int) -> tuple[tuple[Any, Any], str]:
        first, between = self.first.step(states[0], bit)
        second, sent = self._feed(states[1], str(between))
        return (first, second), sent

    def finish(self, states: tuple[Any, Any]) -> str:
        second, sent = self._feed(states[1], str(self.first.finish(states[0])))
        return sent + str(self.second.finish(second))

    def _feed(self, state: Any, bits: str) -> tuple[Any, str]:
        sent = []
        for bit in bits:
            state, output = self.second.step(state, int(bit))
            sent.append(str(output))
        return state, "".join(sent)
