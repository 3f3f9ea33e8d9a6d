"""What the first lines of a text show: titles, a heading, and whether it has columns."""

import csv
import re
from typing import NamedTuple

from dkproof.captures.readers.text import uncommented
from dkproof.captures.units import parse_hertz

_MOST_ROWS = 200
_MOST_UNNAMED_COLUMNS = 7
"""Rows of eight or more bits are bytes or words."""
_EMPTY = """ \t,;"'\x1a\xa0\ufeff\u200b"""
_LEVELS = re.compile("(?i)[01xz_ ]+|true|false")
_SIGROK_COMMENT = re.compile(r'\s*"?;\s*(?:[A-Za-z]|[^\s\x00-\x7f“”‘’])')
_NUMBER = re.compile(r"[-+]?[0-9][0-9.:_ eET+Z-]*")


class Layout(NamedTuple):
    skip: int
    """The lines before the first row of data."""
    titles: list[str]
    """Those of them that hold words, but for sigrok's comments."""
    separator: str
    heading: list[str]
    """Empty unless a line names each column."""
    rows: list[list[str]]
    """The first rows of data."""
    sample_rate: float | None
    sampled: bool
    """sigrok wrote it, so a row is a sample and not a bit."""

    @property
    def has_columns(self) -> bool:
        if len(self.heading) > 1:
            return True
        # Source code, and not a table.
        if any(re.search(r"[][{}()]|0[bBxX]", field) for row in self.rows for field in row):
            return False
        widths = [len(row) for row in self.rows]
        if self.separator == "\t" and any(len(field) > 1 for row in self.rows for field in row[1:]):
            return False
        return sum(width > 1 for width in widths) > 1 and max(widths) <= _MOST_UNNAMED_COLUMNS


def is_blank(line: str) -> bool:
    return not line.strip(_EMPTY + "\n") or _SIGROK_COMMENT.match(line) is not None


def fields_of(line: str, separator: str) -> list[str]:
    """Without the empty cells that a spreadsheet pads a row with."""
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit() and "\0" not in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    fields = [cell.strip(_EMPTY + "\n") for cell in cells]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def layout_of(head: str, whole: bool, is_hex: bool) -> Layout:
    """`head` is the beginning of a text, or the `whole` of it."""
    lines = head.split("\n")[: None if whole else -1]
    plain = uncommented("\n".join(lines)).split("\n")
    skip, titles = 0, list[str]()
    for number, (line, text) in enumerate(zip(lines, plain, strict=False), 1):
        if text.strip(_EMPTY):
            if not _SIGROK_COMMENT.match(text) and (
                not _is_title(text, is_hex)
                or _is_row(text, titles[-1:], plain[number : number + 1])
            ):
                break
            skip = number
            titles.append(line)
    data = [text for text in plain[skip:] if not is_blank(text)][:_MOST_ROWS]
    inner = "\n".join(text.strip(_EMPTY) for text in data)
    separator = next((mark for mark in ";,\t" if mark in inner), ",")
    if "\t" in inner and separator == "," and not re.search(r",\t|\t,", inner):
        separator = "\t"
    rows = [fields_of(text, separator) for text in data]
    comments = "\n".join(title for title in titles if _SIGROK_COMMENT.match(title))
    titles = [title for title in titles if not _SIGROK_COMMENT.match(title)]
    named = [fields_of(title, separator) for title in titles]
    if not skip:
        # numpy writes its heading as a comment.
        named = [fields_of(line[1:], separator) for line in lines[:1] if line.startswith("#")]
        named = [fields for fields in named if fields and fields[0].lower().startswith("time")]
    heading = named[-1] if named and rows and len(named[-1]) == len(rows[0]) else []
    sampled = bool(heading) and "logic" in map(str.lower, heading)
    if found := re.search(r"(?i)Channels \([0-9]+/[0-9]+\):(.*)", comments):
        names, sampled = fields_of(re.sub('[;\t"]', ",", found[1]), ","), True
        names = [name for name in names if name]
        if not heading and rows and rows[0] == names:
            # With label=channel, channels that are numbers make a heading with no letter.
            skip = next(at for at in range(skip, len(plain)) if not is_blank(plain[at])) + 1
            rows = rows[1:]
        if rows and len(rows[0]) - len(names) in (0, 1):
            heading = (heading or ["Time"])[: len(rows[0]) - len(names)] + names
    rate = re.search(r"(?i)Samplerate: *([0-9.,]+\s*[kMGT]?Hz)", comments)
    hertz = parse_hertz(rate[1]) if rate else None
    return Layout(skip, titles, separator, heading, rows, hertz, sampled or hertz is not None)


def _split(line: str) -> list[str]:
    return [field.strip(_EMPTY) for field in re.split("[,;\t]", line.rstrip(_EMPTY))]


def _is_row(line: str, above: list[str], below: list[str]) -> bool:
    """Data with a word in it: it has numbers, and the shape of the heading or of the next row."""
    fields = _split(line)
    if len(fields) < 2 or not any(map(_NUMBER.fullmatch, fields)):
        return False
    words = [field[:1].isalpha() for field in fields]
    headings = [_split(title) for title in above if not _SIGROK_COMMENT.match(title)]
    return any(len(heading) == len(fields) for heading in headings) or any(
        [field[:1].isalpha() for field in _split(row)] == words for row in below
    )


def _is_title(line: str, is_hex: bool) -> bool:
    """A field begins with a letter. But a slip among bits must stay an error."""
    if not any(field[:1].isalpha() and not _LEVELS.fullmatch(field) for field in _split(line)):
        return False
    if is_hex:
        return sum(c.isalpha() and c not in "abcdefx" for c in line.lower()) > 1 or (
            line.strip(_EMPTY).lower() in ("data", "hex")
        )
    others = re.sub(r"[01_\s,;]", "", line)
    return len(others) > 1 or sum(map(line.count, "01")) < 3
