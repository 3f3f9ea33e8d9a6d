"""Invariant, as binary decision diagrams (BDDs):  sets S0, S1, …, one for each bad state.

    step(start, i, s') → Sn(s') ∧ ¬badn(start, i)
    S0(s) ∧ Sn(s) ∧ step(s, i, s') → Sn(s') ∧ ¬badn(s, i),  for every n  ⊢  Safe(C, bad).

Where counters tie a memory's words to a checker, a SAT solver tries each pair of their values, and
diagrams take one pass. So CUDD does this check, on diagrams built afresh from the gates.
Source: Burch, Clarke, McMillan, Dill and Hwang, "Symbolic model checking: 10^20 states and beyond".
"""

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from importlib import import_module
from itertools import chain
from operator import and_
from typing import Any

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.circuit.model import Folded, Model
from dkproof.proofs.rtl.kernel.data import Data

MAX_BYTES = 400 * 2**20

Function = Any
"""A diagram of CUDD's."""
Clusters = Sequence[Sequence[int]]
"""Latches, in the groups in which a step takes them."""


class Diagrams(Data, frozen=True, tag="diagrams", tag_field="kind"):
    """The invariant is that, after the first cycle, the state is in each of these sets."""

    nodes: Sequence[tuple[int, int, int]]
    """A latch, and what follows if it is 1 and if it is 0. Node n is 2n + 2, and 0 is no state."""
    sets: Sequence[Sequence[int]]
    """One for each bad state, as what some diagrams have in common. Each is stepped by itself."""
    forwards: Clusters
    """The latches of the first set."""
    backwards: Clusters
    order: Sequence[int]
    """Of the model's inputs and latches. It bears only on how long the check takes."""
    cases: Sequence[int] = ()
    """If there are any, a step backwards is taken for each value of these latches apart."""
    ahead: Sequence[Clusters] = ()
    """If there are any, the sets after the first are stepped forwards too, each with its own."""


@cache
def cudd() -> Any:
    """None where the package dd has no CUDD."""
    # dd draws graphs with networkx if it finds it, which takes longer to load than most proofs.
    hidden = sys.modules.setdefault("networkx", None) is None  # type: ignore[arg-type]
    try:
        return import_module("dd.cudd")
    except ImportError:
        return None
    finally:
        if hidden:
            del sys.modules["networkx"]


class Space:
    """A model's signals as diagrams. Each input and latch is a variable, named by its literal."""

    def __init__(self, model: Model) -> None:
        self.manager, self.following = cudd().BDD(MAX_BYTES), dict(model.latches)
        self.manager.configure(max_memory=MAX_BYTES)
        self.first_cycle = Folded(model, dict.fromkeys(self.following, FALSE))
        self.later_cycles = Folded(model, {latch: to for latch, to in model.latches if to <= TRUE})
        self.cycles = self.first_cycle, self.later_cycles

    def variable(self, name: object) -> Function:
        """A new one comes last in the order. A latch's name with a prime is its next value."""
        self.manager.add_var(str(name))
        return self.manager.var(str(name))

    def signals(self, literals: Iterable[int], cycle: Folded) -> list[Function]:
        roots, known = [cycle[literal] for literal in literals], {0: self.manager.false}
        gates = cycle.gates_under(roots)
        uses = Counter(literal & ~1 for _, *pair in gates for literal in pair)
        uses.update([FALSE, *(root & ~1 for root in roots)])

        def take(literal: int) -> Function:
            """A diagram is dropped at its last use, or it would weigh on every reordering."""
            node = literal & ~1
            function = known[node] if node in known else self.variable(node)
            uses[node] -= node != FALSE
            if not uses[node]:
                known.pop(node, None)
            return ~function if literal & 1 else function

        for gate, a, b in gates:
            known[gate] = take(a) & take(b)
        return [take(root) for root in roots]

    def step(self, latches: Iterable[int], cycle: Folded) -> dict[int, Function]:
        """The next values of these latches."""
        following = {latch: self.following[latch] for latch in latches}
        return dict(zip(following, self.signals(following.values(), cycle), strict=True))

    def relation(
        self, latches: Iterable[int], step: Mapping[int, Function], within: Function
    ) -> Function:
        """Each of these latches' primed variable has its next value."""
        for latch in latches:
            within &= self.variable(f"{latch}'").equiv(step[latch])
        return within

    def entering(self, states: Function, step: Mapping[int, Function]) -> Function:
        """The states and inputs from which the step leads into these states."""
        read = {name: step[int(name)] for name in states.support}
        return self.manager.let(read, states) if read else states


class Image:
    """The states one step on. A latch that is in no cluster may come to hold anything."""

    def __init__(self, space: Space, step: Mapping[int, Function], clusters: Clusters) -> None:
        manager = self._manager = space.manager
        self._renaming = {f"{a}'": space.variable(a) for latches in clusters for a in latches}
        parts = [space.relation(latches, step, manager.true) for latches in clusters]
        # A variable is quantified once no later part reads it, and a part's own input at once.
        supports, latch_names = [part.support for part in parts], set(map(str, space.following))
        readers = Counter(name for support in supports for name in support)
        kept = latch_names | set(self._renaming)
        own = {name for name, count in readers.items() if count == 1} - kept
        self._unread = (latch_names & manager.vars) - readers.keys()
        self._parts: list[tuple[Function, set[str]]] = []
        for part, support in zip(parts, supports, strict=True):
            readers.subtract(support)
            done = {name for name in support - own - self._renaming.keys() if not readers[name]}
            self._parts.append((manager.exist(support & own, part), done))

    def __call__(self, states: Function) -> Function:
        """The states are a function of latches alone."""
        states = self._manager.exist(self._unread, states)
        for part, done in self._parts:
            states = cudd().and_exists(states, part, done)
        return self._manager.let(self._renaming, states) if self._renaming else states


class Preimage:
    """Of the `known` states, those from which a step can lead into some others."""

    def __init__(
        self, space: Space, known: Function, step: Mapping[int, Function], clusters: Clusters
    ) -> None:
        """The latches of each cluster are taken as one relation, and any others substituted."""
        self._space, self._known = space, known
        self._primed = {x: space.variable(f"{x}'") for latches in clusters for x in latches}
        parts = [space.relation(latches, step, known) for latches in clusters]
        self._parts = [(part, part.support) for part in parts]

    def __call__(self, states: Function, step: Mapping[int, Function]) -> Function:
        space = self._space
        states = space.entering(states, {**step, **self._primed})
        unwanted = space.manager.vars - set(map(str, space.following))
        read = {name for name in states.support if name.endswith("'")}
        parts = [(part, support) for part, support in self._parts if support & read]
        for index, part in enumerate([space.manager.true, *(part for part, _ in parts)]):
            done = unwanted.difference(*(support for _, support in parts[index:]))
            states = cudd().and_exists(states, part, done)
        return states & self._known


class Cases:
    """The same, where some latches steer the others. Within one case, data mostly just moves."""

    def __init__(self, space: Space, known: Function, latches: Iterable[int]) -> None:
        self._space, self._known, self._steering = space, known, set(map(str, latches))

    def __call__(self, states: Function, step: Mapping[int, Function]) -> Function:
        space, false = self._space, self._space.manager.false
        inputs = space.manager.vars - set(map(str, space.following))
        # Each part of the diagram, with the steps that lead to it.
        cases, before = {states: self._known}, false
        while cases:
            case = cases.pop(rest := min(cases, key=lambda function: function.level))
            if rest.var in self._steering:
                value = step[int(rest.var)]
                for arm, taken in (rest.high, case & value), (rest.low, case & ~value):
                    if taken != false and (arm := ~arm if rest.negated else arm) != false:
                        cases[arm] = cases.get(arm, false) | taken
            else:
                simpler = {x: cudd().restrict(step[x], case) for x in map(int, rest.support)}
                before |= cudd().and_exists(case, space.entering(rest, simpler), inputs)
        return before


def check_diagrams(model: Model, bad_states: Sequence[int], diagrams: Diagrams) -> bool:
    space, latches = Space(model), {latch for latch, _, _ in diagrams.nodes}
    clusters = chain(diagrams.forwards, diagrams.backwards, *diagrams.ahead)
    stepped = {latch for cluster in clusters for latch in cluster}
    if not latches.union(stepped) <= space.following.keys():
        return False
    manager, nodes = space.manager, [space.manager.false]
    manager.configure(reordering=False)
    for source in diagrams.order:
        manager.declare(f"{source}", *[f"{source}'"] * (source in stepped))

    def states(literal: int) -> Function:
        return ~nodes[literal >> 1] if literal & 1 else nodes[literal >> 1]

    for latch, high, low in diagrams.nodes:
        nodes.append(manager.ite(space.variable(latch), states(high), states(low)))
    factors = [[states(literal) for literal in literals] for literals in diagrams.sets]
    first, *_ = sets = [reduce(and_, each, manager.true) for each in factors]
    start, step = (space.step(latches.union(stepped), cycle) for cycle in space.cycles)
    at_once, later = (
        space.signals([model[x] for x in bad_states], cycle) for cycle in space.cycles
    )
    if not (
        all(bad == manager.false for bad in at_once)
        and all(first & inside <= ~bad for inside, bad in zip(sets, later, strict=True))
        and all(space.entering(inside, start) == manager.true for inside in sets)
        and Image(space, step, diagrams.forwards)(first) <= first
    ):
        return False
    if diagrams.ahead:
        lanes = zip(sets[1:], diagrams.ahead, strict=True)
        return all(Image(space, step, own)(first & inside) <= inside for inside, own in lanes)
    before = (
        Cases(space, first, diagrams.cases)
        if diagrams.cases
        else Preimage(space, first, step, diagrams.backwards)
    )
    return all(
        before(~factor, step) <= ~inside
        for inside, each in zip(sets[1:], factors[1:], strict=True)
        for factor in each
    )
