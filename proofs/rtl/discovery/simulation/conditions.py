"""The few shapes of expression that a found manifest uses, as values in many lanes and as text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

Plane = Any
"""A bit for each lane: an integer for one cycle, or an array for a whole run."""


class Signals(Protocol):
    """One cycle of a run, or all of them."""

    ones: int
    cycle: Any

    def planes(self, pin: str, delay: int = 0) -> Sequence[Plane]: ...


def _past(text: str, delay: int) -> str:
    return f"past({text}, {delay})" if delay else text


@dataclass(frozen=True)
class Is:
    """A pin has, or had, this value. With `equal` false, it has any other."""

    pin: str
    value: int = 1
    delay: int = 0
    equal: bool = True
    wide: bool = False

    def on(self, signals: Signals) -> Plane:
        holds = ones = signals.ones
        for place, plane in enumerate(signals.planes(self.pin, self.delay)):
            holds = holds & (plane if self.value >> place & 1 else plane ^ ones)
        return holds if self.equal else holds ^ ones

    def __str__(self) -> str:
        text = _past(self.pin, self.delay)
        if self.wide:
            return f"{text} {'==' if self.equal else '!='} {self.value}"
        return text if self.value else f"!{text}"


@dataclass(frozen=True)
class Differs:
    """One bit differs from another, or from its own past. With `equal`, it does not."""

    pin: str
    other: str
    delay: int = 0
    equal: bool = False

    def on(self, signals: Signals) -> Plane:
        differs = signals.planes(self.pin)[0] ^ signals.planes(self.other, self.delay)[0]
        return differs ^ signals.ones if self.equal else differs

    def __str__(self) -> str:
        return f"{self.pin} {'==' if self.equal else '!='} {_past(self.other, self.delay)}"


@dataclass(frozen=True)
class Phase:
    period: int
    phase: int

    def on(self, signals: Signals) -> Plane:
        return (signals.cycle % self.period == self.phase) * signals.ones

    def __str__(self) -> str:
        return f"cycle % {self.period} == {self.phase}"


@dataclass(frozen=True)
class From:
    start: int

    def on(self, signals: Signals) -> Plane:
        return (signals.cycle >= self.start) * signals.ones

    def __str__(self) -> str:
        return f"cycle >= {self.start}"


@dataclass(frozen=True)
class Until:
    end: int

    def on(self, signals: Signals) -> Plane:
        return (signals.cycle < self.end) * signals.ones

    def __str__(self) -> str:
        return f"cycle < {self.end}"


@dataclass(frozen=True)
class Was:
    """One bit of a wide pin was high in the cycle before."""

    pin: str
    place: int
    text: str

    def on(self, signals: Signals) -> Plane:
        return signals.planes(self.pin, 1)[self.place]

    def __str__(self) -> str:
        return _past(self.text, 1)


Term = Is | Differs | Phase | From | Until | Was
Condition = tuple[Term, ...]
"""All of its terms hold."""


def holds(condition: Condition, signals: Signals) -> Plane:
    plane = signals.ones
    for term in condition:
        plane = plane & term.on(signals)
    return plane


def written(terms: Iterable[Term | str]) -> str:
    """
    >>> written([Is("busy", 0), Phase(4, 1)]), written([])
    ('!busy && cycle % 4 == 1', '1')
    """
    return " && ".join(map(str, terms)) or "1"


def pins_of(condition: Condition) -> list[str]:
    return [term.pin for term in condition if isinstance(term, Is)]


def start_of(condition: Condition) -> int:
    return max((term.start for term in condition if isinstance(term, From)), default=0)


def starting_at(condition: Condition, start: int) -> Condition:
    rest = tuple(term for term in condition if not isinstance(term, From))
    return (*rest, From(start)) if start else rest
