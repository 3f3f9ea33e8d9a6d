"""The packed file: a header that names the code, then the channel bits, eight to a byte."""

import re
import zlib
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from dkproof.impl.codec.errors import Damaged
from dkproof.impl.paper.families import TREE
from dkproof.runtime.errors import InputError, quoted

MAGIC = b"\x89DKP\r\n\x1a\n"
"""Built like PNG's, so that no text begins with it and a transfer in text mode spoils it."""

VERSION = 1
CHUNK_BYTES = 2**18

_LONGEST_NAME = 64
_CRC_BYTES = 4
# No path has this form, and no index is left to be searched for.
_NAME = re.compile(rb"(sliding:\d+,\w+,\d+|(?!sliding)[a-z-]+:\d+,\w+)(,after)?")


class Readable(Protocol):
    """All that is asked of a binary file. It need not be seekable."""

    def read(self, size: int, /) -> bytes: ...


class Header(NamedTuple):
    name: str
    tree: bytes = b""
    """For the family `tree`, as `stored_tree` writes it."""


def header(name: str, tree: bytes = b"") -> bytes:
    fields = _with_crc(MAGIC + bytes([VERSION, len(name)]) + name.encode("ascii"))
    return fields + (_with_crc((len(tree) // 2).to_bytes(2) + tree) if tree else b"")


def _with_crc(fields: bytes) -> bytes:
    return fields + zlib.crc32(fields).to_bytes(_CRC_BYTES)


def is_packed(head: bytes) -> bool:
    """Whether a file's first len(MAGIC) bytes are MAGIC, if need be cut short or with one wrong."""
    wrong = sum(ours != theirs for ours, theirs in zip(MAGIC, head, strict=False))
    return wrong <= (len(head) == len(MAGIC))


def read_header(head: bytes, file: Readable) -> Header:
    """The code, given the first len(MAGIC) bytes and the rest of the file."""
    if not MAGIC.startswith(head):
        raise Damaged(f"the header is damaged within its first {len(MAGIC)} bytes")
    fields = _extended(head, file, 2)
    version, length = fields[-2:]
    if version > VERSION:
        raise InputError(
            f"the header claims format version {version}, and this dkproof reads only {VERSION}"
        )
    if length > _LONGEST_NAME:
        raise InputError(
            f"the header claims a code name of {length} bytes, past the limit of {_LONGEST_NAME}"
        )
    whole = _extended(fields, file, length + _CRC_BYTES)
    if version < VERSION or _with_crc(whole[:-_CRC_BYTES]) != whole:
        raise Damaged(f"the header, in the first {len(whole)} bytes, fails its checksum")
    name = whole[len(fields) : -_CRC_BYTES]
    if not _NAME.fullmatch(name):
        raise InputError(f"the header names {quoted(name.decode('latin-1'))}, which is no DT code")
    stores_tree = name.startswith(f"{TREE}:".encode())
    return Header(name.decode(), _read_tree(whole, file) if stores_tree else b"")


def _read_tree(before: bytes, file: Readable) -> bytes:
    counted = _extended(before, file, 2)
    whole = _extended(counted, file, 2 * int.from_bytes(counted[-2:]) + _CRC_BYTES)
    if _with_crc(whole[len(before) : -_CRC_BYTES]) != whole[len(before) :]:
        raise Damaged(f"the tree, in the first {len(whole):,} bytes, fails its checksum")
    return whole[len(counted) : -_CRC_BYTES]


def read_channel(file: Readable) -> Iterator[bytes]:
    """The channel bits of a packed file, eight to a byte and most significant first.

    Nothing is decoded, so only a fault in the header is noticed. It raises `InputError`.

    >>> import io
    >>> list(read_channel(io.BytesIO(header("stuffing:1,3") + b"UU")))
    [b'UU']
    """
    try:
        read_header(read_fully(file, len(MAGIC)), file)
    except Damaged as error:
        raise InputError(str(error)) from None
    yield from read_chunks(file)


def read_chunks(file: Readable) -> Iterator[bytes]:
    while chunk := file.read(CHUNK_BYTES):
        yield chunk


def read_fully(file: Readable, size: int) -> bytes:
    """`size` bytes, or all that are left. One read of a raw pipe may give fewer."""
    data = b""
    while len(data) < size and (more := file.read(size - len(data))):
        data += more
    return data


def _extended(start: bytes, file: Readable, size: int) -> bytes:
    data = start + read_fully(file, size)
    if len(data) < len(start) + size:
        raise Damaged(f"the file is cut short in its header, after {len(data)} bytes")
    return data
