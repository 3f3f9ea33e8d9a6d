"""Checking a capture against a constraint."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from typing import Any, BinaryIO

from dkproof.gate.captures.blocks import window
from dkproof.gate.captures.formats import FORMATS, RUN_FORMATS, Capture
from dkproof.gate.captures.scanner import Scanner, Violation
from dkproof.gate.target import CodeOrConstraint, require_range, resolve
from dkproof.impl.codec.container import Readable
from dkproof.spec.claims import Verdict
from dkproof.spec.constraint import Constraint, View
from dkproof.spec.errors import InputError, errors_about, quoted

_MOST_SHOWN = 100_000
_MOST_BITS = 10**18


@dataclass(frozen=True)
class CaptureReport:
    constraint: Constraint
    format: str
    start: int
    bits: int
    """How many were checked. In the levels view, these are levels."""
    violations: int
    first_violations: tuple[Violation, ...]
    histogram: Mapping[int, int]
    """For each length, how many runs between two ones have it."""

    @property
    def verdict(self) -> Verdict:
        return Verdict.REFUTED if self.violations else Verdict.CHECKED

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict.value,
            "d": self.constraint.d,
            "k": self.constraint.written_k,
            "view": self.constraint.view.value,
            "format": self.format,
            "start": self.start,
            "bits": self.bits,
            "violations": self.violations,
            "first_violations": [
                {name: value for name, value in run._asdict().items() if value is not None}
                for run in self.first_violations
            ],
            "histogram": {str(length): count for length, count in self.histogram.items()},
        }


def check_capture(
    subject: CodeOrConstraint,
    source: str | os.PathLike[str] | Readable,
    *,
    format: str | None = None,
    start: int = 0,
    length: int | None = None,
    each_line: bool = False,
    show: int = 10,
    on_violation: Callable[[Violation], object] | None = None,
) -> CaptureReport:
    """Check the bits in a path or a binary file against a constraint, or a code's constraint.

    The options are those of `dkproof check`. The report keeps the first `show` bad runs, and
    `on_violation` is called with every one.

    >>> import io
    >>> report = check_capture("1,3", io.BytesIO(b"0100_1100 # one slip"))
    >>> report.bits, report.first_violations
    (8, (Violation(position=5, length=0, line=None),))
    """
    _check_options(format, start, length, each_line, show)
    found = resolve(subject)
    constraint = found if isinstance(found, Constraint) else found.constraint
    first: list[Violation] = []

    def record(violation: Violation) -> bool:
        if len(first) < show:
            first.append(violation)
        if on_violation:
            on_violation(violation)
        return len(first) < show or on_violation is not None

    # Run lengths are already those that the constraint sees.
    seen = replace(constraint, view=View.ZEROS) if format in RUN_FORMATS else constraint
    scanner = Scanner(seen, record)
    with _opened(source) as file:
        capture = Capture(file, format)
        _scan(capture, scanner, start, length, each_line)
        if not scanner.bits:
            which = f"from bit {start:,} on" if start else f"to check{capture.advice}"
            raise InputError(f"it has no bits {which}")
    histogram = dict(sorted(scanner.histogram.items()))
    return CaptureReport(
        constraint, capture.format, start, scanner.bits, scanner.violations, tuple(first), histogram
    )


def _check_options(
    format: str | None, start: int, length: int | None, each_line: bool, show: int
) -> None:
    if format is not None and format not in FORMATS:
        raise InputError(f"there is no format {quoted(format)}; give one of {', '.join(FORMATS)}")
    require_range("--start", start, 0, _MOST_BITS)
    require_range("--length", length, 1, _MOST_BITS)
    require_range("--show", show, 0, _MOST_SHOWN)
    if each_line and (start or length):
        raise InputError("--each-line checks whole lines, so it takes neither --start nor --length")


@contextmanager
def _opened(source: str | os.PathLike[str] | Readable) -> Iterator[Readable]:
    """The file. Whatever is wrong with it is reported with its name."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the capture"
    with errors_about(name):
        if isinstance(source, str | os.PathLike):
            with _open(source) as file:
                yield file
        else:
            yield source


def _open(path: str | os.PathLike[str]) -> BinaryIO:
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None


def _scan(
    capture: Capture, scanner: Scanner, start: int, length: int | None, each_line: bool
) -> None:
    if not each_line:
        scanner.scan(window(capture.blocks(), start, length), start)
        return
    for line, parts in groupby(capture.lines(), itemgetter(0)):
        scanner.scan((bits for _, bits in parts), 0, line)
