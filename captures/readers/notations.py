"""The ways to write bits as text: binary digits, hexadecimal digits and run lengths."""

import re
import string
from collections.abc import Iterable, Iterator

import numpy as np

from dkproof.captures.blocks import BitOrder, Dense, Sparse, unpacked
from dkproof.captures.readers.text import Piece, as_ascii
from dkproof.captures.readers.widths import even_hex
from dkproof.runtime.errors import InputError, quoted

_SEPARATORS = r"""\s,;|"'“”‘’()\[\]{}\x1a\u200b\ufeff"""
# A pattern that begins with a plain character is found many times faster.
_BINARY_PREFIX = re.compile(r"0[bB](?<!\w..)(?=[01])", re.ASCII)
_HEX_PREFIX = re.compile(r"0[xX](?<!\w..)(?=[0-9a-fA-F])", re.ASCII)
_RUN_DIGITS = 9
_HEX = string.hexdigits.encode()
_NOT_HEX = bytes(set(range(256)) - set(_HEX))
_NIBBLES = bytes.maketrans(_HEX, bytes([*range(16), *range(10, 16)]))
_DECIMALS = bytes(c if c in _HEX[:10] else ord(" ") for c in range(256))


def begins_as_hex(text: str) -> bool:
    return re.match(f"[{_SEPARATORS}]*0[xX]", text) is not None


def _require(piece: Piece, text: str, allowed: str, advice: str) -> None:
    if stray := re.search(f"[^{allowed}{_SEPARATORS}]", text):
        raise piece.error(stray.start(), f"{quoted(stray.group())}, {advice}")


def _digits(text: str) -> bytes:
    """The value of each digit in a text that holds only digits and separators."""
    return as_ascii(text).translate(_NIBBLES, _NOT_HEX)


def binary_text(piece: Piece, advice: str) -> str:
    text = piece.text
    if "b" in text or "B" in text:
        text = _BINARY_PREFIX.sub("  ", text)
    _require(piece, text, "01_", f"which is not a bit{advice}")
    return text


def binary_bits(text: str) -> Dense:
    return Dense(np.frombuffer(_digits(text), np.uint8))


def hex_bits(pieces: Iterable[Piece], order: BitOrder) -> Iterator[Dense]:
    spare = b""
    for piece in even_hex(pieces):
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
    level: int | None = None
    for piece in pieces:
        _require(piece, piece.text, "0-9", "which is not part of a whole number")
        if long := re.search(f"[0-9]{{{_RUN_DIGITS + 1}}}", piece.text):
            raise piece.error(long.start(), f"a number past the limit of {_RUN_DIGITS} digits")
        if numbers := as_ascii(piece.text).translate(_DECIMALS).strip():
            if level is None:
                level = 1
                yield Sparse(np.zeros(1, np.int64), 1)
            ends = np.cumsum(np.fromstring(numbers, np.int64, sep=" ") + 1 - least)
            block = Sparse(ends - 1, int(ends[-1]), level)
            level = block.last_level
            yield block
