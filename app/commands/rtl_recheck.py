"""`dkproof rtl recheck`: check a certificate, with no search."""

from pathlib import Path
from typing import Any

import click

from dkproof.commands.options import reporting, strict_option, timeout_option
from dkproof.commands.rtl_options import set_option
from dkproof.proofs.rtl.inputs import DEFAULT_TIMEOUT
from dkproof.proofs.rtl.rechecking import recheck_rtl
from dkproof.spec.claims import Report


@click.command("recheck")
@click.argument(
    "files", metavar="MANIFEST... CERTIFICATE", nargs=-1, type=click.Path(path_type=Path)
)
@click.option("--only", multiple=True, metavar="CLAIM", help="Check just this claim. Repeatable.")
@set_option
@timeout_option(DEFAULT_TIMEOUT, "Claims that are still open after this time are unknown.")
@reporting
@strict_option
def command(
    files: tuple[Path, ...], only: tuple[str, ...], settings: dict[str, Any], timeout: float
) -> Report:
    """Check the certificate that `rtl prove --certificate` wrote, with no search.

    The sources are read afresh. A claim that the certificate does not prove is unknown.
    """
    return recheck_rtl(*files, settings=settings, only=only, timeout=timeout)
