"""Search by diagrams through a pipeline whose stages each hold a whole word.

Sifting finds no good order for so many latches, and none need be sought. What steers comes first,
and then each stage, with its bits in the order in which they reach the line.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.engines.bdd_reachability import DiagramSearch, answer_of
from dkproof.proofs.rtl.engines.bdd_tools import ranks
from dkproof.proofs.rtl.engines.cones import sources_under
from dkproof.proofs.rtl.engines.interface import Hints, Stages, Task, Trace
from dkproof.proofs.rtl.kernel.diagrams import (
    Cases,
    Diagrams,
    Function,
    Space,
    cudd,
)

_DATA_BITS = 6
"""A register of so many bits is taken for data."""

Place = tuple[int, int]
"""The stages from the line back towards the input, and the bit of the line."""


def by_stages(task: Task) -> Diagrams | Trace | None:
    """The first bad state must be the constant 0."""
    model, bad_states = task.problem.model, task.problem.bad_states
    return answer_of(lambda: PipelineSearch(model, bad_states, task.hints.stages).answer())


def data_steers(model: Model, stages: Stages) -> bool:
    timing = [model[x] for x in stages.timing if x in model]
    return not _data_in(model, stages).isdisjoint(sources_under(model, timing))


def _data_in(model: Model, stages: Stages) -> set[int]:
    wide = [word for word in (stages.gearbox, *stages.registers) if len(word) >= _DATA_BITS]
    return {model[x] for word in wide for x in word if x in model}


class PipelineSearch(DiagramSearch):
    """The steering latches are taken forwards with any data, and the bad states backwards."""

    def __init__(self, model: Model, bad_states: Word, stages: Stages) -> None:
        timing = [model[x] for x in stages.timing if x in model]
        near = sources_under(model, timing, _data_in(model, stages))
        self._model, self._bad_states = model, [model[bad] for bad in bad_states]
        self._space = space = Space(model)
        self._manager = manager = space.manager
        self._latches = {latch for latch, _ in model.latches[1:]}
        self._control = [source for source in near if source in self._latches]
        manager.configure(reordering=False)
        rank = ranks(model, sources_under(model, near), Hints())
        for source in sorted(near, key=rank.__getitem__):
            manager.declare(f"{source}", *[f"{source}'"] * (source in self._latches))
        data = [x for x in sources_under(model, [*self._bad_states[::-1], *near]) if x not in near]
        manager.declare(*map(str, _in_stages(model, stages, data)))
        latches = self._latches.intersection([*near, *data])
        self._step = space.step(sorted(latches), space.later_cycles)
        self._start = space.step(self._control, space.first_cycle)

    def answer(self, forwards: bool = False) -> Diagrams | list[Inputs]:
        found = super().answer(forwards)
        return found if isinstance(found, list) else replace(found, cases=self._control)

    def _lanes(self) -> Iterator[tuple[Function, ...] | list[Inputs]]:
        space = self._space
        self._before = Cases(space, self._reached, self._control)
        for literal in self._bad_states[1:]:
            (bad,) = space.signals([literal], space.later_cycles)
            rings: list[Function] = []
            doomed = self._closure(cudd().and_exists(bad, self._reached, self._inputs()), rings)
            yield self._trace_on(rings, literal) if doomed is None else (~doomed,)


def _in_stages(model: Model, stages: Stages, data: Sequence[int]) -> list[int]:
    """The decoder's last stage comes first, and free inputs last."""
    following, known = dict(model.latches), set(data)

    def read_by(literal: int) -> list[int]:
        return [x for x in sources_under(model, [literal], one_cycle=True) if x in known]

    reads = {latch: read_by(following[latch]) for latch in data if latch in following}
    sent = [read_by(model[x]) if x in model else [] for x in stages.line]
    layer = _earliest(enumerate(sent), ())
    places: dict[int, Place] = {}
    for depth in range(len(data)):
        places |= {source: (depth, bit) for source, bit in layer.items()}
        if not (layer := _earliest(((bit, reads.get(x, ())) for x, bit in layer.items()), places)):
            break
    cells = {model[x]: bit for bit, x in enumerate(stages.gearbox) if x in model}
    layer = cells or {source: bit for source, (depth, bit) in places.items() if depth == 0}
    places |= {cell: (-1, bit) for cell, bit in cells.items()}
    for depth in range(-2, -len(data), -1):
        read = {x: [layer[y] for y in reads[x] if y in layer] for x in reads if x not in places}
        if not (layer := {latch: max(bits) for latch, bits in read.items() if bits}):
            break
        places |= {latch: (depth, bit) for latch, bit in layer.items()}
    stage = _whole_registers(model, stages.registers, places)
    top = -len(data), 0
    return sorted(data, key=lambda x: (x not in reads, stage.get(x, top[0]), places.get(x, top)))


def _earliest(reads: Iterable[tuple[int, Word]], placed: Collection[int]) -> dict[int, int]:
    """For each source that has no place yet, the first bit of the line that reads it."""
    bits: dict[int, int] = {}
    for bit, sources in reads:
        bits |= {x: min(bit, bits.get(x, bit)) for x in sources if x not in placed}
    return bits


def _whole_registers(
    model: Model, registers: Sequence[Word], places: Mapping[int, Place]
) -> dict[int, int]:
    """A shift register is one stage, though each of its bits is a cycle further from the line."""
    stage = {source: depth for source, (depth, _) in places.items()}
    for register in registers:
        if bits := [model[x] for x in register if x in model and model[x] in places]:
            stage |= dict.fromkeys(bits, min((stage[bit] for bit in bits), key=abs))
    return stage
