"""The one place that turns a user's saved file into text, and reads and writes TOML."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from dkproof.runtime.errors import InputError, quoted, suggestion

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str:
    """The encoding of a text that begins with these bytes and, in any encoding, with ASCII."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) >= 2 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8"


def read_text(path: str | os.PathLike[str], limit: int) -> str:
    """The text of a file of at most `limit` bytes, with plain line ends."""
    try:
        with Path(path).open("rb") as file:
            raw = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(raw) > limit:
        raise InputError(f"{path} is past the limit of {limit:,} bytes")
    encoding = detect_encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        # A legacy code page. The syntax is ASCII, and Latin-1 keeps different names different.
        text = raw.decode("latin-1" if encoding == "utf-8" else encoding, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_toml(path: str | os.PathLike[str], limit: int) -> dict[str, Any]:
    # With a last line end, an error in the last line has a line number too.
    text = read_text(path, limit) + "\n"
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            # Text pasted from a web page has no-break spaces.
            return tomllib.loads(text.replace("\xa0", " "))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {_with_its_line(error, text)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has a value that is too long or too deeply nested") from None


def _with_its_line(error: tomllib.TOMLDecodeError, text: str) -> str:
    place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
    if not place:
        return str(error)
    line = text.split("\n")[int(place[1]) - 1]
    hint = "" if line.isascii() else "; use plain quotes, and save the file as UTF-8"
    return f"{error}: {quoted(line.strip())}{hint}"


def toml_value(value: object) -> str:
    r"""A string, a number or a list of them, as TOML writes it.

    >>> print(toml_value(['a "b"', "\x7f", 3]))
    ["a \"b\"", "\u007f", 3]
    """
    # JSON's notation is TOML's, but JSON leaves DEL bare.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def reject_unknown_keys(table: Mapping[str, Any], known: Collection[str], where: str) -> None:
    """A setting that nothing reads is an error, so that a misspelt one cannot go unnoticed."""
    for key in table:
        if key not in known:
            hint = suggestion(key.lower(), known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"{where} has the unknown key {quoted(key)}{hint}")
