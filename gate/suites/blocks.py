"""The cases of 64b/66b: each block format, and the blocks that the standard calls invalid."""

from collections.abc import Collection, Iterator
from itertools import product
from random import Random

from dkproof.gate.suites.suite import all_lines
from dkproof.gate.target import random_bits
from dkproof.impl.codes import Code
from dkproof.impl.codes.block_code import BlockCode
from dkproof.impl.codes.link_code import LinkCode
from dkproof.spec.link.blocks import BLOCK_BITS, FORMATS, SYMBOLS, is_invalid


def each_format(symbols: Collection[str], random: Random) -> Iterator[str]:
    """Each with every mixture of I and E, with each data bit set alone, and before each other."""
    patterns = [
        "".join(lanes)
        for pattern in FORMATS
        for lanes in product(*("IE" if letter == "C" else letter for letter in pattern))
        if {*lanes} <= {*symbols, "D"}
    ]
    yield from (_block(pattern, random_bits(64, random)) for pattern in patterns)
    plain = [pattern for pattern in patterns if "E" not in pattern or "I" not in symbols]
    for pattern in plain:
        size = 8 * pattern.count("D")
        yield from (_block(pattern, f"{1 << place:0{size}b}") for place in range(size))
        yield _block(pattern, "1" * size)
    for pair in product(plain, repeat=2):
        yield "".join(_block(pattern, random_bits(64, random)) for pattern in pair)


def _block(pattern: str, bits: str) -> str:
    data = (bits[at : at + 8] for at in range(0, len(bits), 8))
    return "".join(next(data) if letter == "D" else f"<{letter}>" for letter in pattern)


def invalid_lines(code: Code, random: Random) -> Iterator[str]:
    """Every sync header and block type, and each format with one bit flipped."""
    patterns = [pattern.replace("C", "I") for pattern in FORMATS]
    right = [BlockCode(tuple(SYMBOLS)).encode(_block(p, random_bits(64, random))) for p in patterns]
    blocks = [header + block[2:] for block in right for header in ("00", "11")]
    blocks += ["10" + block_type + "0" * 56 for block_type in all_lines(8)]
    for block, at in product(right, range(BLOCK_BITS)):
        blocks.append(block[:at] + "10"[int(block[at])] + block[at + 1 :])
    for block in blocks:
        if is_invalid(list(map(int, block))):
            line = random.choice(["", right[1]]) + block
            yield code.framer.payloads(line) if isinstance(code, LinkCode) else line
