"""One block of data as a frame of symbols: a label, then what the DT draws from the block."""

import hashlib
import struct
from typing import NamedTuple

import numpy as np

from dkproof.impl.codec import kernels, rans
from dkproof.impl.codec.alphabet import Alphabet, Symbols
from dkproof.impl.codec.stored_tree import tree_bytes
from dkproof.impl.codec.whitening import whiten

BLOCK_BYTES = 2**18
"""The size of every block but the last, which is shorter and may be empty."""

_LABEL = struct.Struct(">IIIQ")
_FIRST_STATE = 1 << rans.WORD_BITS


class Label(NamedTuple):
    size: int
    """The bytes in the block."""
    steps: int
    """The symbols that follow the label."""
    state: int
    """The DT's last state, without the zero word that it took last."""
    check: int


def next_check(previous: int, data: bytes) -> int:
    """Each checksum covers the one before, so that no frame can be moved, dropped or swapped in."""
    digest = hashlib.sha256(previous.to_bytes(8))
    digest.update(data)
    return int.from_bytes(digest.digest()[:8])


def first_check(alphabet: Alphabet) -> int:
    """Of the code, so that channel bits never decode under another."""
    tree = alphabet.code.phrase_tree
    return next_check(0, alphabet.code.name.encode("ascii") + (tree_bytes(tree) if tree else b""))


def label_length(alphabet: Alphabet) -> int:
    """A label is one number, written with the symbols as its digits."""
    base, length = len(alphabet.symbols), 1
    while base**length < 256**_LABEL.size:
        length += 1
    return length


def write_label(alphabet: Alphabet, label: Label) -> Symbols:
    number, digits = int.from_bytes(_LABEL.pack(*label)), []
    for _ in range(label_length(alphabet)):
        number, digit = divmod(number, len(alphabet.symbols))
        digits.append(digit)
    return np.array(digits, np.uint16)


def read_label(alphabet: Alphabet, digits: Symbols) -> Label | None:
    """None if no frame has such a label."""
    number = 0
    for digit in digits[::-1].tolist():
        number = number * len(alphabet.symbols) + digit
    if number >= 256**_LABEL.size:
        return None
    label = Label(*_LABEL.unpack(number.to_bytes(_LABEL.size)))
    possible = label.size <= BLOCK_BYTES and 0 < label.steps <= most_steps(alphabet, label.size)
    return label if possible and label.state < rans.LOW else None


def frame(alphabet: Alphabet, data: bytes, check: int) -> Symbols:
    # With the checksum as its key, no one can choose data that whitens badly.
    white = whiten(data.ljust(_padded(len(data)), b"\0"), check).view("<u4")
    words = np.zeros(len(white), np.int64)
    words[:-1] = white[1:]
    start = label_length(alphabet)
    symbols = np.empty(start + most_steps(alphabet, len(data)), np.uint16)
    arguments = (words, alphabet.guide, alphabet.starts, alphabet.widths, symbols[start:])
    state, steps = kernels.run(rans.draw_all, len(data), _FIRST_STATE + int(white[0]), *arguments)
    symbols[:start] = write_label(alphabet, Label(len(data), steps, state >> rans.WORD_BITS, check))
    return symbols[: start + steps]


def unframe(alphabet: Alphabet, label: Label, symbols: Symbols, previous: int) -> bytes | None:
    """The block's data. None unless `frame` gives exactly this label and these symbols for it."""
    due = _padded(label.size) // 4
    words = np.zeros(due + 1, np.int64)
    last = label.state << rans.WORD_BITS
    # The DT stops as soon as it has taken the zero word, so its last step took a word.
    if not rans.restore(last, 0, alphabet.symbols[symbols[-1]].width)[2]:
        return None
    arguments = (symbols, alphabet.starts, alphabet.widths, words)
    state, count = kernels.run(rans.restore_all, len(symbols), last, *arguments)
    if count != due or state >> rans.WORD_BITS != 1:
        return None
    words[due] = state - _FIRST_STATE
    padded = whiten(words[:0:-1].astype("<u4").tobytes(), label.check).view(np.uint8)
    data = padded[: label.size].tobytes()
    intact = next_check(previous, data) == label.check and not padded[label.size :].any()
    return data if intact else None


def _padded(size: int) -> int:
    return size // 8 * 8 + 8


def most_steps(alphabet: Alphabet, size: int) -> int:
    """The state starts below 2^33 and ends at 2^31 or more, and takes as many bits as the block."""
    return alphabet.steps_per_bit * (8 * _padded(size) + 2)
