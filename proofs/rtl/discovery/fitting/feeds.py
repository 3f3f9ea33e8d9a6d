"""Ways to feed a design at full speed: its reset, its data pin, and a drive for each other pin."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice, product

import numpy as np

from dkproof.proofs.rtl.discovery.evidence.design import in_expression
from dkproof.proofs.rtl.discovery.evidence.habits import Habits
from dkproof.proofs.rtl.discovery.evidence.names import Meaning, flowing_level, is_flow, is_low
from dkproof.proofs.rtl.discovery.simulation.bench import Bench, Job, Stir
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import at_level, both, past

_MOST_RESETS, _MOST_DATA_PINS, _MOST_SETTINGS, _MOST_PACED_PINS = 3, 5, 96, 4
_TICKS = (4, 2, 5, 8, 10, 16)
_PROBE_LANES = 64


def open_pins(reading: Reading) -> list[str]:
    """The inputs that have no job yet."""
    taken = [reading[key] for key in ("in.data", "in.valid", "out.ready")]
    return [pin for pin in reading.design.inputs if pin not in taken and not reading.drive(pin)]


def cleared_by(bench: Bench, levels: Sequence[tuple[str, int]]) -> list[set[int]]:
    """The flip-flops that one cycle with each pin at its level settles, and at the other not."""
    design = bench.design
    free = {f"drive.{pin}": "any" for pin in design.inputs}
    free |= {f"drive.{in_expression(port)}": str(value) for port, value in design.pinned.items()}
    loose = Reading(design, {}, free | {"in.data": "-", "in.width": 1, "reset_cycles": 0})
    loose = loose.but({"initial_values": False})
    held = [
        Reading(design, {f"drive.{pin}": str(v)}, loose.found) for pin, _ in levels for v in (0, 1)
    ]
    jobs = [Job(reading, np.zeros((_PROBE_LANES, 1, 3), np.uint8)) for reading in held]
    settled = [trace.settled for trace in bench.run(jobs, 1, Stir(noise=True, power_up=True))]
    return [
        settled[2 * at + level] - settled[2 * at + 1 - level]
        for at, (_, level) in enumerate(levels)
    ]


class Feeds:
    def __init__(self, bench: Bench, known: Reading, habits: Habits) -> None:
        self._bench, self._design, self._known, self._habits = bench, bench.design, known, habits

    def plain(self) -> list[list[Reading]]:
        """For each reset and data pin, what the evidence suggests and then ever more changes."""
        return [
            list(islice(self._settings(reading.but({"in.data": data})), _MOST_SETTINGS))
            for reading in self._resets()
            for data in self._data_pins(reading)
        ]

    def _resets(self) -> Iterator[Reading]:
        known, design = self._known, self._design
        pins = [pin for pin in open_pins(known) if design.width(pin) == 1 and design.is_used(pin)]
        pins = [pin for pin in pins if design.clock and len(open_pins(known)) > 1]
        if known.driven_by("reset"):
            yield known
            return
        levels = [(pin, level) for pin in pins for level in (1, 0)]
        reach = dict(zip(levels, map(len, cleared_by(self._bench, levels)), strict=True))
        levels.sort(key=lambda reset: (-reach[reset], reset[1] == is_low(reset[0])))
        named = [reset for reset in levels if reset[0] in Meaning.RESET]
        shown = [reset for reset in levels if reset == self._habits.reset]
        others = [reset for reset in levels if reach[reset] and not is_flow(reset[0])]
        # Under a clock enable, a reset settles nothing for sure, and may be of either level.
        named = [reset for reset in named if reset[0] == named[0][0]][
            : 1 if named and reach[named[0]] else 2
        ]
        for pin, level in named or [*dict.fromkeys(shown + others)][:_MOST_RESETS]:
            yield known.driving(pin, at_level("reset", level))
        if not named:
            yield known.but({"reset_cycles": 0})

    def _data_pins(self, reading: Reading) -> list[str]:
        if reading["in.data"]:
            return [reading["in.data"]]
        pins, habits = open_pins(reading) or self._design.inputs, self._habits
        moving = [pin for pin in pins if not habits.is_constant(pin) and pin not in habits.ticks]
        used = [pin for pin in moving or pins if self._design.is_used(pin)]
        return self._design.data_inputs(used or pins)[:_MOST_DATA_PINS]

    def _settings(self, reading: Reading) -> Iterator[Reading]:
        options = {f"drive.{pin}": self._options(pin) for pin in open_pins(reading)}
        guess = {key: texts[0] for key, texts in options.items()}
        for count in range(len(options) + 1):
            for keys in combinations([key for key in options if len(options[key]) > 1], count):
                for texts in product(*(options[key][1:] for key in keys)):
                    yield reading.but(guess | dict(zip(keys, texts, strict=True)))

    def _options(self, pin: str) -> list[str]:
        top, habits = (1 << self._design.width(pin)) - 1, self._habits
        usual = [flowing_level(pin) * top, *(min(value, top) for value in (0, 1, 2, 4, top))]
        shown = habits.values.get(pin, [])
        values = shown if habits.is_constant(pin) else [*shown, *usual] if top > 1 else usual
        texts = [*dict.fromkeys([habits.ticks.get(pin, ""), *map(str, values)])]
        return [text for text in texts if text][: None if self._design.is_used(pin) else 1]

    def paced(self, settings: Sequence[Reading]) -> list[list[Reading]]:
        """With one input that waits for an output, comes now and then, or is fed back."""
        design, groups = self._design, []
        is_stream = any(flag in Meaning.READY for flag in design.flags)
        for setting in settings:
            pins = [pin for pin in setting.tied if design.width(pin) == 1 and design.is_used(pin)]
            pins = [pin for pin in pins if pin not in Meaning.READY or not is_stream]
            pins = [pin for pin in pins if pin not in Meaning.VALID or not is_stream]
            pins.sort(key=lambda pin: (pin not in Meaning.TICK, not is_flow(pin)))
            for pin in pins[:_MOST_PACED_PINS]:
                groups.append([setting.driving(pin, text) for text in self._paces(setting, pin)])
        return groups

    def _paces(self, setting: Reading, pin: str) -> Iterator[str]:
        design, level = self._design, int(not is_low(pin))
        flags = [flag for flag in design.flags if not design.follows_at_once(flag, pin)]
        flags.sort(key=lambda flag: not is_flow(flag))
        waits = [at_level(flag, value) for flag in flags[:3] for value in (0, 1)]
        rested = past(at_level(pin, 1 - level), 1)
        ticks = [f"cycle % {period} == 0" for period in _TICKS]
        pulses = [*waits, *(both(wait, rested) for wait in waits)]
        if not design.clock:
            # With no flip-flop, a clock is logic, and each of its halves is a cycle.
            pulses = ["cycle % 2 == 0", "cycle % 2 == 1"] * (pin in Meaning.CLOCK)
        elif pin in Meaning.TICK:
            pulses = ticks
        else:
            pulses = (
                ["cycle == 1"] * (pin in Meaning.START)
                + pulses
                + ticks[: None if is_flow(pin) else 1]
            )
        fed = [] if is_flow(pin) and pin not in Meaning.DISPARITY else feedback(setting, pin)
        return chain(fed, (at_level(pulse, level) for pulse in pulses))


def feedback(reading: Reading, pin: str) -> list[str]:
    """Drives by which the user keeps the code's state: from an output, or from the word before."""
    design, data = reading.design, reading["in.data"]
    flags = sorted(design.flags, key=lambda flag: flag not in Meaning.DISPARITY)[:4]
    ends = [design.part(data, at, 1) for at in {0, reading.width - 1} if data in design.wires]
    late = [both("cycle >= 1", past(bit, 1)) for bit in (*flags, *ends)]
    line = design.by_likeness_to_data(design.outputs)[0]
    if design.width(line) == 10 and not design.clock:
        # A codeword of 8b/10b changes the disparity if its count of ones is even.
        parity = " ^ ".join(design.part(line, at, 1) for at in range(10))
        following = past(f"!{pin} ^ {parity}", 1)
        late += [both("cycle >= 1", following), f"cycle == 0 || {following}"]
    return [*(flag for flag in flags if not design.follows_at_once(flag, pin)), *late]
