"""Files that hold the bits themselves, as text or as bytes."""

from collections.abc import Iterator
from itertools import chain, groupby
from operator import itemgetter

from dkproof.captures.blocks import BitOrder, Block, Dense, Part, unpacked
from dkproof.captures.readers import notations
from dkproof.captures.readers.text import Piece, pieces
from dkproof.captures.readers.widths import even_binary
from dkproof.captures.source import Source
from dkproof.impl.codec.container import read_channel, read_chunks
from dkproof.runtime.errors import InputError

OTHER_FORMATS = (
    "; if this is not a slip, give --format hex, runs, intervals, packed-msb or packed-lsb"
)


def packed(source: Source, format: str) -> Iterator[Dense]:
    read = read_channel if format == "encoded" else read_chunks
    for data in read(source.once()):
        yield from unpacked(data, _order(format))


def _order(format: str) -> BitOrder:
    return "little" if format.endswith("-lsb") else "big"


class Text:
    """With no format, a text is `hex` if it begins with 0x, or else `bits`."""

    def __init__(self, source: Source, format: str | None, skip: int) -> None:
        self._pieces: Iterator[Piece] = pieces(source.as_text(source.once()), skip)
        self._advice = "" if format else OTHER_FORMATS
        self.format = format or self._shown_format()

    def _shown_format(self) -> str:
        for piece in self._pieces:
            if piece.text.strip():
                self._pieces = chain([piece], self._pieces)
                return "hex" if notations.begins_as_hex(piece.text) else "bits"
        return "bits"

    def blocks(self) -> Iterator[Block]:
        if self.format == "bits":
            for piece in even_binary(self._pieces) if self._advice else self._pieces:
                yield notations.binary_bits(notations.binary_text(piece, self._advice))
        elif self.format.startswith("hex"):
            yield from notations.hex_bits(self._pieces, _order(self.format))
        else:
            yield from notations.run_bits(self._pieces, least=int(self.format == "intervals"))

    def lines(self) -> Iterator[Part]:
        if self.format != "bits":
            raise InputError(f"--each-line needs the format bits, not {self.format}")
        for line, blocks in groupby(self._within_lines(), itemgetter(0)):
            yield Part((block for _, block in blocks), line=line)

    def _within_lines(self) -> Iterator[tuple[int, Dense]]:
        for piece in self._pieces:
            lines = notations.binary_text(piece, self._advice).split("\n")
            for number, line in enumerate(lines, piece.line):
                yield number, notations.binary_bits(line)
