"""The ways to write bits as text: binary digits, hexadecimal digits and run lengths."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from dkproof.gate.captures.text import Piece
from dkproof.spec.errors import InputError, quoted

Bits = NDArray[np.uint8]
BitOrder = Literal["big", "little"]

BLOCK_BITS = 2**17
"""Small enough for the positions of a block's ones to stay in the processor's cache."""

_SEPARATORS = r"""\s,;|"'“”‘’()\[\]{}\x1a\u200b\ufeff"""
_TOKEN_START = "(?<![0-9a-zA-Z_])"
_BINARY_PREFIX = re.compile(_TOKEN_START + "0[bB](?=[01])")
_HEX_PREFIX = re.compile(_TOKEN_START + "0[xX](?=[0-9a-fA-F])")
_HEX_NUMBER = re.compile(_TOKEN_START + r"0[xX]([0-9a-fA-F]{1,16})\b")
_RUN_DIGITS = 9
_NIBBLES = bytes.maketrans(b"0123456789abcdefABCDEF", bytes([*range(16), *range(10, 16)]))
_NOT_HEX = bytes(set(range(256)) - set(b"0123456789abcdefABCDEF"))


def begins_as_hex(text: str) -> bool:
    return re.match(f"[{_SEPARATORS}]*0[xX]", text) is not None


def unpacked(data: bytes, order: BitOrder = "big") -> Iterator[Bits]:
    array, size = np.frombuffer(data, np.uint8), BLOCK_BITS // 8
    for start in range(0, len(array), size):
        yield np.unpackbits(array[start : start + size], bitorder=order)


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


def hex_bits(pieces: Iterable[Piece], order: BitOrder) -> Iterator[Bits]:
    width, spare = None, b""
    for piece in pieces:
        for number in _HEX_NUMBER.finditer(piece.text):
            width = width or len(number[1])
            if len(number[1]) != width:
                problem = f"{number[0]} among numbers of {width} digits; write every leading zero"
                raise piece.error(number.start(), problem)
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


def run_bits(pieces: Iterable[Piece], least: int) -> Iterator[Bits]:
    """Each number is a run between two ones: `least` stands for two ones side by side."""
    started = False
    for piece in pieces:
        _require(piece, piece.text, "0-9", "which is not part of a whole number")
        if long := re.search(f"[0-9]{{{_RUN_DIGITS + 1}}}", piece.text):
            raise piece.error(long.start(), f"a number past the limit of {_RUN_DIGITS} digits")
        if least and (zero := re.search(r"(?<!\d)0+(?!\d)", piece.text)):
            raise piece.error(zero.start(), "an interval of 0; --format runs counts the zeros")
        numbers = np.array(re.findall("[0-9]+", piece.text), np.int64)
        if len(numbers) and not started:
            started = True
            yield np.ones(1, np.uint8)
        yield from _with_ones_at(np.cumsum(numbers + 1 - least) - 1)


def _with_ones_at(ones: NDArray[np.int64]) -> Iterator[Bits]:
    total = int(ones[-1]) + 1 if len(ones) else 0
    for start in range(0, total, BLOCK_BITS):
        bits = np.zeros(min(BLOCK_BITS, total - start), np.uint8)
        first, last = np.searchsorted(ones, [start, start + len(bits)])
        bits[ones[first:last] - start] = 1
        yield bits
