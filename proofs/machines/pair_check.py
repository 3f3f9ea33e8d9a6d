"""Z3's Datalog engine checks the invariant for `decodable`: the pairs of rivals, each with a rank.

It derives from the channel graph, by itself, every pair that the invariant must hold. If each is
there, and every move lowers the rank, then no two readings of a line stay alive for ever.
"""

import ctypes
from collections.abc import Iterable, Mapping

import z3

from dkproof.impl.automata.channel_graph import ChannelGraph
from dkproof.impl.automata.pair_graph import Pair

_BITS = 24


def ranks_hold(graph: ChannelGraph, ranks: Mapping[Pair, int]) -> bool:
    engine = z3.Fixedpoint()
    # Each rule joins two relations. If they were inlined, Z3 would join all edges with all edges.
    engine.set("engine", "datalog", "xform.inline_eager", False, "xform.inline_linear", False)
    number = z3.BitVecSort(_BITS)

    def relation(name: str, arity: int, facts: Iterable[tuple[int, ...]] = ()) -> z3.FuncDeclRef:
        declared = z3.Function(name, *[number] * arity, z3.BoolSort())
        engine.register_relation(declared)
        row = ctypes.c_uint * arity
        for fact in facts:
            # The Python wrapper would build a term for every number.
            z3.Z3_fixedpoint_add_fact(
                engine.ctx.ref(), engine.fixedpoint, declared.ast, arity, row(*fact)
            )
        return declared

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

    variables = z3.Consts("node i j a b next_a next_b bit rank other", number)
    node, i, j, a, b, next_a, next_b, bit, rank, other = variables
    engine.declare_var(*variables)
    pair = ranked(a, b, rank)
    engine.rule(known(a, b), pair)
    engine.rule(parted(a, b), [fork(node, i, a), fork(node, j, b), z3.ULT(i, j)])
    engine.rule(follows(next_a, b, rank), [pair, fork(a, i, next_a)])
    engine.rule(follows(a, next_b, rank), [pair, z3.Not(forking(a)), fork(b, i, next_b)])
    half = half_moved(next_a, b, bit, rank)
    engine.rule(half, [pair, edge(a, bit, next_a)])
    engine.rule(follows(next_a, next_b, rank), [half, edge(b, bit, next_b)])
    engine.rule(broken(a, b), [parted(a, b), z3.Not(known(a, b))])
    engine.rule(broken(a, b), [follows(a, b, rank), z3.Not(known(a, b))])
    engine.rule(broken(a, b), [follows(a, b, other), pair, z3.ULE(other, rank)])
    return bool(engine.query(broken(a, b)) == z3.unsat)
