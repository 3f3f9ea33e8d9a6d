"""Many readings in one run of the prover's harness, each in lanes of its own.

Where their expressions differ, the circuit has them all, behind a choice that is fixed for each
lane. So a simulation means by a manifest just what the proof will.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.discovery.evidence.design import Design
from dkproof.proofs.rtl.discovery.simulation.reading import EXPRESSIONS, Reading
from dkproof.proofs.rtl.discovery.simulation.terms import signals_in
from dkproof.proofs.rtl.discovery.simulation.trace import Bits, Mask, Recording, Trace, packed
from dkproof.proofs.rtl.model.manifest.description import Interface
from dkproof.proofs.rtl.model.manifest.expressions import Expression, parse
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import manifest_of
from dkproof.proofs.rtl.model.manifest.settings import overridden
from dkproof.runtime.processes import Check

_MOST_CYCLES, _MOST_GATE_CYCLES = 40_000, 8_000_000
_OVERHEAD = 300
"""What a cycle costs besides its gates, counted in gates."""
_SHAPE = ("reset_cycles", "initial_values", "init", "in.repeat", "in.length", "in.lanes")


class Job(NamedTuple):
    reading: Reading
    words: Bits
    """For each lane and word: `last`, the port's bits from the highest, and control flags."""


@dataclass(frozen=True)
class Stir:
    """What a run does with the choices that a manifest leaves open. By default nothing stalls."""

    rests: Mapping[str, Mask] = field(default_factory=dict)
    """For a pin, the lanes of each job and the cycles in which it pauses."""
    noise: bool = False
    """Every other `any` is random, and so is the word while none is on offer."""
    power_up: bool = False
    """So are the flip-flops that the manifest gives no value, and all choices in reset."""
    inside: bool = False
    """The trace has the design's narrow signals too."""
    symbols: Mapping[str, int] = field(default_factory=dict)


class Bench:
    def __init__(self, design: Design, check_time: Check) -> None:
        self.design, self.check_time = design, check_time
        self._gates = len(design.model.gates) + _OVERHEAD
        self.most_cycles = min(_MOST_CYCLES, max(600, _MOST_GATE_CYCLES // self._gates))
        self.work = 0
        """In evaluations of a gate. Searches end by this, so that no result depends on a clock."""

    def spend(self, work: int) -> None:
        self.check_time()
        self.work += work

    def run(self, jobs: Sequence[Job], cycles: int, stir: Stir | None = None) -> list[Trace]:
        families = defaultdict[str, list[int]](list)
        for index, job in enumerate(jobs):
            families[repr(_shape(job.reading))].append(index)
        traces, cycles = dict[int, Trace](), min(cycles, self.most_cycles)
        for members in families.values():
            run = _Run([jobs[index] for index in members], stir or Stir(), cycles)
            self.spend(60 * self._gates)
            for cycle in range(-jobs[members[0]].reading["reset_cycles"], cycles):
                self.spend(self._gates + run.lanes * (self._gates + 4000) // 2000)
                run.step(cycle)
            traces |= zip(members, run.traces(), strict=True)
        return [traces[index] for index in range(len(jobs))]


def _shape(reading: Reading) -> dict[str, object]:
    """The keys that all lanes of a run share. Its output is read afterwards, from the trace."""
    design = reading.design
    keys = {key: reading[key] for key in _SHAPE} | {"clock": design.clock, "out.data": "0"}
    keys |= {"in.data": reading.word, "in.width": reading.width}
    keys |= {key: design.port(reading[key]) for key in ("in.valid", "out.ready") if reading[key]}
    keys["out.valid"] = reading["out.when"] if reading["in.repeat"] else "1"
    keys["out.until"] = reading["out.until"] if reading["in.repeat"] else None
    if keys["in.repeat"] and not keys["out.until"]:
        del keys["in.repeat"]
    return keys | {"sources": ["-.v"], "top": "top", "d": 0, "k": 1, "drive.-": "last"}


class _Run:
    def __init__(self, jobs: Sequence[Job], stir: Stir, cycles: int) -> None:
        self._stir, self._random, design = stir, Random(0), jobs[0].reading.design
        ends = np.cumsum([len(job.words) for job in jobs]).tolist()
        self._slices = [*map(slice, [0, *ends], ends)]
        self.lanes, self._ones = ends[-1], (1 << ends[-1]) - 1
        self._choices: list[int] = []
        self._harness = harness = Harness(self._interface(jobs), design.netlist)
        names = [*design.netlist.ports, *(design.internals if stir.inside else ())]
        named = (
            str(text)
            for job in jobs
            for key, text in job.reading.keys.items()
            if key in EXPRESSIONS
        )
        names += [design.netlist.spelling(name) for text in set(named) for name in signals_in(text)]
        signals = [design.netlist.signals.get(name) for name in names if name != design.clock]
        ports = (
            signal for signal in signals if signal and not design.netlist.carries_clock(signal)
        )
        self._bits = [*dict.fromkeys(bit for signal in ports for bit in signal.bits)]
        take, last = harness.wires.port_take, harness.wires.port_last
        self._watched = (*harness.lowering.word(self._bits), *literals([take, take & last]))
        harness.lowering.close()
        model = Model(harness.circuit, self._watched)
        self._simulator = Simulator(model, self.lanes, self._watched)
        own = {
            model[latch] & ~1: bit
            for latch, bit in harness.lowering.bit_of.items()
            if latch in model
        }
        self._flip_flops = {own[x]: at for at, (x, _) in enumerate(model.latches) if x in own}
        self._rows: list[Sequence[int]] = [[0] * len(self._watched)]
        self._sort_inputs(jobs, cycles)
        # Each job's words go round, so the shorter ones are repeated.
        longest = max(job.words.shape[1] for job in jobs)
        self._words = np.concatenate(
            [job.words[:, np.arange(longest) % job.words.shape[1]] for job in jobs]
        )
        self._lane, self._position = np.arange(self.lanes), np.zeros(self.lanes, np.int64)
        self._word = packed(self._words[:, 0])

    def _interface(self, jobs: Sequence[Job]) -> Interface:
        plain = manifest_of(overridden({}, _shape(jobs[0].reading)), Path()).interface
        all_drives = [job.reading.port_drives() for job in jobs]
        drives = {port: self._choice([own[port] for own in all_drives]) for port in all_drives[0]}
        take = self._choice([job.reading["in.when"] for job in jobs])
        expressions = {key: tree for key, tree in plain.expressions.items() if key[:4] == "out."}
        expressions |= {f"drive.{port}": tree for port, tree in drives.items()} | {"in.when": take}
        stream = replace(plain.input, ready=take, symbols=self._stir.symbols)
        return replace(plain, drives=drives, input=stream, expressions=expressions)

    def _choice(self, texts: list[str]) -> Expression:
        lanes = defaultdict[str, int](int)
        for text, own in zip(texts, self._slices, strict=True):
            lanes[text] |= (1 << own.stop) - (1 << own.start)
        first, *others = lanes
        tree = parse(first)
        for text in others:
            chosen = Expression("any", numbers=(len(self._choices),))
            self._choices.append(lanes[text])
            tree = Expression("?", (chosen, parse(text), tree))
        return tree

    def _sort_inputs(self, jobs: Sequence[Job], cycles: int) -> None:
        harness, design = self._harness, jobs[0].reading.design
        interface, choices = harness.interface, harness.evaluator.choices
        self._fixed = {choices[n][0]: self._choices[n.numbers[0]] for n in choices if n.numbers}
        free = {
            port: [bit for node in tree.walk() if not node.numbers for bit in choices.get(node, ())]
            for port, tree in interface.drives.items()
        }
        free[interface.input.valid or ""] = [harness.source.offers.literal]
        free[interface.output.ready or ""] = [harness.accepts.literal]
        self._pausing: dict[int, list[int]] = {}
        for pin, rests in self._stir.rests.items():
            planes = packed(np.tile(~rests[:, :cycles], (len(jobs), 1)))
            self._pausing |= dict.fromkeys(free.get(design.port(pin), ()), planes)
        self._anys = set(harness.anys)
        moving = [*harness.anys, *literals([harness.source.offers, harness.accepts])]
        self._free = [bit for bit in moving if bit not in self._fixed and bit not in self._pausing]

    def _noise(self) -> int:
        return self._random.getrandbits(self.lanes)

    def step(self, cycle: int) -> None:
        stir, source, inputs = self._stir, self._harness.source, {}
        if stir.power_up and not self._simulator.cycle:
            inputs = {literal: self._noise() for literal in self._simulator.inputs}
        for literal in self._free:
            is_noise = stir.noise and literal in self._anys
            inputs[literal] = self._noise() if is_noise else self._ones
        for literal, planes in self._pausing.items():
            in_reset = self._noise() if stir.power_up else self._ones
            inputs[literal] = planes[cycle] if cycle >= 0 else in_reset
        offers = inputs.get(source.offers.literal, self._ones) if cycle >= 0 else 0
        is_noise = offers != self._ones and (stir.noise if cycle >= 0 else stir.power_up)
        for fresh, plane in zip(source.fresh, self._word, strict=False):
            inputs[fresh.literal] = plane & offers | (self._noise() & ~offers if is_noise else 0)
        self._simulator.step(inputs | self._fixed)
        row = self._simulator.read(self._watched)
        self._rows[0 if cycle < 0 else cycle + 1 :] = [row]
        if row[-2]:
            octets = np.frombuffer(row[-2].to_bytes((self.lanes + 7) // 8, "little"), np.uint8)
            self._position += np.unpackbits(octets, count=self.lanes, bitorder="little")
            self._word = packed(self._words[self._lane, self._position % self._words.shape[1]])

    def traces(self) -> list[Trace]:
        places = {bit: place for place, bit in enumerate(self._bits)}
        recording = Recording(self._harness.names, places, self._rows, self.lanes)
        state = {bit: self._simulator.state[at] for bit, at in self._flip_flops.items()}
        return [Trace(recording, lanes, state) for lanes in self._slices]
