"""From a waveform to the bits of the channel that the options describe."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from dkproof.captures.blocks import Block, Floats, Gap, levels_of
from dkproof.captures.options import Reading
from dkproof.captures.timing import sampling
from dkproof.captures.timing.cell import Cell, NoCell
from dkproof.captures.timing.coarse import sample_period
from dkproof.captures.timing.edges import edges_of, intervals_of, likely_edge, only
from dkproof.captures.timing.recovery import SURVEYS, Recovery, look_ahead
from dkproof.captures.timing.signals import (
    Changes,
    Waveform,
    Wire,
    find,
    find_one,
    only_changing,
)
from dkproof.captures.timing.two_rates import (
    CanFdLoop,
    Rates,
    can_fd_rates,
    slower_stretches,
    whole_frames,
)
from dkproof.runtime.errors import InputError

_WHOLE_CELL = 0.9
"""Sampling may shorten a whole cell a little."""
_GLANCE = 2**13
_CAN = (1, 5)
"""The cells in its intervals."""


class Channel:
    """`name` and `edge` say what was read, once `blocks` has begun."""

    def __init__(self, waveform: Waveform, reading: Reading, notes: dict[str, str]) -> None:
        self._waveform, self._reading, self._notes = waveform, reading, notes
        self.name: str | None = reading.channel
        self.edge: str | None = reading.edge

    def rows(self, advice: str) -> Iterator[Block | Gap]:
        """Each row of a table as a bit."""
        changes = self._waveform.changes(self._data([], words=True, advice=advice))
        return self._noting_unknowns(sampling.as_bits(changes, None))

    def sampled(self) -> Iterator[Block | Gap]:
        reading, waveform = self._reading, self._waveform
        names = (("--clock", reading.clock), ("--valid", reading.valid))
        controls = [find_one(waveform, name, option) for option, name in names if name is not None]
        data = self._data(controls, words=True)[:: -1 if reading.bit_order == "lsb" else 1]
        if len(data) > 1 and not reading.bit_order:
            self._notes["order"] = "each word was read from its leftmost bit; see --bit-order"
        rows = sampling.on_clock(waveform.changes([*controls, *data]), len(controls) > 1)
        bits = sampling.as_bits(rows, waveform.tick)
        if reading.edge in (None, "none"):
            return self._noting_unknowns(bits)
        return self._noting_unknowns(sampling.edges_between(bits, str(reading.edge)))

    def recovered(self, recovery: Recovery, may_be_pulses: bool) -> Iterator[Block | Gap]:
        reading, waveform = self._reading, self._waveform
        minus = [] if reading.minus is None else [find_one(waveform, reading.minus, "--minus")]
        wires = self._data(minus, words=False) + minus
        if len(set(wires)) < len(wires):
            raise InputError("--minus names the same wire as --channel")
        recovery.tick = waveform.tick
        changes = waveform.changes(wires)
        # The first changes are read twice: they show the sample period, and a pair's silences.
        early = _first(changes)
        changes = chain(early, changes)
        if waveform.analyser and early:
            times = early[0].times[:_GLANCE]
            recovery.period = waveform.period or sample_period(times)
            recovery.period_stated = waveform.period is not None
        events = edges_of(early, _rough_cell(early)) if minus else edges_of(changes, 0)
        if self.edge is None:
            first, events = look_ahead(events, SURVEYS[0])
            self.edge = likely_edge(first) if may_be_pulses and not minus else "both"
        first, events = look_ahead(only(self.edge, events), SURVEYS[0])
        intervals = intervals_of(first)[: SURVEYS[0]]
        if self.edge == "both" and not minus and (rates := self._can_fd(intervals, recovery)):
            frames, nominal = (
                whole_frames(events, rates.nominal),
                Cell(rates.nominal, rates.nominal),
            )
            return self._noting_unknowns(recovery.bits(frames, nominal, CanFdLoop(rates)))
        cell, events = recovery.find_cell(events)
        if isinstance(cell, NoCell):
            raise cell
        self._note_slower_stretches(intervals, cell, recovery)
        if minus:
            events = only(self.edge, edges_of(changes, _WHOLE_CELL * cell.nominal))
        if self.edge == "none":
            recovery.shift = 0
        bits = recovery.bits(events, cell, recovery.loop_for(cell, intervals))
        blocks = levels_of(bits) if self.edge == "none" else bits
        return blocks if minus else self._noting_unknowns(blocks)

    def _can_fd(self, intervals: Floats, recovery: Recovery) -> Rates | None:
        if recovery.legal[:2] != _CAN or not (rates := can_fd_rates(intervals)):
            return None
        if recovery.given:
            given = recovery.given / (recovery.tick or np.inf)
            if all(abs(given / cell - 1) > 0.15 for cell in rates):
                return None
        self._notes["rates"] = (
            f"CAN FD frames switch their bit rate, from a cell of {recovery.spelt(rates.nominal)} "
            f"to {recovery.spelt(rates.data)}; at each switch the shortest run was assumed"
        )
        return rates

    def _note_slower_stretches(self, intervals: Floats, cell: Cell, recovery: Recovery) -> None:
        least, most, _ = recovery.legal
        # With few run lengths, data alone makes such stretches.
        if least > 1 or not 3 < most < 64:
            return
        if factor := slower_stretches(intervals / cell.nominal, most):
            slow = recovery.spelt(factor * cell.nominal)
            self._notes["rates"] = (
                f"most long runs lie in stretches that fit a cell of {slow}; if the line switches "
                "its bit rate there, as CAN FD does, they are no faults"
            )

    def _data(self, others: list[Wire], words: bool, advice: str = "") -> list[Wire]:
        if self.name is None:
            signal = only_changing(self._waveform, others, advice)
            self.name = signal.name
            return [Wire(signal.key)]
        if not words:
            return [find_one(self._waveform, self.name, "--channel")]
        return find(self._waveform, self.name, "--channel")

    def _noting_unknowns(self, blocks: Iterable[Block | Gap]) -> Iterator[Block | Gap]:
        count, known = 0, False
        for block in blocks:
            if known and isinstance(block, Gap):
                count += 1
                self._notes["unknown"] = (
                    f"the signal became unknown (x or z) {count:,} time{'s' * (count > 1)}, "
                    "and nothing was judged there"
                )
            known = not isinstance(block, Gap)
            yield block


def _first(changes: Iterator[Changes]) -> list[Changes]:
    first, count = [], 0
    while count < 2 * SURVEYS[0] and (block := next(changes, None)):
        first.append(block)
        count += len(block.times)
    return first


def _rough_cell(pair: list[Changes]) -> float:
    """Most of a short interval: more than a wire is late by, and less than a silence."""
    intervals = intervals_of(edges_of(pair, np.inf))
    return 0.75 * float(np.quantile(intervals, 0.1)) if len(intervals) else np.inf
