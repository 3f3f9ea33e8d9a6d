"""A code's split tree as indented text."""

from itertools import groupby

from dkproof.spec.split_tree import SplitTree

_MOST_LINES = 48
_MOST_RANGES = 8


def tree_lines(tree: SplitTree) -> list[str]:
    """A line for each node: the data bit that leads to it, its runs of zeros, and its DT.

    A large tree is cut off at the depth that fits.
    """
    nodes = [*tree.stream_at, *tree.phrases]
    depths = sorted(map(len, nodes))
    too_deep = depths[_MOST_LINES] if len(nodes) > _MOST_LINES else len(nodes)
    lines = []
    for node in sorted(node for node in nodes if len(node) < too_deep):
        runs = [len(phrase) - 1 for word, phrase in tree.phrases.items() if word.startswith(node)]
        lead = f"{'  ' * len(node)}{node[-1]}: " if node else ""
        if node in tree.phrases:
            lines.append(f"{lead}run {runs[0]}")
        else:
            more = " …" * (len(node) + 1 == too_deep)
            lines.append(f"{lead}DT {tree.stream_at[node]} splits runs {ranges(runs)}{more}")
    return lines


def ranges(numbers: list[int]) -> str:
    """The numbers in order, with three or more in a row as a range.

    >>> ranges([7, 1, 3, 4, 5, 8])
    '1, 3-5, 7, 8'
    """
    parts: list[str] = []
    for _, pairs in groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0]):
        row = [str(number) for _, number in pairs]
        parts += [f"{row[0]}-{row[-1]}"] if len(row) > 2 else row
    if len(parts) > _MOST_RANGES:
        parts[_MOST_RANGES - 2 : -1] = ["…"]
    return ", ".join(parts)
