"""SuperCard Pro's flux image, after Jim Drew's SuperCard Pro Image File Specification v2.4."""

import struct
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dkproof.captures.blocks import Counts, Floats
from dkproof.captures.source import Source
from dkproof.captures.timing.disk import Flux
from dkproof.captures.timing.edges import Edges
from dkproof.impl.codec import kernels
from dkproof.runtime.errors import InputError

_HEADER = struct.Struct("<3s9BI")
_MOST_TRACKS = 168
_WRITABLE, _EXTENDED = 0x10, 0x40
_WORDS = 2**14


def looks_like_scp(head: bytes) -> bool:
    return head.startswith(b"SCP") and b"\0" in head[:32]


def read_scp(source: Source) -> tuple[float, dict[str, Flux], int]:
    """The seconds in a tick, the tracks, and the revolutions of each."""
    fields = _HEADER.unpack(source.read_at(0, _HEADER.size, "its header"))
    signature, _, _, revolutions, _, _, flags, width, heads, resolution, checksum = fields
    if signature != b"SCP":
        raise InputError("it is no SCP image")
    if width not in (0, 16):
        raise InputError(f"its intervals have {width} bits each, and only 16 are read")
    offsets = _offsets(source, 0x80 if flags & _EXTENDED else _HEADER.size)
    # Old images of one side number their tracks 0, 1, 2 in place of 0, 2, 4.
    consecutive = heads in (1, 2) and len({number % 2 for number in offsets}) > 1
    tracks: dict[str, Flux] = {}
    for number, offset in offsets.items():
        name = f"{number}.{heads - 1}" if consecutive else f"{number // 2}.{number % 2}"
        tracks[name] = partial(_flux, source, name, number, offset, revolutions)
    if checksum and not flags & _WRITABLE and checksum != _checksum(source):
        source.notes["checksum"] = "its checksum is wrong, so it is damaged or cut short somewhere"
    return 25e-9 * (1 + resolution), tracks, revolutions


def _offsets(source: Source, place: int) -> dict[int, int]:
    offsets: dict[int, int] = {}
    for number in range(_MOST_TRACKS):
        # Some tools write a short table, which ends where the first track begins.
        if offsets and place >= min(offsets.values()):
            break
        if offset := int.from_bytes(source.read_at(place, 4, "its table of tracks"), "little"):
            offsets[number] = offset
        place += 4
    return offsets


def _checksum(source: Source) -> int:
    total = 0
    for start in range(_HEADER.size, source.size, 2**20):
        data = source.read_at(start, min(2**20, source.size - start))
        total += int(np.frombuffer(data, np.uint8).sum(dtype=np.uint32))
    return total % 2**32


def _flux(source: Source, name: str, number: int, offset: int, revolutions: int) -> Iterator[Edges]:
    header = source.read_at(offset, 4 + 12 * revolutions, f"track {name}")
    if header[:4] != b"TRK" + bytes([number]):
        raise InputError(f"it is damaged: track {name} does not begin with TRK and its number")
    time, end = np.zeros(1, np.int64), len(header)
    for _, count, start in struct.iter_unpack("<3I", header[4:]):
        if count and start < end:
            raise InputError(f"it is damaged: the revolutions of track {name} overlap")
        end = start + 2 * count if count else end
        source.require(offset + end, f"track {name}")
        for first in range(0, count, _WORDS):
            data = source.read_at(offset + start + 2 * first, 2 * min(_WORDS, count - first))
            words = np.frombuffer(data, ">u2").astype(np.uint16)
            times = np.empty(len(words))
            found = kernels.run(_edges, len(words) // 16, words, times, time)
            if found:
                yield Edges(times[:found])


def _edges(words: NDArray[np.uint16], times: Floats, clock: Counts) -> int:
    time, count = clock[0], 0
    for index in range(len(words)):
        # A word of 0 is no edge: it adds 65,536 to the next.
        if words[index]:
            times[count] = time = time + int(words[index])
            count += 1
        else:
            time += 65536
    clock[0] = time
    return count
