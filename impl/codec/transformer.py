"""The DT on a whole message: bytes to symbols, and back. A message is its frames, then filler."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dkproof.impl.codec import frames
from dkproof.impl.codec.alphabet import Alphabet, Symbols
from dkproof.impl.codec.errors import Damaged
from dkproof.impl.codec.frames import BLOCK_BYTES, Label
from dkproof.impl.codec.pipeline import Rechunker, in_order


def to_symbols(alphabet: Alphabet, chunks: Iterable[bytes]) -> Iterator[Symbols]:
    bits = 0
    for symbols, length in in_order(_framing_jobs(alphabet, chunks)):
        bits += length
        yield symbols
    yield _filler(alphabet, bits)


def _framing_jobs(
    alphabet: Alphabet, chunks: Iterable[bytes]
) -> Iterator[Callable[[], tuple[Symbols, int]]]:
    def job(data: bytes, check: int) -> tuple[Symbols, int]:
        symbols = frames.frame(alphabet, data, check)
        return symbols, alphabet.channel_bits(symbols)

    arriving = Rechunker((np.frombuffer(chunk, np.uint8) for chunk in chunks), np.uint8)
    check, size = frames.first_check(alphabet), BLOCK_BYTES
    while size == BLOCK_BYTES:
        data = arriving.take(BLOCK_BYTES).tobytes()
        check, size = frames.next_check(check, data), len(data)
        yield partial(job, data, check)


def _filler(alphabet: Alphabet, bits: int) -> Symbols:
    """The symbols that bring a line of so many bits to a whole byte."""
    length = alphabet.lengths[alphabet.filler]
    count = next(count for count in range(8) if (bits + count * length) % 8 == 0)
    return np.full(count, alphabet.filler, np.uint16)


class _Block(NamedTuple):
    """What was made of one frame."""

    bits: int
    data: bytes = b""
    fault: str = ""


def from_symbols(alphabet: Alphabet, chunks: Iterable[Symbols]) -> Iterator[bytes]:
    """Each block, once its checksum has passed. Raises `Damaged` at the first that fails."""
    arriving = Rechunker(chunks, np.uint16)
    bits = size = 0
    for block in in_order(_unframing_jobs(alphabet, arriving)):
        if block.fault:
            raise Damaged(
                f"the frame in channel bits {bits:,} to {bits + block.bits:,}, "
                f"with the data from byte {size:,} on, {block.fault}"
            )
        bits, size = bits + block.bits, size + len(block.data)
        yield block.data
    if not np.array_equal(arriving.take(8), _filler(alphabet, bits)):
        raise Damaged(f"what follows the last frame, from channel bit {bits:,} on, is not filler")


def _unframing_jobs(alphabet: Alphabet, arriving: Rechunker) -> Iterator[Callable[[], _Block]]:
    def job(label: Label, digits: Symbols, symbols: Symbols, previous: int) -> _Block:
        bits = alphabet.channel_bits(digits) + alphabet.channel_bits(symbols)
        if len(symbols) < label.steps:
            return _Block(bits, fault="is cut short")
        data = frames.unframe(alphabet, label, symbols, previous)
        return _Block(bits, fault="fails its checksum") if data is None else _Block(bits, data)

    check, size = frames.first_check(alphabet), BLOCK_BYTES
    length = frames.label_length(alphabet)
    while size == BLOCK_BYTES:
        digits = arriving.take(length)
        if len(digits) < length or (label := frames.read_label(alphabet, digits)) is None:
            fault = "is cut short" if len(digits) < length else "has an impossible label"
            yield partial(_Block, alphabet.channel_bits(digits), fault=fault)
            return
        yield partial(job, label, digits, arriving.take(label.steps), check)
        check, size = label.check, label.size
