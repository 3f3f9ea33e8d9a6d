"""Data and codes that the codec's tests share."""

from hashlib import shake_128

BLOCK = 2**18

CODES = [
    "stuffing:1,3",
    "flipping:2,4",
    "sliding:1,3,2",
    "sliding:2,5,3,after",
    "sliding:40,81,41",
    "stuffing:0,inf",
    "stuffing:2,inf",
    "flipping:14,inf,after",
    "interleaved:0,11",
    "multi-dt:1,7",
    "chain:2,12,after",
]


def noise(size, seed=0):
    """The same bytes in every version of Python."""
    return shake_128(bytes([seed])).digest(size)


def flipped(data, bit):
    changed = bytearray(data)
    changed[bit // 8] ^= 0x80 >> bit % 8
    return bytes(changed)
