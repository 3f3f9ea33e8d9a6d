"""Z3's Datalog engine checks the invariant for `decodable`: pairs of readings, each with a rank.

It derives from the channel graph, by itself, every pair that the invariant must hold. If each is
there, and every move lowers the rank, then no two readings of a line stay alive for ever.
"""

from collections.abc import Mapping

import z3

from dkproof.impl.automata.channel_graph import ChannelGraph
from dkproof.impl.automata.pair_graph import Pair
from dkproof.proofs.machines.datalog import Datalog


def ranks_hold(graph: ChannelGraph, ranks: Mapping[Pair, int]) -> bool:
    logic = Datalog()
    relation = logic.relation
    # The rules ask for edges only at nodes that are in the invariant.
    used = {node for pair in ranks for node in pair}
    edge = relation(
        "edge", 3, ((n, int(bit), to) for n in used for bit, to in graph.edges[n].items())
    )
    fork = relation(
        "fork",
        3,
        (
            (node, index, target)
            for node, forks in enumerate(graph.forks)
            for index, target in enumerate(sorted(fork.target for fork in forks))
        ),
    )
    forking = relation("forking", 1, ((node,) for node in used if graph.forks[node]))
    ranked = relation("ranked", 3, ((*pair, rank) for pair, rank in ranks.items()))
    known, parted, follows = relation("known", 2), relation("parted", 2), relation("follows", 3)
    half_moved, broken = relation("half_moved", 4), relation("broken", 2)

    node, i, j, a, b, next_a, next_b, bit, rank, other = logic.variables(
        "node i j a b next_a next_b bit rank other"
    )
    pair = ranked(a, b, rank)
    logic.rule(known(a, b), pair)
    logic.rule(parted(a, b), fork(node, i, a), fork(node, j, b), z3.ULT(i, j))
    logic.rule(follows(next_a, b, rank), pair, fork(a, i, next_a))
    logic.rule(follows(a, next_b, rank), pair, z3.Not(forking(a)), fork(b, i, next_b))
    half = half_moved(next_a, b, bit, rank)
    logic.rule(half, pair, edge(a, bit, next_a))
    logic.rule(follows(next_a, next_b, rank), half, edge(b, bit, next_b))
    logic.rule(broken(a, b), parted(a, b), z3.Not(known(a, b)))
    logic.rule(broken(a, b), follows(a, b, rank), z3.Not(known(a, b)))
    logic.rule(broken(a, b), follows(a, b, other), pair, z3.ULE(other, rank))
    return logic.never(broken(a, b))
