"""What makes decision diagrams small, and how they leave their manager."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.engines.cones import sources_under
from dkproof.proofs.rtl.engines.interface import Hints
from dkproof.proofs.rtl.kernel.diagrams import Clusters, Diagrams, Function, Space

_CLUSTER_NODES = 1500
_FEW_READERS = 5
STEERING, _DATA, _LAST = -1, 2**10, 2**20


def ranks(model: Model, sources: Sequence[int], hints: Hints) -> dict[int, int]:
    """A first order: what steers much, counters, data, and the rest. Like bits are side by side."""
    flags = {model[flag & ~1] for flag in hints.flags if flag in model}
    following, readers = dict(model.latches), defaultdict[int, list[int]](list)
    for latch in filter(following.__contains__, sources):
        for source in sources_under(model, [following[latch]], one_cycle=True):
            readers[source].append(latch)
    places: dict[int, int] = {}
    for word in hints.numbers:
        bits = [model[bit & ~1] for bit in word if bit in model]
        counts = bool(bits) and (bits[-1] in readers[bits[0]] or not flags.issuperset(bits))
        places |= {bit: place + (0 if counts else _DATA) for place, bit in enumerate(bits)}
    for source in sources:
        near = [places[x] for x in readers[source] if x in places]
        if len(readers[source]) > _FEW_READERS:
            places.setdefault(source, _LAST if source in flags else STEERING)
        else:
            # Data goes with the bit that it is copied to.
            places.setdefault(source, min(near, default=_LAST))
    return places


def clusters_of(
    space: Space, step: Mapping[int, Function], within: Function | None = None
) -> list[list[int]]:
    """The latches in groups, each of whose relations is a diagram of moderate size."""
    most = _CLUSTER_NODES if within is None else _CLUSTER_NODES * 10 + 10 * len(within)
    within = space.manager.true if within is None else within
    clusters: list[list[int]] = []
    product = within
    for latch in _schedule({latch: function.support for latch, function in step.items()}):
        fits = bool(clusters) and max(len(product), len(step[latch])) < most
        if not (fits and len(product := space.relation([latch], step, product)) < most):
            clusters.append([])
            product = space.relation([latch], step, within)
        clusters[-1].append(latch)
    return clusters


def _schedule(supports: Mapping[int, set[str]]) -> Iterator[int]:
    """Next comes the latch that retires the most variables, and brings in the fewest."""
    readers = Counter(name for support in supports.values() for name in support)
    left, present = list(supports), set(map(str, supports))

    def gain(latch: int) -> float:
        return sum(1 / readers[name] for name in supports[latch]) - len(supports[latch] - present)

    while left:
        left.remove(best := max(left, key=gain))
        present |= supports[best]
        readers.subtract(supports[best])
        yield best


def picked(model: Model, function: Function) -> dict[int, int]:
    """Values that make it true, 0 wherever they can be, by the circuit's literals."""
    values, false = {}, function.bdd.false
    while function.var is not None:
        low, high = (~part if function.negated else part for part in (function.low, function.high))
        values[model.nodes[int(function.var) >> 1]] = int(low == false)
        function = high if low == false else low
    return values


def exported(
    space: Space, sets: Sequence[Sequence[Function]], forwards: Clusters, backwards: Clusters
) -> Diagrams:
    manager, nodes = space.manager, list[tuple[int, int, int]]()
    manager.configure(reordering=False)
    known = {manager.true: 1}

    def literal(function: Function) -> int | None:
        number = known.get(~function if function.negated else function)
        return number and number ^ function.negated

    pending = [factor for factors in sets for factor in factors]
    while pending:
        node = ~pending[-1] if pending[-1].negated else pending[-1]
        if node in known:
            pending.pop()
        elif (high := literal(node.high)) is None:
            pending.append(node.high)
        elif (low := literal(node.low)) is None:
            pending.append(node.low)
        else:
            nodes.append((int(node.var), high, low))
            known[node] = 2 * len(nodes)
    names = sorted(manager.vars, key=manager.level_of_var)
    order = [int(name) for name in names if name.isdigit()]
    literals = [[literal(factor) or 0 for factor in factors] for factors in sets]
    return Diagrams(nodes, literals, forwards, backwards, order)
