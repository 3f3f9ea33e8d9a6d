"""Freeing an input that stops the flow: which words are taken and sent while it comes and goes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

from dkproof.proofs.rtl.discovery.fitting import likeness
from dkproof.proofs.rtl.discovery.fitting.codings import with_symbols
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.names import Meaning
from dkproof.proofs.rtl.discovery.simulation.conditions import (
    Condition,
    Is,
    Phase,
    pins_of,
    start_of,
    starting_at,
)
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.wiring import PAUSING, Drive, Job, Wiring
from dkproof.proofs.rtl.discovery.widening.aliases import Aliases
from dkproof.proofs.rtl.discovery.widening.trials import LONG, SAMPLES, SOME, Score, Trials

_LONGEST_DELAY = 16
_WORK_A_PIN = 60_000_000


class Outcome(NamedTuple):
    fit: Fit
    score: Score
    trace: Trace


class Pauses:
    def __init__(self, trials: Trials) -> None:
        self._trials, base, fit = trials, trials.base, trials.fit
        self.takes = Aliases(base, fit.wiring.take, fit.tap.pin, Meaning.STREAM_READY)
        self.sends = Aliases(base, fit.tap.when, fit.tap.pin, Meaning.STREAM_VALID)

    def freed(self, fit: Fit, pin: str, level: int) -> Outcome:
        """The best account of a pin that pauses. An output's word is taken before our own count."""
        gate = fit.wiring.drive(pin).gate
        holds = pin in Meaning.VALID and level and not gate and not fit.wiring.pins(Job.VALID)
        fit = fit.driving(pin, Drive(Job.VALID if holds else Job.ENABLES, level, gate))
        takes = self._takes()
        best = self._best(fit, pin, takes, [self.sends.on_ports, self.sends.timed])
        # A count of cycles that held at full speed may only have stood in for a state.
        counted = any(
            isinstance(term, Phase) for term in (*best.fit.wiring.take, *best.fit.tap.when)
        )
        if best.score.long < SOME or (counted and not best.score.is_perfect):
            sends = [[*self.sends.on_ports, *self.sends.timed, *self.sends.inside()]]
            inside = self._best(fit, pin, [*takes[:2], *self.takes.inside()], sends)
            best = inside if inside.score.long >= SOME and inside.score > best.score else best
        return self._filled(fit, pin, best) or best

    def _takes(self) -> list[Condition]:
        """A flag that is always high may be no ready at all, so it must do better than none."""
        return sorted([*self.takes.on_ports[:4], *self.takes.timed], key=bool)

    def _best(
        self, fit: Fit, pin: str, takes: list[Condition], tiers: list[list[Condition]]
    ) -> Outcome:
        trials, bests = self._trials, list[Outcome | None]([None] * len(tiers))
        traffic, judge = trials.paused(fit.wiring, pin), trials.judge(fit)
        limit = trials.bench.work + _WORK_A_PIN
        first = next(index for index, cores in enumerate(tiers) if cores)
        for wiring in self._wirings(fit.wiring, pin, takes):
            trace = trials.run(wiring, traffic)
            for index, cores in enumerate(tiers):
                for when in self._whens(fit, pin, cores):
                    if (best := bests[index]) and best.score.is_perfect:
                        break
                    trial = replace(fit, wiring=wiring).sending(when)
                    score = trials.score(trace, trial.tap, judge)
                    if not best or score > best.score:
                        bests[index] = Outcome(trial, score, trace)
                if (best := bests[index]) and best.score.long >= SOME:
                    break
            if ((best := bests[first]) and best.score.is_perfect) or trials.bench.work > limit:
                break
        found = list(filter(None, bests))
        return next((each for each in found if each.score.long >= SOME), found[0])

    def _wirings(self, wiring: Wiring, pin: str, cores: list[Condition]) -> Iterator[Wiring]:
        pins = wiring.pins(*PAUSING)
        needed = {each for each in pins if each in Meaning.STREAM_VALID} | {*wiring.pins(Job.VALID)}
        subsets = [each for size in range(len(pins) + 1) for each in combinations(pins, size)]
        before = {*pins_of(wiring.take), *([pin] if pin in Meaning.ENABLE else [])}
        subsets.sort(key=lambda subset: len(set(subset) ^ before.intersection(pins)))
        start = max(start_of(self._trials.fit.tap.when), start_of(wiring.take))
        for core, subset in product(cores, subsets):
            if needed.issubset(subset):
                terms = [Is(each, wiring.drive(each).level) for each in subset]
                yield replace(
                    wiring, take=tuple(dict.fromkeys([*terms, *core])), steady_until=start
                )

    def _whens(self, fit: Fit, pin: str, cores: list[Condition]) -> Iterator[Condition]:
        is_promised = any(flag.pin in Meaning.STREAM_VALID for flag in self.sends.flags)

        def options(each: str) -> list[Condition]:
            level = fit.wiring.drive(each).level
            known = [term for term in fit.tap.when if isinstance(term, Is) and term.pin == each]
            delays = range(min(self._trials.settled + 1, _LONGEST_DELAY) if each == pin else 1)
            terms = dict.fromkeys([*known, *(Is(each, level, delay) for delay in delays)])
            singles: list[Condition] = [(term,) for term in terms]
            # Between a valid and a valid, the design itself must say which cycles are gaps.
            if each in Meaning.STREAM_VALID and is_promised:
                return [()]
            # A word has not gone while its reader says that it is not ready.
            return (
                [(Is(each, level),)]
                if self._trials.design.is_stream_ready(each)
                else [(), *singles]
            )

        choices = [] if fit.fill else fit.wiring.pins(*PAUSING)
        for core, chosen in product(cores, product(*map(options, choices))):
            terms = (*core, *(term for terms in chosen for term in terms))
            yield starting_at(terms, start_of(core))

    def _filled(self, fit: Fit, pin: str, plain: Outcome) -> Outcome | None:
        """The same with a control symbol in each gap, if that is what the line then holds."""
        if not fit.coding or fit.coding.decoding or fit.fill:
            return None
        coding = replace(fit.coding, code=with_symbols(fit.coding.code))
        if not coding.code.control or self._trials.score(plain.trace, fit.tap).is_perfect:
            return None
        idle = self._trials.run(plain.fit.wiring, self._trials.stopped(pin, True)).streams(
            fit.tap, [0]
        )
        for name in coding.code.control:
            if idle[0][-40:] and idle[0][-40:] in coding.encode(f"<{name}>" * 24):
                prefix = () if set(fit.prefix) == {f"<{name}>"} else fit.prefix
                filled = replace(fit, coding=coding, fill=name, prefix=prefix)
                best = self._best(filled, pin, self._takes(), [[fit.tap.when]])
                flagged = plain.score.is_perfect and set(pins_of(plain.fit.tap.when)) - {pin}
                return best if best.score.long >= SOME and not flagged else None
        return None

    def stops(self, outcome: Outcome, pin: str) -> tuple[bool, bool]:
        """With the pin at rest: whether an output says so, and whether the data is ignored."""
        trials = self._trials
        wiring = trials.fit.wiring.driving(
            {pin: outcome.fit.wiring.drive(pin)._replace(job=Job.ENABLES)}
        )
        trace = trials.run(wiring.taking(()), trials.stopped(pin, from_start=True))
        flags = [*self.takes.flags, *self.sends.flags]
        says = any(not trace.where((flag,))[:, trace.cycles // 2 :].any() for flag in flags)
        return says, _is_alike(trace) and not _is_alike(trials.base)

    def slows(self, outcome: Outcome) -> bool:
        steady = self._trials.run(outcome.fit.wiring)
        moves = (
            trace.taken[LONG].sum() + trace.where(outcome.fit.tap.when)[LONG].sum()
            for trace in (outcome.trace, steady)
        )
        return bool(next(moves) < next(moves))

    def nearly_works(self, outcome: Outcome) -> bool:
        """Whether a long pause costs a word or two at most, after which the stream goes on."""
        trials, streams = self._trials, outcome.trace.streams(outcome.fit.tap, LONG)
        reach = 4 * max(trials.width, trials.design.width(outcome.fit.tap.pin))

        def recovers(sent: str, before: str) -> bool:
            at = min(len(sent), len(before)) - likeness.WINDOW - reach
            return at > reach and sent[at : at + likeness.WINDOW] in before[at - reach :]

        recovered = [
            recovers(sent, trials.sent[SAMPLES[lane]]) for lane, sent in enumerate(streams)
        ]
        return 2 * sum(recovered) > len(recovered)


def _is_alike(trace: Trace) -> bool:
    """All lanes end in one state."""
    return all(plane in (0, (1 << trace.lanes) - 1) for plane in trace.state)
