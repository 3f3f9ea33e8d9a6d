"""`dkproof rtl prove`: prove a design."""

from pathlib import Path
from typing import Any

import click

from dkproof.commands.options import file_option, reporting, strict_option, timeout_option
from dkproof.commands.rtl_options import set_option, wave_options
from dkproof.proofs.rtl.proving import DEFAULT_TIMEOUT, prove_rtl
from dkproof.reports.terminal import live_claims
from dkproof.spec.claims import Report


@click.command("prove")
@click.argument("files", metavar="FILE...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "-f",
    "lists",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="LIST",
    help="A list of source files, as simulators take it.",
)
@click.option("--top", metavar="MODULE", help="The top module, if the sources hold several.")
@click.option("--code", metavar="CODE", help="The code that the sources should implement.")
@wave_options
@set_option
@click.option("--only", multiple=True, metavar="CLAIM", help="Prove just this claim. Repeatable.")
@click.option(
    "--traces",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Where a fault's VCD and testbench go.  [default: NAME_traces, beside the first file]",
)
@file_option("--certificate", "Also write all that the proofs need, for `rtl recheck`.")
@timeout_option(DEFAULT_TIMEOUT, "Claims that are still open after this time are unknown.")
@reporting
@strict_option
def command(
    files: tuple[Path, ...],
    lists: tuple[Path, ...],
    top: str | None,
    code: str | None,
    wave: Path | None,
    scope: str | None,
    settings: dict[str, Any],
    only: tuple[str, ...],
    traces: Path | None,
    certificate: Path | None,
    timeout: float,
) -> Report:
    """Prove a design, for all input and unbounded time.

    Give its source files, or its manifest, or the manifests of an encoder and its decoder.
    """
    if not files and not lists:
        raise click.UsageError("give the design's source files, or its manifest")
    first = (*files, *lists)[0]
    with live_claims() as show:
        return prove_rtl(
            *files,
            lists=lists,
            top=top,
            code=code,
            wave=wave,
            scope=scope,
            settings=settings,
            only=only,
            timeout=timeout,
            traces=traces or first.parent / f"{first.stem}_traces",
            progress=show,
            certificate=certificate,
        )
