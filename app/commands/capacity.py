"""`dkproof capacity`."""

import click

from dkproof.commands.options import NEGATIVE_NUMBERS, constraint_options, json_option, print_json
from dkproof.impl.rates.capacity import DEFAULT_DIGITS, MAX_DIGITS, capacity


@click.command("capacity", context_settings=NEGATIVE_NUMBERS)
@click.argument("d")
@click.argument("k")
@click.option(
    "--digits",
    default=DEFAULT_DIGITS,
    show_default=True,
    metavar="N",
    help=f"Decimal places, up to {MAX_DIGITS}. The value is cut off there, not rounded.",
)
@constraint_options
@json_option
def command(
    d: str,
    k: str,
    digits: int,
    view: str | None,
    forbid: tuple[str, ...],
    swing: int | None,
    as_json: bool,
) -> None:
    """Give the capacity of (D,K) in bits per channel bit, λ, and its minimal polynomial.

    --forbid and --swing narrow the constraint. All views have the same capacity.
    """
    answer = capacity(d, k, digits, forbid=forbid, swing=swing)
    fields = {
        "capacity": answer.capacity,
        "lambda": answer.lambda_,
        "minimal_polynomial": answer.minimal_polynomial,
    }
    if as_json:
        print_json({**fields, "coefficients": answer.coefficients})
    else:
        for name, value in fields.items():
            click.echo(f"{name.replace('_', ' '):<19} {value}")
