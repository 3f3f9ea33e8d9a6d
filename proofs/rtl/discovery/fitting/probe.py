"""Changing a design's data, and watching whether any output ever changes with it."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.resets import Reset
from dkproof.proofs.rtl.discovery.names import is_flow
from dkproof.proofs.rtl.discovery.simulation.bench import Bench
from dkproof.proofs.rtl.discovery.simulation.design import Planes
from dkproof.proofs.rtl.discovery.simulation.trace import Mask, Trace, packed, unpacked


class Setting(NamedTuple):
    """A data pin, with a constant for every other input but the reset."""

    data: str
    values: tuple[tuple[str, int], ...]


class Probe:
    def __init__(self, bench: Bench, reset: Reset | None) -> None:
        self._bench, self._design, self._reset = bench, bench.design, reset

    def _run(
        self, held: Planes, data: Planes, flips: list[int], lanes: int
    ) -> Iterator[tuple[Planes, Planes]]:
        """The latches and pins in each cycle.

        `data` has, for each input bit, the lanes in which it carries data.
        All lanes get the same data, but for the lanes that `flips` names in each cycle.
        """
        design, ones, random = self._design, (1 << lanes) - 1, Random(0)
        state: Planes = [0] * design.latches
        inputs, fed = list(held), [place for place, plane in enumerate(data) if plane]
        if self._reset:
            place = design.places[self._reset[0]].start
            inputs[place] = ones * self._reset[1]
            for _ in range(2):
                state = design.step(state, inputs, ones)[0]
            inputs[place] ^= ones
        self._bench.spend(len(flips))
        for cycle, flip in enumerate(flips):
            odds, chosen = (0.5, 0.9, 0.5, 0.1)[cycle // 24 % 4], random.choice(fed)
            for place in fed:
                flipped = flip if place == chosen or random.random() < 0.5 or len(fed) < 8 else 0
                bit = ones * (random.random() < odds) ^ flipped
                inputs[place] = held[place] | data[place] & bit
            state, pins = design.step(state, inputs, ones)
            yield state, pins

    def _planes(self, settings: list[Setting]) -> tuple[list[int], list[int]]:
        """With a lane for each setting: the constants, and the bits that carry data."""
        design = self._design
        bits = [(pin, bit) for pin in design.inputs for bit in range(design.width(pin))]
        values = [dict(setting.values) for setting in settings]
        held = [[value.get(pin, 0) >> bit & 1 for pin, bit in bits] for value in values]
        data = [[pin == setting.data for pin, _ in bits] for setting in settings]
        return packed(np.array(held, np.uint8)), packed(np.array(data, np.uint8))

    def _outputs(self, pins: Planes) -> list[int]:
        return [plane for name in self._design.outputs for plane in pins[self._design.places[name]]]

    def influence(self, settings: list[Setting], cycles: int) -> dict[Setting, int]:
        """How many bits the data changes. Of settings with equal outputs, the first stays."""
        count, random = len(settings), Random(1)
        low = (1 << count) - 1
        flips = [(low << count) * random.getrandbits(1) for _ in range(cycles)]
        shown, latches = list[int](), list[int]()
        for state, pins in self._run(*self._planes(settings * 2), flips, 2 * count):
            shown += self._outputs(pins)
            latches += [(plane ^ plane >> count) & low for plane in state if len(latches) < 2**16]
        outputs = unpacked(shown, 2 * count)
        seen = (outputs[:count] != outputs[count:]).sum(axis=1)
        inside = unpacked(latches, count).sum(axis=1)
        distinct: dict[tuple[str, bytes], int] = {}
        for lane in np.flatnonzero(seen).tolist():
            distinct.setdefault((settings[lane].data, outputs[lane::count].tobytes()), lane)
        influence = {settings[lane]: int(seen[lane] + inside[lane]) for lane in distinct.values()}
        # Where the names say that data flows, and it does, they are believed first.
        guess = {setting.data: setting for setting in reversed(settings)}
        for setting in influence.keys() & guess.values():
            influence[setting] *= 4 if any(is_flow(pin) for pin, _ in setting.values) else 1
        return influence

    def sampled(self, setting: Setting, cycles: int) -> tuple[Trace, Mask]:
        """A run, and the cycles whose data it heeds: lane n + 1 has other data in cycle n."""
        ones = (1 << cycles + 1) - 1
        held, data = ([ones * plane for plane in planes] for planes in self._planes([setting]))
        flips = [2 << cycle for cycle in range(cycles)] + [0] * cycles
        differs, rows = 0, list[Planes]([[0] * (self._design.watched + 2)])
        for _, pins in self._run(held, data, flips, cycles + 1):
            for plane in self._outputs(pins):
                differs |= plane ^ ones if plane & 1 else plane
            if len(rows) <= cycles:
                rows.append([plane & 1 for plane in pins])
        return Trace(self._design, rows, 1, ()), unpacked([differs >> 1], cycles)[:, 0] == 1
