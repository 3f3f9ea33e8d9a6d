"""Two inputs that show why a code cannot be decoded."""

from collections import deque

from dkproof.impl.automata.channel_graph import END, ChannelGraph
from dkproof.impl.automata.pair_graph import MAX_PAIRS, Pair
from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import Code
from dkproof.proofs.machines.faults import ReplayFailed, refuted
from dkproof.proofs.tasks import Finding
from dkproof.spec.bits import common_prefix
from dkproof.spec.symbols import items_of, spelt

_SHOWN_BITS = 32

_Data = tuple[str, str]


def ambiguity(code: Code, at_end: bool) -> Finding:
    """Two inputs with one line if there are such. Else two whose lines agree for as long as wished.

    Inputs that differ only in their last words count if `at_end`.
    """
    pairs, lead_in = code.pair_graph, _data_leading_to(code.pair_graph.graph)
    reached: dict[Pair, _Data] = {}
    for node, first, second in sorted(pairs.partings(), key=lambda found: len(lead_in[found[0]])):
        data = lead_in[node] + first.word, lead_in[node] + second.word
        reached.setdefault((first.target, second.target), data)
    pending = deque(reached)
    while pending:
        pair = pending.popleft()
        if pair[0] == pair[1] and (at_end or pair[0] != END):
            data = _completed(pairs.graph, pair, reached[pair])
            # Elsewhere the common tail is what shows that no look-ahead would have helped.
            ends_count = at_end or len(code.transducer.rows) == 1
            return _collision(code, _without_common_tail(code, data) if ends_count else data)
        for following, *gains in pairs.moves(pair):
            if following not in reached:
                reached[following] = reached[pair][0] + gains[0], reached[pair][1] + gains[1]
                pending.append(following)
        if len(reached) > MAX_PAIRS:
            raise TooManyStates(f"no short collision among {MAX_PAIRS:,} pairs of readings")
    return _endless(code, reached)


def _without_common_tail(code: Code, data: _Data) -> _Data:
    parting = len(items_of(common_prefix(data)))
    first, second = map(items_of, data)
    while min(len(first), len(second)) > parting + 1 and first.pop() == second.pop():
        shorter = spelt(first), spelt(second)
        if code.encode(shorter[0]) != code.encode(shorter[1]):
            break
        data = shorter
    return data


def _collision(code: Code, data: _Data) -> Finding:
    first, second = sorted(data, key=lambda bits: (len(bits), bits))
    if first == second or code.encode(first) != code.encode(second):
        raise ReplayFailed(f"{first} and {second} do not collide in {code.name}")
    return refuted(code, "two inputs give one line", first, code.encode(first), other_input=second)


def _endless(code: Code, reached: dict[Pair, _Data]) -> Finding:
    """Walk round a cycle of pairs until their lines share many bits."""
    pairs = code.pair_graph
    alive = _never_stuck({pair: {move[0] for move in pairs.moves(pair)} for pair in reached})
    pair = next(pair for pair in reached if pair in alive)
    data, shared = reached[pair], 0
    while shared < _SHOWN_BITS:
        shared += pairs.reads(pair)
        pair, *gains = next(move for move in pairs.moves(pair) if move[0] in alive)
        data = data[0] + gains[0], data[1] + gains[1]
    first, second = _completed(pairs.graph, pair, data)
    lines = [code.encode(first), code.encode(second)]
    if first == second or (shared := len(common_prefix(lines))) < _SHOWN_BITS:
        raise ReplayFailed(f"{first} and {second} are told apart early in {code.name}")
    parting = len(items_of(common_prefix([first, second])))
    note = (
        f"no look-ahead is enough: the inputs part at data bit {parting}, their lines share"
        f" {shared} bits, and a loop makes that as many as wished"
    )
    details = {"other_output": lines[1]}
    return refuted(
        code, note, first, lines[0], other_input=second, mark=(0, shared), details=details
    )


def _never_stuck(successors: dict[Pair, set[Pair]]) -> set[Pair]:
    predecessors: dict[Pair, list[Pair]] = {pair: [] for pair in successors}
    for pair, followers in successors.items():
        for following in followers:
            predecessors[following].append(pair)
    stuck = [pair for pair, followers in successors.items() if not followers]
    for pair in stuck:
        for earlier in predecessors[pair]:
            successors[earlier].discard(pair)
            if not successors[earlier]:
                stuck.append(earlier)
    return successors.keys() - stuck


def _data_leading_to(graph: ChannelGraph, start: int = ChannelGraph.root(0)) -> dict[int, str]:
    """For each node, the whole data words of a short way there."""
    data, pending = {start: ""}, [start]
    for node in pending:
        for word, target in [*graph.forks[node], *(("", to) for to in graph.edges[node].values())]:
            if target not in data:
                data[target] = data[node] + word
                pending.append(target)
    return data


def _completed(graph: ChannelGraph, pair: Pair, data: _Data) -> _Data:
    first, second = (_data_leading_to(graph, node)[END] for node in pair)
    return data[0] + first, data[1] + second
