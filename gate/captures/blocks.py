"""The blocks that a capture is read in, and a window on a stream of them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
BitOrder = Literal["big", "little"]

BLOCK_BITS = 2**17
"""Small enough for the positions of a block's ones to stay in the processor's cache."""


@dataclass(frozen=True)
class Sparse:
    """Bits given by where their ones are. A short list of runs can stand for terabits."""

    ones: NDArray[np.int64]
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, part: slice) -> "Sparse":
        start, stop, _ = part.indices(self.size)
        first, last = np.searchsorted(self.ones, [start, stop])
        return Sparse(self.ones[first:last] - start, stop - start)


Block = Bits | Sparse


def unpacked(data: bytes, order: BitOrder = "big") -> Iterator[Bits]:
    array, size = np.frombuffer(data, np.uint8), BLOCK_BITS // 8
    for start in range(0, len(array), size):
        yield np.unpackbits(array[start : start + size], bitorder=order)


def window(blocks: Iterable[Block], start: int, length: int | None) -> Iterator[Block]:
    """The blocks cut to `length` bits from `start`. No later block is read."""
    for bits in blocks:
        part = bits[start:][:length]
        start = max(0, start - len(bits))
        yield part
        if length is not None and not (length := length - len(part)):
            return
