"""The search for the best fit, from the plainest wirings to the strangest."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from heapq import merge
from itertools import islice, takewhile
from math import inf

from dkproof.impl.codes import Code
from dkproof.proofs.rtl.discovery.fitting import measuring
from dkproof.proofs.rtl.discovery.fitting.codings import classic_codes
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.intake import (
    Intake,
    could_be_data,
    feedback,
    starts,
    ticks,
)
from dkproof.proofs.rtl.discovery.fitting.matching import Matcher
from dkproof.proofs.rtl.discovery.fitting.merit import Merit
from dkproof.proofs.rtl.discovery.fitting.resets import resets
from dkproof.proofs.rtl.discovery.names import Meaning, is_flow
from dkproof.proofs.rtl.discovery.simulation.conditions import start_of, starting_at
from dkproof.proofs.rtl.discovery.simulation.wiring import Job, Wiring

_WORK_A_STAGE, _WORK_AFTER_A_FIT = 150_000_000, 30_000_000
_FIRST_TRIES, _USUAL_TRIES = 4, 200
_RANKS_A_RESET = 3
_GLANCE_CYCLES, _GATES_A_CYCLE = 60_000, 300

Ranked = Iterator[tuple[int, Wiring]]


class Search:
    def __init__(self, matcher: Matcher, wanted: Code | None, more: Iterable[Code] = ()) -> None:
        """It tries the code that is wanted, or else the classic ones and any more."""
        self._matcher, self._design, self._wanted = matcher, matcher.bench.design, wanted
        self._intakes = [Intake(matcher.bench, reset) for reset in resets(self._design)]
        self._codes = (wanted,) if wanted else (*more, *classic_codes())
        self._merit = Merit(matcher, wanted is not None)
        self._has_name = any(map(matcher.is_named, self._codes))
        self._fits: list[Fit] = []
        self._takes_tried = Counter[Wiring]()
        self._miscounting: Fit | None = None
        self._last_work, self._paper_tries = inf, 2 * _FIRST_TRIES

    def run(self) -> Fit | None:
        """The fit to judge the design by, if any is near enough."""
        wirings = self._plain()
        self._stage(islice(wirings, _FIRST_TRIES))
        if not self._wanted:
            self._try_paper_codes()
        self._stage(islice(wirings, _USUAL_TRIES if self._design.clock else 2 * _FIRST_TRIES))
        # These could explain a fault away, so they are only for a design that fits nothing yet.
        if not self._best():
            self._stage(islice(self._likely(), _FIRST_TRIES), thorough=True)
        if not self._best():
            self._stage(_by_rank(intake.paced_wirings() for intake in self._intakes))
        if (best := self._best()) and best.exact < 1:
            self._try_mending(best.wiring)
        return self._best()

    def glance(self) -> Fit | None:
        """An exact fit, if a short search finds one. A faulty design would use up a long one."""
        self._last_work = _GLANCE_CYCLES * (self._design.gates + _GATES_A_CYCLE)
        self._paper_tries = 1
        self.run()
        return self.exact()

    def _try_mending(self, wiring: Wiring) -> None:
        """A design that nearly fits may only have had a constant where it needs more."""
        bench = self._matcher.bench
        limit = min(bench.work + _WORK_A_STAGE, self._last_work)
        for other in takewhile(lambda _: bench.work < limit, self._untied(wiring)):
            for fits in self._matcher.fits(other, self._codes, thorough=False):
                if exact := [fit for fit in fits if fit.exact == 1 and self._merit.is_near(fit)]:
                    self._fits += exact
                    return

    def _untied(self, wiring: Wiring) -> Iterator[Wiring]:
        design = self._design
        if start_of(wiring.take):
            yield wiring.taking(starting_at(wiring.take, 0))
        for pin in (pin for pin in wiring.pins(Job.TIED) if design.width(pin) == 1):
            paces = list(starts(design, pin, int(pin not in Meaning.ACTIVE_LOW)))
            # What is called a tick may need cycles between, as a divider would leave them.
            if pin in Meaning.TICK:
                paces += islice(ticks(design, pin, wiring.drive(pin).level), 12)
            elif not is_flow(pin):
                paces += ((drive, wiring.take) for drive in feedback(design, pin, wiring.data))
            yield from (wiring.driving({pin: drive}).taking(take) for drive, take in paces)

    def exact(self) -> Fit | None:
        """The plainest fit with no wrong bit, whatever code the design is called after."""
        merit = self._merit
        exact = (fit for fit in self._fits if fit.exact == 1 and merit.is_near(fit))
        return max(filter(merit.has_its_role, exact), key=merit.rank, default=None)

    def nearest(self) -> Fit | None:
        likely = [fit for fit in self._fits if could_be_data(self._design, fit.wiring.data)]
        return max(likely, key=lambda fit: fit.coverage, default=None)

    def table_free(self) -> Fit | None:
        wirings = islice(self._likely(), 2 * _FIRST_TRIES)
        fits = (measuring.table_free(self._matcher.trace(wiring), wiring) for wiring in wirings)
        return min(filter(None, fits), key=self._merit.oddities, default=None)

    def _plain(self) -> Iterator[Wiring]:
        return _by_rank(intake.plain_wirings() for intake in self._intakes)

    def _likely(self) -> Iterator[Wiring]:
        wirings = islice(self._plain(), _USUAL_TRIES)
        return (wiring for wiring in wirings if could_be_data(self._design, wiring.data))

    def _stage(self, wirings: Iterable[Wiring], thorough: bool = False) -> None:
        bench = self._matcher.bench
        limit = min(bench.work + _WORK_A_STAGE, self._last_work)
        for wiring in () if self._is_settled() else wirings:
            if (best := self._best()) and self._merit.is_likely(best):
                limit = min(limit, bench.work + _WORK_AFTER_A_FIT)
            if bench.work > limit:
                return
            if self._is_rival(wiring, best) or (thorough and not best):
                self._takes_tried[wiring.taking(())] += 1
                if self._settles(self._matcher.fits(wiring, self._codes, thorough)):
                    return

    def _is_rival(self, wiring: Wiring, best: Fit | None) -> bool:
        """Whether it could still do better. Another setting gets only its likeliest takes."""
        setting = wiring.taking(())
        if best is None:
            return could_be_data(self._design, wiring.data) or not self._takes_tried[setting]
        if setting == best.wiring.taking(()):
            return best.exact < 1 or self._merit.is_doubtful(best)
        is_open = self._takes_tried[setting] < 2 or self._merit.only_samples(best)
        return could_be_data(self._design, wiring.data) and is_open

    def _settles(self, batches: Iterable[list[Fit]]) -> bool:
        for fits in batches:
            self._fits += fits
            if self._is_settled():
                return True
        return False

    def _is_settled(self) -> bool:
        best, merit = self._best(), self._merit
        if best is None or self._miscounting:
            return best is not None
        is_meant = merit.has_its_role(best) and (merit.is_named(best) or not self._has_name)
        return best.exact == 1 and is_meant and merit.is_obvious(best)

    def _best(self) -> Fit | None:
        near = filter(self._merit.is_near, self._fits)
        best = max(near, key=self._merit.rank, default=None)
        return best if best and best.exact == 1 else self._miscounting or best

    def _try_paper_codes(self) -> None:
        best, matcher = self._best(), self._matcher
        if best and (best.exact == 1 or self._merit.is_named(best)):
            return
        for wiring in islice(self._likely(), self._paper_tries):
            for tap, codes in measuring.paper_codes(matcher.trace(wiring), matcher.width(wiring)):
                fits = matcher.as_encoder(wiring, codes, [tap])
                exact = next((fit for fit in fits if fit.exact == 1), None)
                if exact and exact.tap.inverted:
                    # A stuffer that miscounts its ones is one of the paper's codes, inverted.
                    plain = matcher.as_encoder(wiring, self._codes, [replace(tap, inverted=False)])
                    near = filter(self._merit.is_near, plain)
                    self._miscounting = max(near, key=self._merit.rank, default=None)
                    if self._miscounting:
                        return
                self._fits += [fit for fit in fits if not (best and fit.tap.inverted)]
                if exact and exact is self._best():
                    return


def _by_rank(streams: Iterable[Ranked]) -> Iterator[Wiring]:
    """Each further reset is tried a few ranks later, and is not looked at before then."""

    def delayed(order: int, stream: Ranked) -> Iterator[tuple[int, Wiring | None]]:
        yield _RANKS_A_RESET * order, None
        yield from ((rank + _RANKS_A_RESET * order, wiring) for rank, wiring in stream)

    ranked = merge(*(delayed(*pair) for pair in enumerate(streams)), key=lambda pair: pair[0])
    return (wiring for _, wiring in ranked if wiring)
