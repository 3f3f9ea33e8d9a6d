"""An invariant that is learnt from random runs, for designs whose data is too wide to enumerate.

The runs give `Regions`. A code's table is no affine relation, so the invariant also says that the
design stays right while it is flushed, with no stall. A SAT solver finds what
the runs missed. Sources: Burch and Dill, "Automatic verification of pipelined microprocessor
control", and Nimmer and Ernst, "Automatic generation of program specifications".
"""

from collections.abc import Iterator, Sequence
from itertools import chain
from logging import getLogger
from random import Random

import numpy as np

from dkproof.proofs.rtl.circuit.circuit import FALSE, Circuit
from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.circuit.unrolling import Step
from dkproof.proofs.rtl.engines import abc
from dkproof.proofs.rtl.engines.affine_regions import Regions
from dkproof.proofs.rtl.engines.interface import Answer, Task, Trace
from dkproof.proofs.rtl.kernel.strides import Strides, breach

_RUNS, _CYCLES, _STRIDES = 1024, 160, 40
_LONGEST_STRIDE, _LONGEST_FLUSH = 52, 48
_MOST_REGIONS, _MOST_ROUNDS, _MOST_REPAIRS = 20_000, 2000, 200
_MOST_GROWTH, _MOST_VALUES, _STEPS, _GATES_A_ROUND = 6, 128, 8, 400
_VISITS = 8
"""The regions are taken to be whole once so many runs from each have added nothing."""
_log = getLogger(__name__).debug


def mine(task: Task) -> Answer:
    miner, model = _Miner(task), task.problem.model
    if trace := miner.explore():
        return trace
    for _ in range(_MOST_REPAIRS):
        if not miner.saturate():
            return None
        invariant = miner.invariant()
        for from_start in False, True:
            circuit, before, steps, fault = breach(model, task.problem.bad, invariant, from_start)
            _log(
                "a query of %d gates, with %d strides of flushing", len(circuit.fanins), miner.flush
            )
            if (found := abc.satisfy(task.job, Model(circuit, [fault]), fault)) is not None:
                break
        else:
            return invariant
        chosen = [step[x] for step in steps for x in model.inputs]
        states = [before, *(step.following for step in steps)]
        values = Simulator(Model(circuit, [fault, *chain(*states), *chosen]))
        values.step(found)
        inputs = [{x: values[step[x]] for x in model.inputs} for step in steps]
        if bad := [
            at for at, step in enumerate(steps) if from_start and values[step[task.problem.bad]]
        ]:
            return Trace(inputs[: bad[0] + 1])
        rows = [int(values.bits(state)[::-1], 2) for state in states]
        if from_start:
            miner.add(rows[invariant.first :: invariant.stride])
        elif not miner.repair(rows[-1 - invariant.stride], inputs[-invariant.stride :], rows[-1]):
            return None
    return None


class _Miner:
    def __init__(self, task: Task) -> None:
        self._task, self._model, self._bad = task, task.problem.model, task.problem.bad
        assert task.hints.samples
        self._hints, self._random = task.hints.samples(), Random(0)
        self._runs = Simulator(self._model, _RUNS, [self._bad, *self._hints.watched])
        self._place = {self._model.nodes[x >> 1]: n for n, (x, _) in enumerate(self._model.latches)}
        self._first = self._stride = 1
        self._given: list[Inputs] = []
        self._rare: Sequence[Inputs] = ()
        """The inputs of the last step that the runs had missed."""
        self._size = self.flush = 0
        """In strides."""

    def explore(self) -> Trace | None:
        """Random runs from the start. A trace if one of them reaches a bad state."""
        runs, given, states = self._runs, self._given, [self._runs.state]
        step = self._hints.traffic(runs)
        while len(given) < max(_CYCLES, _STRIDES * self._stride, self._hints.cycles):
            given.append(step())
            states.append(runs.state)
            if run := runs[self._bad].bit_length():
                return Trace([{x: 1 for x in now if now[x] >> run - 1 & 1} for now in given])
            if len(given) == _CYCLES:
                self._first, self._stride = self._rhythm(states)
        kept = _RUNS if self._stride > 1 else _RUNS // 4
        rows = [row for state in states[self._first :: self._stride] for row in _rows(state)[:kept]]
        timers = [mask for word in self._hints.timers if (mask := self._mask(word))]
        control = self._control({*rows}, sum(timers))
        self._regions = Regions(
            len(self._place),
            control,
            timers,
            self._mask(self._hints.finished),
            self._hints.design_leads,
        )
        self._regions.add(rows)
        # If a point of a hull can be wrong, some data is held in coded form, and must be flushed.
        hulls = self._random.choices([*self._regions.by_control.values()], k=_RUNS)
        failures = [
            0,
            *self._flushed([hull.sample(anywhere=True) for hull in hulls], self._deepest),
        ]
        self.flush = failures.index(failures[-1])
        _log("%d of %d latches are control", control.bit_count(), len(self._place))
        return None

    def _rhythm(self, states: Sequence[Sequence[int]]) -> tuple[int, int]:
        """From which cycle on, and how often, the latches that are alike in all runs repeat."""
        alike = (0, self._runs.everyone)
        steady = [
            at
            for at in range(len(self._place))
            if all(s[at] in alike for s in states[-2 * _LONGEST_STRIDE :])
        ]
        beats = [tuple(state[at] for at in steady) for state in states]
        for stride in range(2, _LONGEST_STRIDE) if len({*beats[-_LONGEST_STRIDE:]}) > 1 else ():
            odd = [at for at in range(len(beats) - stride) if beats[at] != beats[at + stride]]
            if max(odd, default=0) < _LONGEST_STRIDE:
                return max(odd, default=0) + 1, stride
        return 1, 1

    def _mask(self, latches: Sequence[int]) -> int:
        return sum({1 << self._place[x & ~1] for x in latches if x & ~1 in self._place})

    def _control(self, rows: set[int], timers: int) -> int:
        """The checker's own, and each register of the design that adds few regions to those."""
        registers = sorted(filter(None, map(self._mask, self._hints.registers)), key=int.bit_count)
        control = (
            (1 << len(self._place)) - 1
            & ~sum(registers)
            & ~timers
            & ~self._mask(self._hints.payload)
        )
        count = len({row & control for row in rows})
        for register in registers:
            values, grown = (
                len({row & mask for row in rows}) for mask in (register, control | register)
            )
            paces = register & ~self._mask(self._hints.fed) == register
            if (
                values <= _MOST_VALUES
                and grown < _MOST_REGIONS // 2
                and (paces or grown <= _MOST_GROWTH * count)
            ):
                control, count = control | register, grown
        return control

    def _flushed(self, rows: Sequence[int], strides: int) -> Iterator[int]:
        """After each stride with no stall, the runs that have met a bad state."""
        runs, failed = self._runs, 0
        runs.state = _columns(rows, len(self._place))
        for _ in range(strides):
            for _ in range(self._stride):
                runs.step(dict.fromkeys(self._hints.steady, runs.everyone))
                failed |= runs[self._bad]
            yield failed

    @property
    def _deepest(self) -> int:
        return max(4, _LONGEST_FLUSH // self._stride)

    def saturate(self) -> bool:
        """Step from the regions that have grown, until none does. False if there are too many."""
        regions, runs, quiet = self._regions, self._runs, 0
        pending: list[int] = []
        # After a repair, a small query is quicker than more rounds.
        most = 2 + self._size // _GATES_A_ROUND if self._size else _MOST_ROUNDS
        for rounds in range(most):  # noqa: B007
            self._task.job.seconds_left()
            pending += [*regions.changed] * 4
            quiet = 0 if pending else quiet + 1
            regions.changed.clear()
            if (
                quiet > 1 + len(regions.by_control) * _VISITS // _RUNS
                or len(regions.by_control) > _MOST_REGIONS
            ):
                break
            # A region also grows by the steps that lead into it, which may come from any other.
            keys, pending = pending[-_RUNS * 3 // 4 :], pending[: -_RUNS * 3 // 4]
            keys += self._random.choices([*regions.by_control], k=_RUNS - len(keys))
            rows = [regions.by_control[key].sample(anywhere=not self.flush) for key in keys]
            failed = 0
            runs.state = _columns(rows, len(self._place))
            for _ in range(max(3, _STEPS // self._stride)):
                for cycle in range(self._stride):
                    runs.step(self._noise(cycle))
                    failed |= runs[self._bad]
                regions.add([row for n, row in enumerate(_rows(runs.state)) if not failed >> n & 1])
        _log("%d regions after %d rounds", len(regions.by_control), rounds)
        return len(regions.by_control) <= _MOST_REGIONS

    def _noise(self, cycle: int) -> Inputs:
        """Half the runs get inputs that were seen, and a quarter nearly those that were missed."""
        coin = self._random.getrandbits
        seen, as_seen = self._random.choice(self._given), coin(_RUNS)
        as_rare, inputs = coin(_RUNS) & ~as_seen if self._rare else 0, {}
        for x in self._runs.inputs:
            rare = self._runs.everyone * self._rare[cycle % len(self._rare)][x] if self._rare else 0
            rare ^= coin(_RUNS) & coin(_RUNS) & coin(_RUNS)
            inputs[x] = (
                seen.get(x, 0) & as_seen | rare & as_rare | coin(_RUNS) & ~as_seen & ~as_rare
            )
        return inputs

    def invariant(self) -> Strides:
        circuit = Circuit()
        latches = [circuit.free() for _ in self._place]
        mask, values = self._regions.fixed()
        fixed = [x ^ 1 ^ values >> at & 1 for at, x in enumerate(latches) if mask >> at & 1]
        state = [FALSE if x ^ 1 in fixed else FALSE ^ 1 if x in fixed else x for x in latches]
        tree = self._regions.tree()
        sink = [self._place[x] for x in self._hints.finished if x in self._place]

        def inside(state: Sequence[int]) -> int:
            is_finished = circuit.all(*(state[at] for at in sink)) if sink else FALSE
            return circuit.either(is_finished, tree.literal(circuit, state, {}))

        conjuncts = [*fixed, inside(state)]
        for _ in range(self.flush):
            for _ in range(self._stride):
                step = Step(self._model, circuit, state, lambda x: int(x in self._hints.steady))
                state = step.following
                conjuncts.append(step[self._bad] ^ 1)
            conjuncts.append(inside(state))
        # A model has a latch of its own, which is left out of the numbering.
        flat, count = Model(circuit, [*conjuncts, *latches]), len(latches)

        def own(literal: int) -> int:
            return literal - 2 * (literal >> 1 > count)

        gates = [(own(a), own(b)) for _, a, b in flat.gates]
        self._size = len(gates) * self._hints.history
        return Strides(
            self._first,
            self._stride,
            gates,
            sorted({own(flat[x]) for x in conjuncts}),
            -(-self._hints.history // self._stride),
        )

    def add(self, rows: Sequence[int]) -> None:
        self._regions.add(rows, surely=True)

    def repair(self, before: int, inputs: Sequence[Inputs], after: int) -> bool:
        """Take in a step that leaves the invariant. False if that leads to a bad state."""
        flushed, self._rare = [], inputs
        for failed in self._flushed([before, after] * (_RUNS // 2), self._deepest + 1):
            flushed += _rows(self._runs.state)[:2]
            if failed & 1:
                deeper, self.flush = len(flushed) // 2 > self.flush, len(flushed) // 2
                return deeper
        if failed:
            return False
        self._regions.add([after, *flushed], surely=True)
        grown = bool(self._regions.changed)
        self._regions.add_example(before)
        return grown


def _rows(columns: Sequence[int]) -> list[int]:
    """From an integer for each latch to one for each run."""
    return _transposed(columns, _RUNS)


def _columns(rows: Sequence[int], latches: int) -> tuple[int, ...]:
    return tuple(_transposed(rows, latches))


def _transposed(numbers: Sequence[int], bits: int) -> list[int]:
    size = -(-bits // 8)
    packed = np.frombuffer(b"".join([x.to_bytes(size, "little") for x in numbers]), np.uint8)
    matrix = np.unpackbits(packed.reshape(-1, size), axis=1, count=bits, bitorder="little")
    data, size = np.packbits(matrix.T, axis=1, bitorder="little").tobytes(), -(-len(numbers) // 8)
    return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]
