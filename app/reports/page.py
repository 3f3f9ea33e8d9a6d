"""A report as one self-contained HTML page."""

from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from dkproof.proofs.deadline import within
from dkproof.reports.timelines import cycle_table, other_faults, timelines, word_table
from dkproof.reports.waveform import Waveform
from dkproof.reports.wording import (
    STRICT_FAILURE,
    detail_rows,
    fact_lines,
    printable,
    summary,
    wrong_words_note,
)
from dkproof.runtime.time_limit import MAX_SECONDS
from dkproof.spec.claims import Report, Verdict
from dkproof.spec.excerpts import bit_lines

_SHOWN_BITS = 4096
_HELPERS = (
    Waveform,
    cycle_table,
    detail_rows,
    other_faults,
    timelines,
    word_table,
    wrong_words_note,
)

Drawings = dict[str, list[Markup]]


def html_page(report: Report, seconds: float = MAX_SECONDS) -> str:
    """The paper's plots are left out if they take longer than `seconds` to draw."""
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters["printable"] = printable
    about_paper = any(claim.place for claim in report.claims)
    about_trees = any(claim.id.startswith("trees.") for claim in report.claims)
    wanted = partial(_drawings, about_paper, about_trees)
    drawings = within(seconds, wanted) if about_paper or about_trees else {}
    # A manifest that was found is a fact too, and stands with the provenance.
    origin = {name: report.facts.get(name, value) for name, value in report.provenance.items()}
    facts = {name: value for name, value in report.facts.items() if name not in origin}
    return environment.get_template("page.html.j2").render(
        {helper.__name__: helper for helper in _HELPERS},
        report=report,
        summary=summary(report),
        facts=fact_lines(replace(report, facts=facts)),
        origin=origin,
        sections=[
            (title or "Claims", list(claims))
            for title, claims in groupby(report.claims, key=lambda claim: claim.section)
        ],
        errata=[claim for claim in report.claims if claim.verdict is Verdict.ERRATUM],
        bit_lines=lambda example: bit_lines(example, _SHOWN_BITS),
        strict_failure=STRICT_FAILURE,
        about_paper=about_paper,
        about_design=report.caveats is not None,
        drawing_late=drawings is None,
        plots=(drawings or {}).get("plots"),
        trees=(drawings or {}).get("trees"),
    )


def _drawings(plots: bool, trees: bool) -> dict[str, Drawings]:
    return {"plots": _plots() if plots else {}, "trees": _trees() if trees else {}}


def _plots() -> Drawings:
    from dkproof.impl.design.comparison import rates
    from dkproof.reports.plots import efficiency_map, inline_svg, rate_plot
    from dkproof.spec.constraint import Constraint
    from dkproof.spec.paper.table_iv import TABLE_IV

    curves = [rate_plot(Constraint(row.d, row.k), rates(row.d, row.k)) for row in TABLE_IV]
    # The plots hold our own text only.
    return {
        "rates": [Markup(inline_svg(figure)) for figure in curves],
        "map": [Markup(inline_svg(efficiency_map()))],
    }


def _trees() -> Drawings:
    from dkproof.reports.plots import inline_svg
    from dkproof.reports.tree_plots import DRAWN, transformer_map, tree_plot

    return {
        "drawn": [Markup(inline_svg(tree_plot(constraint))) for constraint in DRAWN],
        "map": [Markup(inline_svg(transformer_map()))],
    }
