"""A KryoFlux stream: one track's intervals, with blocks of other data between them."""

import re
import struct
from collections.abc import Iterator

import numpy as np

from dkproof.captures.blocks import Bits, Counts, Floats
from dkproof.captures.source import Source
from dkproof.captures.timing.edges import Edges
from dkproof.impl.codec import kernels
from dkproof.runtime.errors import InputError

_SAMPLE_CLOCK = 24_027_428.5714286
_BLOCK = 0x0D
"""It begins a block outside the stream, and as that block's type it ends the file."""
_STREAM_INFO, _INDEX, _STREAM_END, _INFO = 1, 2, 3, 4
_FIRST_BLOCK = re.compile(rb"\A\r\x04..[ -~]{4}|\r\x01\x08\x00|\r\x02\x0c\x00|\r\x03\x08\x00", re.S)
_CHUNK = 2**16


def looks_like_kryoflux(head: bytes) -> bool:
    """It has no signature, but soon has a block of a known type and length."""
    return _FIRST_BLOCK.search(head) is not None


def tick_of(source: Source) -> float:
    found = re.search(rb"sck=([0-9]{1,12}(?:\.[0-9]{1,20})?)", source.head)
    return 1 / ((found and float(found[1])) or _SAMPLE_CLOCK)


def flux(source: Source) -> Iterator[Edges]:
    # An offset is in the file. A position is in the stream, which leaves the blocks out.
    offset = position = 0
    time = np.zeros(1, np.int64)
    while True:
        data = source.read_at(offset, min(_CHUNK, source.size - offset))
        times = np.empty(len(data))
        used, count = kernels.run(
            _edges, len(data) // 8, np.frombuffer(data, np.uint8), times, time
        )
        if count:
            yield Edges(times[:count])
        offset, position = offset + used, position + used
        if used:
            continue
        if len(data) >= 2 and data[0] == data[1] == _BLOCK:
            return
        end = 4 + int.from_bytes(data[2:4], "little")
        if len(data) < 4 or offset + end > source.size:
            source.notes["cut"] = "it is cut short, and was checked up to its last whole interval"
            return
        _check_block(data[1], data[4:end], position, offset)
        offset += end


def _check_block(kind: int, body: bytes, position: int, offset: int) -> None:
    sizes = {_STREAM_INFO: 8, _INDEX: 12, _STREAM_END: 8, _INFO: len(body)}
    if sizes.get(kind) != len(body):
        raise InputError(f"it is damaged, or no KryoFlux stream: byte {offset:,} begins no block")
    if kind in (_STREAM_INFO, _STREAM_END):
        expected, result = struct.unpack("<2I", body)
        if expected != position % 2**32:
            raise InputError(f"it is damaged: bytes were lost or added before byte {offset:,}")
        if kind == _STREAM_END and result:
            cause = {1: "its buffer overflowed", 2: "it saw no index"}.get(result, f"code {result}")
            raise InputError(f"the device reported that the capture failed: {cause}")


def _edges(data: Bits, times: Floats, clock: Counts) -> tuple[int, int]:
    """Read up to a block, or to the last whole code. Returns the bytes used and the edges found."""
    at = count = 0
    time = clock[0]
    while at < len(data):
        code = int(data[at])
        size = 1
        if code > _BLOCK:
            time += code
        elif code == _BLOCK:
            break
        else:
            size = 2 if code < 8 else 3 if code == 0x0C else 1 if code == 0x0B else code - 7
            if at + size > len(data):
                break
            if code < 8:
                time += code * 256 + int(data[at + 1])
            elif code == 0x0C:
                time += int(data[at + 1]) * 256 + int(data[at + 2])
            else:
                time += 65536 if code == 0x0B else 0
                at += size
                continue
        times[count] = time
        count += 1
        at += size
    clock[0] = time
    return at, count
