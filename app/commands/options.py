"""The options that commands share, and the delivery of a report in the forms asked for."""

import json
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from dkproof.impl.output.atomic_file import write_text
from dkproof.spec.claims import Report
from dkproof.spec.time_limit import require_timeout

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")

NEGATIVE_NUMBERS = {"ignore_unknown_options": True}
"""Context settings that let D = -1 reach our own message, where click would see an option."""


def print_json(document: object) -> None:
    click.echo(json.dumps(document, indent=2))


def _in_a_folder(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
    """Refuse before the work, not after it."""
    if path is not None and not path.parent.is_dir():
        raise click.BadParameter(f"the folder {path.parent} does not exist")
    return path


def file_option(name: str, summary: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    kind = click.Path(dir_okay=False, path_type=Path)
    return click.option(name, type=kind, metavar="FILE", callback=_in_a_folder, help=summary)


def timeout_option(default: float, summary: str) -> Callable[[Callable[..., Any]], Any]:
    return click.option(
        "--timeout",
        type=float,
        default=default,
        show_default=True,
        metavar="SECONDS",
        callback=lambda context, option, seconds: require_timeout(seconds),
        help=summary,
    )


def reporting(job: Callable[..., Report | None]) -> Callable[..., int]:
    """Give --json, --junit and --html to a command that returns a report, and deliver it.

    A command that printed something else, such as a list, returns None.
    """

    @json_option
    @file_option("--junit", "Also write JUnit XML.")
    @file_option("--html", "Also write one self-contained page.")
    @wraps(job)
    def command(as_json: bool, junit: Path | None, html: Path | None, **arguments: Any) -> int:
        report = job(**arguments)
        if report is None:
            return 0
        if as_json:
            print_json(report.to_json())
        else:
            from dkproof.reports.terminal import print_report

            print_report(report)
        if junit:
            from dkproof.reports.junit import junit_xml

            write_text(junit, junit_xml(report))
        if html:
            from dkproof.reports.page import html_page

            write_text(html, html_page(report))
        return report.exit_code

    return command
