"""A report as one self-contained HTML page."""

from itertools import groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from dkproof.impl.design.comparison import rates
from dkproof.reports.wording import STRICT_FAILURE, detail_rows, fact_lines, printable, summary
from dkproof.spec.claims import Report, Verdict
from dkproof.spec.constraint import Constraint
from dkproof.spec.excerpts import bit_lines
from dkproof.spec.paper.table_iv import TABLE_IV

_SHOWN_BITS = 4096


def html_page(report: Report) -> str:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters["printable"] = printable
    about_paper = any(claim.place for claim in report.claims)
    return environment.get_template("page.html.j2").render(
        report=report,
        summary=summary(report),
        facts=fact_lines(report),
        sections=[
            (title or "Claims", list(claims))
            for title, claims in groupby(report.claims, key=lambda claim: claim.section)
        ],
        errata=[claim for claim in report.claims if claim.verdict is Verdict.ERRATUM],
        bit_lines=lambda example: bit_lines(example, _SHOWN_BITS),
        detail_rows=detail_rows,
        strict_failure=STRICT_FAILURE,
        about_paper=about_paper,
        plots=_plots() if about_paper else None,
        trees=_trees() if any(claim.id.startswith("trees.") for claim in report.claims) else None,
    )


def _plots() -> dict[str, list[Markup]]:
    from dkproof.reports.plots import efficiency_map, inline_svg, rate_plot

    curves = [rate_plot(Constraint(row.d, row.k), rates(row.d, row.k)) for row in TABLE_IV]
    # The plots hold our own text only.
    return {
        "rates": [Markup(inline_svg(figure)) for figure in curves],
        "map": [Markup(inline_svg(efficiency_map()))],
    }


def _trees() -> dict[str, list[Markup]]:
    from dkproof.reports.plots import inline_svg
    from dkproof.reports.tree_plots import DRAWN, transformer_map, tree_plot

    return {
        "drawn": [Markup(inline_svg(tree_plot(constraint))) for constraint in DRAWN],
        "map": [Markup(inline_svg(transformer_map()))],
    }
