"""`dkproof rtl init`: print the manifest that `rtl prove` would find."""

from pathlib import Path
from typing import Any

import click

from dkproof.commands.options import json_option, print_json, timeout_option
from dkproof.commands.rtl_options import set_option, wave_options
from dkproof.commands.signals import stopping_cleanly
from dkproof.proofs.rtl.proving import DEFAULT_TIMEOUT, draft_rtl
from dkproof.spec.claims import ExitCode


@click.command("init")
@click.argument("files", metavar="FILE...", nargs=-1)
@click.option("-f", "lists", metavar="LIST", multiple=True, help="A simulator's list of files.")
@click.option("--top", metavar="MODULE", help="The top module, if the files hold several.")
@click.option("--code", metavar="CODE", help="The code that the design is meant to follow.")
@wave_options
@set_option
@timeout_option(DEFAULT_TIMEOUT, "Give up after this time, and exit with 3.")
@json_option
def command(
    files: tuple[str, ...],
    lists: tuple[str, ...],
    top: str | None,
    code: str | None,
    wave: Path | None,
    scope: str | None,
    settings: dict[str, Any],
    timeout: float,
    as_json: bool,
) -> None:
    """Print a design's manifest, found by simulating it.

    It names the files as they are given here, so save it in the current folder.
    """
    if not files and not lists:
        raise click.UsageError("Missing argument 'FILE...'.")
    with stopping_cleanly():
        found = draft_rtl(
            *files,
            lists=lists,
            top=top,
            code=code,
            wave=wave,
            scope=scope,
            settings=settings,
            timeout=timeout,
        )
    if as_json:
        asked = {"question": found.question} if found.question else {}
        print_json({"manifest": found.manifest, "code": found.code, "notes": found.notes, **asked})
    else:
        click.echo(found.manifest or "", nl=False)
        for note in filter(None, (*found.notes, found.question)):
            click.echo(note, err=True)
    if found.manifest is None:
        click.get_current_context().exit(ExitCode.UNKNOWN)
