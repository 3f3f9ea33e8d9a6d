"""What the first lines of a text show: titles, a heading, and whether it has columns."""

import csv
import re
from collections.abc import Callable
from itertools import takewhile
from math import isnan
from typing import NamedTuple

from dkproof.captures.readers.cells import RADIXES, levels, number
from dkproof.captures.readers.text import uncommented
from dkproof.captures.units import parse_hertz

_MOST_ROWS = 200
_MOST_UNNAMED_COLUMNS = 7
"""Rows of eight or more bits are bytes or words."""
_EMPTY = """ \t,;"'\x1a\xa0\ufeff\u200b"""
_LEVELS = re.compile("(?i)[01xz_ ]+|true|false")
_SIGROK_COMMENT = re.compile(r'\s*"?;\s*(?:[A-Za-z]|[^\s\x00-\x7f“”‘’])')
_NUMBER = re.compile(r"[-+]?[0-9][0-9.:_ eET+Z-]*")
_RADIX = re.compile(rf"(?i)(?:radix\W*)?({'|'.join(RADIXES)}|ascii)")
_UNIT = re.compile(r"(?i)[\[(]?([mµμunpf]?s(?:ec)?|(?:milli|micro|nano|pico)?seconds?)[\])]?")
_NO_UNIT = re.compile(r"-+|[\[(][^0-9]*[\])]")


class Layout(NamedTuple):
    skip: int
    """The lines before the first row of data."""
    titles: list[str]
    """Those of them that hold words, but for sigrok's comments and for units or radixes."""
    separator: str
    """A space stands for any white space."""
    heading: list[str]
    """Empty unless a line names each column."""
    rows: list[list[str]]
    """The first rows of data."""
    sample_rate: float | None
    sampled: bool
    """sigrok wrote it, so a row is a sample and not a bit."""
    radixes: dict[int, int]
    """Of the columns that state one."""

    @property
    def may_be_spaced(self) -> bool:
        """Rows of a few lone digits, which nothing shows to be either bits or columns."""
        widths = {len(row[0].split()) for row in self.rows if row}
        lone = all(len(row) == 1 and re.fullmatch("[01]( +[01])+", row[0]) for row in self.rows)
        return (
            lone
            and len(self.rows) > 1
            and len(widths) == 1
            and max(widths) <= _MOST_UNNAMED_COLUMNS
        )

    @property
    def has_columns(self) -> bool:
        if len(self.heading) > 1 or self.separator == " ":
            return True
        # Levels written as floats.
        if self.rows and all(len(row) == 1 and _is_float_level(row[0]) for row in self.rows):
            return True
        # Source code, and not a table.
        if any(re.search(r"[][{}()]|0[bBxX]", field) for row in self.rows for field in row):
            return False
        widths = [len(row) for row in self.rows]
        if self.separator == "\t" and any(len(field) > 1 for row in self.rows for field in row[1:]):
            return False
        return sum(width > 1 for width in widths) > 1 and max(widths) <= _MOST_UNNAMED_COLUMNS


def _is_float_level(cell: str) -> bool:
    return "." in cell and levels(cell) is not None


def is_blank(line: str) -> bool:
    return not line.strip(_EMPTY + "\n") or _SIGROK_COMMENT.match(line) is not None


def fields_of(line: str, separator: str) -> list[str]:
    """Without the empty cells that a spreadsheet pads a row with."""
    cells = line.split(None if separator == " " else separator)
    if '"' in line and len(line) < csv.field_size_limit() and "\0" not in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    fields = [cell.strip(_EMPTY + "\n") for cell in cells]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def layout_of(head: str, whole: bool, format: str | None, named: bool) -> Layout:
    """`head` is the beginning of a text, or the `whole` of it. `named` is if a column was."""
    lines = head.split("\n")[: None if whole else -1]
    plain = uncommented("\n".join(lines)).split("\n")
    skip, titles, second = _preface(lines, plain, (format or "").startswith("hex"))
    data = [text for text in plain[skip:] if not is_blank(text)][:_MOST_ROWS]
    comments = "\n".join(title for title in titles if _SIGROK_COMMENT.match(title))
    titles = [title for title in titles if not _SIGROK_COMMENT.match(title)]
    # numpy writes its heading as a comment.
    hashed = [line[1:] for line in takewhile(lambda line: line.startswith("#"), lines)]
    above = (titles or hashed or [""])[-1]
    spaced = format in (None, "csv") and _is_spaced(
        data, above, named or bool(format), bool(titles)
    )
    separator = " " if spaced else _separator(data)
    rows = [fields_of(text, separator) for text in data]
    width = len(rows[0]) if rows else 0
    heading = _spaced_names(above, width) if spaced else fields_of(above, separator)
    of_times = heading and heading[0].lower().startswith("time")
    of_levels = width > 1 and all(len(levels(cell) or b"1") == 1 for cell in rows[0])
    if len(heading) != width or not (titles or of_times or (of_levels and format in (None, "csv"))):
        heading = []
    radixes = {}
    for key, word in enumerate(fields_of(second, separator)[: len(heading)]):
        if radix := _RADIX.fullmatch(word):
            radixes[key] = RADIXES.get(radix[1].lower(), 0)
        elif unit := _UNIT.fullmatch(word):
            heading[key] += f" [{unit[1]}]"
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
    sampled = sampled or hertz is not None
    return Layout(skip, titles, separator, heading, rows, hertz, sampled, radixes)


def _preface(lines: list[str], plain: list[str], is_hex: bool) -> tuple[int, list[str], str]:
    """How many lines come before the data, the titles, and the row of units or radixes."""
    skip, titles, second = 0, list[str](), ""
    for count, (line, text) in enumerate(zip(lines, plain, strict=False), 1):
        if not text.strip(_EMPTY):
            continue
        if (
            titles
            and not _SIGROK_COMMENT.match(titles[-1])
            and _is_second_heading(text, titles[-1])
        ):
            second = text
        elif _SIGROK_COMMENT.match(text) or (
            _is_title(text, is_hex) and not _is_row(text, titles[-1:], plain[count : count + 1])
        ):
            titles.append(line)
            second = ""
        else:
            break
        skip = count
    return skip, titles, second


def _is_second_heading(line: str, above: str) -> bool:
    """It has a radix or a unit of time, and no number, under a line of as many names."""
    fields, names = _split(line), _split(above)
    if len(names) == 1 and _RADIX.fullmatch(fields[0]) is None:
        fields, names = line.split(), above.split()
    stated = any(_RADIX.fullmatch(field) or _UNIT.fullmatch(field) for field in fields)
    stated |= len(names) > 1 and all(map(_NO_UNIT.fullmatch, fields))
    padded = len(fields) < len(names) and line.rstrip("\r\n ")[-1:] in ",;\t"
    return stated and (padded or len(fields) == len(names)) and not any(map(_NUMBER.match, fields))


def _separator(data: list[str]) -> str:
    inner = "\n".join(text.strip(_EMPTY) for text in data)
    separator = next((mark for mark in ";,\t" if mark in inner), ",")
    if "\t" in inner and separator == "," and not re.search(r",\t|\t,", inner):
        return "\t"
    return separator


def _is_spaced(data: list[str], above: str, asked: bool, titled: bool) -> bool:
    """Spaces also group bits, so only a heading or a column of other numbers makes them columns."""
    if len(data) < 2 or any(re.search(r";|, | ,|,$|[][{}()]", text.strip()) for text in data):
        return False
    if all("\t" in text.strip() and " " not in text.strip() for text in data):
        return False
    rows = [text.split() for text in data]
    columns = list(zip(*(row for row in rows if len(row) == len(rows[0])), strict=True))

    def mostly(test: Callable[[str], bool]) -> list[bool]:
        return [sum(map(test, cells)) >= 0.75 * len(cells) for cells in columns]

    if (
        len(columns) < 2
        or len(columns[0]) < 2
        or not any(mostly(lambda cell: len(levels(cell) or b"") == 1))
    ):
        return False
    numbers = mostly(lambda cell: not isnan(number(cell)))
    counts = (len(set(cells) - {"0", "1"}) > 1 and not _one_width(cells) for cells in columns)
    others = any(map(all, zip(numbers, counts, strict=True)))
    names = _spaced_names(above, len(columns))
    headed = len(names) == len(columns) and (titled or len(columns) <= _MOST_UNNAMED_COLUMNS)
    return asked or others or headed or any(mostly(_is_float_level))


def _one_width(cells: tuple[str, ...]) -> bool:
    """Whether they are words of bits."""
    return all(map(levels, cells)) and len(set(map(len, cells))) == 1


def _spaced_names(line: str, width: int) -> list[str]:
    """A name may have a space in it, as `Time [s]` and `Channel 0` do."""
    for pattern in (r"\t\s*|\s{2,}", r"\s+(?![\s\[(0-9])"):
        if len(names := re.split(pattern, line.strip())) == width:
            return [name.strip(_EMPTY) for name in names]
    return []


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
