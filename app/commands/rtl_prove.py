"""`dkproof rtl prove`: prove a Verilog design."""

import sys
from pathlib import Path

import click

from dkproof.commands.options import reporting, timeout_option
from dkproof.commands.signals import stopping_cleanly
from dkproof.proofs.rtl.proving import DEFAULT_TIMEOUT, prove_rtl
from dkproof.spec.claims import Report


@click.command("prove")
@click.argument("manifest", type=click.Path(path_type=Path))
@click.option(
    "--traces",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Where a fault's VCD and testbench go.  [default: NAME_traces, beside NAME.toml]",
)
@timeout_option(DEFAULT_TIMEOUT, "Claims that are still open after this time are unknown.")
@reporting
def command(manifest: Path, traces: Path | None, timeout: float) -> Report:
    """Prove the design that MANIFEST describes, for all input and unbounded time."""
    folder = traces or manifest.parent / f"{manifest.stem}_traces"
    # Leave by an exception, so that Yosys and ABC are ended too.
    with stopping_cleanly(lambda number, frame: sys.exit(128 + number)):
        return prove_rtl(manifest, timeout=timeout, traces=folder)
