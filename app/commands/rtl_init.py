"""`dkproof rtl init`: print the manifest that simulation finds."""

import click

from dkproof.commands.options import json_option, print_json, timeout_option
from dkproof.commands.signals import stopping_cleanly
from dkproof.proofs.rtl.inputs import DEFAULT_TIMEOUT


@click.command("init")
@click.argument("files", metavar="FILE...", nargs=-1)
@click.option("-f", "lists", metavar="LIST", multiple=True, help="A simulator's list of files.")
@click.option("--top", metavar="MODULE", help="The top module, if the files hold several.")
@click.option("--code", metavar="CODE", help="The code that the design is meant to follow.")
@timeout_option(DEFAULT_TIMEOUT, "Give up after this time.")
@json_option
def command(
    files: tuple[str, ...],
    lists: tuple[str, ...],
    top: str | None,
    code: str | None,
    timeout: float,
    as_json: bool,
) -> None:
    """Print a design's manifest, found by simulating it.

    It names the files as they are given here, so save it in the current folder.
    """
    from dkproof.proofs.rtl.discovery.draft import draft

    if not files and not lists:
        raise click.UsageError("Missing argument 'FILE...'.")
    with stopping_cleanly():
        found = draft(files, top, code, lists=lists, timeout=timeout)
    if as_json:
        print_json({"manifest": found.manifest, "code": found.code, "notes": list(found.notes)})
        return
    click.echo(found.manifest, nl=False)
    for note in found.notes:
        click.echo(note, err=True)
