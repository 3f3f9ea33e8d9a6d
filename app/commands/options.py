"""The options that commands share, and the delivery of a report in the forms asked for."""

import json
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

import click

from dkproof.impl.output.atomic_file import write_text
from dkproof.impl.output.overwriting import files_in_command, require_replaceable
from dkproof.runtime.errors import InputError, errors_about
from dkproof.runtime.time_limit import MAX_SECONDS, require_timeout
from dkproof.spec.claims import Report

Job = Callable[..., Any]
Decorator = Callable[[Job], Job]

_SUFFIXES = {
    "junit": (".xml",),
    "html": (".html", ".htm"),
    "output": (".json",),
    "certificate": (".cert", ".json"),
    "plot": (".svg", ".png", ".pdf"),
    "bits": (".bits", ".txt"),
}

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")

NEGATIVE_NUMBERS = {"ignore_unknown_options": True}
"""Context settings that let D = -1 reach our own message, where click would see an option."""


def print_json(document: object) -> None:
    click.echo(json.dumps(document, indent=2))


def file_option(name: str, summary: str) -> Decorator:
    """An option that names a file to write. It is checked before the work, not after it.

    An existing file is replaced only if it is an older report or has the option's suffix, and
    never if another of the command's arguments names it.
    """
    key = name.lstrip("-").replace("-", "_")
    kind = click.Path(dir_okay=False, path_type=Path)
    suffixes = _SUFFIXES.get(key, (f".{key}",))

    def decorate(job: Job) -> Job:
        @click.option(name, type=kind, metavar="FILE", help=summary)
        @wraps(job)
        def checked(**arguments: Any) -> Any:
            if (path := arguments[key]) is not None:
                with errors_about(name):
                    if not path.parent.is_dir():
                        raise InputError(f"the folder {path.parent} does not exist")
                    require_replaceable(path, _named_files(key), suffixes=suffixes)
            return job(**arguments)

        return checked

    return decorate


def _named_files(own_key: str) -> Iterator[str | int]:
    """Whatever the other arguments may name: files, words of commands, and standard input."""
    context = click.get_current_context()
    positional = {p.name for p in context.command.params if isinstance(p, click.Argument)}
    for key, given in context.params.items():
        for value in given if isinstance(given, tuple | list) else [given]:
            if value is None or key == own_key:
                continue
            if key in ("encoder", "decoder"):
                yield from files_in_command(value)
            elif key == "code":
                yield from [value] * value.lower().endswith(".toml")
            elif key in positional or isinstance(value, Path):
                yield 0 if str(value) == "-" else str(value)


def timeout_option(default: float, summary: str) -> Decorator:
    return click.option(
        "--timeout",
        type=float,
        default=default,
        show_default=True,
        metavar="SECONDS",
        callback=lambda context, option, seconds: require_timeout(seconds),
        help=summary,
    )


def constraint_options(job: Job) -> Job:
    """Give a command `view` (None if not given), `forbid` (a tuple) and `swing` (or None)."""
    view = click.option(
        "--view", metavar="V", help="What D and K count: zeros (the default), ones or levels."
    )
    forbid = click.option(
        "--forbid",
        multiple=True,
        metavar="PATTERN",
        help="Bits that never occur; . is either. Repeatable.",
    )
    swing = click.option(
        "--swing",
        type=int,
        metavar="N",
        help="DC balance: the waveform's running sum stays in a band this wide.",
    )
    return view(forbid(swing(job)))


def strict_option(job: Callable[..., Report]) -> Job:
    """Give --strict to a command that returns a report. It goes below `reporting`."""

    @click.option("--strict", is_flag=True, help="Exit 3, not 0, if the report has any caveat.")
    @wraps(job)
    def command(strict: bool, **arguments: Any) -> Report:
        return replace(job(**arguments), strict=strict)

    return command


class Brief(NamedTuple):
    """A report of which the terminal shows a line for each section, and what did not hold."""

    report: Report


def reporting(job: Callable[..., Report | Brief | None]) -> Callable[..., int]:
    """Give --json, --junit and --html to a command that returns a report, and deliver it.

    A command that printed something else, such as a list, returns None.
    """

    @json_option
    @file_option("--junit", "Also write JUnit XML.")
    @file_option("--html", "Also write one self-contained page.")
    @wraps(job)
    def command(as_json: bool, junit: Path | None, html: Path | None, **arguments: Any) -> int:
        deadline = time.monotonic() + arguments.get("timeout", MAX_SECONDS)
        result = job(**arguments)
        if result is None:
            return 0
        report = result.report if isinstance(result, Brief) else result
        if as_json:
            print_json(report.to_json())
        else:
            from dkproof.reports.terminal import print_report

            print_report(report, brief=isinstance(result, Brief))
        if junit:
            from dkproof.reports.junit import junit_xml

            write_text(junit, junit_xml(report))
        if html:
            from dkproof.reports.page import html_page

            write_text(html, html_page(report, deadline - time.monotonic()))
        return report.exit_code

    return command
