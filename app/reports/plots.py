"""Rate against bias, and the map of efficiency over (d,k)."""

import io
import re
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from dkproof.impl.codes import PaperCode
from dkproof.impl.design.comparison import Rates
from dkproof.impl.design.performance import performance
from dkproof.impl.output.atomic_file import atomic_file
from dkproof.impl.rates.best_bias import best_index
from dkproof.runtime.library_settings import precision
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.capacity import capacity_of
from dkproof.spec.paper.formulas import bits_ratio

_LEGEND_ENTRIES = 12
_MAP_D, _MAP_N = 10, 14


@precision()
def rate_plot(constraint: Constraint, answer: Rates) -> Figure:
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    p = np.linspace(0.002, 0.998, 300)
    entropy = -p * np.log2(p) - (1 - p) * np.log2(1 - p)
    shades = matplotlib.cm.ScalarMappable(Normalize(0, max(1, len(answer.indices) - 1)), "viridis")
    few = len(answer.indices) <= _LEGEND_ENTRIES
    for j, code in enumerate(answer.indices):
        best = j == answer.best
        colour = "crimson" if best else shades.to_rgba(np.array(j))
        label = f"j = {j} (best)" if best else f"j = {j}" if few else None
        rate = entropy * bits_ratio(p, constraint.d, constraint.k, j)
        axes.plot(p, rate, color=colour, label=label, linewidth=2 if best else 1, zorder=2 + best)
        axes.plot(code.biases[0], code.rate, "o", color=colour, markersize=4, zorder=2 + best)
    capacity = float(capacity_of(constraint))
    axes.axhline(capacity, color="black", linestyle="--", linewidth=0.8, label="capacity")
    lowest = min(code.rate for code in answer.indices)
    axes.set(
        xlim=(0, 1), ylim=(0.8 * lowest, 1.02 * capacity), title=f"Symbol sliding, {constraint}"
    )
    axes.set(xlabel="bias p = Pr{0}", ylabel="data bits per channel bit")
    axes.legend(loc="lower left", fontsize="small")
    if not few:
        figure.colorbar(shades, ax=axes, label="index j")
    return figure


def efficiency_map() -> Figure:
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    axes = figure.subplots()
    shortfall = np.full((_MAP_D + 1, _MAP_N), np.nan)
    for d, column in np.ndindex(shortfall.shape):
        constraint = Constraint(d, d + column + 1)
        j = best_index(constraint)
        code = performance(PaperCode("sliding", constraint, j))
        shortfall[d, column] = np.nan if code.optimal else 100 - code.efficiency
        # Cut off, so that a near miss never reads as 100.
        hundredths = min(np.floor(code.efficiency * 100), 9999)
        shown = "100" if code.optimal else f"{hundredths / 100:.2f}"
        weight = "bold" if code.optimal else "normal"
        axes.text(
            column + 1, d, f"{shown}\nj = {j}", ha="center", va="center", size=8, weight=weight
        )
    colours = matplotlib.colormaps["Wistia"].with_extremes(bad="#a8e0b8")
    edges = np.arange(_MAP_N + 1) + 0.5, np.arange(_MAP_D + 2) - 0.5
    mesh = axes.pcolormesh(*edges, shortfall, cmap=colours, norm=LogNorm(), edgecolor="white")
    figure.colorbar(mesh, label="percent short of capacity")
    axes.set(xlabel="k − d", ylabel="d", xticks=range(1, _MAP_N + 1), yticks=range(_MAP_D + 1))
    axes.set_title("Best efficiency with one DT, in percent. Green reaches capacity.")
    return figure


def save(figure: Figure, path: Path) -> None:
    with atomic_file(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)


def inline_svg(figure: Figure) -> str:
    """An <svg> element for a page, with no address in it."""
    buffer = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(buffer, format="svg", metadata=metadata)
    document = buffer.getvalue()
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", document[document.index("<svg") :])
