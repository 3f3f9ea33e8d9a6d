"""`dkproof rtl export`: write each claim as an AIGER model."""

from pathlib import Path
from typing import Any

import click

from dkproof.commands.options import json_option, print_json, timeout_option
from dkproof.commands.rtl_options import set_option
from dkproof.proofs.rtl.exporting import export_rtl
from dkproof.proofs.rtl.inputs import DEFAULT_TIMEOUT


@click.command("export")
@click.argument("files", metavar="MANIFEST... DIR", nargs=-1, type=click.Path(path_type=Path))
@click.option("--only", multiple=True, metavar="CLAIM", help="Write just this claim. Repeatable.")
@set_option
@timeout_option(DEFAULT_TIMEOUT, "For the proof that sizes the models, and for the witnesses.")
@json_option
def command(
    files: tuple[Path, ...],
    only: tuple[str, ...],
    settings: dict[str, Any],
    timeout: float,
    as_json: bool,
) -> None:
    """Write DIR/CLAIM.aig for each claim: binary AIGER, whose outputs are its bad states.

    Beside it goes CLAIM.witness.aig for Certifaiger, if the claim's proof has that form.
    """
    written = [
        str(path) for path in export_rtl(*files, settings=settings, only=only, timeout=timeout)
    ]
    if as_json:
        print_json({"files": written})
    else:
        click.echo("\n".join(written))
