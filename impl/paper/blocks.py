"""The codes with several DTs: interleaving, the multiple-DT scheme and addition chains.

All are one mechanism. A block of consecutive phrases is cut in two, and a data bit picks a part:
0 the shorter phrases, 1 the longer. When one phrase is left, it is sent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from dkproof.impl.paper.phrases import PhraseCode, PhraseDecoder
from dkproof.spec.burst import NOTHING, Burst


class Block(NamedTuple):
    """The phrases with the runs first, first + 1, …, first + size − 1."""

    first: int
    size: int


@dataclass(frozen=True)
class BlockCode(PhraseCode):
    cut: Callable[[int], int]
    """The size of the first part of a block of a given size."""

    @property
    def whole(self) -> Block:
        return Block(0, self.n + 1)

    def part(self, block: Block, bit: int) -> Block:
        cut = self.cut(block.size)
        return Block(block.first, cut) if bit == 0 else Block(block.first + cut, block.size - cut)


@dataclass(frozen=True)
class BlockEncoder(BlockCode):
    nearest: Callable[[int], int]
    """Within a block of a given size, the phrase with the shortest and then smallest word."""

    @property
    def start(self) -> Block:
        return self.whole

    def step(self, block: Block, bit: int) -> tuple[Block, Burst]:
        block = self.part(block, bit)
        if block.size == 1:
            return self.whole, self.phrase(block.first)
        return block, NOTHING

    def finish(self, block: Block) -> Burst:
        if block.size == self.whole.size:
            return NOTHING
        return self.phrase(block.first + self.nearest(block.size))


class BlockDecoder(BlockCode, PhraseDecoder):
    def choice(self, block: Block, run: int) -> int:
        """The data bit that keeps this run's phrase in the block."""
        return 0 if run < block.first + self.cut(block.size) else 1

    def word(self, run: int) -> str:
        block, word = self.whole, ""
        while block.size > 1:
            bit = self.choice(block, run)
            block, word = self.part(block, bit), word + str(bit)
        return word


class Nearest(NamedTuple):
    """The phrase of a block that has the shortest word, and among those the smallest."""

    depth: int
    offset: int


def nearer(first: Nearest, second: Nearest, cut: int) -> Nearest:
    """A block's nearest phrase, from those of its two parts."""
    # Words keep the order of their phrases, so the smaller offset has the smaller word.
    depth, offset = min(first, Nearest(second.depth, cut + second.offset))
    return Nearest(depth + 1, offset)


def nearest_phrases(cuts: dict[int, int]) -> dict[int, int]:
    """The table for `BlockEncoder.nearest`."""
    best = {1: Nearest(0, 0)}
    for size, cut in sorted(cuts.items()):
        best[size] = nearer(best[cut], best[size - cut], cut)
    return {size: nearest.offset for size, nearest in best.items()}
