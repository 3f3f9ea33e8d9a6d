"""Where a track's sectors lie, from their sync marks: IBM's MFM and FM, and the Amiga's.

A drive writes a sector's data by itself, and leaves a splice in the gap on each side. No drive
leaves one inside a sector.
"""

import re
from collections.abc import Iterator

from dkproof.captures.blocks import Bits

Span = tuple[int, int]

_BYTE = 16
_ID, _DATA = 0xFE, range(0xF8, 0xFE)
_ID_BYTES, _CRC_BYTES, _AMIGA_BYTES = 7, 2, 540
_GAP = 64 * _BYTE
"""The most cells from an ID to its data."""


def _cells(pattern: str) -> bytes:
    return pattern.encode().translate(bytes.maketrans(b"01", b"\0\1"))


# Each mark lacks a clock bit, so no data can hold it. FM's follows a byte of zeros.
_A1 = _cells(f"{0x4489:016b}")
_MFM = re.compile(_A1 + _A1 + b"(" + _A1 + b")?")
_FM = re.compile(_cells(f"{0xAAAA:016b}") + b"(?=" + _cells("111101010") + b".\1.\1.\1)")


def _byte(cells: bytes, start: int) -> int:
    return sum(bit << 7 - place for place, bit in enumerate(cells[start + 1 : start + _BYTE : 2]))


def sectors(bits: Bits) -> list[Span]:
    """The ID and the data of each. One whose partner is missing takes in that one's place too."""
    cells = bits.tobytes()
    marks = list(_MFM.finditer(cells))
    if 2 * sum(mark[1] is None for mark in marks) > len(marks) + 2:
        return [(mark.start(), mark.end() + _AMIGA_BYTES * _BYTE) for mark in marks]
    marks = [mark for mark in marks if mark[1]] or list(_FM.finditer(cells))
    return list(_ibm(cells, [mark.span() for mark in marks]))


def _ibm(cells: bytes, marks: list[Span]) -> Iterator[Span]:
    size, id_end = 512, None
    for start, end in marks:
        kind = _byte(cells, end)
        paired = id_end is not None and kind in _DATA and start - id_end < _GAP
        if id_end is not None and not paired:
            yield id_end, min(start, id_end + _GAP + size * _BYTE)
        id_end = None
        if kind == _ID:
            size, id_end = 128 << (_byte(cells, end + 4 * _BYTE) & 7), end + _ID_BYTES * _BYTE
            yield start, id_end
        elif kind in _DATA:
            yield start - _GAP * (not paired), end + (1 + size + _CRC_BYTES) * _BYTE
    if id_end is not None:
        yield id_end, id_end + _GAP + size * _BYTE
