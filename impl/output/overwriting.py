"""Which files an output may replace. A forgotten or misplaced argument must never cost a file."""

import os
import re
import shlex
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from dkproof.runtime.errors import InputError
from dkproof.runtime.text_files import detect_encoding

File = str | os.PathLike[str] | int | IO[Any]
"""A path, a descriptor or an open file."""

_HEAD_BYTES = 4096
_SOURCE_NAME = re.compile(
    r"(?i).*\.(toml|s?vh?|vhdl?|il|mem|[ch](pp|c|xx)?|py|rs|go|java|[jt]s|sh|scala|tcl)|makefile"
)
_SOURCE_TEXT = re.compile(
    r"\A(#!|\x7fELF)|^[ \t]*(sources *=|\[words\]|\[states\.|`timescale|#include"
    r"|module +[\w\\]+\s*[#(;]|(?i:entity +\w+ +is\b))",
    re.MULTILINE,
)
_OLDER_REPORT = re.compile(
    r"<\?xml[^>]*>\s*<testsuites"
    r"|<!doctype html>(?s:.*)<title>dkproof"
    r'|\{\s*"(format": "dkproof-|verdict": |\$schema": [^\n]*\s*"title": "dkproof)'
    r"|position,length\b"
)


def require_replaceable(
    path: str | os.PathLike[str],
    inputs: Iterable[File] = (),
    *,
    suffixes: Collection[str] | None = None,
    mark: str | None = None,
) -> None:
    """Raise `InputError` if writing to `path` could destroy something of the user's.

    The `inputs` are never replaced, under any name. Nor is a source, a program, a code file or a
    manifest. With `suffixes`, a file is replaced only if it has one of them or is an older report.
    With `mark`, a file is replaced only if this text in its first lines shows it to be ours.
    """
    # A device or a pipe is written to, and not replaced.
    if os.path.exists(path) and not os.path.isfile(path):
        return
    if any(_same_file(path, other) for other in inputs):
        raise _refusal(path, "this run reads or writes too")
    if not (head := _head(path)):
        return
    if mark is not None:
        if mark not in head[:400]:
            raise _refusal(path, "dkproof did not write")
    elif not _OLDER_REPORT.match(head):
        if is_source(path):
            raise _refusal(path, "is a source, a program, a code file or a manifest")
        if suffixes is not None and not os.path.realpath(path).lower().endswith(tuple(suffixes)):
            raise _refusal(path, f"is no older report, and does not end in {' or '.join(suffixes)}")


def require_no_capture(path: str | os.PathLike[str], holds_bits: bool = False) -> None:
    """A check's output has the same endings as its input, so a file with any data in it is kept.

    An older output is replaced: a list of violations, or with `holds_bits`, lines of 0 and 1.
    """
    head = _head(path)
    ours = re.fullmatch(r"[01\n]*", head) if holds_bits else _OLDER_REPORT.match(head)
    if not ours and re.search(r"[0-9\x00-\x08\ufffd]", head):
        raise _refusal(path, "may be a capture")


def is_source(path: str | os.PathLike[str]) -> bool:
    """Whether the file's name, the name that it links to, or its text is that of a source."""
    names = (Path(path).name, Path(os.path.realpath(path)).name)
    head = _head(path)
    return bool(head and (any(map(_SOURCE_NAME.fullmatch, names)) or _SOURCE_TEXT.search(head)))


def files_in_command(command: str) -> Iterator[str]:
    """Every word that may name a file, inside `sh -c '...'` and `--table=FILE` too.

    >>> sorted(set(files_in_command("./run --table=a.csv")))
    ['--table', '--table=a.csv', './run', 'a.csv']
    """
    with suppress(ValueError):
        for word in shlex.split(command):
            for part in {word, *re.split(r"""[\s=<>|;&'"]+""", word)} - {""}:
                yield part
                if program := shutil.which(part):
                    yield program


def _refusal(path: str | os.PathLike[str], reason: str) -> InputError:
    return InputError(f"this would overwrite {path}, which {reason}; name another file, or move it")


def _same_file(path: str | os.PathLike[str], other: File) -> bool:
    with suppress(OSError, ValueError, AttributeError):
        if isinstance(other, str | os.PathLike):
            return os.path.realpath(path) == os.path.realpath(other) or os.path.samefile(
                path, other
            )
        descriptor = other if isinstance(other, int) else other.fileno()
        return os.path.samestat(os.stat(path), os.fstat(descriptor))
    return False


def _head(path: str | os.PathLike[str]) -> str:
    """Empty if there is nothing to lose. A file that cannot be read is judged by its name."""
    try:
        if not os.path.isfile(path):
            return ""
        with open(path, "rb") as file:
            raw = file.read(_HEAD_BYTES)
    except OSError:
        return "?"
    return raw.decode(detect_encoding(raw), errors="replace")
