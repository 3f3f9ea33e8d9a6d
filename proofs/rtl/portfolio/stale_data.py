"""Which of a design's latches hold data that will never be read again, in each control state.

A register keeps its last word after it is used, and each such word would be a state of its own.
This is a compiler's liveness analysis. A mistake in it can only keep a proof from being found.
"""

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.engines.interface import Roles
from dkproof.proofs.rtl.engines.symbolic_step import SymbolicStep, Values
from dkproof.proofs.rtl.model.manifest.harness import Harness

MAX_CASES = 400_000
_BATCH = 2048

Flags = NDArray[np.bool_]


class StaleData:
    def __init__(self, harness: Harness, whole: Model) -> None:
        """`whole` is the design with its checker. Only the design is searched here."""
        circuit = harness.circuit.fork()
        wires, source = harness.wires, harness.source
        flags = [wires.port_take, wires.port_valid, wires.until, wires.error, wires.overcounts]
        output = wires.shown if harness.interface.output.ready else wires.sent
        seen = [*literals(flags), *(bit for part in output.parts for bit in part)]
        seen = [bit for bit in seen if _within(circuit, bit, whole)]
        probes = [circuit.latch() for _ in seen]
        for probe, literal in zip(probes, seen, strict=True):
            circuit.drive(probe, literal)
        self._model = model = Model(circuit, list(probes))
        words = literals([source.fresh[0], *source.held, *source.fresh[1:]])
        data = _by_influence(model, [*words, *harness.lowering.latches, *probes])
        self._step = SymbolicStep(model, FALSE, Roles(harness.choices, data, (), (), ()))
        latches = [latch for latch in circuit.next_of if latch in model]
        # The probes are the newest latches, so they come last, and `whole` lacks only them.
        own = latches[: len(latches) - len(probes)]
        self._columns = np.searchsorted([a for a, _ in whole.latches], [whole[a] for a in own])
        self._in_design = np.isin(own, harness.lowering.latches)
        self._probe = np.isin(latches, probes)
        self._cargo = self._probe.copy()
        """The latches that carry data. The others make up the control state."""
        self._stale: dict[bytes, Flags] = {}
        self._analyse()

    def _analyse(self) -> None:
        """Past MAX_CASES it gives up, and nothing counts as stale."""
        self._budget, known = MAX_CASES, -1
        while known < self._cargo.sum():
            known = self._cargo.sum()
            self._search()
        if self._budget > 0:
            self._solve()

    def __bool__(self) -> bool:
        return any(flags.any() for flags in self._stale.values())

    def __call__(self, states: Values) -> Flags:
        """For states of the whole model, the latches whose values no longer matter."""
        controls = states[:, self._columns[~self._cargo[~self._probe]]]
        stale = np.zeros(states.shape, np.bool_)
        for flags, control in zip(stale, controls, strict=True):
            flags[self._columns] = self._stale.get(control.tobytes(), False)
        return stale

    def _search(self) -> None:
        """Every control state, with the cargo free in each. Nodes are latches in those states."""
        step, size = self._step, len(self._cargo)
        own, inputs = step.of_latches, len(self._model.inputs)
        holder = np.full(1 + inputs + size, -1)
        holder[own >> 2] = np.arange(size)
        first = np.zeros(size, np.int32)
        self._controls = {first[~self._cargo].tobytes(): 0}
        self._reads: list[NDArray[np.intp]] = []
        self._copies: list[NDArray[np.intp]] = []
        owners, cases = np.zeros(1, np.intp), step.cases(first[None])
        while len(cases) and self._budget > 0:
            batch, origins = cases[:_BATCH], owners[:_BATCH]
            self._budget -= len(batch)
            results, clear, halves = step(batch)
            before, after, sources = batch[clear, inputs:], results[clear, 1:], origins[clear]
            self._cargo |= (after > 1).any(axis=0)
            count, targets, fresh = len(self._controls), [], list[int]()
            for row, control in enumerate(after[:, ~self._cargo]):
                targets.append(self._controls.setdefault(control.tobytes(), len(self._controls)))
                if targets[-1] == count + len(fresh):
                    fresh.append(row)
            rows, latches = np.nonzero((before < 2) & self._cargo)
            self._reads.append(sources[rows] * size + latches)
            rows, latches = np.nonzero(holder[after >> 2] >= 0)
            origin = sources[rows] * size + holder[after[rows, latches] >> 2]
            self._copies.append(
                np.stack([origin, np.array(targets, np.intp)[rows] * size + latches])
            )
            opened = step.cases(np.where(self._cargo, own, after[fresh]))
            numbers = count + np.arange(len(fresh))
            owners = np.concatenate([np.tile(origins[~clear], 2), owners[_BATCH:], numbers])
            cases = np.concatenate([*halves, cases[_BATCH:], opened])

    def _solve(self) -> None:
        """A latch is live if it is read, or is copied into one that is live."""
        live = np.tile(self._probe, len(self._controls))
        live[np.concatenate(self._reads)] = True
        origins, targets = np.hstack(self._copies)
        while (reached := live[targets]).any():
            live[origins[reached]] = True
            origins, targets = origins[~reached], targets[~reached]
        dead = ~live.reshape(len(self._controls), -1) & self._cargo
        self._stale = dict(
            zip(self._controls, dead[:, ~self._probe] & self._in_design, strict=True)
        )


def _within(circuit: Circuit, literal: int, whole: Model) -> bool:
    """Whether it depends on no latch that the whole model lacks."""
    own = Model(circuit, [literal])
    return literal > 1 and all(latch in whole for latch in circuit.next_of if latch in own)


def _by_influence(model: Model, literals: list[int]) -> list[int]:
    """Those that reach the most latches in a cycle come first: they steer the others."""
    reach = [0] * model.size
    for index, (_, following) in enumerate(model.latches):
        reach[following >> 1] |= 1 << index
    for gate, a, b in reversed(model.gates):
        reach[a >> 1] |= reach[gate >> 1]
        reach[b >> 1] |= reach[gate >> 1]
    present = (literal for literal in literals if literal in model)
    return sorted(present, key=lambda literal: -reach[model[literal] >> 1].bit_count())
