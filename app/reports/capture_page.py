"""A capture's report as one self-contained HTML page."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from dkproof.captures.report import CaptureReport
from dkproof.reports import capture_disk, capture_map, capture_plots, capture_text
from dkproof.reports.plots import inline_svg
from dkproof.reports.wording import printable


def capture_page(report: CaptureReport, name: str) -> str:
    """It has plots if the report was made with `charts`."""
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters["printable"] = printable
    drawings = {"intervals": capture_plots.interval_plot, "along": capture_plots.violation_plot}
    if report.constraint.swing is not None:
        drawings["sum"] = capture_plots.sum_plot
    charts = report.charts
    # The plots hold our own text only.
    plots = {
        key: Markup(inline_svg(draw(report, charts))) for key, draw in drawings.items() if charts
    }
    widest = capture_plots.widest_interval(report)
    return environment.get_template("capture.html.j2").render(
        report=report,
        name=name,
        text=capture_text,
        disk=capture_disk,
        sides=capture_map.sides(report),
        plots=plots,
        beyond=sum(count for run, count in report.histogram.items() if run >= widest),
    )
