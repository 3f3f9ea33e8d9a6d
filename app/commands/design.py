"""`dkproof design`."""

import click

from dkproof.commands.options import NEGATIVE_NUMBERS, json_option, print_json
from dkproof.impl.codes import PaperCode, load_code
from dkproof.impl.design.comparison import Design, design
from dkproof.impl.paper.chains import SEARCH_LIMIT
from dkproof.reports.figures import COLUMNS, performance_cells, performance_fields
from dkproof.reports.terminal import print_table
from dkproof.reports.tree_text import tree_lines
from dkproof.spec.claims import Table, Verdict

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
        performance_fields(code)
        | {"transformers": code.transformers, "biases": code.biases, "tree": tree}
        for code, tree in zip(answer.codes, answer.trees, strict=True)
    ]
    fields = {name: value for name, value in vars(answer).items() if name != "trees"}
    print_json(fields | {"codes": codes, "fewest": vars(answer.fewest)})


def _print_design(answer: Design) -> None:
    rows = tuple(
        (code.code, str(code.transformers), *performance_cells(code), _biases(code.biases))
        for code in answer.codes
    )
    print_table(Table("", ("code", "DTs", *COLUMNS, "biases Pr{0}"), rows))
    _print_recommendation(answer)
    optimal = any(code.optimal for code in answer.codes if code.code == answer.best_one_dt)
    verb = "reaches" if optimal else "does not reach"
    click.echo(f"best with one DT: {answer.best_one_dt}, which {verb} capacity")
    if not answer.shortest_chain:
        click.echo(
            f"Past {SEARCH_LIMIT} phrases the chain is a good one, and may not be a shortest."
        )


def _print_recommendation(answer: Design) -> None:
    code, fewest = load_code(answer.recommended), answer.fewest
    assert isinstance(code, PaperCode)
    assert fewest is not None
    proved = fewest.verdict is Verdict.PROVED
    found = "" if proved else " found"
    click.echo(f"recommended: {code.name}, which reaches capacity with the fewest DTs{found}")
    if code.constraint.k is not None:
        click.echo("\n".join(f"  {line}" for line in tree_lines(code.tree)))
    reason = (
        "no tree over the phrases has fewer"
        if proved
        else "the search found no fewer, but there are too many trees to try them all"
    )
    click.echo(f"fewest DTs: {fewest.transformers}, {fewest.verdict}: {reason}")


def _biases(biases: tuple[float, ...]) -> str:
    shown = " ".join(f"{bias:.4f}" for bias in biases[:_SHOWN_BIASES])
    return shown if len(biases) <= _SHOWN_BIASES else f"{shown} … (--json has all)"
