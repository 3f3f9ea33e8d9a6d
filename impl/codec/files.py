"""The whole codec on files and on bytes."""

import io
import os
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from dkproof.impl.codec import container
from dkproof.impl.codec.channel import CodeName, from_channel, paper_code, to_channel
from dkproof.impl.codec.ends import ByteCounter, End, Progress, Source, opened, write_all
from dkproof.impl.codec.errors import Damaged
from dkproof.impl.codec.stored_tree import read_tree, tree_bytes
from dkproof.impl.codec.summary import CodecSummary
from dkproof.impl.codec.text import from_text, to_text
from dkproof.impl.codes import PaperCode
from dkproof.impl.output.overwriting import require_replaceable
from dkproof.impl.paper.families import TREE
from dkproof.runtime.errors import InputError


def encode_file(
    code: CodeName,
    source: End,
    target: End,
    *,
    text: bool = False,
    progress: Progress | None = None,
) -> CodecSummary:
    """Carry a file of any size through one of the paper's codes, in flat memory.

    Each end is a path or an open binary file. A path is written atomically. With `text`, the
    output is the channel bits alone, as 0 and 1. `progress` gets the bytes read and their total.

    >>> summary = encode_file("sliding:1,3", io.BytesIO(bytes(50_000)), io.BytesIO())
    >>> summary.code, round(summary.efficiency, 1)
    ('sliding:1,3,2', 99.9)
    """
    chosen = paper_code(code)
    if isinstance(target, str | os.PathLike):
        require_replaceable(target)
    with opened(source, target, progress) as (reader, writer):
        data = ByteCounter(container.read_chunks(reader))
        line = ByteCounter(to_channel(chosen, data))
        write_all(writer, to_text(line) if text else chain([_header(chosen)], line))
        return CodecSummary.of(chosen, data.bytes, 8 * line.bytes)


def _header(code: PaperCode) -> bytes:
    return container.header(code.name, tree_bytes(code.phrase_tree) if code.phrase_tree else b"")


def decode_file(
    source: End, target: End, *, code: CodeName | None = None, progress: Progress | None = None
) -> CodecSummary:
    """The inverse of `encode_file`. A packed file names its code, and a text needs `code`.

    Raises `Damaged` if a bit is wrong or missing. A path is then left as it was, and an open file
    has received only the blocks before the damage.

    >>> data = io.BytesIO()
    >>> decode_file(io.BytesIO(encode_bytes("chain:2,7", b"hello")), data).code, data.getvalue()
    ('chain:2,7', b'hello')
    """
    given = None if code is None else paper_code(code)
    with opened(source, target, progress) as (reader, writer):
        chosen, chunks = _code_and_channel(reader, given)
        line = ByteCounter(chunks)
        data = ByteCounter(from_channel(chosen, line))
        write_all(writer, data)
        return CodecSummary.of(chosen, data.bytes, 8 * line.bytes)


def _code_and_channel(file: Source, given: PaperCode | None) -> tuple[PaperCode, Iterable[bytes]]:
    head = container.read_fully(file, len(container.MAGIC))
    if not head:
        raise Damaged("it is cut short at byte 0; even empty data has a frame")
    if not container.is_packed(head):
        if given is None:
            raise InputError("the input is not a packed file; a text of 0 and 1 needs --code")
        return given, from_text(head, container.read_chunks(file))
    name, tree = container.read_header(head, file)
    try:
        named = paper_code(name)
        if named.family == TREE:
            named = replace(named, given_tree=read_tree(tree))
            # Asking for the tree checks it, here where the error can name the header.
            _ = named.phrase_tree
    except InputError as error:
        raise InputError(f"the header names the code {name}, but {error}") from None
    if given is not None and given.name != named.name:
        raise Damaged(f"its header names the code {named.name}, not {given.name}")
    return named, container.read_chunks(file)


def encode_bytes(code: CodeName, data: bytes, *, text: bool = False) -> bytes:
    """What `encode_file` writes for this data.

    >>> line = encode_bytes("sliding:1,3,2", b"hello", text=True)
    >>> b"11" in line, b"0000" in line
    (False, False)
    """
    output = io.BytesIO()
    encode_file(code, io.BytesIO(data), output, text=text)
    return output.getvalue()


def decode_bytes(encoded: bytes, *, code: CodeName | None = None) -> bytes:
    """The inverse of `encode_bytes`. Raises `Damaged` if a bit is wrong or missing.

    >>> decode_bytes(encode_bytes("chain:0,30", b"hello", text=True), code="chain:0,30")
    b'hello'
    """
    output = io.BytesIO()
    decode_file(io.BytesIO(encoded), output, code=code)
    return output.getvalue()
