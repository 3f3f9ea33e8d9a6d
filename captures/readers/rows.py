"""The rows of a table, a block at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from dkproof.captures.readers.layout import Layout, fields_of, is_blank
from dkproof.captures.readers.text import uncommented
from dkproof.captures.source import Source
from dkproof.runtime.errors import InputError

NOT_COLUMNS = "; if these are not columns, give --format bits"

_CHUNK = 2**18


class Rows(NamedTuple):
    lines: list[int]
    """The number of each row's line."""
    fields: list[list[str]]

    def column(self, key: int) -> list[str]:
        return [row[key] for row in self.fields]

    def having(self, keys: list[int]) -> "Rows":
        """Those with something in one of these columns."""
        kept = [at for at, row in enumerate(self.fields) if any(row[key] for key in keys)]
        return Rows([self.lines[at] for at in kept], [self.fields[at] for at in kept])


def read_rows(source: Source, layout: Layout, timed: bool, ragged: bool) -> Iterator[Rows]:
    """If it is `ragged`, its columns may end at different rows."""
    file, width = source.as_text(source.again()), len(layout.rows[0])
    number, held = layout.skip, ""
    for _ in range(layout.skip):
        file.readline()
    while (text := file.read(_CHUNK)) or held:
        *lines, held = (held + (text or "\n")).split("\n")
        if len(held) > _CHUNK:
            raise InputError(f"a row is past the limit of {_CHUNK:,} characters")
        # A file of samples has few different lines.
        parsed = {line: _fields(line, layout.separator) for line in set(lines)}
        numbers = [at for at, line in enumerate(lines, number + 1) if parsed[line]]
        rows = [row for line in lines if (row := parsed[line])]
        number += len(lines)
        if ragged:
            rows = [row + [""] * (width - len(row)) for row in rows]
        if timed and not text and rows and len(rows[0]) < width:
            source.notes["cut"] = "its last row is cut short, and was left out"
            return
        for at, row in zip(numbers, rows, strict=True):
            if len(row) != width:
                raise InputError(
                    f"line {at:,} has {len(row)} field{'s' * (len(row) > 1)}, and the first "
                    f"row has {width}{'' if timed else NOT_COLUMNS}"
                )
        if rows:
            yield Rows(numbers, rows)


def _fields(line: str, separator: str) -> list[str]:
    line = uncommented(line) if "#" in line or "/" in line else line
    return [] if is_blank(line) else fields_of(line, separator)
