"""The step of the subset construction, for a machine with output that reads a line many ways."""

from collections.abc import Collection, Hashable
from typing import TypeVar

from dkproof.spec.bits import common_prefix

Node = TypeVar("Node", bound=Hashable)


def subset_of(readings: Collection[tuple[Node, str]]) -> tuple[frozenset[tuple[Node, str]], str]:
    """From the readings still alive, each a node with its data: the next state, and the output.

    The output is the data that all agree on, and each reading keeps the rest of its own.

    >>> state, output = subset_of([("a", "010"), ("b", "011")])
    >>> sorted(state), output
    ([('a', '0'), ('b', '1')], '01')
    """
    agreed = common_prefix([data for _, data in readings])
    return frozenset((node, data[len(agreed) :]) for node, data in readings), agreed
