"""An accumulator code's phases, taken a word of channel bits at a time."""

from math import gcd
from typing import NamedTuple

from dkproof.spec.accumulator import AccumulatorFile


class Slot(NamedTuple):
    limit: int
    """The threshold less one: the largest x that sends a one."""
    shifts: bool


class Schedule:
    def __init__(self, code: AccumulatorFile, width: int) -> None:
        slots = [Slot(t - 1, code.shifts(phase)) for phase, t in enumerate(code.thresholds)]
        self.rows = [
            [slots[(beat * width + place) % code.q] for place in range(width)]
            for beat in range(code.q // gcd(code.q, width))
        ]
        """For each word of the line, until they repeat."""
        self.limit_bits = max(1, max(slot.limit for slot in slots).bit_length())
        self.data_bits = max(sum(slot.shifts for slot in row) for row in self.rows)
        """The most that enter x during one word."""
        self.in_hand = 1 + max(sum(slot.shifts for slot in row[:-1]) for row in self.rows)
        """The most data bits that a word waits for. A channel bit waits for the next to enter."""
