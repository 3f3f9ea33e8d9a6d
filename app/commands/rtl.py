"""`dkproof rtl`: the commands for Verilog designs."""

import click

from dkproof.commands.lazy_group import LazyGroup

_COMMANDS = {
    "init": "Print a design's manifest, found by simulating it.",
    "prove": "Prove a design for all input and unbounded time.",
    "recheck": "Check a proof's certificate against the sources, with no search.",
    "export": "Write each claim as an AIGER model, for other model checkers.",
    "emit": "Write a Verilog encoder and decoder for a code, with manifests.",
}


@click.group("rtl", cls=LazyGroup, summaries=_COMMANDS, prefix="rtl ")
def command() -> None:
    """Prove, write or describe a Verilog design."""
