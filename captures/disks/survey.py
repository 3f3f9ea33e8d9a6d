"""Sorting a track's bad runs by their likely cause. The verdict counts them all the same."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from dkproof.captures.blocks import Bits, Counts, Sparse
from dkproof.captures.disks.sectors import Span, sectors
from dkproof.spec.constraint import Constraint

_NEAR = 256
"""Cells. Bad runs as near as this are one stretch."""
_BRIEF = 1024
"""Cells. A longer stretch is more than a splice."""
_THROUGHOUT = 0.9
_MOST_CELLS = 2**23
"""Dozens of a floppy's revolutions. A longer track is not sorted, so that memory stays flat."""


class Cause(StrEnum):
    DAMAGE = "damage"
    """Inside a sector, or too long for a splice."""
    BRIEF = "splice-or-flaw"
    """Short, on a track whose sectors were not found."""
    SPLICE = "write-splice"
    """Short, and between sectors or at an end of the track."""
    OTHER_CODE = "other-code"
    """The whole track, with only a few run lengths."""
    UNFORMATTED = "unformatted"
    """The whole track, with runs of many lengths."""


class Stretch(NamedTuple):
    cause: Cause
    start: int
    end: int
    runs: int
    """How many bad runs it has."""


class TrackSurvey(NamedTuple):
    name: str | None
    """None for a stream that is one track."""
    bits: int
    """0 for a blank track."""
    revolutions: int
    stretches: tuple[Stretch, ...]

    def runs(self, cause: Cause) -> int:
        return sum(stretch.runs for stretch in self.stretches if stretch.cause is cause)


class Surveyor:
    """It watches the messages of one track pass, and looks at them only if one has a bad run."""

    def __init__(self, constraint: Constraint) -> None:
        self._d, self._k = constraint.d, _MOST_CELLS if constraint.k is None else constraint.k
        self._messages: list[list[tuple[int, Sparse]]] | None = []

    def watching(self, message: Iterable[Sparse], position: int) -> Iterator[Sparse]:
        kept: list[tuple[int, Sparse]] = []
        if self._messages is not None:
            self._messages.append(kept)
        for block in message:
            if position + len(block) > _MOST_CELLS:
                self._messages = None
            else:
                kept.append((position, block))
            position += len(block)
            yield block

    def stretches(self, size: int) -> tuple[Stretch, ...]:
        """Of a track that has so many cells."""
        messages = [self._runs(blocks) for blocks in self._messages or () if blocks]
        if not messages:
            return ()
        ones, starts, ends = (np.concatenate(each) for each in zip(*messages, strict=True))
        if not len(starts):
            return ()
        firsts = np.flatnonzero(np.concatenate([[True], starts[1:] - ends[:-1] > _NEAR]))
        lasts = np.append(firsts[1:], len(starts)) - 1
        if (ends[lasts] - starts[firsts]).sum() >= _THROUGHOUT * size and size > _BRIEF:
            return (Stretch(_of_whole_track(ones), 0, size, len(starts)),)
        cells: Bits = np.zeros(size + 1, np.uint8)
        cells[ones] = 1
        found = sectors(cells)
        spans = zip(starts[firsts].tolist(), ends[lasts].tolist(), strict=True)
        return tuple(
            Stretch(_cause(span, found, size), *span, count)
            for span, count in zip(spans, (lasts + 1 - firsts).tolist(), strict=True)
        )

    def _runs(self, blocks: list[tuple[int, Sparse]]) -> tuple[Counts, Counts, Counts]:
        """A message's ones, and where each of its bad runs starts and ends."""
        ones = np.concatenate([position + block.ones for position, block in blocks])
        bounds = np.concatenate([[blocks[0][0] - 1], ones, [blocks[-1][0] + len(blocks[-1][1])]])
        runs = np.diff(bounds) - 1
        bad = runs > self._k
        bad[1:-1] |= runs[1:-1] < self._d
        return ones, bounds[:-1][bad] + 1, np.maximum(bounds[1:][bad], bounds[:-1][bad] + 1)


def _of_whole_track(ones: Counts) -> Cause:
    _, counts = np.unique(np.diff(ones), return_counts=True)
    few = len(ones) > 100 and np.sort(counts)[-4:].sum() >= 0.99 * counts.sum()
    return Cause.OTHER_CODE if few else Cause.UNFORMATTED


def _cause(span: Span, found: list[Span], size: int) -> Cause:
    start, end = span
    if end - start > _BRIEF or any(start < last and first < end for first, last in found):
        return Cause.DAMAGE
    if found or start < _NEAR or end > size - _NEAR:
        return Cause.SPLICE
    return Cause.BRIEF
