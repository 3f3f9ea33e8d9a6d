"""`dkproof rtl init`: draft a manifest."""

import click

from dkproof.commands.options import json_option, print_json


@click.command("init")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--top", metavar="MODULE", help="The top module, if the files hold several.")
@click.option("--code", metavar="CODE", help="The code that the design implements.")
@json_option
def command(files: tuple[str, ...], top: str | None, code: str | None, as_json: bool) -> None:
    """Print a first manifest, guessed from a design's ports.

    It names the files as they are given here, so save it in the current folder.
    """
    from dkproof.proofs.rtl.assist.draft import draft_manifest

    text = draft_manifest(files, top, code)
    if as_json:
        print_json({"manifest": text})
    else:
        click.echo(text, nl=False)
