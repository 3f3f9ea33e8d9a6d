"""64b/66b in software: the block formats of `spec/link/blocks.py`, run on integers."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from dkproof.impl.automata.stream import Stepper
from dkproof.impl.codes.code import Code
from dkproof.impl.codes.function_code import AtTheEnd, FunctionCode
from dkproof.runtime.arguments import checked
from dkproof.runtime.errors import InputError, Rejected
from dkproof.spec.constraint import Constraint, View
from dkproof.spec.link import blocks
from dkproof.spec.link.blocks import BLOCK_BITS, FORMATS, LANES, SYMBOLS, Lane
from dkproof.spec.link.logic import bits_of
from dkproof.spec.symbols import spelt, symbol_named

_NAMES = {spelt(bits_of(value, 8)): f"<{name}>" for name, value in SYMBOLS.items()}


@dataclass(frozen=True)
class BlockCode(FunctionCode):
    """A lane is a byte or a symbol. Idles pad the last block, or zeros if it ends in data.

    >>> BlockCode().encode("<T>")[:18]
    '101110000100000000'
    """

    symbols: tuple[str, ...] = tuple(SYMBOLS)

    description = "64b/66b: the blocks of IEEE 802.3 Clause 49, unscrambled"
    # The sync header is the only change of level that is certain.
    constraint = Constraint(0, BLOCK_BITS - 1, View.LEVELS)

    @property
    def word_bits(self) -> int:
        return 8 * LANES

    @property
    def name(self) -> str:
        narrowed = len(self.symbols) < len(SYMBOLS)
        return "64b66b" + f":symbols={','.join(self.symbols)}" * narrowed

    @property
    def control(self) -> Mapping[str, int]:
        return {name: SYMBOLS[name] for name in self.symbols}

    @checked
    def with_symbols(self, names: Iterable[str]) -> Code:
        names = [names] if isinstance(names, str) else names
        chosen = {symbol_named(name, self.symbols, "symbols") for name in names}
        return BlockCode(tuple(name for name in self.symbols if name in chosen))

    @property
    def encoder(self) -> Stepper:
        return AtTheEnd(self._encoded, takes_symbols=True)

    @property
    def decoder(self) -> Stepper:
        return AtTheEnd(self._decoded)

    def takes(self, data: str) -> bool:
        """Whole blocks that have a type."""
        letters = {f"<{name}>": "C" if name in "IE" else name for name in self.symbols}
        words = re.findall("[01]{8}|<[^>]*>|.", data)
        lanes = "".join(
            "D" if word.isdigit() and word[1:] else letters.get(word, "?") for word in words
        )
        return all(lanes[at : at + LANES] in FORMATS for at in range(0, len(lanes), LANES))

    def _encoded(self, data: str) -> str:
        if inside := re.match(r"(?:[01]{8}|<[^>]*>)*+[01]{1,7}(<[^>]*>)", data):
            raise InputError(f"the symbol {inside[1]} stands inside a data word")
        lanes = [
            f"<{symbol_named(lane, self.symbols)}>" if lane[0] == "<" else lane.ljust(8, "0")
            for lane in re.findall("<[^>]*>|[01]{1,8}", data)
        ]
        filler = "<I>" if data.upper().endswith(("<I>", "<T>", "<E>")) else "0" * 8
        lanes += [filler] * (-len(lanes) % LANES)
        return "".join(_block(*lanes[at : at + LANES]) for at in range(0, len(lanes), LANES))

    def _decoded(self, line: str) -> str:
        if len(line) % BLOCK_BITS:
            raise Rejected("the line ends inside a block")
        data = "".join(_lanes(line[at : at + BLOCK_BITS]) for at in range(0, len(line), BLOCK_BITS))
        if any(f"<{name}>" in data for name in SYMBOLS.keys() - {*self.symbols, "I"}):
            raise Rejected("the line has a symbol that was left out")
        return data


@lru_cache(maxsize=2**12)
def _block(*lanes: str) -> str:
    values = [SYMBOLS[lane[1]] if lane[0] == "<" else int(lane, 2) for lane in lanes]
    pairs = zip(lanes, values, strict=True)
    block, legal = blocks.encode_block([Lane(int(a[0] == "<"), bits_of(b, 8)) for a, b in pairs])
    if not legal:
        pattern = "".join(lane[1] if lane[0] == "<" else "D" for lane in lanes)
        raise InputError(f"64b66b has no block type for the lanes {pattern}, where D is data")
    return spelt(block)


@lru_cache(maxsize=2**12)
def _lanes(block: str) -> str:
    lanes, legal = blocks.decode_block(list(map(int, block)))
    if not legal:
        raise Rejected("a block has a sync header, a type or a control code that is not known")
    return "".join(_NAMES[spelt(byte)] if control else spelt(byte) for control, byte in lanes)
