"""The ways to write bits as text: binary digits, hexadecimal digits and run lengths."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from dkproof.gate.captures.blocks import BitOrder, Bits, Sparse, unpacked
from dkproof.gate.captures.text import Piece
from dkproof.spec.errors import InputError, quoted

_SEPARATORS = r"""\s,;|"'“”‘’()\[\]{}\x1a\u200b\ufeff"""
_TOKEN_START = "(?<![0-9a-zA-Z_])"
_BINARY_PREFIX = re.compile(_TOKEN_START + "0[bB](?=[01])")
_HEX_PREFIX = re.compile(_TOKEN_START + "0[xX](?=[0-9a-fA-F])")
_HEX_NUMBER = re.compile(r"\b(0[xX])?([0-9a-fA-F_]{1,24})\b(?=([^\n\w]{0,8})\w|)", re.ASCII)
"""Its prefix, its digits, and the gap to the next number on its line, if there is one."""
_RUN_DIGITS = 9
_NIBBLES = bytes.maketrans(b"0123456789abcdefABCDEF", bytes([*range(16), *range(10, 16)]))
_NOT_HEX = bytes(set(range(256)) - set(b"0123456789abcdefABCDEF"))


def begins_as_hex(text: str) -> bool:
    return re.match(f"[{_SEPARATORS}]*0[xX]", text) is not None


def _require(piece: Piece, text: str, allowed: str, advice: str) -> None:
    if stray := re.search(f"[^{allowed}{_SEPARATORS}]", text):
        raise piece.error(stray.start(), f"{quoted(stray.group())}, {advice}")


def _digits(text: str) -> bytes:
    """The value of each digit in a text that holds only digits and separators."""
    return text.encode("ascii", errors="ignore").translate(_NIBBLES, _NOT_HEX)


def binary_text(piece: Piece, advice: str) -> str:
    text = piece.text
    if "b" in text or "B" in text:
        text = _BINARY_PREFIX.sub("  ", text)
    _require(piece, text, "01_", f"which is not a bit{advice}")
    return text


def binary_bits(text: str) -> Bits:
    return np.frombuffer(_digits(text), np.uint8)


def _of_one_width(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Refuse dropped leading zeros and a dump's column of offsets: both would shift every bit.

    Only the last number on a line may have another width, if it is whole bytes and lacks 0x.
    """
    first = 0
    for piece in pieces:
        start = int(piece.inside_token)
        for number in dict.fromkeys(_HEX_NUMBER.findall(piece.text, start)):
            prefix, digits, gap = number
            width = len(digits.replace("_", ""))
            first = first or width
            if width and width != first and (prefix or gap or width % 2 or first % 2):
                numbers = _HEX_NUMBER.finditer(piece.text, start)
                index = next(found.start() for found in numbers if found.groups("") == number)
                problem = f"{prefix}{digits} after a number of {first} digit{'s' * (first > 1)}"
                raise piece.error(index, f"{problem}; write every leading zero, and no offsets")
        yield piece


def hex_bits(pieces: Iterable[Piece], order: BitOrder) -> Iterator[Bits]:
    spare = b""
    for piece in _of_one_width(pieces):
        text = _HEX_PREFIX.sub("  ", piece.text)
        _require(piece, text, "0-9a-fA-F_", "which is not a hexadecimal digit")
        digits = spare + _digits(text)
        nibbles = np.frombuffer(digits, np.uint8, len(digits) // 2 * 2)
        spare = digits[len(nibbles) :]
        yield from unpacked((nibbles[::2] << 4 | nibbles[1::2]).tobytes(), order)
    if spare and order == "little":
        raise InputError("an odd number of hexadecimal digits does not make whole bytes")
    for bits in unpacked(spare):
        yield bits[4:]


def run_bits(pieces: Iterable[Piece], least: int) -> Iterator[Sparse]:
    """Each number is a run between two ones: `least` stands for two ones side by side."""
    started = False
    for piece in pieces:
        _require(piece, piece.text, "0-9", "which is not part of a whole number")
        if long := re.search(f"[0-9]{{{_RUN_DIGITS + 1}}}", piece.text):
            raise piece.error(long.start(), f"a number past the limit of {_RUN_DIGITS} digits")
        if least and (zero := re.search(r"(?<!\d)0+(?!\d)", piece.text)):
            raise piece.error(zero.start(), "an interval of 0; --format runs counts the zeros")
        if numbers := re.findall("[0-9]+", piece.text):
            if not started:
                started = True
                yield Sparse(np.zeros(1, np.int64), 1)
            ends = np.cumsum(np.array(numbers, np.int64) + 1 - least)
            yield Sparse(ends - 1, int(ends[-1]))
