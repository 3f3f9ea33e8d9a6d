"""`dkproof gate`: test another program through the line protocol."""

from typing import Any

import click

from dkproof.commands.options import constraint_options, reporting, timeout_option
from dkproof.commands.program_options import symbols_option, wire_options
from dkproof.gate.claims import CLAIMS
from dkproof.gate.run import DEFAULT_TIMEOUT, run_gate
from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.claims import Report
from dkproof.spec.constraint import Constraint


@click.command("gate")
@click.argument("code", required=False, metavar="CODE")
@click.argument("rest", nargs=-1, metavar="")
@click.option("--encoder", metavar="CMD", help="Reads lines of data, writes lines of channel bits.")
@click.option("--decoder", metavar="CMD", help="Reads channel bits, writes data or `reject`.")
@wire_options
@constraint_options
@symbols_option
@click.option("--word-bits", default=1, metavar="N", help="Send only whole words of N bits.")
@click.option("--length", type=int, metavar="BITS", help="Send every input up to this length.")
@click.option("--states", type=int, metavar="N", help="Make the suite complete for N states.")
@click.option("--longest", type=int, metavar="BITS", help="The length of the longest message.")
@click.option("--shortest", default=0, metavar="BITS", help="The least data in a frame.")
@click.option("--exact", is_flag=True, help="Allow no padding but the code's own.")
@click.option(
    "--skip",
    multiple=True,
    type=click.Choice(CLAIMS, case_sensitive=False),
    help="Leave out a claim. May be repeated.",
)
@click.option("--seed", default=0, metavar="N", help="Choose other random messages.")
@timeout_option(DEFAULT_TIMEOUT, "The limit for each run of a program.")
@reporting
def command(code: str | None, rest: tuple[str, ...], **options: Any) -> Report:
    """Test a program against CODE. Given D,K in its place, test the constraint and round-trip.

    A program reads lines of 0 and 1 until its input ends, and writes one line for each. Every line
    is a separate message. CMD is split into words and run without a shell.
    """
    if code is None:
        if not options["forbid"] and options["swing"] is None:
            raise InputError("name a CODE, or give D,K; `dkproof codes` lists the codes")
        return run_gate(Constraint(0, None), **options)
    # D and K may also be two words, as `check` and `capacity` take them.
    d = code.rstrip(",")
    if stray := rest[1:] if d.isdigit() else rest:
        raise InputError(f"unexpected argument {quoted(stray[0])}; put each CMD in quotes")
    return run_gate(Constraint.parse(d, rest[0]) if rest else code, **options)
