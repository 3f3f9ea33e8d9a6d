"""The blocks that a capture is read in, and what cuts a stream of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dkproof.runtime.errors import InputError

Bits = NDArray[np.uint8]
Counts = NDArray[np.int64]
Floats = NDArray[np.float64]
BitOrder = Literal["big", "little"]
Seconds = Callable[[int], float]
"""The time of a block's bit, on the file's own axis."""

BLOCK_BITS = 2**17
"""Small enough for the positions of a block's ones to stay in the processor's cache."""
MOST_SPELT_OUT = 10**8


def _later(seconds: Seconds | None, start: int) -> Seconds | None:
    return (lambda index: seconds(start + index)) if seconds and start else seconds


@dataclass(frozen=True)
class Dense:
    """Bits as they are on the line."""

    bits: Bits
    seconds: Seconds | None = None

    def __len__(self) -> int:
        return len(self.bits)

    def __getitem__(self, part: slice) -> "Dense":
        return Dense(self.bits[part], _later(self.seconds, part.start or 0))


@dataclass(frozen=True)
class Sparse:
    """The bits that a constraint sees, given by their ones. A short list can stand for terabits.

    A one is an edge of the waveform. Two edges in one cell give the same position twice, and -1
    repeats the last one of the block before.
    """

    ones: Counts
    size: int
    level: int = 0
    """The waveform before the first bit."""
    seconds: Seconds | None = None

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, part: slice) -> "Sparse":
        start, stop, _ = part.indices(self.size)
        if (start, stop) == (0, self.size):
            return self
        first, last = np.searchsorted(self.ones, [start or -1, stop]).tolist()
        ones, level = self.ones[first:last] - start, self.level ^ first & 1
        return Sparse(ones, stop - start, level, _later(self.seconds, start))

    @property
    def last_level(self) -> int:
        return self.level ^ len(self.ones) & 1


class Gap(NamedTuple):
    """The end of a message. The bits on its two sides are judged apart."""

    bits: int = 0
    """How many are passed over."""


Block = Dense | Sparse


class Part(NamedTuple):
    """What counts its positions from 0: a whole file, a track of a disk, or a line of text."""

    blocks: Iterable[Block | Gap]
    track: str | None = None
    line: int | None = None
    revolutions: int = 1
    blank: bool = False
    """A track with nothing on it."""


def unpacked(data: bytes, order: BitOrder = "big") -> Iterator[Dense]:
    array, size = np.frombuffer(data, np.uint8), BLOCK_BITS // 8
    for start in range(0, len(array), size):
        yield Dense(np.unpackbits(array[start : start + size], bitorder=order))


def stretches(flags: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    """The start and the end of each stretch of equal flags."""
    changes = (np.flatnonzero(flags[1:] != flags[:-1]) + 1).tolist()
    return pairwise([0, *changes, len(flags)] if len(flags) else [])


def levels_of(blocks: Iterable[Block | Gap]) -> Iterator[Dense | Gap]:
    """The level in each cell from a message's first edge up to its last."""
    first = True
    for block in blocks:
        if not isinstance(block, Sparse):
            first = True
            yield block
            continue
        require_short(block)
        for start in range(first, len(block), BLOCK_BITS):
            piece = block[start : start + BLOCK_BITS]
            # A cell is given once the next has begun, since the last edge begins no known cell.
            before = np.concatenate([np.array([piece.level], np.uint8), waveform(piece)[:-1]])
            yield Dense(before, _later(piece.seconds, -1))
        first = False


def spelt_out(block: Sparse) -> Bits:
    bits = np.zeros(len(block), np.uint8)
    bits[block.ones[np.searchsorted(block.ones, 0) :]] = 1
    return bits


def waveform(block: Sparse) -> Bits:
    """The level in each cell."""
    toggles = np.bincount(np.maximum(block.ones, 0), minlength=len(block)).astype(np.uint8)
    return (np.cumsum(toggles[: len(block)], dtype=np.uint8) ^ np.uint8(block.level)) & np.uint8(1)


def require_short(block: Sparse) -> None:
    """Run lengths are judged as numbers, but all else needs each bit."""
    if len(block) > MOST_SPELT_OUT + 100 * len(block.ones):
        raise InputError(
            f"its pauses are past the limit of {MOST_SPELT_OUT:,} bits that can be spelt out; "
            "give --idle N to pass over them"
        )


def window(blocks: Iterable[Block | Gap], start: int, length: int | None) -> Iterator[Block | Gap]:
    """The blocks cut to `length` bits from `start`. No later block is read."""
    for block in blocks:
        size = block.bits if isinstance(block, Gap) else len(block)
        if start and size <= start:
            start -= size
            continue
        kept = size - start if length is None else min(size - start, length)
        yield Gap(kept) if isinstance(block, Gap) else block[start : start + kept]
        start = 0
        if length is not None and not (length := length - kept):
            return


def without_pauses(blocks: Iterable[Sparse], idle: int) -> Iterator[Sparse | Gap]:
    """Each run of `idle` or more zeros becomes a gap."""
    zeros = level = 0
    for block in blocks:
        level = block.last_level
        if not len(block.ones):
            zeros += len(block)
            continue
        ones = block.ones + zeros
        whole = Sparse(ones, int(ones[-1]) + 1, block.level)
        runs, start = np.diff(ones, prepend=-1) - 1, 0
        for index in np.flatnonzero(runs >= idle).tolist():
            end, run = int(ones[index]), int(runs[index])
            if end - run > start or (index and not start):
                yield whole[start : end - run]
            yield Gap(run)
            start = end
        yield whole[start:]
        zeros = len(block) - 1 - int(block.ones[-1])
    if zeros:
        yield Gap(zeros) if zeros >= idle else Sparse(np.zeros(0, np.int64), zeros, level)
