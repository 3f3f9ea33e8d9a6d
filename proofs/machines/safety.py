"""Whether every line of an encoder keeps a rule, whatever the rule is.

A search runs the rule's monitor beside the encoder. If it meets no violation, Z3's Datalog engine
is given the encoder's moves and the monitor's steps, and derives by itself all that they reach.
"""

from collections.abc import Collection, Sequence
from functools import cache
from heapq import heappop, heappush
from math import inf

import z3

from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import Code
from dkproof.proofs.machines.datalog import Datalog
from dkproof.proofs.machines.faults import broken_rule
from dkproof.proofs.machines.moves import Moves, moves_of
from dkproof.proofs.tasks import PROVED, Finding
from dkproof.spec.automaton import State
from dkproof.spec.claims import Verdict
from dkproof.spec.rules import Rule

MAX_STEPS = 5_000_000

Reads = dict[tuple[State, str, bool], State]
"""What a monitor makes of some bits, exempt or not, for those that it accepts."""

_Node = tuple[int, State]


def prove_rules(code: Code, rules: Sequence[Rule], whole_words: bool = False) -> Finding:
    """A counterexample is a shortest one. With `whole_words`, its last word is then padded."""
    if not rules:
        return PROVED
    try:
        moves = moves_of(code)
        searches = {rule: search(moves, rule, code.exempt(rule)) for rule in rules}
    except TooManyStates as error:
        return Finding(Verdict.UNKNOWN, str(error))
    if faults := {rule: data for rule, (data, _) in searches.items() if data is not None}:
        rule, data = min(faults.items(), key=lambda fault: _cost(fault[1]))
        return broken_rule(code, [rule], data + code.transducer.padding(data) * whole_words)
    for rule, (_, reads) in searches.items():
        if not always_accepted(moves, rule.start, reads, code.exempt(rule)):
            return Finding(Verdict.UNKNOWN, "Z3 did not accept the invariant")
    return PROVED


def _cost(data: str) -> tuple[int, int]:
    """Fewest symbols first, since a fault that data alone can cause is the graver one."""
    return data.count("<"), len(data)


def search(moves: Moves, rule: Rule, exempt: Collection[str]) -> tuple[str | None, Reads]:
    """The cheapest input that breaks the rule, if any, by Dijkstra's method, and all it read."""
    step, reads = cache(rule.step), Reads()

    def read(state: State, bits: str, is_exempt: bool) -> State | None:
        if is_exempt:
            return rule.read(state, bits, exempt=True)
        for bit in bits:
            if (after := step(state, int(bit))) is None:
                return None
            state = after
        return state

    start, failed = (0, rule.start), (0, ())
    cost: dict[_Node, tuple[float, float]] = {start: (0, 0)}
    came_from: dict[_Node, tuple[_Node, str]] = {}
    queue: list[tuple[tuple[float, float], _Node]] = [(cost[start], start)]
    steps = 0
    while queue:
        spent, node = heappop(queue)
        if node == failed:
            return _input_of(node, came_from), reads
        if spent > cost[node]:
            continue
        for move, data in moves[node[0]].items():
            key = node[1], move.bits, move.symbol in exempt
            if (after := reads.get(key) or read(*key)) is not None:
                reads[key] = after
            following = failed if after is None else (move.target, after)
            total = spent[0] + bool(move.symbol), spent[1] + len(data)
            if total < cost.get(following, (inf, inf)):
                cost[following], came_from[following] = total, (node, data)
                heappush(queue, (total, following))
        if (steps := steps + len(moves[node[0]])) > MAX_STEPS:
            raise TooManyStates(f"the search passed {MAX_STEPS:,} steps")
    return None, reads


def _input_of(node: _Node, came_from: dict[_Node, tuple[_Node, str]]) -> str:
    parts = []
    while node in came_from:
        node, data = came_from[node]
        parts.append(data)
    return "".join(reversed(parts))


def always_accepted(moves: Moves, start: State, reads: Reads, exempt: Collection[str]) -> bool:
    """Whether `reads` has an entry for every move, in every state that can be reached."""
    numbers: dict[object, int] = {}

    def number(thing: object) -> int:
        return numbers.setdefault(thing, len(numbers))

    sent = (
        (number(state), number((move.bits, move.symbol in exempt)), number(move.target))
        for state, own in moves.items()
        for move in own
    )
    accepted = ((number(key[0]), number(key[1:]), number(after)) for key, after in reads.items())
    logic = Datalog()
    sends, accepts = logic.relation("sends", 3, sent), logic.relation("accepts", 3, accepted)
    reached = logic.relation("reached", 2, [(number(0), number(start))])
    offered, legal = logic.relation("offered", 3), logic.relation("legal", 2)
    broken = logic.relation("broken", 2)
    state, target, before, after, bits = logic.variables("state target before after bits")
    logic.rule(offered(before, bits, target), reached(state, before), sends(state, bits, target))
    logic.rule(reached(target, after), offered(before, bits, target), accepts(before, bits, after))
    logic.rule(legal(before, bits), accepts(before, bits, after))
    logic.rule(broken(before, bits), offered(before, bits, target), z3.Not(legal(before, bits)))
    return logic.never(broken(before, bits))
