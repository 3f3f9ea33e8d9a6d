"""How a design's inputs are driven, and how bits are read off its outputs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, Differs, Is


class Job(Enum):
    TIED = auto()
    RESET = auto()
    FOLLOWS = auto()
    """It is its gate, as a load that waits for `!busy` is."""
    FREE = auto()
    """It has no effect that a simulation saw."""
    VALID = auto()
    """It offers a word, and stays until the word is taken. The word is noise without it."""
    OFFERS = auto()
    """It offers the word in any cycles, and the word is held through the others."""
    MORE = auto()
    """It offers words without a gap, to the frame's end."""
    READY = auto()
    ENABLES = auto()
    """Like `READY`, it lets the design go on, but the output need not keep a stream's rules."""
    LAST = auto()
    CONTROL = auto()
    SYMBOL = auto()
    """It holds a control symbol's value, from the bit that `level` gives."""


SOURCES = (Job.VALID, Job.OFFERS, Job.MORE)
PAUSING = (Job.VALID, Job.OFFERS, Job.READY, Job.ENABLES)


class Drive(NamedTuple):
    job: Job
    level: int = 1
    """The value of a tied pin. For the others, the level at which they act."""
    gate: Condition = ()
    """It acts only while this holds."""


@dataclass(frozen=True)
class Wiring:
    data: str
    drives: tuple[tuple[str, Drive], ...]
    take: Condition = ()
    reset_cycles: int = 2
    steady_until: int = 0
    """Nothing pauses before this cycle, so that a count of cycles can find the first word."""

    def drive(self, pin: str) -> Drive:
        return dict(self.drives)[pin]

    def pins(self, *jobs: Job) -> list[str]:
        return [pin for pin, drive in self.drives if drive.job in jobs]

    def driving(self, changes: Mapping[str, Drive]) -> "Wiring":
        return replace(self, drives=tuple({**dict(self.drives), **changes}.items()))

    def taking(self, take: Condition) -> "Wiring":
        return replace(self, take=take)


@dataclass(frozen=True)
class Tap:
    pin: str
    when: Condition = ()
    group: int = 0
    """Groups of so many bits go lowest group first, so 1 is `lsb`. 0 is `msb`."""
    inverted: bool = False
    nrzi: int = 0
    """If not 0, a bit is the change of level in so many cycles."""
    count: str = ""

    @property
    def bit(self) -> Is | Differs:
        """The bit of a serial output."""
        if self.nrzi:
            return Differs(self.pin, self.pin, self.nrzi, self.inverted)
        return Is(self.pin, int(not self.inverted))


def order_of(width: int, group: int) -> list[int]:
    """The bits of a word, in the order of time.

    >>> order_of(4, 0), order_of(4, 1), order_of(4, 2)
    ([3, 2, 1, 0], [0, 1, 2, 3], [1, 0, 3, 2])
    """
    size = group or width
    return [low + place for low in range(0, width, size) for place in reversed(range(size))]


def groupings(width: int) -> list[int]:
    """Besides the two ends, a wide port may begin with its lowest nibble, byte or codeword."""
    return [0, *(size for size in (1, 4, 5, 8, 10) if size < width and width % size == 0)]
