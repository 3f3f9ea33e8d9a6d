"""Drawings of tree codes, and the map of their DTs over (d,k)."""

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from dkproof.impl.codes import PaperCode
from dkproof.impl.design.dt_counts import dt_counts
from dkproof.impl.design.performance import performance
from dkproof.impl.paper.families import TREE
from dkproof.spec.constraint import Constraint

DRAWN = (Constraint(1, 7), Constraint(2, 8), Constraint(3, 13), Constraint(8, 22))

_MAP_D, _MAP_N = 10, 14
_KINDS = {
    "as many as the paper": "#f3f5f9",
    "fewer, by an addition chain": "#cfe3f7",
    "fewer than any addition chain": "#ffd27f",
    "one DT, by symbol sliding": "#a8e0b8",
}


def tree_plot(constraint: Constraint) -> Figure:
    code = PaperCode(TREE, constraint)
    tree, counts = code.tree, dt_counts(constraint)
    across = {word: float(place) for place, word in enumerate(sorted(tree.phrases))}
    for node in sorted(tree.stream_at, key=len, reverse=True):
        across[node] = (across[node + "0"] + across[node + "1"]) / 2

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes, colours = figure.subplots(), matplotlib.colormaps["tab10"]
    for node in filter(None, across):
        axes.plot([across[node[:-1]], across[node]], [1 - len(node), -len(node)], color="#8a93a3")
    for stream, bias in enumerate(performance(code).biases):
        nodes = [node for node, reads in tree.stream_at.items() if reads == stream]
        points = [across[node] for node in nodes], [-len(node) for node in nodes]
        marker, label = "osD^vP"[stream % 6], f"DT {stream}: {bias:.6f}"
        axes.plot(*points, marker, color=colours(stream), markersize=11, label=label)
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": "#8a93a3"}
    for word, phrase in tree.phrases.items():
        axes.text(
            across[word], -len(word), str(len(phrase) - 1), ha="center", va="center", bbox=box
        )
    axes.set_axis_off()
    axes.set_title(f"{code.name}: {counts.tree} DTs (paper {counts.paper}, chain {counts.chain})")
    figure.legend(loc="outside lower center", ncols=counts.tree, frameon=False)
    return figure


def transformer_map() -> Figure:
    figure = Figure(figsize=(11, 6), layout="constrained")
    axes = figure.subplots()
    kinds = np.zeros((_MAP_D + 1, _MAP_N), int)
    for d, column in np.ndindex(kinds.shape):
        paper, chain, tree = dt_counts(Constraint(d, d + column + 1))
        kinds[d, column] = 3 if tree == 1 else 2 if tree < chain else tree < paper
        axes.text(column + 1, d + 0.12, str(tree), ha="center", va="center", size=11, weight="bold")
        axes.text(column + 1, d - 0.25, f"paper {paper}", ha="center", va="center", size=7)
    edges = np.arange(_MAP_N + 1) + 0.5, np.arange(_MAP_D + 2) - 0.5
    colours = ListedColormap(list(_KINDS.values()))
    axes.pcolormesh(*edges, kinds, cmap=colours, vmin=0, vmax=3, edgecolor="white")
    axes.set(xlabel="k − d", ylabel="d", xticks=range(1, _MAP_N + 1), yticks=range(_MAP_D + 1))
    axes.set_title("DTs of tree:D,K, over those of the paper's best code at capacity")
    keys = [Patch(facecolor=fill, edgecolor="#8a93a3", label=kind) for kind, fill in _KINDS.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure
