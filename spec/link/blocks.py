"""64b/66b: the block formats of IEEE 802.3, Figure 49-7, without ordered sets.

A block is a sync header and 64 bits of payload, in the order of the line. Each field of the
payload goes lowest bit first. The state diagrams of Clause 49, which send errors in place of
blocks that come in a wrong order, are no part of the code.
"""

from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple

from dkproof.spec.link.logic import Bit, bits_of, equals, every, some

LANES, HEADER_BITS, BLOCK_BITS = 8, 2, 66
SYMBOLS = {"I": 0x07, "S": 0xFB, "T": 0xFD, "E": 0xFE}
"""The values on XGMII, from Table 49-1."""
_IDLE_CODE, _ERROR_CODE = 0x00, 0x1E
_CONTROL_CODES = (_IDLE_CODE, _ERROR_CODE, 0x06, 0x2D, 0x33, 0x4B, 0x55, 0x66, 0x78)
_ORDERED_SET_TYPES = (0x2D, 0x4B, 0x55, 0x66)

FORMATS = {
    "DDDDDDDD": None,
    "CCCCCCCC": 0x1E,
    "CCCCSDDD": 0x33,
    "SDDDDDDD": 0x78,
    "TCCCCCCC": 0x87,
    "DTCCCCCC": 0x99,
    "DDTCCCCC": 0xAA,
    "DDDTCCCC": 0xB4,
    "DDDDTCCC": 0xCC,
    "DDDDDTCC": 0xD2,
    "DDDDDDTC": 0xE1,
    "DDDDDDDT": 0xFF,
}
"""The block type of each pattern of lanes. D is data, and C is I or E."""


class Lane(NamedTuple, Generic[Bit]):
    control: Bit
    byte: Sequence[Bit]
    """Highest bit first."""


def encode_block(lanes: Sequence[Lane[Bit]]) -> tuple[list[Bit], Bit]:
    """The block, and whether the lanes have a block type."""
    zero = lanes[0].control & False
    kinds = []
    for control, byte in lanes:
        kind = {name: control & equals(byte, value) for name, value in SYMBOLS.items()}
        kinds.append(kind | {"D": control ^ True, "C": kind["I"] | kind["E"]})
    block, chosen = [zero] * BLOCK_BITS, []
    for pattern in FORMATS:
        chosen.append(fits := every(kinds[lane][letter] for lane, letter in enumerate(pattern)))
        _put(block, 0, _where(fits, _opening(pattern)))
        for lane, letter, place in _places(pattern):
            if letter == "D":
                _put(block, place, [fits & bit for bit in lanes[lane].byte[::-1]])
            elif letter == "C":
                _put(block, place, _where(fits & kinds[lane]["E"], bits_of(_ERROR_CODE, 7)[::-1]))
    return block, some(chosen)


def decode_block(block: Sequence[Bit]) -> tuple[list[Lane[Bit]], Bit]:
    """The lanes, and whether the block is legal. Its blank bits are ignored, as 49.2.4.3 says."""
    zero = block[0] & False
    controls, values, legal = [zero] * LANES, [[zero] * 8 for _ in range(LANES)], zero
    for pattern in FORMATS:
        fits = every(block[at] ^ (not one) for at, one in enumerate(_opening(pattern)))
        known = fits
        for lane, letter, place in _places(pattern):
            controls[lane] |= fits & (letter != "D")
            if letter == "D":
                _put(values[lane], 0, [fits & bit for bit in block[place : place + 8][::-1]])
            elif letter == "C":
                code = block[place : place + 7][::-1]
                idle, error = equals(code, _IDLE_CODE), equals(code, _ERROR_CODE)
                known &= idle | error
                _put(values[lane], 0, _where(fits & idle, bits_of(SYMBOLS["I"], 8)))
                _put(values[lane], 0, _where(fits & error, bits_of(SYMBOLS["E"], 8)))
            else:
                _put(values[lane], 0, _where(fits, bits_of(SYMBOLS[letter], 8)))
        legal |= known
    return [Lane(*lane) for lane in zip(controls, values, strict=True)], legal


def is_invalid(block: Sequence[Bit]) -> Bit:
    """A receiver must flag it, by 49.2.4.6. Ordered sets and the other control codes of the
    standard are neither legal here nor invalid."""
    block_type, found = block[HEADER_BITS : HEADER_BITS + 8][::-1], []
    for pattern, number in FORMATS.items():
        codes = [block[at : at + 7][::-1] for _, letter, at in _places(pattern) if letter == "C"]
        known = [some(equals(code, value) for value in _CONTROL_CODES) for code in codes]
        found += [] if number is None else [every([equals(block_type, number), *known])]
    found += [equals(block_type, number) for number in _ORDERED_SET_TYPES]
    return (block[0] ^ block[1] ^ True) | (block[0] & (some(found) ^ True))


def _opening(pattern: str) -> list[int]:
    """The sync header, and the block type if there is one."""
    block_type = FORMATS[pattern]
    return [0, 1] if block_type is None else [1, 0, *bits_of(block_type, 8)[::-1]]


def _places(pattern: str) -> Iterator[tuple[int, str, int]]:
    """Each lane, its letter, and where its field begins. The type pushes data before T along."""
    for lane, letter in enumerate(pattern):
        offset = 8 + 7 * lane if letter == "C" else 8 * (lane + ("T" in pattern))
        yield lane, letter, HEADER_BITS + offset


def _where(condition: Bit, constant: Sequence[int]) -> list[Bit]:
    return [condition & bool(one) for one in constant]


def _put(target: list[Bit], start: int, bits: Sequence[Bit]) -> None:
    for place, bit in enumerate(bits, start):
        target[place] |= bit
