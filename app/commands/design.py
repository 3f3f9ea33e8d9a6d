"""`dkproof design`."""

import click

from dkproof.commands.options import NEGATIVE_NUMBERS, json_option, print_json
from dkproof.impl.paper.chains import SEARCH_LIMIT
from dkproof.impl.rates.design import Design, design
from dkproof.reports.figures import COLUMNS, performance_cells, performance_fields
from dkproof.reports.terminal import print_table
from dkproof.spec.claims import Table

_SHOWN_BIASES = 12


@click.command("design", context_settings=NEGATIVE_NUMBERS)
@click.argument("d")
@click.argument("k")
@json_option
def command(d: str, k: str, as_json: bool) -> None:
    """Compare all constructions for (D,K), and name the optimal one with the fewest DTs."""
    answer = design(d, k)
    if not as_json:
        _print_design(answer)
        return
    codes = [
        {**performance_fields(code), "transformers": code.transformers, "biases": code.biases}
        for code in answer.codes
    ]
    print_json(vars(answer) | {"codes": codes})


def _print_design(answer: Design) -> None:
    rows = tuple(
        (code.code, str(code.transformers), *performance_cells(code), _biases(code.biases))
        for code in answer.codes
    )
    print_table(Table("", ("code", "DTs", *COLUMNS, "biases Pr{0}"), rows))
    click.echo(f"recommended: {answer.recommended}, which reaches capacity with the fewest DTs")
    optimal = any(code.optimal for code in answer.codes if code.code == answer.best_one_dt)
    verb = "reaches" if optimal else "does not reach"
    click.echo(f"best with one DT: {answer.best_one_dt}, which {verb} capacity")
    if not answer.shortest_chain:
        click.echo(
            f"Past {SEARCH_LIMIT} phrases the chain is a good one, and may not be a shortest."
        )


def _biases(biases: tuple[float, ...]) -> str:
    shown = " ".join(f"{bias:.4f}" for bias in biases[:_SHOWN_BIASES])
    return shown if len(biases) <= _SHOWN_BIASES else f"{shown} … (--json has all)"
