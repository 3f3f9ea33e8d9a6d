"""`dkproof rates`."""

from pathlib import Path

import click

from dkproof.commands.options import NEGATIVE_NUMBERS, file_option, json_option, print_json
from dkproof.impl.design.comparison import rates
from dkproof.reports.figures import COLUMNS, performance_cells, performance_fields
from dkproof.reports.terminal import print_table, progress
from dkproof.runtime.errors import InputError
from dkproof.spec.claims import Table
from dkproof.spec.constraint import Constraint


@click.command("rates", context_settings=NEGATIVE_NUMBERS)
@click.argument("d")
@click.argument("k")
@file_option("--plot", "Also plot rate against bias, as .svg, .png or .pdf.")
@json_option
def command(d: str, k: str, plot: Path | None, as_json: bool) -> None:
    """Give the best bias Pr{0} and the rate of symbol sliding for (D,K), for each index j."""
    constraint = Constraint.parse(d, k)
    if plot and plot.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise InputError("the name of the plot must end in .svg, .png or .pdf")
    with progress("maximising") as show:
        answer = rates(d, k, on_progress=show)
    if plot:
        from dkproof.reports.plots import rate_plot, save

        save(rate_plot(constraint, answer), plot)
    indices = list(enumerate(answer.indices))
    if as_json:
        fields = [
            {"j": j, "bias": code.biases[0], **performance_fields(code)} for j, code in indices
        ]
        print_json({"best": answer.best, "indices": fields})
        return
    rows = tuple((str(j), f"{code.biases[0]:.6f}", *performance_cells(code)) for j, code in indices)
    print_table(Table("", ("j", "bias", *COLUMNS), rows))
    click.echo(f"best: {answer.indices[answer.best].code}")
