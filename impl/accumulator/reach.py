"""How large x can grow at each place of the line, and data that takes it there.

After any line, x can be each number from 0 to a largest one. So one number for each phase and run
describes all that the encoder can reach.
"""

from collections import deque
from typing import NamedTuple

from dkproof.runtime.errors import InputError
from dkproof.spec.accumulator import AccumulatorFile

MAX_X_BITS = 20
MAX_STATES = 2**23


class Place(NamedTuple):
    phase: int
    run: int
    """The zeros since the last one. With no k the count stops at d."""


class Line(NamedTuple):
    """The beginning of a line, as a list from its last bit backwards."""

    most: int
    """The largest x after it."""
    before: "Line | None" = None
    gain: int = 0
    """What its last bit took from x."""
    shifts: bool = False

    @property
    def data(self) -> str:
        """The data that gives this line, and leaves the largest x."""
        number, size, line = self.most, 0, self
        while line.before is not None:
            size += line.shifts
            number, line = number + (line.gain << size), line.before
        return f"{number:0{size}b}" if size else ""


class Reach:
    """It follows no line past a run that is too long."""

    def __init__(self, code: AccumulatorFile) -> None:
        d, k = code.constraint.d, code.constraint.k
        # The first bit is a one, since x is 0. So the start is like the end of the forced zeros.
        self.lines = {Place(0, d): Line(0)}
        """For each place, the line that leaves the largest x there."""
        self.too_long: Line | None = None
        """One after which the encoder can send a zero too many."""
        pending = deque(self.lines.items())
        while pending:
            (phase, run), line = pending.popleft()
            if self.lines[Place(phase, run)] is not line:
                continue
            threshold, shifts = code.thresholds[phase], code.shifts(phase)
            moves = (
                [(run + 1, line.most, 0)] if run < d else [(0, min(line.most, threshold - 1), 0)]
            )
            if run >= d and line.most >= threshold:
                if run == k:
                    self.too_long = self.too_long or line
                else:
                    moves.append((d if k is None else run + 1, line.most - threshold, threshold))
            for longer, most, gain in moves:
                place = Place((phase + 1) % code.q, longer)
                following = Line(2 * most + 1 if shifts else most, line, gain, shifts)
                if following.most >> MAX_X_BITS:
                    raise InputError(
                        f"with these thresholds x grows past the limit of {MAX_X_BITS} bits"
                    )
                if place not in self.lines or following.most > self.lines[place].most:
                    self.lines[place] = following
                    pending.append((place, following))
        largest = max(max(code.thresholds) - 1, *(line.most for line in self.lines.values()))
        self.x_bits = largest.bit_length()
        self.states = sum(line.most + 1 for line in self.lines.values())
        if self.states > MAX_STATES:
            raise InputError(f"the encoder is past the limit of {MAX_STATES:,} states")
