"""Search by binary decision diagrams: forwards from the start, or backwards from a bad state.

Forwards suits control logic. Backwards suits data on its way through registers, since it never
asks what the other registers hold. Like every engine's, its answers are checked.
"""

from collections import Counter
from collections.abc import Callable, Iterator

from msgspec.structs import replace

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.model import Folded, Inputs, Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.engines.bdd_forwards import Forwards
from dkproof.proofs.rtl.engines.bdd_tools import (
    STEERING,
    clusters_of,
    exported,
    picked,
    ranks,
)
from dkproof.proofs.rtl.engines.cones import sources_under
from dkproof.proofs.rtl.engines.interface import Hints, Task, Trace
from dkproof.proofs.rtl.kernel.diagrams import (
    Cases,
    Clusters,
    Diagrams,
    Function,
    Preimage,
    Space,
    cudd,
)

_SIFTING_GROWTH = 1.01
"""The first order is nearly right, so a variable is not moved far through worse ones."""
_MOST_STATE_LATCHES = 32
_FEW_RINGS = 4


def reach(task: Task) -> Diagrams | Trace | None:
    """An invariant or a trace, or None if there is no CUDD or the diagrams outgrow their memory.

    The first bad state is sought forwards, and each of the others alone among the states so found.
    """
    model, bad_states, hints = task.problem.model, task.problem.bad_states, task.hints
    forwards = hints.ring or hints.regroups
    return answer_of(lambda: DiagramSearch(model, bad_states, hints).answer(forwards))


def answer_of(search: Callable[[], Diagrams | list[Inputs]]) -> Diagrams | Trace | None:
    if cudd() is None:
        return None
    try:
        found = search()
        return Trace(found) if isinstance(found, list) else found
    except (ValueError, RuntimeError) as error:
        if "NULL" not in str(error) and "failed" not in str(error):
            raise
        return None


class DiagramSearch:
    _before: Preimage | Cases
    _backwards: Clusters = ()

    def __init__(self, model: Model, bad_states: Word, hints: Hints) -> None:
        self._model, self._bad_states = model, [model[bad] for bad in bad_states]
        self._space = space = Space(model)
        self._manager = manager = space.manager
        self._latches = {latch for latch, _ in model.latches[1:]}
        roots = [
            self._bad_states[0],
            *(model[literal] for literal in hints.control if literal in model),
        ]
        self._near = sources_under(model, roots)
        self._cones = [sources_under(model, [bad], self._near) for bad in self._bad_states[1:]]
        # What most lanes depend on is the coder's state, and few of its values can occur.
        lanes = Counter(source for cone in self._cones for source in cone)
        shared = [x for x in sorted(self._latches) if lanes[x] > max(1, len(self._cones) / 2)]
        state = sources_under(model, shared, self._near)
        if len(self._latches.intersection(state)) <= _MOST_STATE_LATCHES and not hints.ring:
            self._near, taken = [*self._near, *state], set(state)
            self._cones = [[x for x in cone if x not in taken] for cone in self._cones]
        self._control = [source for source in self._near if source in self._latches]
        counting = {model[bit & ~1] for word in hints.numbers for bit in word if bit in model}
        self._counters = {str(latch) for latch in self._control if latch in counting}
        self._ranks = ranks(model, sources_under(model, [*roots, *self._bad_states]), hints)
        for source in sorted(self._near, key=self._ranks.__getitem__):
            manager.declare(f"{source}", *[f"{source}'"] * (source in self._latches))
        manager.group({f"{latch}": 2 for latch in self._control})
        manager.configure(max_growth=_SIFTING_GROWTH)
        self._step = space.step(self._control, space.later_cycles)
        self._start = space.step(self._control, space.first_cycle)
        """Each latch's next value is kept, so that reordering keeps it small for the kernel."""

    def answer(self, forwards: bool) -> Diagrams | list[Inputs]:
        space, self._reached = self._space, self._manager.false
        for bad in space.signals(self._bad_states, space.first_cycle):
            if bad != self._manager.false:
                return [picked(self._model, bad)]
        (bad,) = space.signals(self._bad_states[:1], space.later_cycles)
        control = self._forwards(self._control)
        if trace := control.trace_to(bad, self._manager.exist(self._inputs(), bad)):
            return trace
        self._reached, self._ahead = control.reached, list[Clusters]()
        sets = [(self._reached,)]
        for found in self._lanes_forwards() if forwards else self._lanes():
            if isinstance(found, list):
                return found
            sets.append(found)
        return replace(exported(space, sets, control.clusters, self._backwards), ahead=self._ahead)

    def _inputs(self) -> set[str]:
        return set(self._manager.vars) & {str(2 * n + 2) for n in range(len(self._model.inputs))}

    def _forwards(self, latches: list[int]) -> Forwards:
        space = self._space
        self._step |= space.step(set(latches) - self._step.keys(), space.later_cycles)
        self._start |= space.step(set(latches) - self._start.keys(), space.first_cycle)
        start, step = ({x: values[x] for x in latches} for values in (self._start, self._step))
        return Forwards(self._model, space, start, step)

    def _lanes_forwards(self) -> Iterator[tuple[Function, ...] | list[Inputs]]:
        """As `_lanes`. Where counters steer the data, a step back would mix all their values."""
        space, manager = self._space, self._manager
        readers = Counter(source for cone in self._cones for source in cone)
        solved: dict[int, tuple[list[int], Function]] = {}
        for literal, cone in zip(self._bad_states[1:], self._cones, strict=True):
            data = [source for source in cone if source in self._latches]
            own = [source for source in data if readers[source] == 1]
            twins, known = solved.get(len(own), ([], None))
            manager.configure(reordering=known is None)
            for latch, twin in zip(own, twins, strict=False):
                self._declare(latch, manager.level_of_var(f"{twin}'") + 1)
            for source in sorted(cone, key=self._ranks.__getitem__):
                self._declare(source, len(manager.vars))
            lane = self._forwards([*self._control, *data])
            (bad,) = space.signals([literal], space.later_cycles)
            failing = cudd().and_exists(bad, self._reached, self._inputs())
            # A wrong bit in the row may be as bad whatever the counters say.
            guesses = [~manager.exist(self._counters, failing)]
            if known is not None:
                like = _renamed(known, twins, own)
                guesses.append(manager.exist(like.support - set(map(str, lane.latches)), like))
            for good in guesses:
                inside = good & self._reached
                if failing <= ~good and not self._starts_in(~good) and lane.image(inside) <= good:
                    break
            else:
                manager.configure(reordering=True)
                if trace := lane.trace_to(bad, failing):
                    yield trace
                    return
                good = cudd().restrict(lane.reached, self._reached)
            solved[len(own)] = own, good
            self._ahead.append(lane.clusters)
            yield (good,)

    def _declare(self, source: int, level: int) -> None:
        if str(source) not in self._manager.vars:
            self._manager.insert_var(str(source), level)
            if source in self._latches:
                self._manager.insert_var(f"{source}'", level + 1)
                self._manager.group({str(source): 2})

    def _lanes(self) -> Iterator[tuple[Function, ...] | list[Inputs]]:
        """For each further bad state, the states that never lead to it, or else a trace."""
        space, manager = self._space, self._manager
        cones = self._cones
        readers = Counter(source for cone in cones for source in cone)
        control = {latch: self._step[latch] for latch in self._control if cones}
        self._backwards = clusters_of(space, control, self._reached)
        self._before = Preimage(space, self._reached, control, self._backwards)
        alike = True
        solved: dict[int, tuple[list[int], Function]] = {}
        for literal, cone in zip(self._bad_states[1:], cones, strict=True):
            own = [source for source in cone if readers[source] == 1 and source in self._latches]
            guess = self._like(own, *solved[len(own)]) if alike and len(own) in solved else None
            # An order that suited one lane suits its like, and looking for a better costs more.
            manager.configure(reordering=guess is None or not own)
            self._place(own)
            for source in sorted(cone, key=self._ranks.__getitem__):
                if str(source) not in manager.vars:
                    on_top = self._ranks[source] == STEERING
                    manager.insert_var(str(source), 0 if on_top else len(manager.vars))
            data = [source for source in cone if source in self._latches]
            self._step |= space.step(set(data) - self._step.keys(), space.later_cycles)
            (bad,) = space.signals([literal], space.later_cycles)
            failing = cudd().and_exists(bad, self._reached, self._inputs())
            rings: list[Function] = []
            if guess is None or (doomed := self._closure(failing | guess, rings)) is None:
                manager.configure(reordering=True)
                alike &= guess is None or len(own) not in solved
                rings.clear()
                if (doomed := self._closure(failing, rings)) is None:
                    yield self._trace_on(rings, literal)
                    return
            shared = {str(latch) for latch in data} - set(map(str, own))
            solved[len(own)] = own, manager.forall(shared, doomed)
            # Together, the stages of a short pipeline would multiply in the kernel's step.
            yield tuple(~ring for ring in rings) if len(rings) <= _FEW_RINGS else (~doomed,)

    def _place(self, stages: list[int]) -> None:
        """A stage's data belongs beside the flag that says it is full, and the rest on top."""
        manager, model, following = self._manager, self._model, self._space.following
        flags = {f"{latch}" for latch in self._control} - self._counters
        steering = {
            stage: flags & set(map(str, sources_under(model, [following[stage]], one_cycle=True)))
            for stage in stages
            if str(stage) not in manager.vars
        }
        steered = Counter(flag for names in steering.values() for flag in names)
        for index, (stage, names) in enumerate(steering.items()):
            if names and index:
                flag = min(sorted(names), key=steered.__getitem__)
                manager.insert_var(str(stage), manager.level_of_var(f"{flag}'") + 1)
            else:
                manager.insert_var(str(stage), len(manager.vars) if index else 0)

    def _closure(self, fresh: Function, rings: list[Function]) -> Function | None:
        """The states that can lead into these, or None if the start is one of them."""
        bad = fresh = fresh & self._reached
        while fresh != self._manager.false:
            rings.append(cudd().restrict(fresh, self._reached))
            if self._starts_in(rings[-1]):
                return None
            fresh = self._before(rings[-1], self._step) & ~bad
            bad |= fresh
        return cudd().restrict(bad, self._reached)

    def _like(self, own: list[int], twins: list[int], bad: Function) -> Function:
        """A word's lanes are mostly alike, so one's order and answer are a guess at another's."""
        for latch, twin in zip(own, twins, strict=True):
            self._manager.insert_var(str(latch), self._manager.level_of_var(str(twin)) + 1)
        return _renamed(bad, twins, own)

    def _starts_in(self, states: Function) -> bool:
        space, latches = self._space, set(map(int, states.support))
        self._start |= space.step(latches - self._start.keys(), space.first_cycle)
        return bool(space.entering(states, self._start) != self._manager.false)

    def _trace_on(self, rings: list[Function], bad: int) -> list[Inputs]:
        model, space, simulator = self._model, self._space, Simulator(self._model)
        trace: list[Inputs] = []
        for ring in [*reversed(rings), None]:
            now = Folded(model, dict(zip(space.following, simulator.state, strict=True)))
            if ring is None:
                (wanted,) = space.signals([bad], now)
            else:
                wanted = space.entering(ring, space.step(map(int, ring.support), now))
            trace.append(picked(model, wanted))
            simulator.step(trace[-1])
        return trace


def _renamed(states: Function, old: list[int], new: list[int]) -> Function:
    renaming = dict(zip(map(str, old), map(str, new), strict=True))
    return states.bdd.let(renaming, states) if renaming else states
