"""Channel bits as text: the characters 0 and 1."""

import codecs
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from dkproof.impl.codec.errors import Damaged
from dkproof.runtime.errors import InputError
from dkproof.runtime.text_files import detect_encoding

_BLANKS = " \t\r\n\f\v\x1a\xa0\ufeff"
_NARROW_BLANKS = _BLANKS.encode("ascii", errors="ignore")


def to_text(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """One line, which is also a line of `dkproof filter`."""
    for chunk in chunks:
        yield (np.unpackbits(np.frombuffer(chunk, np.uint8)) + np.uint8(ord("0"))).tobytes()
    yield b"\n"


def from_text(head: bytes, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Pack the bits of a text that begins with `head`. Its encoding and layout do not matter."""
    decoder = codecs.getincrementaldecoder(detect_encoding(head))(errors="replace")
    spare, count = b"", 0
    for chunk in chain([head], chunks, [b""]):
        digits = _digits(decoder.decode(chunk, final=not chunk), count)
        spare, count = spare + digits, count + len(digits)
        whole = len(spare) // 8 * 8
        yield np.packbits(np.frombuffer(spare, np.uint8, whole) & 1).tobytes()
        spare = spare[whole:]
    if spare:
        raise Damaged(f"it is cut short or has extra bits: {count:,} is not a multiple of 8")


def _digits(text: str, before: int) -> bytes:
    if not text.isascii():
        text = text.translate(dict.fromkeys(map(ord, _BLANKS)))
    digits = text.encode().translate(None, _NARROW_BLANKS)
    if stray := digits.translate(None, b"01"):
        raise InputError(
            f"the input is not packed, and as text it has {stray.decode()[0]!r} after "
            f"{before + digits.index(stray[0]):,} bits; only 0, 1 and white space are allowed"
        )
    return digits
