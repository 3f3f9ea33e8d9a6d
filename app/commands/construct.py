"""`dkproof construct`."""

from pathlib import Path

import click

from dkproof.commands.options import (
    NEGATIVE_NUMBERS,
    constraint_options,
    json_option,
    print_json,
    timeout_option,
)
from dkproof.impl.construction.rates import Planner
from dkproof.impl.output.atomic_file import write_text
from dkproof.impl.output.overwriting import require_replaceable
from dkproof.proofs.constructing import MARK, Construction, Unproved, construct
from dkproof.proofs.proving import DEFAULT_TIMEOUT
from dkproof.runtime.errors import InputError, errors_about
from dkproof.spec.claims import ExitCode, Table
from dkproof.spec.constraint import Constraint


@click.command("construct", context_settings=NEGATIVE_NUMBERS)
@click.argument("d")
@click.argument("k")
@click.option("--rate", metavar="P/Q", help="P data bits become Q channel bits.")
@click.option(
    "--efficiency", metavar="PERCENT", help="In place of --rate: reach this share of capacity."
)
@constraint_options
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Write the code file here, and print only its figures.",
)
@timeout_option(DEFAULT_TIMEOUT, "Give up on the proof after this long.")
@json_option
def command(
    d: str,
    k: str,
    rate: str | None,
    efficiency: str | None,
    view: str | None,
    forbid: tuple[str, ...],
    swing: int | None,
    output: Path | None,
    timeout: float,
    as_json: bool,
) -> int:
    """Build a fixed-rate code for (D,K), prove it, and print its code file.

    It is a table by state splitting, or an accumulator code where a table would be large. With
    neither --rate nor --efficiency, list the useful rates of tables. K may be inf.
    """
    view = "zeros" if view is None else view
    if rate is None and efficiency is None:
        if output:
            raise InputError(
                "--output needs --rate or --efficiency; without them, the useful rates are listed"
            )
        _list_rates(Planner(Constraint.parse(d, k, view, forbid, swing)), as_json)
        return ExitCode.HOLDS
    if output:
        _require_writable(output)
    try:
        built = construct(
            d,
            k,
            rate,
            efficiency=efficiency,
            view=view,
            forbid=forbid,
            swing=swing,
            timeout=timeout,
        )
    except Unproved as error:
        click.echo(f"dkproof: no code is given, because {error}", err=True)
        return ExitCode.UNKNOWN
    if output:
        write_text(output, built.text)
    if as_json:
        print_json(built.report.to_json() | _fields(built))
    elif output:
        click.echo("\n".join([*built.summary(), f"{'wrote':<13}{output}"]))
    else:
        click.echo(built.text, nl=False)
    return ExitCode.HOLDS


def _require_writable(output: Path) -> None:
    with errors_about("--output"):
        if not output.parent.is_dir():
            raise InputError(f"the folder {output.parent} does not exist")
        if output.suffix.lower() != ".toml":
            raise InputError(f"the name of a code file must end in .toml, unlike {output}")
        require_replaceable(output, mark=MARK)


def _fields(built: Construction) -> dict[str, object]:
    return {
        "rate": built.rate,
        "efficiency": built.efficiency,
        "states": built.states,
        "least_states": built.least_states,
        "window": built.window and built.window._asdict(),
        "error_spread": built.error_spread,
        "kind": built.kind,
        "delay": built.delay,
        "measured_spread": built.measured_spread and built.measured_spread._asdict(),
        "code_file": built.text,
    }


def _list_rates(planner: Planner, as_json: bool) -> None:
    from dkproof.reports.terminal import print_table

    if not (costs := planner.useful_rates()):
        raise InputError(f"every code for {planner.constraint} is past the limits on size")
    if as_json:
        print_json({"capacity": planner.capacity_text, "rates": [vars(cost) for cost in costs]})
        return
    rows = tuple(
        (
            cost.rate,
            f"{int(cost.efficiency * 100) / 100:.2f}",
            " to ".join(map(str, sorted({cost.least_states, cost.most_states}))),
            f"{cost.most_rows:,}",
        )
        for cost in costs
    )
    print_table(Table("", ("rate", "efficiency %", "states", "rows at most"), rows))
    click.echo(f"The capacity of {planner.constraint} is {planner.capacity_text}.")
    click.echo("Add --rate P/Q to build one of these codes, or --efficiency 99.85 to go higher.")
