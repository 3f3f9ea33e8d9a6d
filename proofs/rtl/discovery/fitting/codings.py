"""A code as a design may use it: in one role, with one order of bits and one form of line."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cache
from random import Random

import numpy as np

from dkproof.impl.codes import Code, load_code
from dkproof.proofs.rtl.discovery.simulation.bench import Traffic
from dkproof.proofs.rtl.discovery.simulation.trace import Bits, as_bits, as_text
from dkproof.proofs.rtl.discovery.simulation.wiring import groupings, order_of
from dkproof.spec.code_file import CLASSIC_CODES
from dkproof.spec.transducer import Row

LANES = 32
UNIFORM = range(1, 13)
"""The lanes whose data is uniform. The others have long runs, which stuffing needs."""

_BITS, _FEWEST_WORDS, _SPARE_BITS = 640, 24, 32


class Line(Enum):
    """What a decoder's port holds: whether the bits are inverted, and the idle level of NRZI."""

    PLAIN = False, None
    INVERTED = True, None
    ONES_TOGGLE_FROM_LOW = False, 0
    ONES_TOGGLE_FROM_HIGH = False, 1
    ZEROS_TOGGLE_FROM_LOW = True, 0
    ZEROS_TOGGLE_FROM_HIGH = True, 1

    def __init__(self, inverted: bool, idle: int | None) -> None:
        self.inverted, self.idle = inverted, idle

    def of(self, bits: Bits) -> Bits:
        bits = bits ^ np.uint8(self.inverted)
        return bits if self.idle is None else np.bitwise_xor.accumulate(bits) ^ np.uint8(self.idle)


@dataclass(frozen=True)
class Coding:
    code: Code
    decoding: bool = False
    group: int = 0
    """The order of the input's bits, as in `order_of`."""
    line: Line = Line.PLAIN
    start: int = 0

    def rows(self, data: str) -> Iterator[tuple[str, Row]]:
        """Each whole word or control symbol, with its row."""
        rows, state, at = self.code.transducer.all_rows, self.start, 0
        while True:
            for length in _word_lengths(self.code):
                if row := rows[state].get(data[at : at + length]):
                    yield data[at : at + length], row
                    state, at = row.target, at + length
                    break
            else:
                return

    def encode(self, data: str) -> str:
        return _encoded(Coding(self.code, start=self.start), data)

    def encode_frame(self, data: str) -> str:
        """With the padding and the ending."""
        return self.started.encode(data)

    @property
    def started(self) -> Code:
        return _started(self.code, self.start)

    @property
    def has_fixed_rate(self) -> bool:
        return _has_fixed_rate(self.code)

    def words(self, text: str, width: int, lanes: int = 1) -> Bits:
        """Input as the port holds it. A control symbol takes one word, and is in all its lanes."""
        parts = [np.zeros((0, width + 2), np.uint8)]
        for index, piece in enumerate(text.replace(">", "<").split("<")):
            if index % 2:
                value, size = self.code.control[piece], width // lanes
                part = np.array(
                    [[*(value >> bit % size & 1 for bit in range(width)), 0, 1]], np.uint8
                )
            else:
                bits = self.line.of(as_bits(piece[: len(piece) // width * width]))
                part = np.zeros((len(bits) // width, width + 2), np.uint8)
                part[:, order_of(width, self.group)] = bits.reshape(-1, width)
            parts.append(part)
        return np.concatenate(parts)

    def messages(self, width: int) -> list[str]:
        """The data of each lane. An encoder's port sees the same words in every order of bits."""
        if self.decoding:
            return sample_data(width)
        order = [width - 1 - place for place in order_of(width, self.group)]
        return [as_text(as_bits(data).reshape(-1, width)[:, order]) for data in sample_data(width)]

    def input_for(self, data: str, width: int) -> Bits:
        spare = "10" * (_SPARE_BITS + width)
        return self.words(self.encode(data + spare) if self.decoding else data, width)

    def output_for(self, data: str) -> str:
        return data if self.decoding else self.encode(data)

    def traffic(self, lanes: Sequence[Bits]) -> Traffic:
        return Traffic(stacked(lanes), (1 << len(lanes)) - 1 if self.line.idle else 0)


def stacked(lanes: Sequence[Bits]) -> Bits:
    """Shorter lanes go round until they are as long as the longest."""
    longest = max(map(len, lanes))
    return np.stack([np.resize(words, (longest, words.shape[1])) for words in lanes])


@cache
def _encoded(coding: Coding, data: str) -> str:
    return "".join([row.output for _, row in coding.rows(data)])


@cache
def _started(code: Code, start: int) -> Code:
    return code.starting_at(code.transducer.names[start]) if start else code


@cache
def _word_lengths(code: Code) -> list[int]:
    return sorted({len(word) for rows in code.transducer.all_rows for word in rows})


@cache
def _has_fixed_rate(code: Code) -> bool:
    rows = (item for words in code.transducer.rows for item in words.items())
    return len({len(row.output) / len(word) for word, row in rows}) == 1


@cache
def sample_data(width: int) -> list[str]:
    """The first lane mixes all kinds of data, so that it alone tells most codes apart."""
    random, length = Random(0), width * max(_FEWEST_WORDS, -(-_BITS // width))

    def biased(ones: float, bits: int = length) -> str:
        return "".join("01"[random.random() < ones] for _ in range(bits))

    def runs(longest: int, between: int = 0) -> str:
        text = ""
        while len(text) < length:
            text += "".join(biased(0.5, between) + bit * random.randint(1, longest) for bit in "10")
        return text[:length]

    lanes = [(biased(0.5, 24) + runs(10, 14))[:length], *(biased(0.5) for _ in UNIFORM)]
    lanes += [biased(ones) for ones in (0, 1, 0.02, 0.05, 0.1, 0.2, 0.8, 0.8, 0.9, 0.9)]
    return lanes + [runs(6 + lane % 9) for lane in range(LANES - len(lanes))]


@cache
def classic_codes() -> dict[Code, Code]:
    """Each built-in table with data rows of its own, and the one that adds symbols to them."""
    alike: dict[str, list[Code]] = {}
    for code in map(load_code, CLASSIC_CODES):
        alike.setdefault(Coding(code).encode(sample_data(1)[0]), []).append(code)
    ranked = (sorted(codes, key=lambda code: len(code.control)) for codes in alike.values())
    return {codes[0]: codes[-1] for codes in ranked}


def with_symbols(code: Code) -> Code:
    return classic_codes().get(code, code)


def codings_of(codes: Iterable[Code], decoding: bool, width: int) -> list[Coding]:
    lines = [Line.PLAIN] if not decoding else list(Line)[: None if width == 1 else 2]
    return [
        Coding(code, decoding, group, line, start)
        for code in codes
        for group in groupings(width)
        for line in lines
        for start in _starts(code)
    ]


def _starts(code: Code) -> range:
    """A disparity or a level may start either way. A count that starts above 0 is a fault."""
    return range(2 if len(code.transducer.rows) == 2 and _has_fixed_rate(code) else 1)
