"""Giving each tied input its job. It stays tied only if the design has no meaning for a change.

An input that works in some runs and fails in others is freed all the same, and the proof then
shows the fault.
"""

from dataclasses import replace

from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.matching import Matcher
from dkproof.proofs.rtl.discovery.fitting.prefixes import without_prefix
from dkproof.proofs.rtl.discovery.fitting.resets import acts_as_reset, forced
from dkproof.proofs.rtl.discovery.names import Meaning, active_level, is_flow
from dkproof.proofs.rtl.discovery.simulation.conditions import pins_of, starting_at
from dkproof.proofs.rtl.discovery.simulation.wiring import PAUSING, SOURCES, Drive, Job
from dkproof.proofs.rtl.discovery.widening.errors import with_errors
from dkproof.proofs.rtl.discovery.widening.frames import Frames, Framing, Sign, shows_an_end
from dkproof.proofs.rtl.discovery.widening.handshakes import strengthened
from dkproof.proofs.rtl.discovery.widening.pauses import Outcome, Pauses
from dkproof.proofs.rtl.discovery.widening.symbols import with_control
from dkproof.proofs.rtl.discovery.widening.trials import SOME, Trials

_RESET_CYCLES = (2, 4, 8, 16, 32)
_MOST_PAUSING = 4
_MOST = 0.45
"""Frames must end rightly in more lanes than this, if no name speaks for the pin."""


def widened(matcher: Matcher, fit: Fit) -> Fit:
    wide, _ = _first_widened(matcher, fit)
    for reset in fit.wiring.pins(Job.RESET) if fit.coding else ():
        if reset not in Meaning.RESET:
            return _with_other_reset(matcher, fit, wide, reset) or wide
    return wide


def _with_other_reset(matcher: Matcher, fit: Fit, wide: Fit, reset: str) -> Fit | None:
    """What was taken for a reset may be a valid, or ask for a symbol that clears the state."""
    tied = fit.wiring.driving({reset: Drive(Job.TIED, 1 - fit.wiring.drive(reset).level)})
    design, wirings = matcher.bench.design, []
    for pin in wide.wiring.pins(Job.TIED):
        if design.width(pin) == 1 and forced(design, pin, level := 1 - tied.drive(pin).level):
            wirings.append(tied.driving({pin: Drive(Job.RESET, level)}))
    if not wide.wiring.pins(*SOURCES):
        wirings.append(replace(tied, reset_cycles=0))
    for wiring in wirings:
        other = matcher.test(Fit(wiring, fit.tap, fit.coding).sending(starting_at(fit.tap.when, 0)))
        if other.score >= fit.score:
            other, widening = _first_widened(matcher, other)
            has_job = reset in other.wiring.pins(*PAUSING, Job.CONTROL)
            if has_job and widening.powers_up and not widening.flawed:
                return other
    return None


def _first_widened(matcher: Matcher, fit: Fit) -> tuple[Fit, "_Widening"]:
    widening = _Widening(matcher, fit)
    wide = widening.run()
    if wide.prefix and not widening.powers_up and not pins_of(fit.tap.when):
        # It may be no preamble, but what the pipeline happened to hold in reset.
        again = _Widening(matcher, without_prefix(fit, matcher.trace(fit.wiring)))
        bare = again.run()
        if again.powers_up:
            return bare, again
    return wide, widening


class _Widening:
    def __init__(self, matcher: Matcher, fit: Fit) -> None:
        self._trials, self._design = Trials(matcher, fit), matcher.bench.design
        self._pauses = Pauses(self._trials)
        self._frames = Frames(self._trials, fit.coding) if fit.coding else None
        self._failing: dict[str, Outcome] = {}
        """The pins that stop the flow, and after whose pauses the design never goes on rightly."""
        self.flawed: list[str] = []
        """The pins after whose pauses it goes on rightly only in some runs."""
        self.powers_up = False
        """Whether it starts rightly from any state."""

    def run(self) -> Fit:
        trials = self._trials
        fit = with_control(trials, trials.fit)
        for pin in self._single_pins(fit):
            if len(fit.wiring.pins(*PAUSING)) < _MOST_PAUSING:
                fit = self._with_pauses(fit, pin)
        fit = self._with_frames(strengthened(trials, fit))
        for pin in list(self._failing):
            fit = self._despite_failure(fit, pin)
        for pin in fit.wiring.pins(Job.TIED):
            if self._is_harmless(fit, pin):
                fit = fit.driving(pin, Drive(Job.FREE))
        if any(
            pin in Meaning.STREAM_VALID
            for pin in pins_of(fit.tap.when)
            if pin in self._design.outputs
        ):
            fit = fit.sending(starting_at(fit.tap.when, 0))
        return with_errors(trials, self._powered_up(fit))

    def _single_pins(self, fit: Fit) -> list[str]:
        wiring = fit.wiring
        pins = [pin for pin in wiring.pins(Job.TIED) if self._design.width(pin) == 1]
        pins += [pin for pin in wiring.pins(Job.FOLLOWS) if pin in pins_of(wiring.take)]
        pins = [pin for pin in pins if pin not in Meaning.LAST and pin not in Meaning.RESET]
        return sorted(pins, key=lambda pin: (pin not in Meaning.STREAM_VALID, not is_flow(pin)))

    def _is_harmless(self, fit: Fit, pin: str) -> bool:
        """Neither noise nor another constant on the pin changes what is sent."""
        trials, drive = self._trials, fit.wiring.drive(pin)
        opposite = Drive(Job.TIED, drive.level ^ (1 << self._design.width(pin)) - 1)
        noisy, score = fit.driving(pin, Drive(Job.FREE)), trials.under_pauses(fit, noise=True)
        if (
            drive.job is not Job.TIED
            or trials.under_pauses(fit.driving(pin, opposite), noise=True) < score
        ):
            return False
        # The noise is other noise than before, so a design with a fault may do a little worse.
        least = 1 if score.is_perfect else 0.7 * score.overall
        return trials.under_pauses(noisy, noise=True).overall >= least

    def _with_pauses(self, fit: Fit, pin: str) -> Fit:
        promised = pin in Meaning.STREAM_VALID or self._design.is_stream_ready(pin)
        harmless = self._is_harmless(fit, pin)
        # A flag that spans a frame need have no say in single words.
        if harmless and (not promised or pin in Meaning.FRAME):
            return fit
        level = active_level(pin) if harmless else fit.wiring.drive(pin).level
        before = self._trials.under_pauses(fit)
        outcome = self._pauses.freed(fit, pin, level)
        score = outcome.score
        works = score.long == 1 and score.overall >= before.overall and self._pauses.slows(outcome)
        says, ignores = self._pauses.stops(outcome, pin)
        # A mode or an output enable seems to pause, if all that comes meanwhile is left unjudged.
        could_stop = ignores or (is_flow(pin) and self._design.is_stored(pin))
        could_stop |= says or promised or (is_flow(pin) and self._design.latches == 1)
        works = works and could_stop
        offers = works and pin in pins_of(outcome.fit.wiring.take)
        if not offers and not is_flow(pin) and self._ends_frames(fit, pin):
            return fit
        if works:
            return outcome.fit
        resetting = not promised and self._acts_as_reset(fit, pin, 1 - level)
        if resetting and not fit.wiring.pins(Job.RESET) and not is_flow(pin):
            return self._as_reset(fit, pin, 1 - level)
        flagged = any(flag in self._design.outputs for flag in pins_of(outcome.fit.tap.when))
        stops = says and flagged if resetting else could_stop
        if stops and score.long >= SOME and not (resetting and pin in Meaning.FRAME):
            self.flawed.append(pin)
            return outcome.fit
        if promised or says or ignores:
            self._failing[pin] = outcome
        return fit

    def _ends_frames(self, fit: Fit, pin: str) -> bool:
        """The end of a frame may pause the flow too."""
        drive = fit.wiring.drive(pin)
        if self._frames is None or fit.fill or drive.job is not Job.TIED or not self._design.flags:
            return False
        framing = self._frames.framed(fit.driving(pin, Drive(Job.LAST, 1 - drive.level)))
        return framing.sign <= Sign.FLAG and framing.share > _MOST

    def _acts_as_reset(self, fit: Fit, pin: str, level: int) -> bool:
        resets = [(each, fit.wiring.drive(each).level) for each in fit.wiring.pins(Job.RESET)]
        return acts_as_reset(self._design, pin, level, next(iter(resets), None))

    def _as_reset(self, fit: Fit, pin: str, level: int) -> Fit:
        reset = replace(
            fit, wiring=replace(fit.wiring.driving({pin: Drive(Job.RESET, level)}), reset_cycles=2)
        )
        return reset if self._trials.under_pauses(reset) >= self._trials.under_pauses(fit) else fit

    def _with_frames(self, fit: Fit) -> Fit:
        if (frames := self._frames) is None or fit.fill:
            return fit
        gapless = fit
        if self._failing and not fit.wiring.pins(*SOURCES):
            pin = next(iter(self._failing))
            if not self._design.is_stream_ready(pin):
                gapless = fit.driving(pin, fit.wiring.drive(pin)._replace(job=Job.MORE))
        framing = self._by_last(frames, gapless) or self._by_valid(frames, gapless)
        for pin in gapless.wiring.pins(Job.MORE):
            if framing and self._waits_in_gaps(framing, pin):
                return self._with_frames(self._freed_anyway(fit, pin))
        return frames.repeated(framing) if framing else fit

    def _waits_in_gaps(self, framing: Framing, pin: str) -> bool:
        """It falls silent, and its frame stays open. Then gaps are meant to work, and do not."""
        fit, level = framing.fit, framing.fit.wiring.drive(pin).level
        if pin not in Meaning.STREAM_VALID and self._acts_as_reset(fit, pin, 1 - level):
            return False
        wiring = fit.wiring.driving({pin: Drive(Job.OFFERS, level)})
        trace = self._trials.run(wiring, self._trials.stopped(pin, from_start=False))
        goes_on = trace.where(fit.tap.when)[:, -self._trials.tail // 2 :].any()
        if framing.sign <= Sign.LINE:
            return not goes_on and not trace.where(fit.until)[:, self._trials.settled :].any()
        return not goes_on and not (shows_an_end(framing) and not fit.wiring.pins(Job.LAST))

    def _by_last(self, frames: Frames, fit: Fit) -> Framing | None:
        pins = [pin for pin in fit.wiring.pins(Job.TIED) if self._design.width(pin) == 1]
        pins = [pin for pin in pins if pin not in self._failing and pin not in Meaning.RESET]
        for pin in sorted(pins, key=lambda pin: pin not in Meaning.LAST):
            named = pin in Meaning.LAST
            for level in [int(pin not in Meaning.ACTIVE_LOW)] if named else [1, 0]:
                ending = fit.driving(pin, Drive(Job.LAST, level))
                if not named and self._trials.under_pauses(ending) < self._trials.under_pauses(fit):
                    continue
                framing = frames.framed(ending)
                if framing.share >= SOME if named else self._ends_by(frames, framing, pin):
                    return framing
                can_end = framing.fit.until or fit.wiring.pins(*SOURCES)
                if named and can_end and not framing.has_checksum:
                    doubted = framing.fit.doubting(
                        f"drive.{pin}", "from its name; no frame ended rightly"
                    )
                    return framing._replace(fit=doubted)
        return None

    def _ends_by(self, frames: Frames, framing: Framing, pin: str) -> bool:
        """Whether frames end worse without the pin, so that it is more than a bystander."""
        if framing.share <= (_MOST if framing.sign <= Sign.FLAG else 2 * _MOST):
            return False
        level = 1 - framing.fit.wiring.drive(pin).level
        bare = replace(framing.fit, suffix=()).driving(pin, Drive(Job.TIED, level))
        without = frames.framed(bare)
        return (without.sign, -without.share) > (
            framing.sign,
            -framing.share,
        ) or without.share < SOME

    def _by_valid(self, frames: Frames, fit: Fit) -> Framing | None:
        """A frame that lasts while its valid is high."""
        if fit.wiring.pins(Job.MORE):
            framing = frames.framed(fit)
            return framing if framing.share >= SOME else None
        for pin in set(self.flawed).intersection(fit.wiring.pins(*SOURCES)):
            framing = frames.framed(fit.driving(pin, fit.wiring.drive(pin)._replace(job=Job.MORE)))
            if framing.share >= SOME and framing.sign is not Sign.NONE and shows_an_end(framing):
                return framing
        return None

    def _despite_failure(self, fit: Fit, pin: str) -> Fit:
        """A handshake that never works is still a handshake, unless the line cannot show a gap."""
        wiring, outcome = fit.wiring, self._failing[pin]
        if wiring.drive(pin).job is not Job.TIED:
            return fit
        flagged = any(flag in self._design.outputs for flag in pins_of(outcome.fit.tap.when))
        promised = (self._design.is_stream_ready(pin) and not wiring.pins(Job.READY)) or (
            pin in Meaning.STREAM_VALID and flagged and not wiring.pins(*SOURCES)
        )
        level = outcome.fit.wiring.drive(pin).level
        nearly = (
            flagged
            and not self._acts_as_reset(fit, pin, 1 - level)
            and not self._aborts(fit, pin, 1 - level)
            and self._pauses.nearly_works(outcome)
        )
        return self._freed_anyway(fit, pin) if promised or nearly else fit

    def _aborts(self, fit: Fit, pin: str, level: int) -> bool:
        """Beside a valid that works, an enable that clears some state switches the design off."""
        is_extra = pin in Meaning.ENABLE and bool(fit.wiring.pins(*SOURCES))
        return is_extra and bool(forced(self._design, pin, level))

    def _freed_anyway(self, fit: Fit, pin: str) -> Fit:
        level = self._failing.pop(pin).fit.wiring.drive(pin).level
        freed = strengthened(self._trials, self._pauses.freed(fit, pin, level).fit)
        return freed.doubting(f"drive.{pin}", "it stops the flow, but no run came through a pause")

    def _powered_up(self, fit: Fit) -> Fit:
        """With as long a reset as it needs, and its enables held on in it if they must be."""
        trials, wiring = self._trials, fit.wiring
        traffic = replace(trials.traffic, noise=True, power_up=True)
        holds = [wiring.steady_until]
        if wiring.pins(Job.OFFERS, Job.ENABLES) and not wiring.pins(Job.VALID, Job.READY):
            holds.append(max(1, wiring.steady_until))
        for cycles in dict.fromkeys([wiring.reset_cycles, *_RESET_CYCLES]):
            for hold in dict.fromkeys(holds):
                trial = replace(wiring, reset_cycles=cycles, steady_until=hold)
                if trials.score(trials.run(trial, traffic), fit.tap, trials.judge(fit)).is_perfect:
                    self.powers_up = True
                    return replace(fit, wiring=trial)
        return fit
