"""Giving each tied input its job. It stays tied only if the design has no meaning for a change.

An input that the design treats as a pause, or whose name promises one, is freed even if it then
fails, and the proof shows the fault.
"""

from collections.abc import Sequence
from functools import cached_property

from dkproof.proofs.rtl.discovery.evidence.habits import Habits
from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_flow, is_valid_of
from dkproof.proofs.rtl.discovery.fitting.feeds import cleared_by
from dkproof.proofs.rtl.discovery.fitting.fits import Fit
from dkproof.proofs.rtl.discovery.simulation.bench import Bench
from dkproof.proofs.rtl.discovery.simulation.reading import Guess, Reading
from dkproof.proofs.rtl.discovery.simulation.terms import both, signals_in, starting_at, terms, uses
from dkproof.proofs.rtl.discovery.simulation.traffic import code_named, has_fixed_rate
from dkproof.proofs.rtl.discovery.widening import ends
from dkproof.proofs.rtl.discovery.widening.errors import with_errors, without_false_gaps
from dkproof.proofs.rtl.discovery.widening.frames import Frames, Framing
from dkproof.proofs.rtl.discovery.widening.pauses import Pause, Pauses
from dkproof.proofs.rtl.discovery.widening.power_up import powered_up
from dkproof.proofs.rtl.discovery.widening.symbols import Symbols
from dkproof.proofs.rtl.discovery.widening.trials import SOME, Trials

_MOST_PAUSES, _MOST_LASTS = 6, 3


def widened(bench: Bench, fit: Fit, other_takes: Sequence[str], habits: Habits) -> Reading:
    return _Widening(Trials(bench, fit), other_takes, habits).run()


class _Widening:
    def __init__(self, trials: Trials, other_takes: Sequence[str], habits: Habits) -> None:
        self._trials, self._design, self._habits = trials, trials.design, habits
        self._pauses, self._reading = Pauses(trials, other_takes), trials.fit.reading
        self._failing: dict[str, Pause] = {}
        """The pins that change the stream, and do not work as a pause."""

    def run(self) -> Reading:
        trials, has_code = self._trials, bool(self._reading["code"])
        if has_code:
            self._reading = without_false_gaps(trials, self._reading)
            self._reading = Symbols(trials, self._reading).widened()
        for pin in self._pausing_pins()[:_MOST_PAUSES]:
            self._try_pause(pin)
        framing = self._framing() if has_code else None
        if framing:
            self._reading = ends.repeated(Frames(trials), framing)
        for pause in self._failing.values():
            if pause.pin in self._reading.tied:
                self._despite_failure(pause)
        self._bind_outputs()
        reading = powered_up(trials, self._reading)
        self._reading = with_errors(trials, reading) if has_code else reading
        self._free_idle_pins()
        return self._reading

    def _is_promised(self, pin: str) -> bool:
        return pin in Meaning.VALID or self._design.is_stream_ready(pin)

    def _harmless(self, pins: list[str]) -> list[str]:
        """Neither noise nor another constant on these changes what is sent."""
        reading, design = self._reading, self._design
        others = [(pin, str(int(reading.drive(pin)) ^ 2 ** design.width(pin) - 1)) for pin in pins]
        pairs = (pair for pin, other in others for pair in ((pin, other), (pin, "any")))
        changed = [reading.driving(*pair) for pair in pairs]
        before, *after = (each.score.overall for each in self._trials.outcomes([reading, *changed]))
        # The noise is other noise than before, so a design with a fault may do a little worse.
        least = 1 if before == 1 else max(0.7 * before, 0.01)
        scores = dict(zip(pins, map(min, after[::2], after[1::2]), strict=True))
        return [pin for pin in pins if not design.is_used(pin) or scores[pin] >= least]

    @property
    def _singles(self) -> list[str]:
        """The tied inputs of one bit, but for a second reset."""
        pins = (pin for pin in self._reading.tied if pin not in Meaning.RESET)
        return [pin for pin in pins if self._design.width(pin) == 1]

    @cached_property
    def _idle(self) -> list[str]:
        return self._harmless(self._singles)

    def _pausing_pins(self) -> list[str]:
        reading, design = self._reading, self._design
        promised = list(filter(self._is_promised, self._singles))
        pins = [pin for pin in self._singles if pin not in (*self._idle, *promised)]
        # A handshake is switched off only as a whole, and with no flag to say otherwise.
        streams = [*reading.reads("out.data"), *self._valid_outputs()]
        if any(design.leads(pin, streams) for pin in promised) or self._has_live_valid():
            pins += [pin for pin in promised if pin not in Meaning.FRAME or pin not in self._idle]
        waiting = (pin for pin in reading.paced if signals_in(reading.drive(pin)))
        pins += [pin for pin in waiting if is_flow(pin) or pin in signals_in(reading["in.when"])]
        pins = [pin for pin in pins if pin not in Meaning.DISPARITY or pin in Meaning.ENABLE]
        given = [pin for pin in design.inputs if f"drive.{pin}" in reading.given]
        pins = [pin for pin in pins if pin not in Meaning.LAST and pin not in given]
        pins += [pin for pin in reading.driven_by("any") if pin in given and design.width(pin) == 1]
        pins = sorted([*reading.pauses, *pins], key=is_flow, reverse=True)
        return sorted(pins, key=lambda pin: (pin not in Meaning.VALID, not self._is_promised(pin)))

    def _valid_outputs(self) -> list[str]:
        data = next(iter(self._reading.reads("out.data")), "")
        return [flag for flag in self._design.flags if is_valid_of(flag, data)]

    def _has_live_valid(self) -> bool:
        is_low_in_reset = not all(map(self._trials.base.in_reset, self._valid_outputs()))
        return is_low_in_reset and not self._reading.decoding

    def _try_pause(self, pin: str) -> None:
        reading = self._reading.driving(pin, "1") if pin in self._idle else self._reading
        pause = self._pauses.of(reading, pin)
        before = self._trials.outcomes([reading])[0].score if reading.pauses else None
        score = pause.outcome.score
        is_perfect = score.long == 1 and score.overall >= (before.overall if before else 1)
        # A mode or an output enable seems to pause, if all that comes meanwhile is left unjudged.
        is_meant = pause.is_flagged or pause.holds or self._is_promised(pin)
        is_meant |= is_flow(pin) and (self._design.is_stored(pin) or not self._design.clock)
        is_deaf = pause.ignores and self._design.is_stored(pin)
        works = is_perfect or (score.long == 1 and not self._clears(pause))
        if (works and is_meant) or pin not in (*reading.tied, *reading.paced):
            self._reading = pause.outcome.reading
        elif is_perfect and is_deaf and pin in (pause.outcome.reading["in.enables"] or ()):
            self._reading = pause.outcome.reading.guessing(_may_be_tied(pin, str(pause.level)))
        elif pin in reading.tied:
            self._failing[pin] = pause

    def _last_pins(self) -> list[str]:
        """A mark that changes nothing, and that no output answers, is only carried along."""
        design, pins = self._design, [pin for pin in self._singles if not is_flow(pin)]
        has_end = any(flag in Meaning.DONE for flag in design.flags)
        if named := [p for p in pins if p in Meaning.LAST and (has_end or p not in self._idle)]:
            return named
        pins = [pin for pin in pins if pin not in Meaning.LAST and design.flags]
        is_few = len(self._idle) < _MOST_LASTS
        return [p for p in pins if p not in self._idle or (is_few and design.is_stored(p))][
            :_MOST_LASTS
        ]

    def _framing(self) -> Framing | None:
        reading, frames = self._reading, Frames(self._trials)
        if reading.driven_by("last", "more") or reading["in.length"]:
            return frames.framed(reading)
        lasts = self._last_pins()
        stopping = (p for p in self._failing.values() if p.is_flagged or p.ignores)
        stopping = (p for p in stopping if not self._design.is_stream_ready(p.pin))
        sources = [p for p in stopping if p.pin not in Meaning.TICK and not reading["in.valid"]][:1]
        for pause in sources if any(pin in Meaning.LAST for pin in lasts) else ():
            # With a mark for the end, a valid that falls is a gap, unless the line cannot show one.
            if self._must_pause(pause):
                self._despite_failure(pause)
            else:
                self._reading = ends.spanning(self._reading, pause.pin, pause.level, waits=False)
        if framing := ends.by_last(frames, self._reading, lasts):
            return framing
        for pause in (pause for pause in sources if pause.pin in self._reading.tied):
            framing = ends.by_span(frames, reading, pause.pin, pause.level)
            if framing and (framing.is_shown or not self._must_pause(pause)):
                return framing
        return None

    def _must_pause(self, pause: Pause) -> bool:
        """The design or its names say that the pin may come and go within a stream."""
        pin, reading, design = pause.pin, self._reading, self._design
        is_valid = pin in Meaning.VALID
        says = pause.is_flagged or (self._pauses.has_valid and is_valid)
        says = says and bool(pause.outcome.reading.reads("out.when"))
        # A serial line with no valid of its own has no way to wait for its data.
        is_line = self._trials.out_width == 1 and not (
            self._pauses.has_valid or reading["out.ready"]
        )
        says = says and not (is_line and pause.goes_on)
        is_stream = is_valid and says and any(map(design.is_stream_ready, design.wires))
        if is_stream or design.is_stream_ready(pin) or pin in self._idle:
            return True
        # What clears a stuffer's count spans its frame, and an enable that clears switches it off.
        is_fixed = not reading["code"] or has_fixed_rate(code_named(reading["code"]))
        if pin in Meaning.FRAME or (self._clears(pause) and not (is_valid and is_fixed)):
            return False
        by_words = pause.ignores and self._trials.pace == 1 and self._trials.out_width > 1
        is_enable = is_flow(pin) and design.is_stored(pin) and (pause.holds or by_words)
        return says or is_enable

    def _clears(self, pause: Pause) -> bool:
        """At rest, it settles most of the inner state that the reset does."""
        reading, design = self._reading, self._design
        resets = [(pin, int(reading.drive(pin) == "reset")) for pin in reading.driven_by("reset")]
        own, *others = cleared_by(self._trials.bench, [(pause.pin, 1 - pause.level), *resets[:1]])
        state = others[0] if others else set(design.lowering.bit_of.values())
        state -= design.output_registers
        # Beside a valid that works, an enable that clears anything switches the design off.
        is_extra = pause.pin in Meaning.ENABLE and bool(reading["in.valid"])
        return 2 * len(own & state) > (0 if is_extra else len(state))

    def _despite_failure(self, pause: Pause) -> None:
        """A handshake that never works is still one. Any other pin is tied, with the reason."""
        pin, reading = pause.pin, self._reading
        if not self._must_pause(pause):
            [noisy] = self._trials.outcomes([reading.driving(pin, "any")])
            noisy = pause.outcome if pause.outcome.score.long else noisy
            example = self._trials.example(noisy)
            text = f"The input {pin} was held at {pause.level}. When it moves, {example}."
            self._reading = reading.noting("tied-input", text)
            return
        self._reading = self._pauses.of(reading.driving(pin, str(pause.level)), pin).outcome.reading
        is_shown = pause.outcome.score.long >= SOME or pin in self._habits.restless
        if not (self._is_promised(pin) or is_shown):
            keys = {key: reading[key] for key in ("in.valid", "out.ready", "in.when", "out.when")}
            question = f"May {pin} pause the stream? If not, it must stay at {pause.level}."
            guess = Guess(f"drive.{pin}", question, keys | {f"drive.{pin}": str(pause.level)})
            self._reading = self._reading.guessing(guess)

    def _bind_outputs(self) -> None:
        """An output that is called valid or ready is believed, right or wrong."""
        reading, base = self._reading, self._trials.base
        when, valids = reading["out.when"], self._valid_outputs()
        is_live = any(pin in Meaning.VALID for pin in reading.pauses) or self._has_live_valid()
        if len(valids) == 1 and not reading.reads("out.when"):
            phases = (term for term in terms(starting_at(when, 0)) if uses(term, "cycle"))
            if not base.where(valids[0])[base.where(self._trials.fit.reading.sends)].all():
                reading = reading.but({"out.when": both(valids[0], *phases)})
                # Beside a serial line, it may be meant for whole words.
                if self._trials.out_width == 1 and base.where(valids[0]).any():
                    question = f"Is {valids[0]} meant to mark every bit that is sent?"
                    reading = reading.guessing(Guess("out.when", question, {"out.when": when}))
        elif is_live and set(valids) & set(reading.reads("out.when")):
            reading = reading.but({"out.when": starting_at(when, 0)})
        ready = (reading["in.valid"] or "").replace("valid", "ready").replace("vld", "rdy")
        if ready in self._design.flags and ready not in reading.reads("in.when", "out.when"):
            reading = reading.but({"in.when": ready})
        self._reading = reading

    def _free_idle_pins(self) -> None:
        """The prover may still find that one of them matters."""
        reading = self._reading
        pins = [pin for pin in reading.tied if pin not in self._failing]
        for pin in self._harmless(pins) if pins else ():
            guess, reading = _may_be_tied(pin, reading.drive(pin)), reading.driving(pin, "any")
            reading = reading.guessing(guess) if self._design.is_used(pin) else reading
        self._reading = reading


def _may_be_tied(pin: str, value: str) -> Guess:
    key = f"drive.{pin}"
    return Guess(key, f"The input {pin} was held at {value}", {key: value}, "tied-input")
