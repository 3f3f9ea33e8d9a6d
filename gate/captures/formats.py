"""From a file in any format to blocks of bits. A format is assumed only where the file shows it."""

import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from dkproof.gate.captures import notations
from dkproof.gate.captures.blocks import BitOrder, Bits, Block, unpacked
from dkproof.gate.captures.text import Piece, pieces
from dkproof.gate.captures.widths import even_binary
from dkproof.impl.codec.container import MAGIC, Readable, read_channel, read_chunks, read_fully
from dkproof.spec.errors import InputError
from dkproof.spec.text_files import detect_encoding

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

FORMATS = ("bits", "hex", "hex-lsb", "packed-msb", "packed-lsb", "runs", "intervals", "encoded")
RUN_FORMATS = ("runs", "intervals")

_HEAD_BYTES = 4096
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_OTHER_FORMATS = (
    "; if this is not a slip, give --format hex, runs, intervals, packed-msb or packed-lsb"
)


class _Rejoined(io.RawIOBase):
    """A file with its first bytes put back, since a pipe cannot be rewound."""

    def __init__(self, head: bytes, file: Readable) -> None:
        self._head, self._file = head, file

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        data, self._head = self._head[: len(view)], self._head[len(view) :]
        data = data or self._file.read(len(view))
        view[: len(data)] = data
        return len(data)


class Capture:
    """A file that is read once, by `blocks` or by `lines`."""

    def __init__(self, file: Readable, format: str | None) -> None:
        head = read_fully(file, _HEAD_BYTES)
        self._file = io.BufferedReader(_Rejoined(head, file))
        self._encoding = detect_encoding(head)
        self.advice = "" if format or not head else _OTHER_FORMATS
        """The end of a message about a file whose format was assumed."""
        self._pieces = self._read_text()
        self.format = format or self._shown_format(head)
        if head.startswith(MAGIC) and self.format != "encoded":
            raise InputError("it was written by `dkproof encode`, so leave out --format")

    def _read_text(self) -> Iterator[Piece]:
        yield from pieces(io.TextIOWrapper(self._file, self._encoding, errors="replace"))

    def _shown_format(self, head: bytes) -> str:
        if head.startswith(MAGIC):
            return "encoded"
        if _CONTROL.search(head.decode(self._encoding, errors="replace")):
            raise InputError("it is not text; give --format packed-msb or packed-lsb")
        for piece in self._pieces:
            if piece.text.strip():
                self._pieces = chain([piece], self._pieces)
                return "hex" if notations.begins_as_hex(piece.text) else "bits"
        return "bits"

    def blocks(self) -> Iterator[Block]:
        order: BitOrder = "little" if self.format.endswith("-lsb") else "big"
        if self.format == "bits":
            for piece in even_binary(self._pieces) if self.advice else self._pieces:
                yield notations.binary_bits(notations.binary_text(piece, self.advice))
        elif self.format.startswith("hex"):
            yield from notations.hex_bits(self._pieces, order)
        elif self.format in RUN_FORMATS:
            yield from notations.run_bits(self._pieces, least=int(self.format == "intervals"))
        else:
            read = read_channel if self.format == "encoded" else read_chunks
            for data in read(self._file):
                yield from unpacked(data, order)

    def lines(self) -> Iterator[tuple[int, Bits]]:
        """Blocks that lie within one line each, with its number."""
        if self.format != "bits":
            raise InputError(f"--each-line needs the format bits, not {self.format}")
        for piece in self._pieces:
            lines = notations.binary_text(piece, self.advice).split("\n")
            for number, line in enumerate(lines, piece.line):
                yield number, notations.binary_bits(line)
