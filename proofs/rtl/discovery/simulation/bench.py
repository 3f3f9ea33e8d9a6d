"""A test bench that drives a design as a manifest would, with other words in each lane."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from random import Random

import numpy as np

from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, holds
from dkproof.proofs.rtl.discovery.simulation.design import Design, Planes
from dkproof.proofs.rtl.discovery.simulation.trace import Bits, Trace, packed
from dkproof.proofs.rtl.discovery.simulation.wiring import PAUSING, SOURCES, Drive, Job, Wiring
from dkproof.runtime.processes import Check

LAST, CONTROL = -2, -1
"""The columns of a word after its data bits."""

_FEWEST_CYCLES, _USUAL_CYCLES, _MOST_CYCLES = 200, 2500, 80_000
_MOST_GATE_CYCLES = 30_000_000
_FEWEST_BITS, _FEWEST_WORDS = 72, 10


@dataclass(frozen=True)
class Traffic:
    words: Bits
    """For each lane, its words: the data from bit 0 up, `LAST` and `CONTROL`. They go round."""
    idle: int = 0
    """The lanes whose data is all ones in reset."""
    pauses: Mapping[str, list[int]] = field(default_factory=dict)
    """For a pin and a cycle, the lanes in which it rests. The last entry lasts."""
    noise: bool = False
    """Whatever the manifest leaves free is random."""
    power_up: bool = False
    """So are the flip-flops at the start, unless the manifest keeps their initial values."""
    restart: tuple[Condition, Condition] | None = None
    """When a word is sent and when a frame is over, if another is to follow."""


class Bench:
    def __init__(self, design: Design, check_time: Check) -> None:
        self.design, self.check_time = design, check_time
        self.most_cycles = min(_MOST_CYCLES, max(600, _MOST_GATE_CYCLES // (design.gates + 1)))
        self.patience = _FEWEST_CYCLES
        """A run that takes no word for so many cycles is given up."""
        self.work = 0
        """In evaluations of a gate. Searches end by this, so that no result depends on a clock."""

    def spend(self, cycles: int, lanes: int = 0) -> None:
        self.check_time()
        self.work += cycles * (self.design.gates + 300 + 4 * lanes)

    def run(self, wiring: Wiring, traffic: Traffic, cycles: int = 0) -> Trace:
        """Without `cycles`, it runs until the words are used up, or enough of them are."""
        run = _Run(self.design, wiring, traffic)
        _, words, columns = traffic.words.shape
        enough = min(words, max(_FEWEST_WORDS, _FEWEST_BITS // (columns - 2)))
        for cycle in range(min(cycles or self.most_cycles, self.most_cycles)):
            run.step()
            if cycle % 32 == 31:
                self.spend(32, run.lanes)
                wanted = enough if cycle > _USUAL_CYCLES else words
                done = cycle > _FEWEST_CYCLES and run.takes >= wanted * run.lanes
                if not cycles and (done or cycle - run.latest_take > self.patience):
                    break
        return Trace(self.design, run.rows, run.lanes, run.state)


class _Run:
    def __init__(self, design: Design, wiring: Wiring, traffic: Traffic) -> None:
        self._design, self._wiring, self._traffic = design, wiring, traffic
        self.lanes = len(traffic.words)
        self.ones, self.cycle = (1 << self.lanes) - 1, 0
        self.takes = self.latest_take = self._ended = self._over = self._holding = 0
        self._random, self._lane = Random(0), np.arange(self.lanes)
        self._position = np.zeros(self.lanes, np.int64)
        self._word = packed(traffic.words[:, 0])
        self._inputs = [0] * sum(map(design.width, design.inputs))
        overlaps = traffic.restart and wiring.pins(Job.VALID)
        self._waits_between_frames = traffic.words[:, :, LAST].any() and not overlaps
        self._moving = [(pin, drive) for pin, drive in wiring.drives if drive.job is not Job.TIED]
        self._gated = any(drive.gate for _, drive in wiring.drives)
        self.rows: list[Planes] = [[0] * (design.watched + 2)]
        self._now: Planes = self.rows[0]
        self.state: Planes = [0] * design.latches
        self._reset()

    def planes(self, pin: str, delay: int = 0) -> Planes:
        row = self.rows[max(len(self.rows) - delay, 0)] if delay else self._now
        return row[self._design.places[pin]]

    def _noise(self) -> int:
        return self._random.getrandbits(self.lanes) if self._traffic.noise else 0

    def _set(self, pin: str, planes: Planes) -> None:
        self._inputs[self._design.places[pin]] = planes

    def _reset(self) -> None:
        design, wiring, ones = self._design, self._wiring, self.ones
        if self._traffic.power_up:
            keeps = not wiring.pins(Job.RESET)
            kept = [keeps and declared for declared in design.initialised[1:]]
            self.state = [0, *(0 if keep else self._noise() for keep in kept)]
        for pin, drive in wiring.drives:
            self._set(pin, [ones * (drive.level >> bit & 1) for bit in range(design.width(pin))])
        for _ in range(wiring.reset_cycles):
            word = [self._noise() ^ self._traffic.idle for _ in range(design.width(wiring.data))]
            self._set(wiring.data, word)
            for pin, drive in self._moving:
                if drive.job in (Job.VALID, Job.LAST):
                    self._set(pin, [0 if drive.level else ones])
                elif drive.job in (Job.CONTROL, Job.SYMBOL, Job.FREE):
                    rest = ones * (drive.job is Job.CONTROL and not drive.level)
                    self._set(pin, [rest ^ self._noise() for _ in range(design.width(pin))])
                elif drive.job in (*PAUSING, Job.FOLLOWS):
                    rests = drive.job in PAUSING and not wiring.steady_until
                    active = holds(drive.gate, self) & ~(rests * self._noise())
                    self._set(pin, [self._at_level(drive, active)])
            self.state, self._now = design.step(self.state, self._inputs, ones)
            self.rows = [(*self._now, 0, 0)]
        for pin in wiring.pins(Job.RESET):
            self._set(pin, [0 if wiring.drive(pin).level else ones])
        self._moving = [(pin, drive) for pin, drive in self._moving if drive.job is not Job.RESET]

    def _at_level(self, drive: Drive, active: int) -> int:
        return active if drive.level else active ^ self.ones

    def step(self) -> None:
        design, ones = self._design, self.ones
        self._set(self._wiring.data, self._word[:LAST])
        if self._gated:
            # A gate reads only outputs that do not follow the pin in the same cycle.
            self._now = design.step(self.state, self._inputs, ones)[1]
        offered = self._drive() if self._moving else 0
        self.state, self._now = design.step(self.state, self._inputs, ones)
        take = holds(self._wiring.take, self) & ~self._ended
        self._holding = offered & ~take
        if self._waits_between_frames:
            self._end_frames(take)
        self.rows.append((*self._now, take, take & self._word[LAST]))
        if take:
            self._next_words(take)
        self.cycle += 1

    def _drive(self) -> int:
        """Set the pins that move, and return the lanes in which a `VALID` pin offers a word."""
        design, ones, word, offered = self._design, self.ones, self._word, 0
        for pin, drive in self._moving:
            if drive.job in (*PAUSING, Job.MORE, Job.FOLLOWS):
                active = holds(drive.gate, self)
                pauses = self._traffic.pauses.get(pin)
                if pauses and drive.job in PAUSING and self.cycle >= self._wiring.steady_until:
                    active &= ~pauses[min(self.cycle, len(pauses) - 1)]
                if drive.job in SOURCES:
                    active &= ~self._ended
                if drive.job is Job.VALID:
                    offered = active = active | self._holding
                    word = [plane ^ self._noise() & ~active for plane in word]
                    self._set(self._wiring.data, word[:LAST])
                self._set(pin, [self._at_level(drive, active)])
        for pin, drive in self._moving:
            if drive.job is Job.LAST:
                self._set(pin, [self._at_level(drive, word[LAST] & ~self._ended)])
            elif drive.job is Job.CONTROL:
                self._set(pin, [self._at_level(drive, word[CONTROL])] * design.width(pin))
            elif drive.job is Job.SYMBOL:
                self._set(pin, word[drive.level : drive.level + design.width(pin)])
            elif drive.job is Job.FREE:
                self._set(pin, [self._noise() for _ in range(design.width(pin))])
        return offered & ones

    def _end_frames(self, take: int) -> None:
        ends = self._ended | take & self._word[LAST]
        if self._traffic.restart:
            sends, until = (holds(condition, self) for condition in self._traffic.restart)
            self._over |= until & (self._ended | sends)
            again = ends & self._over
            ends, self._over = ends & ~again, self._over & ~again
        self._ended = ends

    def _next_words(self, take: int) -> None:
        self.takes, self.latest_take = self.takes + take.bit_count(), self.cycle
        octets = np.frombuffer(take.to_bytes((self.lanes + 7) // 8, "little"), np.uint8)
        self._position += np.unpackbits(octets, count=self.lanes, bitorder="little")
        words = self._traffic.words
        self._word = packed(words[self._lane, self._position % words.shape[1]])
