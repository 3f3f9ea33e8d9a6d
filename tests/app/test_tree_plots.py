from dkproof import Constraint
from dkproof.reports import tree_plots


def test_a_drawing_has_every_run_and_a_marker_for_every_node():
    axes = tree_plots.tree_plot(Constraint(1, 7)).axes[0]
    assert sorted(text.get_text() for text in axes.texts) == list("1234567")
    nodes = {line.get_label(): len(line.get_xdata()) for line in axes.lines}
    assert (nodes["DT 0: 0.867999"], nodes["DT 1: 0.719441"]) == (2, 4)
    assert axes.get_title() == "tree:1,7: 2 DTs (paper 6, chain 4)"


def test_the_map_puts_each_count_in_its_cell(monkeypatch):
    monkeypatch.setattr(tree_plots, "_MAP_N", 7)
    axes = tree_plots.transformer_map().axes[0]
    cell = [t.get_text() for t in axes.texts if tuple(map(round, t.get_position())) == (6, 1)]
    assert cell == ["2", "paper 6"]
