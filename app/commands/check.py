"""`dkproof check`: a capture against a constraint or a code."""

import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dkproof.commands.codec_options import working
from dkproof.commands.options import (
    NEGATIVE_NUMBERS,
    constraint_options,
    file_option,
    json_option,
    print_json,
)
from dkproof.impl.output.atomic_file import atomic_file, write_text
from dkproof.impl.output.overwriting import require_no_capture
from dkproof.runtime.errors import InputError, errors_about, quoted
from dkproof.spec.claims import ExitCode
from dkproof.spec.constraint import Constraint

if TYPE_CHECKING:
    from dkproof.captures.report import CaptureReport, Violation

_PAGE_ROWS = 100
_COLUMNS = ("position", "length", "line", "track", "seconds", "kind", "bits")


@click.command("check", context_settings=NEGATIVE_NUMBERS)
@click.argument("files", nargs=-1, metavar="D K FILE | CODE FILE")
@constraint_options
@click.option("--no-words", is_flag=True, help="Judge only a block code's constraint.")
@click.option(
    "--format",
    metavar="F",
    help="hex, hex-lsb, packed-msb, packed-lsb, runs or intervals. Recognised without it: bits, "
    "encoded, sr, vcd, fst, csv, hfe, hxc-mfm, scp and kryoflux.",
)
@click.option("--channel", metavar="NAME", help="The signal or column, if several change.")
@click.option(
    "--time", metavar="COLUMN|none", help="The column of times, if a table leaves it open."
)
@click.option("--minus", metavar="NAME", help="The other wire of a differential pair.")
@click.option("--cell", metavar="TIME", help="One channel bit, as 100ns, or auto (the default).")
@click.option("--edge", metavar="E", help="Which edges are ones: rising, falling, both or none.")
@click.option("--clock", metavar="NAME", help="Sample just before each rising edge of this signal.")
@click.option("--valid", metavar="NAME", help="With --clock: only while this signal is high.")
@click.option("--bit-order", metavar="msb|lsb", help="With --clock: which end of a bus goes first.")
@click.option("--idle", type=int, metavar="N", help="A run of N or more zeros is a pause.")
@click.option("--track", metavar="C.H", help="One cylinder and head of a disk image.")
@click.option("--start", default=0, metavar="BIT", help="Begin at this bit, counted from 0.")
@click.option("--length", type=int, metavar="BITS", help="Check only this many bits.")
@click.option("--each-line", is_flag=True, help="Take each line as a separate message.")
@click.option("--show", default=10, show_default=True, metavar="N", help="Violations to show.")
@file_option("--csv", "Also write every violation.")
@file_option("--bits", "Also write the recovered bits, as 0 and 1.")
@file_option("--html", "Also write one self-contained page, with plots.")
@json_option
def command(
    files: tuple[str, ...],
    no_words: bool,
    show: int,
    csv: Path | None,
    html: Path | None,
    as_json: bool,
    **options: Any,
) -> int:
    """Check that the capture in FILE meets (D,K), or a code. FILE may be - for standard input.

    FILE holds bits, a logic analyser's or a simulator's waveform, or a disk image.
    """
    from dkproof.captures.check import check_capture

    subject, file = _subject_and_file(files)
    if file == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    with _listing(csv, options["each_line"]) as on_violation, working("checking") as progress:
        full = check_capture(
            subject,
            sys.stdin.buffer if file == "-" else file,
            show=max(show, _PAGE_ROWS) if html and show >= 0 else show,
            on_violation=on_violation,
            words=not no_words,
            charts=html is not None,
            progress=progress,
            **options,
        )
    report = replace(full, first_violations=full.first_violations[:show])
    if as_json:
        print_json(report.to_json())
    else:
        _print(report)
    if html:
        from dkproof.reports.capture_page import capture_page

        write_text(html, capture_page(full, "standard input" if file == "-" else Path(file).name))
    return ExitCode.REFUTED if report.violations else ExitCode.HOLDS


def _subject_and_file(arguments: tuple[str, ...]) -> tuple[Constraint | str, str]:
    for argument in arguments:
        if re.match("--?[A-Za-z]", argument) and not Path(argument).exists():
            context = click.get_current_context()
            known = [name for option in context.command.params for name in option.opts]
            raise click.NoSuchOption(argument.partition("=")[0], possibilities=known)
    if len(arguments) == 3:
        return Constraint.parse(*arguments[:2]), arguments[2]
    if len(arguments) == 2 and not re.fullmatch(r"[+-]?[0-9]+", arguments[0]):
        return arguments[0], arguments[1]
    given = quoted(" ".join(arguments), 80) if arguments else "nothing"
    raise InputError(f"check takes D K FILE, or CODE FILE, and was given {given}")


@contextmanager
def _listing(path: Path | None, lines: bool) -> Iterator[Callable[["Violation"], object] | None]:
    """The heading names only the columns in use, so the rows wait until all are known."""
    if path is None:
        yield None
        return
    with errors_about("--csv"):
        require_no_capture(path)
    used = {"position", "length", *["line"] * lines}
    with atomic_file(path) as file, tempfile.TemporaryFile() as rows:

        def add(violation: "Violation") -> None:
            fields = violation.to_json()
            used.update(fields)
            fields.setdefault("kind", "run")
            rows.write(f"{','.join(str(fields.get(name, '')) for name in _COLUMNS)}\n".encode())

        yield add
        kept = [index for index, name in enumerate(_COLUMNS) if name in used]
        file.write(f"{','.join(_COLUMNS[index] for index in kept)}\n".encode())
        rows.seek(0)
        for row in rows:
            cells = row.rstrip(b"\n").split(b",")
            file.write(b",".join([cells[index] for index in kept]) + b"\n")


def _print(report: "CaptureReport") -> None:
    from dkproof.reports import capture_text as text
    from dkproof.reports.capture_disk import summary
    from dkproof.reports.terminal import print_table
    from dkproof.reports.wording import printable

    if reading := text.reading(report):
        click.echo(printable(f"read as {report.format}: {reading}\n"))
    if report.histogram:
        print_table(text.histogram(report))
        click.echo()
    for violation in report.first_violations:
        moment = text.moment(report, violation)
        place = text.place(violation) + (f", at {moment}" if moment else "")
        click.echo(printable(f"{place}: {text.fault(report, violation)}"))
    if more := report.violations - len(report.first_violations):
        click.echo(f"and {more:,} more; --csv FILE lists them all")
    if causes := summary(report):
        click.echo("\n".join(["", *causes, ""]))
    if report.words:
        click.echo(printable(text.words(report)))
    for note in report.notes:
        click.echo(printable(f"note: {note}"))
    click.echo(printable(f"{report.verdict}: {text.conclusion(report)}"))
