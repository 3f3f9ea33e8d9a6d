"""Refusing dropped leading zeros and a dump's column of offsets: both would shift every bit."""

import re
import string
from collections.abc import Iterable, Iterator

from dkproof.captures.readers.text import Piece, as_ascii

# The groups are the prefix, the digits, and the gap to the next number on the line, if any.
_GAP = r"\b(?=([^\n\w]{0,8})\w|)"
_HEX_NUMBER = re.compile(r"\b(0[xX])?([0-9a-fA-F_]{1,24})" + _GAP, re.ASCII)
_BINARY_NUMBER = re.compile(r"(0[bB])(?<!\w..)([01_]{1,72})" + _GAP, re.ASCII)
_SHAPES = bytes(
    ord("h") if chr(c) in string.hexdigits else c if c in b"xX_" else ord(" ") for c in range(256)
)


def even_hex(pieces: Iterable[Piece]) -> Iterator[Piece]:
    return _even(pieces, _HEX_NUMBER, "and no offsets")


def even_binary(pieces: Iterable[Piece]) -> Iterator[Piece]:
    return _even(pieces, _BINARY_NUMBER, "or give --format bits to take the digits as they stand")


def _even(pieces: Iterable[Piece], pattern: re.Pattern[str], advice: str) -> Iterator[Piece]:
    """Only the last number on a line may have another width, if it is whole bytes of bare hex."""
    first, usual = 0, set[bytes]()
    for piece in pieces:
        start = int(piece.inside_token)
        # Most pieces hold only numbers shaped like the first, and the search is slow.
        plain = first and set(as_ascii(piece.text).translate(_SHAPES).split()) == usual
        for number in dict.fromkeys([] if plain else pattern.findall(piece.text, start)):
            prefix, digits, gap = number
            width = len(digits.replace("_", ""))
            if not first:
                first, usual = width, {as_ascii(prefix + digits).translate(_SHAPES)}
            if width and width != first and (prefix or gap or width % 2 or first % 2):
                numbers = pattern.finditer(piece.text, start)
                index = next(found.start() for found in numbers if found.groups("") == number)
                problem = f"{prefix}{digits} after a number of {first} digit{'s' * (first > 1)}"
                raise piece.error(index, f"{problem}; write every leading zero, {advice}")
        yield piece
