"""`dkproof gate`: test another program through the line protocol."""

from dataclasses import replace
from typing import Any

import click

from dkproof.commands.options import reporting, timeout_option
from dkproof.gate.judge_program import CLAIMS, DEFAULT_TIMEOUT, run_gate
from dkproof.gate.target import resolve
from dkproof.spec.claims import Report
from dkproof.spec.constraint import Constraint, View
from dkproof.spec.errors import InputError, quoted


@click.command("gate")
@click.argument("code")
@click.argument("rest", nargs=-1, metavar="")
@click.option("--encoder", metavar="CMD", help="Reads lines of data, writes lines of channel bits.")
@click.option("--decoder", metavar="CMD", help="Reads channel bits, writes data or `reject`.")
@click.option("--view", metavar="V", help="With D,K: zeros (the default), ones or levels.")
@click.option("--word-bits", default=1, metavar="N", help="Send only whole words of N bits.")
@click.option("--length", type=int, metavar="BITS", help="Send every input up to this length.")
@click.option("--states", type=int, metavar="N", help="Make the suite complete for N states.")
@click.option("--longest", type=int, metavar="BITS", help="The length of the longest message.")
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
def command(code: str, rest: tuple[str, ...], view: str | None, **options: Any) -> Report:
    """Test a program against CODE. Given D,K in its place, test only runs and round-trip.

    A program reads lines of 0 and 1 until its input ends, and writes one line for each. Every line
    is a separate message. CMD is split into words and run without a shell.
    """
    # D and K may also be two words, as `check` and `capacity` take them.
    d = code.rstrip(",")
    if stray := rest[1:] if d.isdigit() else rest:
        raise InputError(f"unexpected argument {quoted(stray[0])}; put each CMD in quotes")
    subject = Constraint.parse(d, rest[0]) if rest else resolve(code)
    if view is not None:
        if not isinstance(subject, Constraint):
            raise InputError(f"--view goes with D,K; {subject.name} has its own view")
        subject = replace(subject, view=View.parse(view))
    return run_gate(subject, **options)
