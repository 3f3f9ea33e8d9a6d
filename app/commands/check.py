"""`dkproof check`: captured bits against a constraint."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dkproof.commands.options import NEGATIVE_NUMBERS, file_option, json_option, print_json
from dkproof.impl.output.atomic_file import atomic_file
from dkproof.spec.claims import ExitCode, Table
from dkproof.spec.constraint import Constraint
from dkproof.spec.errors import InputError

if TYPE_CHECKING:
    from dkproof.gate.captures.check import CaptureReport
    from dkproof.gate.captures.scanner import Violation

_BAR_WIDTH = 40
_MOST_BARS = 40


@click.command("check", context_settings=NEGATIVE_NUMBERS)
@click.argument("d")
@click.argument("k")
@click.argument("file")
@click.option("--view", default="zeros", metavar="V", help="zeros (the default), ones or levels.")
@click.option(
    "--format",
    metavar="F",
    type=str.lower,
    help="bits, hex, hex-lsb, packed-msb, packed-lsb, runs, intervals or encoded.",
)
@click.option("--start", default=0, metavar="BIT", help="Begin at this bit, counted from 0.")
@click.option("--length", type=int, metavar="BITS", help="Check only this many bits.")
@click.option("--each-line", is_flag=True, help="Take each line as a separate message.")
@click.option("--show", default=10, show_default=True, metavar="N", help="Bad runs to show.")
@file_option("--csv", "Also write every bad run.")
@json_option
def command(
    d: str, k: str, file: str, view: str, csv: Path | None, as_json: bool, **options: Any
) -> int:
    """Check that the bits in FILE meet (D,K). FILE may be - for standard input.

    Text of 0 and 1, numbers that begin with 0x, and the files of `dkproof encode` need no --format.
    """
    from dkproof.gate.captures.check import check_capture

    constraint = Constraint.parse(d, k, view)
    if csv and csv.exists() and file != "-" and csv.samefile(file):
        raise InputError("--csv would overwrite the capture")
    with _listing(csv, options["each_line"]) as on_violation:
        source = sys.stdin.buffer if file == "-" else file
        report = check_capture(constraint, source, on_violation=on_violation, **options)
    if as_json:
        print_json(report.to_json())
    else:
        _print(report)
    return ExitCode.REFUTED if report.violations else ExitCode.HOLDS


@contextmanager
def _listing(path: Path | None, lines: bool) -> Iterator[Callable[["Violation"], object] | None]:
    if path is None:
        yield None
        return
    with atomic_file(path) as file:
        row = b"%d,%d,%d\n" if lines else b"%d,%d\n"
        file.write(b"position,length,line\n" if lines else b"position,length\n")
        yield lambda run: file.write(row % run[: 2 + lines])


def _print(report: "CaptureReport") -> None:
    from dkproof.reports.terminal import print_table

    constraint = report.constraint
    if report.histogram:
        print_table(_histogram(report))
        click.echo()
    for run in report.first_violations:
        line = "" if run.line is None else f"line {run.line}, "
        bound = constraint.breach(run.length)
        click.echo(f"{line}bit {run.position}: a run of length {run.length} {bound}")
    if more := report.violations - len(report.first_violations):
        click.echo(f"and {more:,} more; --csv FILE lists them all")
    count = f"{report.violations:,}" if report.violations else "no"
    runs = "run breaks" if report.violations <= 1 else "runs break"
    part = f" from bit {report.start:,}" if report.start else ""
    click.echo(f"{report.verdict}: {count} {runs} {constraint} in {report.bits:,} bits{part}")


def _histogram(report: "CaptureReport") -> Table:
    counts = list(report.histogram.items())
    most = max(report.histogram.values())
    rows = []
    for length, count in counts[:_MOST_BARS]:
        bar = "#" * round(_BAR_WIDTH * count / most)
        bound = report.constraint.breach(length)
        rows.append((str(length), f"{count:,}", f"{bar} {bound}".strip()))
    if rest := counts[_MOST_BARS:]:
        rows.append((f"{rest[0][0]} to {rest[-1][0]}", f"{sum(count for _, count in rest):,}", ""))
    return Table("", ("run", "count", ""), tuple(rows))
