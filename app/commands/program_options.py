"""The options that say what a program reads and writes, for `gate`, `filter` and `vectors`."""

import click

from dkproof.commands.options import Job
from dkproof.gate.wires import BIT_ORDERS, NOTATIONS

symbols_option = click.option(
    "--symbols",
    metavar="NAMES",
    help="Send only these control symbols, apart by commas, or none.",
)


def wire_options(job: Job) -> Job:
    wire = click.option(
        "--wire",
        type=click.Choice(NOTATIONS, case_sensitive=False),
        default="bits",
        help="Lines of 0 and 1 (the default), lines of hex, or one message of raw bytes a run.",
    )
    bit_order = click.option(
        "--bit-order",
        type=click.Choice(BIT_ORDERS, case_sensitive=False),
        help="Which bit of a byte comes first.  [default: lsb for USB and HDLC, else msb]",
    )
    return wire(bit_order(job))
