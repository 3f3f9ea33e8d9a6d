"""A reference with too many states for a table. It finds them as a run reaches them.

On gates it runs the code's step functions, with one register for each part of their state. A design
that keeps the same registers is then proved by their correspondence.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from dkproof.impl.automata.stream import Stepper
from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit, Word
from dkproof.proofs.rtl.circuit.naturals import Natural
from dkproof.proofs.rtl.circuit.signals import Signal, some
from dkproof.proofs.rtl.model.claims.reference import Reference, State
from dkproof.proofs.rtl.model.claims.skew import Comparison
from dkproof.proofs.rtl.model.manifest.wires import Wires
from dkproof.runtime.errors import Rejected
from dkproof.spec.transducer import Row


class PortWord(NamedTuple):
    """Literals of the input word, the first in time first. They are noise while none is offered."""

    there: Word
    ones: Word

    def on(self, circuit: Circuit) -> Bits:
        return Bits(circuit, self.there, self.ones, [FALSE] * len(self.ones))


class Unfolding(Reference):
    """`ahead` gives what a state has settled and not sent. `grace` more bits are not yet owed."""

    def __init__(
        self, stepper: Stepper, ahead: Callable[[Any], str] = lambda _: "", grace: int = 0
    ) -> None:
        self._stepper, self._ahead, self._grace = stepper, ahead, grace
        self._found: list[tuple[Any, str]] = []
        self._numbers: dict[Any, int] = {}
        self._rows_found: dict[tuple[int, str, bool], Row | None] = {}
        self._states: list[State] = []
        super().__init__(ahead(stepper.start), self._states)
        self._number(stepper.start)

    def _number(self, state: Any) -> int:
        if state not in self._numbers:
            self._numbers[state], settled = len(self._found), self._ahead(state)
            self._found.append((state, settled))
            self._states.append(State({}, {}, len(settled) + self._grace))
        return self._numbers[state]

    def step(self, state: int, letter: str, final: bool = False) -> Row | None:
        if (key := (state, letter, final)) not in self._rows_found:
            self._rows_found[key] = self._row(*self._found[state], int(letter), final)
        return self._rows_found[key]

    def _row(self, state: Any, settled: str, bit: int, final: bool) -> Row | None:
        try:
            state, sent = self._stepper.step(state, bit)
            target = 0 if final else self._number(state)
            rest = self._stepper.finish(state) if final else self._found[target][1]
        except Rejected:
            return None
        return Row(f"{sent}{rest}"[len(settled) :], target)


class FunctionReference(Unfolding, ABC):
    capacity: int
    """Of the buffer in the modules of `rtl emit`. A search should try this first."""
    longest_wait: int
    """Of those modules, in cycles."""

    @abstractmethod
    def compare(self, wires: Wires, capacity: int) -> Comparison:
        """A bit that it cannot follow counts as wrong. Only a replay can make that a refutation."""


def registers(circuit: Circuit, *tops: int) -> tuple[Natural, ...]:
    return tuple(Natural.register(circuit, top) for top in tops)


def keep(kept: tuple[Any, ...], following: tuple[Any, ...], clear: Signal) -> None:
    for register, value in zip(kept, following, strict=True):
        register.becomes(value, clear)


def differs(sent: Bits, queue: Natural, count: Natural) -> Signal:
    """From the oldest of the queue's lowest `count` bits."""
    due, last = (queue << len(sent)) >> count, len(sent) - 1
    wrong = (sent.reaches(n) & (sent.bit(n) ^ due.bit(last - n)) for n in range(len(sent)))
    return some(sent.circuit, wrong)
