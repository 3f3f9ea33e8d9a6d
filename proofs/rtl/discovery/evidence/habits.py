"""How the user's testbench drives each input."""

from dataclasses import dataclass, field
from math import gcd

import numpy as np

from dkproof.captures.timing.signals import UNKNOWN
from dkproof.proofs.rtl.discovery.evidence.design import Design
from dkproof.proofs.rtl.discovery.evidence.names import Meaning
from dkproof.proofs.rtl.discovery.evidence.waves import Levels, Samples

_FEWEST_TICKS = 6
_MOST_VALUES = 3


@dataclass
class Habits:
    """Without a waveform, all are empty."""

    reset: tuple[str, int] | None = None
    """The pin, and the level at which it acts."""
    values: dict[str, list[int]] = field(default_factory=dict)
    """Those that each input has most often after the reset, the commonest first."""
    ticks: dict[str, str] = field(default_factory=dict)
    """An expression for each input that comes at a fixed rate."""
    holds: dict[str, list[int]] = field(default_factory=dict)
    """For each input that changes, the numbers of cycles for which it may hold each word."""
    restless: set[str] = field(default_factory=set)
    """The single inputs that come and go, at no fixed rate."""

    def is_constant(self, pin: str) -> bool:
        return len(self.values.get(pin, ())) == 1


def habits_of(samples: Samples, design: Design) -> Habits:
    inputs = {pin: samples[pin] for pin in design.inputs if pin in samples}
    reset, start, end = _reset(inputs) if design.clock else (None, 0, None)
    habits = Habits(reset)
    for pin, rows in inputs.items():
        rows = rows[start:end]
        known = rows[(rows != UNKNOWN).all(axis=1)]
        if (reset and pin == reset[0]) or not len(known):
            continue
        words, counts = np.unique(known, axis=0, return_counts=True)
        habits.values[pin] = [
            sum(int(bit) << place for place, bit in enumerate(words[at]))
            for at in np.argsort(-counts, kind="stable")[:_MOST_VALUES]
        ]
        changes = np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1
        if design.width(pin) == 1 and (tick := _tick(rows[:, 0])):
            habits.ticks[pin] = tick
        elif len(changes) > 2:
            runs = np.diff(changes)
            usual = int(np.median(runs[runs < 1.4 * np.quantile(runs, 0.1)]).round())
            habits.holds[pin] = [*dict.fromkeys([usual, gcd(*runs.tolist())])]
            habits.restless |= {pin} if design.width(pin) == 1 else set()
    return habits


def _reset(inputs: Samples) -> tuple[tuple[str, int] | None, int, int | None]:
    """With the longest stretch of cycles between its pulses."""
    for pin in sorted(inputs, key=lambda pin: pin not in Meaning.RESET):
        if inputs[pin].shape[1] > 1:
            continue
        levels = inputs[pin][:, 0]
        rest = int(levels[-1] if pin not in Meaning.RESET else np.median(levels) >= 1)
        edges = np.flatnonzero(np.diff(levels == rest, prepend=False, append=False))
        starts, ends = edges[::2], edges[1::2]
        pulsed = (levels == 1 - rest).any() and len(starts)
        if pulsed and (pin in Meaning.RESET or len(starts) == 1):
            longest = int(np.argmax(ends - starts))
            return (pin, 1 - rest), int(starts[longest]), int(ends[longest])
    return None, 0, None


def _tick(levels: Levels) -> str:
    """
    >>> _tick(np.array([0, 0, 1] * 8)), _tick(np.array([0, 0, 1, 1] * 8))
    ('cycle % 3 == 2', 'cycle % 4 >= 2')
    """
    for level, sign in (1, "=="), (0, "!="):
        cycles = np.flatnonzero(levels == level)
        gaps = np.diff(cycles)
        period = int(np.median(gaps)) if len(cycles) >= _FEWEST_TICKS else 0
        # It may stop between the testbench's frames.
        if period > 1 and (gaps == period).mean() > 0.8:
            return f"cycle % {period} {sign} {cycles[np.argmax(gaps == period)] % period}"
    halves = np.diff(np.flatnonzero(np.diff(levels)))
    if len(halves) >= 2 * _FEWEST_TICKS and (halves[1:] == halves[1]).all():
        return f"cycle % {2 * halves[1]} {'<' if levels[0] == 1 else '>='} {halves[1]}"
    return ""
