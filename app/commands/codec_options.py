"""What `dkproof encode` and `dkproof decode` share: their two files, progress and report."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, BinaryIO, TextIO

import click

from dkproof.commands.options import print_json
from dkproof.runtime.errors import InputError

if TYPE_CHECKING:
    from dkproof.impl.codec.ends import End, Progress
    from dkproof.impl.codec.summary import CodecSummary

_REFRESH_SECONDS = 0.1


class Run:
    """IN and OUT as the user typed them. `-` is standard input or output."""

    def __init__(self, source: str, target: str, as_json: bool) -> None:
        self._as_json = as_json
        self._piped = target == "-" or _is_standard_output(target)
        if as_json and self._piped:
            raise InputError("--json needs standard output for itself, so OUT must be a file")
        if "" in (source, target):
            raise InputError("a file name is empty; `-` is standard input or output")
        self.source: End = _binary(sys.stdin, "input") if source == "-" else source
        self.target: End = _binary(sys.stdout, "output") if target == "-" else target

    def report(self, summary: "CodecSummary", sentence: str) -> None:
        if self._as_json:
            print_json(summary.to_json())
        else:
            click.echo(sentence, err=self._piped)


def _binary(stream: TextIO | None, name: str) -> BinaryIO:
    if stream is None:
        raise InputError(f"standard {name} is closed")
    return stream.buffer


def _is_standard_output(path: str) -> bool:
    """Such as /dev/stdout. A report printed there would end up in the data."""
    with suppress(OSError, ValueError):
        return os.path.samestat(os.stat(path), os.fstat(1)) and path != os.devnull
    return False


@contextmanager
def working(label: str) -> Iterator["Progress | None"]:
    """Show progress on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from dkproof.reports.terminal import progress

    due = 0.0
    with progress(label) as show:

        def now_and_then(done: int, total: int | None) -> None:
            nonlocal due
            if time.monotonic() >= due:
                show(done, total)
                due = time.monotonic() + _REFRESH_SECONDS

        yield now_and_then
