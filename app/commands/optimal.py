"""`dkproof optimal`: whether a user's own construction reaches capacity."""

import click

from dkproof.commands.options import reporting, timeout_option
from dkproof.proofs.proving import DEFAULT_TIMEOUT
from dkproof.spec.claims import Report


@click.command("optimal")
@click.argument("code")
@click.option("--any-d", is_flag=True, help="Also find every d at which this shape is optimal.")
@timeout_option(DEFAULT_TIMEOUT, "The limit for the proofs of `runs` and `decodable`.")
@reporting
def command(code: str, any_d: bool, timeout: float) -> Report:
    """Decide exactly whether some biases take CODE to capacity, and give the best ones.

    CODE is a table of [words]. Its [streams] say which DT feeds each data bit.
    """
    from dkproof.proofs.optimality.verdict import optimal

    return optimal(code, any_d=any_d, timeout=timeout)
