"""From the levels of a wire, or of a pair, to the times of its edges."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from dkproof.captures.blocks import Bits, Floats
from dkproof.captures.timing.signals import UNKNOWN, Changes

_LEAST_PULSES = 4


class Edges(NamedTuple):
    times: Floats
    level: int = 0
    """The level before the first. Each edge changes it."""


class Silence(NamedTuple):
    """From this time the line has no level, so a message ends."""

    time: float


def edges_of(changes: Iterable[Changes], least_silence: float) -> Iterator[Edges | Silence]:
    """Both edges. A pair has a level while its wires differ.

    A shorter time with no level is part of an edge, as where one wire of a pair is late.
    """
    held_times, held = np.zeros(0), np.zeros(0, np.uint8)
    for times, levels in changes:
        states = levels[:, 0] if levels.shape[1] == 1 else _of_pair(levels)
        # Joining costs a copy, and a block often begins by repeating the last level.
        if len(held) != 1 or held[0] != states[0]:
            times, states = np.concatenate([held_times, times]), np.concatenate([held, states])
        if states.max() < UNKNOWN:
            changed = states[1:] != states[:-1]
            if changed.any():
                yield Edges(times[1:] if changed.all() else times[1:][changed], int(states[0]))
            held_times, held = times[-1:], states[-1:]
        elif len(known := np.flatnonzero(states < UNKNOWN)):
            yield from _around_silences(times, states, least_silence)
            last = int(known[-1])
            held_times, held = times[last : last + 2], states[last : last + 2]
    if len(held) > 1:
        yield Silence(float(held_times[1]))


def _of_pair(levels: Bits) -> Bits:
    plus, minus = levels[:, 0], levels[:, 1]
    return np.where(plus ^ minus == 1, plus, np.uint8(UNKNOWN))


def _around_silences(times: Floats, states: Bits, least: float) -> Iterator[Edges | Silence]:
    known = np.flatnonzero(states < UNKNOWN)
    before, after = known[:-1], known[1:]
    left, reached = times[before + 1], times[after]
    silent = (after > before + 1) & (reached - left >= least)
    events = np.flatnonzero(silent | (states[before] != states[after]))
    middles, levels = (left[events] + reached[events]) / 2, states[before[events]]
    start = 0
    for stop in [*np.flatnonzero(silent[events]).tolist(), len(events)]:
        if stop > start:
            yield Edges(middles[start:stop], int(levels[start]))
        if stop < len(events):
            yield Silence(float(left[events[stop]]))
        start = stop + 1


def only(edge: str, events: Iterable[Edges | Silence]) -> Iterator[Edges | Silence]:
    """The `rising` or the `falling` edges, or else all."""
    for event in events:
        if isinstance(event, Silence) or edge not in ("rising", "falling"):
            yield event
        elif len(times := event.times[event.level ^ (edge == "falling") :: 2]):
            yield Edges(times)


def intervals_of(events: Iterable[Edges | Silence]) -> Floats:
    times = [each.times if isinstance(each, Edges) else np.array([np.nan]) for each in events]
    intervals = np.diff(np.concatenate([np.zeros(0), *times]))
    return intervals[intervals > 0]


def likely_edge(events: list[Edges | Silence]) -> str:
    """The leading edge if the line carries pulses, and otherwise `both`.

    Pulses all have one width, and the spaces between them are longer.
    """
    widths: tuple[list[Floats], list[Floats]] = ([np.zeros(0)], [np.zeros(0)])
    last = np.nan
    for event in events:
        if isinstance(event, Edges):
            held = np.diff(event.times, prepend=last)
            widths[event.level].append(held[::2])
            widths[event.level ^ 1].append(held[1::2])
        last = event.times[-1] if isinstance(event, Edges) else np.nan
    low, high = (np.sort(each[each > 0]) for each in map(np.concatenate, widths))
    for edge, pulses, spaces in (("rising", high, low), ("falling", low, high)):
        if min(len(pulses), len(spaces)) >= _LEAST_PULSES:
            usual, wide = (pulses[int(len(pulses) * at)] for at in (0.5, 0.995))
            short = spaces[len(spaces) // 20]
            # A pulse as long as a short space shows itself only by never varying as spaces do.
            odd_pulses = np.count_nonzero(np.abs(pulses - usual) > 0.35 * usual)
            long_spaces = np.count_nonzero(spaces > 1.7 * usual)
            steady = short > 0.7 * usual and long_spaces >= _LEAST_PULSES + 20 * odd_pulses
            if wide < 0.7 * short or steady:
                return edge
    return "both"
