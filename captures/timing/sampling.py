"""Bits from a signal and its clock."""

from collections.abc import Iterable, Iterator

import numpy as np

from dkproof.captures.blocks import Bits, Block, Dense, Floats, Gap, Seconds, Sparse, stretches
from dkproof.captures.timing.signals import UNKNOWN, Changes


def on_clock(changes: Iterable[Changes], gated: bool) -> Iterator[Changes]:
    """The data just before each rising edge, as a flip-flop takes it.

    The first column is the clock. If `gated`, the second says whether the data is valid.
    """
    last: Bits | None = None
    for times, levels in changes:
        before = np.concatenate([levels[:1] if last is None else last, levels[:-1]])
        last = levels[-1:]
        rises = (levels[:, 0] == 1) & (before[:, 0] == 0)
        if gated:
            rises &= before[:, 1] != 0
            before[before[:, 1] == UNKNOWN, 2:] = UNKNOWN
        if rises.any():
            yield Changes(times[rises], before[rises, 1 + gated :])


def as_bits(rows: Iterable[Changes], tick: float | None) -> Iterator[Dense | Gap]:
    """Each row as a word, leftmost wire first. Words with an unknown bit end a message."""
    for times, levels in rows:
        known = np.asarray(levels.max(axis=1) < UNKNOWN)
        for start, stop in stretches(known):
            if known[start]:
                seconds = _seconds(times[start:stop] * tick, levels.shape[1]) if tick else None
                yield Dense(levels[start:stop].ravel(), seconds)
            else:
                yield Gap()


def _seconds(times: Floats, width: int) -> Seconds:
    return lambda index: float(times[min(index // width, len(times) - 1)])


def edges_between(samples: Iterable[Dense | Gap], edge: str) -> Iterator[Block | Gap]:
    """A one for each sample that differs from the one before it in this way."""
    last: Bits | None = None
    level = 0
    for block in samples:
        if isinstance(block, Gap):
            last = None
            yield block
            continue
        if last is None:
            last, level, block = block.bits[:1], int(block.bits[0]), block[1:]
        levels = np.concatenate([last, block.bits])
        changed, last = levels[1:] != levels[:-1], levels[-1:]
        if edge != "both":
            changed &= block.bits == (edge == "rising")
        seen = Sparse(np.flatnonzero(changed), len(block), level, block.seconds)
        level = seen.last_level
        yield seen
