"""Ways to feed a design, the likeliest first: which pin has the data, and when it is taken."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, islice, product
from math import gcd

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.probe import Probe, Setting
from dkproof.proofs.rtl.discovery.fitting.resets import Reset
from dkproof.proofs.rtl.discovery.names import Meaning, active_level, is_flow
from dkproof.proofs.rtl.discovery.simulation.bench import Bench
from dkproof.proofs.rtl.discovery.simulation.conditions import (
    Condition,
    From,
    Is,
    Phase,
    Until,
    Was,
    pins_of,
)
from dkproof.proofs.rtl.discovery.simulation.design import Design
from dkproof.proofs.rtl.discovery.simulation.trace import Mask, Trace
from dkproof.proofs.rtl.discovery.simulation.wiring import Drive, Job, Wiring

_HORIZONS = (128, 1024, 8192)
_MOST_DATA_PINS, _MOST_SETTINGS, _KEPT_SETTINGS, _KEPT_TAKES = 6, 128, 10, 7
_FEWEST_SAMPLES = 3
_START = 1
"""The cycle of a pulse that starts a design. In reset, `cycle` is 0."""


def data_pins(design: Design, pins: list[str]) -> list[str]:
    """The likeliest first."""

    def likelihood(pin: str) -> tuple[bool, bool, int]:
        narrow = design.width(pin) == 1
        control = is_flow(pin) or any(pin in it for it in (Meaning.DONE, Meaning.ERROR))
        return not (control and narrow), pin in Meaning.DATA, design.width(pin)

    return sorted(pins, key=likelihood, reverse=True)


def could_be_data(design: Design, pin: str) -> bool:
    """It is not passed over for an input that is wider, or that is named as data is."""
    first = data_pins(design, design.inputs)[0]
    stands_out = design.width(first) > 2 or (first in Meaning.DATA and len(first) > 1)
    is_alike = design.width(pin) >= design.width(first) and not is_flow(pin)
    return (
        not stands_out
        or pin == first
        or pin in Meaning.DATA
        or (is_alike and design.width(pin) > 1)
    )


def ticks(design: Design, pin: str, level: int) -> Iterator[tuple[Drive, Condition]]:
    """A pin that acts once in some cycles, and when a word may then be taken."""
    flags = sorted(design.flags, key=lambda flag: not is_flow(flag))
    readies: list[Condition] = [*((Is(flag, value),) for flag in flags for value in (1, 0)), ()]
    for period, ready in product((4, 16) if design.clock else (), readies):
        tick = Drive(Job.FOLLOWS, level, (Phase(period, 0),))
        yield from ((tick, take) for take in [(Is(pin, level), *ready), ready] if take)


def feedback(design: Design, pin: str, data: str) -> Iterator[Drive]:
    """A pin by which the user keeps the code's state: from an output, or from the word before."""
    gates: list[Condition] = [(Is(flag, delay=1),) for flag in design.flags]
    gates += [(Is(flag),) for flag in design.flags if not design.follows_at_once(flag, pin)]
    for place in dict.fromkeys([0, design.width(data) - 1]):
        gates.append((From(1), Was(data, place, design.part(data, place, 1))))
    return (Drive(Job.FOLLOWS, 1, gate) for gate in gates)


def starts(design: Design, pin: str, level: int) -> Iterator[tuple[Drive, Condition]]:
    """A pin that acts once, after which the design asks for its words."""
    for flag in design.flags if pin in Meaning.START else ():
        if is_flow(flag):
            yield Drive(Job.FOLLOWS, level, (From(_START), Until(_START + 1))), (Is(flag),)


class Intake:
    def __init__(self, bench: Bench, reset: Reset | None) -> None:
        self._bench, self._design, self._reset = bench, bench.design, reset
        self._pins = [pin for pin in bench.design.inputs if not reset or pin != reset[0]]
        self._probe = Probe(bench, reset)
        self._takes: dict[Setting, list[Condition]] = {}

    @cached_property
    def settings(self) -> list[list[Setting]]:
        """For each data pin, the settings in which it reaches an output, the busiest first."""
        pins = data_pins(self._design, self._pins)[:_MOST_DATA_PINS]
        tried = [each for pin in pins for each in islice(self._settings(pin), _MOST_SETTINGS)]
        for horizon in _HORIZONS if tried else ():
            influence = self._probe.influence(tried, min(horizon, self._bench.most_cycles))
            ranked = sorted(influence, key=influence.__getitem__, reverse=True)
            found = [[each for each in ranked if each.data == pin] for pin in pins]
            if found[0] or (horizon > _HORIZONS[0] and ranked):
                return [group[:_KEPT_SETTINGS] for group in found if group]
        return []

    def plain_wirings(self) -> Iterator[tuple[int, Wiring]]:
        """With every other input constant. Each comes with its rank, which never falls."""
        ranks = {
            (setting, choice): late + order + (choice and 2 * choice - 1)
            for group in self.settings
            for late in [0 if could_be_data(self._design, group[0].data) else _KEPT_SETTINGS]
            for order, setting in enumerate(group)
            for choice in range(_KEPT_TAKES)
        }
        for setting, choice in sorted(ranks, key=ranks.__getitem__):
            for take in self.takes(setting)[choice : choice + 1]:
                yield ranks[setting, choice], self.wiring(setting).taking(take)

    def paced_wirings(self) -> Iterator[tuple[int, Wiring]]:
        """With one input that waits for an output, comes now and then, or is fed back."""
        design = self._design
        # Any AND gate makes FM of one input, if its other input comes in every second cycle.
        likely = [pin for pin in data_pins(design, self._pins) if could_be_data(design, pin)]
        for rank, data in enumerate(likely[:3]):
            busiest = [group[0] for group in self.settings if group[0].data == data]
            for setting in dict.fromkeys([next(self._settings(data)), *busiest]):
                pins = [pin for pin, _ in setting.values if design.width(pin) == 1]
                for pin in sorted(pins, key=lambda pin: pin not in Meaning.VALID):
                    for drive, take in self._paces(pin, data):
                        yield rank, self.wiring(setting).driving({pin: drive}).taking(take)

    def _paces(self, pin: str, data: str) -> Iterator[tuple[Drive, Condition]]:
        design = self._design
        level = int(pin not in Meaning.ACTIVE_LOW or len(pin) == 1)
        flags = sorted(design.flags, key=lambda flag: not is_flow(flag))
        states = [Is(flag, value) for flag in flags for value in (0, 1)]
        waits = [term for term in states if not design.follows_at_once(term.pin, pin)]
        acts, rested = Is(pin, level), Is(pin, 1 - level, delay=1)
        for gate in [*((term,) for term in waits), *((term, rested) for term in waits)]:
            yield Drive(Job.FOLLOWS, level, gate), (acts,)
        yield from ((drive, ()) for drive in feedback(design, pin, data))
        yield from ticks(design, pin, level)
        yield from starts(design, pin, level)
        if not design.clock and pin in Meaning.CLOCK:
            # With no flip-flop, the clock is logic, and each of its halves is a cycle.
            for phase in 0, 1:
                yield Drive(Job.FOLLOWS, 1, (Phase(2, phase),)), (Phase(2, 1),)

    def wiring(self, setting: Setting) -> Wiring:
        drives = {pin: Drive(Job.TIED, value) for pin, value in setting.values}
        if self._reset:
            drives[self._reset[0]] = Drive(Job.RESET, self._reset[1])
        ordered = tuple((pin, drives[pin]) for pin in self._design.inputs if pin in drives)
        return Wiring(setting.data, ordered, reset_cycles=2 if self._reset else 0)

    def _settings(self, data: str) -> Iterator[Setting]:
        """What the names suggest, and then ever more changes to it."""
        options = {pin: self._values(pin) for pin in self._pins if pin != data}
        guess = {pin: values[0] for pin, values in options.items()}
        for count in range(len(options) + 1):
            for pins in combinations(options, count):
                for values in product(*(options[pin][1:] for pin in pins)):
                    changed = guess | dict(zip(pins, values, strict=True))
                    yield Setting(data, tuple(changed.items()))

    def _values(self, pin: str) -> list[int]:
        top = (1 << self._design.width(pin)) - 1
        first = active_level(pin) * top
        return list(dict.fromkeys([first, *(min(value, top) for value in (0, 1, 2, 4, top))]))

    def takes(self, setting: Setting) -> list[Condition]:
        if setting not in self._takes:
            for horizon in _HORIZONS:
                trace, sampled = self._probe.sampled(
                    setting, min(horizon, self._bench.most_cycles // 2)
                )
                bursts = np.count_nonzero(np.diff(sampled, prepend=False) & sampled)
                seen_enough = bursts >= _FEWEST_SAMPLES or sampled[len(sampled) // 2 :].mean() > 0.5
                if seen_enough and not self._has_rare_flag(trace):
                    break
            self._bench.patience = max(self._bench.patience, len(sampled))
            self._takes[setting] = self._ranked(trace, sampled)
        return self._takes[setting]

    def _has_rare_flag(self, trace: Trace) -> bool:
        """A design that reads its word in place may acknowledge it only long after."""
        flags = [flag for flag in self._design.flags if flag not in Meaning.ERROR]
        is_wide = any(self._design.width(pin) > 1 for pin in self._pins)
        is_serial = len(self._design.flags) == len(self._design.outputs)
        is_short = trace.cycles < _HORIZONS[1] and is_wide and is_serial
        return is_short and any(not trace.planes(flag)[0].any() for flag in flags)

    def _ranked(self, trace: Trace, sampled: Mask) -> list[Condition]:
        def fit(take: Condition) -> float:
            """An acknowledgement may come late, so a cycle's delay counts for nearly as much."""
            taken = trace.where(take)[0]
            shares = [(taken & cycles).sum() / max(1, (taken | cycles).sum()) for cycles in targets]
            named = any(pin in Meaning.READY or pin in Meaning.STALL for pin in pins_of(take))
            # A flag that rises for good once a word has gone in is the output's, whatever its name.
            first = int(taken.argmax())
            named = named and not (taken[first:].all() and sampled[:first].any())
            # A word that is read in place is acknowledged once, after its last bit.
            is_pulse = bool(pins_of(take)) and 2 * taken.sum() < sampled.sum()
            return float(max(shares[0], 0.9 * shares[1], 0.4 * is_pulse) + 0.2 * named)

        targets = sampled, np.roll(sampled, 1)
        terms = [Is(flag, value) for flag in self._design.flags for value in (1, 0)]
        early = [
            Is(term.pin, term.value, 1) for term in terms if term.pin not in Meaning.STREAM_READY
        ]
        takes: list[Condition] = [(), *((term,) for term in terms)]
        # A read from a FIFO comes a cycle before its word, and is taken so only if that is exact.
        reads = [(term, From(1)) for term in early]
        takes += [take for take in reads if (trace.where(take)[0] == sampled).all()]
        takes += _timetables(np.flatnonzero(sampled))
        takes = [take for take in dict.fromkeys(takes) if trace.where(take).any()]
        ranked = sorted(takes, key=fit, reverse=True)[: _KEPT_TAKES - 1]
        return list(dict.fromkeys([*ranked, ()]))


def _timetables(cycles: "np.ndarray[tuple[int], np.dtype[np.intp]]") -> Iterator[Condition]:
    """Conditions on the cycle alone. A decoder may heed only every second bit that it is given."""
    if len(cycles) < _FEWEST_SAMPLES:
        return
    first, whole = int(cycles[0]), gcd(*map(int, np.diff(cycles[1:])))
    for period in [whole, whole // 2] if whole % 2 == 0 else [whole]:
        phase = (Phase(period, int(cycles[1]) % period),) if period > 1 else ()
        yield (*phase, From(first)) if first >= period else phase
        yield phase
    # A receiver that recovers its clock heeds every cycle, as may an encoder of two halves a bit.
    if whole == 1:
        yield from ((Phase(period, period - 1),) for period in (2, 4, 8, 16))
