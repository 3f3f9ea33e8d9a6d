"""Checking a capture against a constraint or a code."""

import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from operator import sub
from typing import cast

from dkproof.captures.charts import Charts
from dkproof.captures.findings import Findings
from dkproof.captures.formats import Capture
from dkproof.captures.judges.line import Excuses
from dkproof.captures.judges.words import Words, word_bits
from dkproof.captures.options import DISK_FORMATS, MOST_BITS, Reading
from dkproof.captures.report import CaptureReport, TrackResult, Violation
from dkproof.captures.scanning import Scan
from dkproof.captures.source import Progress, Source, opened
from dkproof.captures.timing.coarse import Legal
from dkproof.captures.timing.recovery import Recovery
from dkproof.impl.codec.container import Readable
from dkproof.impl.codes import Code
from dkproof.impl.codes.function_code import FunctionCode
from dkproof.impl.codes.subjects import CodeOrConstraint, resolve
from dkproof.impl.output.atomic_file import atomic_file
from dkproof.impl.output.overwriting import File, require_no_capture, require_replaceable
from dkproof.runtime.arguments import WrongType, require_range
from dkproof.runtime.errors import InputError, errors_about
from dkproof.spec.constraint import Constraint, View

__all__ = ["CaptureReport", "check_capture"]

_MOST_SHOWN = 100_000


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
    view: str | None = None,
    forbid: Iterable[str] = (),
    swing: int | None = None,
    words: bool | None = None,
    channel: str | None = None,
    cell: str | float | None = None,
    clock: str | None = None,
    valid: str | None = None,
    bit_order: str | None = None,
    edge: str | None = None,
    idle: int | None = None,
    minus: str | None = None,
    track: str | None = None,
    time: str | None = None,
    bits: str | os.PathLike[str] | None = None,
    charts: bool = False,
    progress: Progress | None = None,
) -> CaptureReport:
    """Check the bits in a path or a binary file against a constraint or a code.

    The options are those of `dkproof check`, and `cell` may be a number of seconds. The report
    keeps the first `show` violations, and `on_violation` is called with every one. By default a
    block code's `words` are judged if it has control symbols, since only then does its table hold
    a real line's sync as well.

    >>> import io
    >>> report = check_capture("1,3", io.BytesIO(b"0100_1100 # one slip"))
    >>> report.bits, report.first_violations
    (8, (Violation(position=5, length=0, line=None),))
    """
    reading = Reading(
        format, channel, cell, clock, valid, bit_order, edge, minus, track, each_line, time
    )
    if start is None or show is None:
        raise WrongType("--start and --show must be whole numbers, not None")
    require_range("--start", start, 0, MOST_BITS)
    require_range("--length", length, 1, MOST_BITS)
    require_range("--idle", idle, 1, MOST_BITS)
    require_range("--show", show, 0, _MOST_SHOWN)
    if each_line and (start or length):
        raise InputError("--each-line checks whole lines, so it takes neither --start nor --length")
    _require_types(subject, source, bits, on_violation=on_violation, progress=progress)
    code = None if isinstance(found := resolve(subject), Constraint) else found
    constraint = _amended(found, view, forbid, swing)
    drawn = Charts(idle) if charts else None
    findings = Findings(show, on_violation, drawn)
    scan = Scan(constraint, findings, idle)
    scan.charts = drawn
    left_out = _add_code(scan, findings, code, words) if code else []
    if idle and constraint.k is not None and idle <= constraint.k + 1:
        left_out.append(f"with --idle {idle}, no run can break k = {constraint.k}")
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the capture"
    with ExitStack() as stack:
        if bits is not None:
            require_replaceable(bits, [cast(File, source)])
            require_no_capture(bits, holds_bits=True)
            scan.write = stack.enter_context(atomic_file(bits)).write
        with errors_about(name), opened(source) as file:
            file.progress = progress or file.progress
            report = _read(file, reading, constraint, scan, int(start), length and int(length))
    return replace(
        report,
        first_violations=findings.first,
        code=code.name if code else None,
        has_marks=scan.excuses is not None,
        words=scan.words.result if scan.words else None,
        notes=(*report.notes, *left_out),
    )


def _require_types(subject: object, source: object, bits: object, **functions: object) -> None:
    def refusal(name: str, value: object, wanted: str) -> InputError:
        return WrongType(f"{name} must be {wanted}, not {type(value).__name__}")

    if not isinstance(subject, str | os.PathLike | Code | Constraint):
        raise refusal("the subject", subject, 'a code, a Constraint or text such as "1,3"')
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise refusal("the capture", source, "a path or a binary file, such as io.BytesIO(data)")
    if not isinstance(bits, str | os.PathLike | None):
        raise refusal("bits", bits, "a path")
    for name, function in functions.items():
        if function is not None and not callable(function):
            raise refusal(name, function, "a function")


def _amended(
    subject: Code | Constraint, view: str | None, forbid: Iterable[str], swing: int | None
) -> Constraint:
    """`forbid` adds to the subject's patterns. The others stand in place of its own."""
    base = subject if isinstance(subject, Constraint) else subject.constraint
    if view is None and swing is None and forbid == ():
        return base
    more = Constraint.parse(0, None, forbid=forbid).forbid
    swing = base.swing if swing is None else swing
    return Constraint.parse(base.d, base.k, view or base.view, [*base.forbid, *more], swing)


def _add_code(scan: Scan, findings: Findings, code: Code, words: bool | None) -> list[str]:
    """Returns notes on what is left out."""
    scan.code_constraint = code.constraint
    base, left_out = code.base, []
    if base is not code:
        left_out.append(f"the frames and CRCs of {code.name} were not judged")
    only_constraint = f"only the constraint of {base.name} was judged, and not its words"
    if isinstance(base, FunctionCode):
        return [*left_out, only_constraint]
    if holders := base.exempt(base.constraint.run_lengths):
        rows = base.transducer.control_rows
        scan.excuses = Excuses({each[name].output for each in rows for name in holders})
    if size := word_bits(base):
        if words or (words is None and base.control):
            scan.words = Words(base, size, findings.reporter())
        else:
            left_out.append(only_constraint)
    return left_out


def _read(
    file: Source,
    reading: Reading,
    constraint: Constraint,
    scan: Scan,
    start: int,
    length: int | None,
) -> CaptureReport:
    recovery = Recovery(reading.cell_seconds, file.notes)
    recovery.longest_run, recovery.shift = constraint.k, int(constraint.view is View.LEVELS)
    if reading.edge != "none":
        most, pause = (MOST_BITS if run is None else run + 1 for run in (constraint.k, scan.idle))
        recovery.legal = Legal(constraint.d + 1, most, pause)
    # The loop runs outside a window too, so a window's histogram is that of its rounded runs.
    if scan.charts and not start and length is None:
        recovery.on_intervals = scan.charts.add_intervals
    capture = Capture(file, reading, recovery, pulses=constraint.view is View.ZEROS)
    tracks, disk = {}, []
    surveyed = capture.format in DISK_FORMATS and not start and length is None
    for part in capture.parts:
        before = scan.totals if part.track else None
        if surveyed:
            disk.append(scan.survey(part))
        else:
            scan.check(part, start, length)
        if part.track and before and not part.blank:
            tracks[part.track] = TrackResult(*map(sub, scan.totals, before))
    if not scan.bits:
        which = f"from bit {start:,} on" if start else f"to check{capture.advice}"
        raise InputError(f"it has no bits {which}")
    return CaptureReport(
        constraint,
        capture.format,
        start,
        scan.bits,
        scan.violations,
        (),
        scan.histogram,
        cell_seconds=recovery.cell_seconds,
        channel=capture.channel.name if capture.channel else None,
        edge=capture.channel.edge if capture.channel else None,
        tracks=tracks,
        disk=tuple(disk),
        notes=tuple(file.notes.values()),
        charts=scan.charts,
    )
