"""An input that stops the flow: which words are taken and sent while it comes and goes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_low, is_valid_of
from dkproof.proofs.rtl.discovery.simulation.bench import Stir
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import (
    at_level,
    both,
    past,
    period_of,
    signals_in,
    start_of,
    starting_at,
    terms,
)
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    Coder,
    frame_of,
    with_symbols,
)
from dkproof.proofs.rtl.discovery.widening.aliases import aliases, covering
from dkproof.proofs.rtl.discovery.widening.handshakes import strengthened
from dkproof.proofs.rtl.discovery.widening.trials import (
    ASLEEP,
    LONG,
    SOME,
    STOPPED,
    Outcome,
    Trials,
)

_LONGEST_DELAY, _MOST_TAKES = 12, 5
_KEYS = ("in.when", "out.when")


@dataclass
class Pause:
    """The best account of a pin that pauses, and what the design does while it rests."""

    pin: str
    level: int
    """That at which data flows."""
    outcome: Outcome
    is_flagged: bool
    """An output says that nothing moves."""
    ignores: bool
    """No data reaches the output."""
    holds: bool
    """The output keeps its last word."""
    goes_on: bool
    """A line that has begun does not wait."""


class Pauses:
    def __init__(self, trials: Trials, other_takes: Sequence[str]) -> None:
        self._trials, self._design, reading = trials, trials.design, trials.fit.reading
        takes = [*dict.fromkeys([*aliases(reading, trials.base, "in.when"), *other_takes])]
        whens = aliases(reading, trials.base, "out.when")
        data = next(iter(reading.reads("out.data")), "")
        # An output that is called valid or ready must itself say when a word moves.
        flags = self._design.flags
        ready = {flag for flag in flags if flag in Meaning.READY}
        valid = {flag for flag in flags if is_valid_of(flag, data)}
        readies = [take for take in takes if ready.intersection(terms(take))]
        valids = [when for when in whens if valid.intersection(terms(when))]
        is_offered = any(pin in Meaning.VALID for pin in self._design.inputs)
        self._has_ready, self.has_valid = bool(readies and is_offered), bool(valids)
        self._takes = _barest(readies) if self._has_ready else takes[:_MOST_TAKES]
        self._whens = _barest(valids) if valids else whens
        self._flags = [
            flag for key in _KEYS for flag in covering(reading, trials.base, reading[key])
        ]

    def of(self, reading: Reading, pin: str) -> Pause:
        trials, text = self._trials, reading.drive(pin)
        is_inverted = text.startswith(("!(", "!any")) or (is_low(pin) and pin in reading.paced)
        level = int(text) if text.isdecimal() else int(not is_inverted)
        stir = trials.pausing([*dict.fromkeys([*reading.pauses, pin])], pin)
        feeds = self._inputs(reading, pin, level, self._takes)
        best = self._best(feeds, pin, level, self._whens, stir)
        counted = any(period_of(best.reading[key]) for key in _KEYS)
        if best.score.long < SOME or (counted and not best.is_perfect):
            # A count of cycles that held at full speed may only have stood in for a state.
            takes, whens = self._inside
            takes = self._takes[:2] + takes[:_MOST_TAKES] * (not self._has_ready)
            whens = self._whens + whens * (not self.has_valid)
            feeds = self._inputs(reading, pin, level, takes)
            inner = self._best(feeds, pin, level, whens, Stir(stir.rests, True, inside=True))
            best = inner if inner.is_perfect else best
        if not best.is_perfect or pin in signals_in(best.reading["out.when"]):
            best = self._filled(reading, pin, level, best, stir) or best
        best = strengthened(trials, best, pin, stir, self.has_valid) if level else best
        return self._observed(pin, level, best)

    @cached_property
    def _inside(self) -> tuple[list[str], list[str]]:
        reading = self._trials.fit.reading
        [trace] = self._trials.run([reading], Stir(inside=True))
        return aliases(reading, trace, "in.when", True), aliases(reading, trace, "out.when", True)

    def _inputs(self, reading: Reading, pin: str, level: int, takes: list[str]) -> list[Reading]:
        """With the pin free, and each way in which a word may then be taken."""
        acts, text = at_level(pin, level), reading.drive(pin)
        gates = _about(reading["in.when"], set(reading.pauses))
        if pin in (reading["in.valid"], reading["out.ready"]):
            return [reading.but({"in.when": both(gates, take)}) for take in takes]
        start = max(map(start_of, (self._trials.fit.reading["out.when"], *takes)))
        gate = at_level(text, level) if pin in reading.paced else "1"
        frees = ["any", *([f"cycle < {start} || any"] * bool(start))]
        enabled = reading.but({"in.enables": (*(reading["in.enables"] or ()), pin)})
        order = [acts] if pin in Meaning.VALID else [acts, "1"]
        if pin in Meaning.READY:
            order = ["1"] if self._has_ready else order[::-1]
        drives = (enabled.driving(pin, at_level(both(free, gate), level)) for free in frees)
        options = product(drives, order, takes)
        return [fed.but({"in.when": both(own, gates, take)}) for fed, own, take in options]

    def _outputs(self, reading: Reading, pin: str, level: int, whens: list[str]) -> Iterator[str]:
        """The plainest first: the design's own flags before our count of the pin's past."""
        acts, kept = at_level(pin, level), _about(reading["out.when"], set(reading.pauses) - {pin})
        delays = range(min(self._trials.settled + 1, _LONGEST_DELAY))
        gates = ["1", *(past(acts, delay) for delay in delays)]
        # Between a valid and a valid, the design itself must say which cycles are gaps.
        is_bound = pin in Meaning.VALID and self.has_valid
        if is_bound or pin == reading["out.ready"] or reading["fill"]:
            gates = ["1"]
        elif self._design.is_stream_ready(pin):
            gates = [acts]
        for gate, when, own in product(gates, whens, dict.fromkeys([kept, "1"])):
            yield starting_at(both(when, own, gate), start_of(when))

    def _best(
        self, feeds: list[Reading], pin: str, level: int, whens: list[str], stir: Stir
    ) -> Outcome:
        trials, found = self._trials, []
        for feed, trace in zip(feeds, trials.run(feeds, stir), strict=True):
            seen = set()
            for when in self._outputs(feed, pin, level, whens):
                if (key := trace.where(when).tobytes()) not in seen:
                    seen.add(key)
                    found.append(trials.judged(feed.but({"out.when": when}), trace))
                    if found[-1].is_perfect:
                        return found[-1]
        best = max(found, key=lambda outcome: outcome.score)
        return best if best.score.long >= SOME else found[0]

    def _filled(
        self, reading: Reading, pin: str, level: int, plain: Outcome, stir: Stir
    ) -> Outcome | None:
        """The same with a control symbol in each gap, if that is what the line then holds."""
        if not reading["code"] or reading.decoding or reading["fill"]:
            return None
        coded, trials = with_symbols(reading), self._trials
        idle = plain.trace.streams(trials.fit.reading)[ASLEEP[0]][-40:]
        coder = Coder.of(coded)
        for name in coder.code.control if len(idle) == 40 else ():
            if idle in coder.encode(f"<{name}>" * 24):
                is_header = set(frame_of(reading)[0]) == {f"<{name}>"}
                filled = coded.but({"fill": [name]} | ({"frame": None} if is_header else {}))
                feeds = self._inputs(filled, pin, level, self._takes)
                best = self._best(feeds, pin, level, [reading["out.when"]], stir)
                return best if best.score.long >= max(SOME, plain.score.long) else None
        return None

    def _observed(self, pin: str, level: int, outcome: Outcome) -> Pause:
        trace, half = outcome.trace, outcome.trace.cycles // 2
        is_flagged = any(not trace.where(flag)[ASLEEP, half:].any() for flag in self._flags)
        pins = outcome.reading.reads("out.data") or [outcome.reading["out.data"]]
        shown = trace.bits(pins[0])
        ignores = bool((shown[ASLEEP, half:] == shown[ASLEEP[0], half:]).all())
        resting = ~trace.where(at_level(pin, level))[LONG]
        changes = (shown[LONG, 1:] != shown[LONG, :-1]).any(axis=2)
        holds = bool((changes & resting[:, :-1]).sum() == 0 and resting.any())
        late = trace.where(self._trials.fit.reading.sends)[STOPPED, -self._trials.tail // 2 :]
        return Pause(pin, level, outcome, is_flagged, ignores, holds, bool(late.any(axis=1).all()))


def _about(condition: str, pins: set[str]) -> str:
    return both(*(term for term in terms(condition) if signals_in(term) & pins))


def _barest(conditions: list[str]) -> list[str]:
    """A second flag beside a promised one could only explain its faults away."""
    return [min(conditions, key=lambda condition: len(signals_in(condition)))]
