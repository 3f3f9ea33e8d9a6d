"""The values that some latches can reach together, as a binary decision diagram."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice

from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.engines.bdd_tools import clusters_of, picked
from dkproof.proofs.rtl.kernel.diagrams import Function, Image, Space, cudd


class Forwards:
    """The latches must read no others, and each needs a primed variable."""

    def __init__(
        self,
        model: Model,
        space: Space,
        start: Mapping[int, Function],
        step: Mapping[int, Function],
    ) -> None:
        self._model, self._space, self._start, self._step = model, space, start, step
        self.latches, self.reached = step.keys(), space.manager.false
        self.clusters = clusters_of(space, step)
        self.image = Image(space, step, self.clusters)

    @cached_property
    def _first(self) -> Function:
        space = self._space
        return Image(space, self._start, clusters_of(space, self._start))(space.manager.true)

    def trace_to(self, bad: Function, failing: Function) -> list[Inputs] | None:
        """If there is none, `reached` is complete. `alarmed` is the bad state, for some input."""
        for depth, fresh in enumerate(self._rings(), 1):
            if not fresh <= ~failing:
                return self._trace_back(list(islice(self._rings(), depth)), bad)
        return None

    def _rings(self) -> Iterator[Function]:
        """The states that each cycle is the first to reach."""
        fresh = self.reached = self._first
        while fresh != self._space.manager.false:
            yield fresh
            simpler = cudd().restrict(fresh, fresh | ~self.reached)
            fresh = self.image(min(fresh, simpler, key=len)) & ~self.reached
            self.reached |= fresh

    def _trace_back(self, rings: list[Function], wanted: Function) -> list[Inputs]:
        model, manager, trace = self._model, self._space.manager, []
        manager.configure(reordering=False)
        for depth in reversed(range(len(rings))):
            values = picked(model, rings[depth] & wanted)
            trace.append({literal: values.get(literal, 0) for literal in model.inputs})
            step, wanted = (self._step, rings[depth - 1]) if depth else (self._start, manager.true)
            for latch, value in step.items():
                wanted &= value if values.get(model.nodes[latch >> 1]) else ~value
        return [picked(model, wanted), *reversed(trace)]
