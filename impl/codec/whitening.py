"""Making any data look like fair bits, which is what the DT's rate depends on."""

import numpy as np
from numpy.typing import NDArray


def whiten(data: bytes, key: int) -> NDArray[np.uint64]:
    """Add the output of SplitMix64, seeded with the key, to whole little-endian 64-bit words.

    >>> hex(whiten(bytes(8), 0)[0])
    '0xe220a8397b1dcdaf'
    >>> whiten(whiten(b"8 bytes!", 5).tobytes(), 5).tobytes()
    b'8 bytes!'
    """
    stream = np.arange(1, len(data) // 8 + 1, dtype=np.uint64)
    stream *= np.uint64(0x9E3779B97F4A7C15)
    stream += np.uint64(key)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        stream ^= stream >> np.uint64(shift)
        stream *= np.uint64(factor)
    stream ^= stream >> np.uint64(31)
    stream ^= np.frombuffer(data, "<u8")
    return stream.astype("<u8", copy=False)
