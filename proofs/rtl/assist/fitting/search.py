"""The search for the best fit, from the plainest wirings to the strangest."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from heapq import merge
from itertools import islice

from dkproof.impl.codes import Code
from dkproof.proofs.rtl.assist.fitting import likeness, measuring
from dkproof.proofs.rtl.assist.fitting.codings import UNIFORM, classic_codes
from dkproof.proofs.rtl.assist.fitting.fit import Fit
from dkproof.proofs.rtl.assist.fitting.intake import Intake, could_be_data
from dkproof.proofs.rtl.assist.fitting.matching import Matcher, twists
from dkproof.proofs.rtl.assist.fitting.resets import resets
from dkproof.proofs.rtl.assist.names import Meaning
from dkproof.proofs.rtl.assist.simulation.conditions import Is, pins_of, start_of, starting_at
from dkproof.proofs.rtl.assist.simulation.wiring import Job, Wiring

_NEAR, _NEAR_IF_NAMED = 0.5, 0.25
"""The share of stretches that must be right, for a design to be judged against a code."""
_WORK_A_STAGE = 100_000_000
_FIRST_TRIES, _USUAL_TRIES, _TRIES_AFTER_NEAR = 4, 32, 12
_RANKS_A_RESET = 3


class Search:
    def __init__(self, matcher: Matcher, wanted: Code | None, more: Iterable[Code] = ()) -> None:
        """It tries the code that is wanted, or else the classic ones and any more."""
        self._matcher, self._wanted = matcher, wanted
        self._intakes = [Intake(matcher.bench, reset) for reset in resets(matcher.bench.design)]
        self._codes = (wanted,) if wanted else (*more, *classic_codes())
        self._has_name = any(map(matcher.is_named, self._codes))
        self.fits: list[Fit] = []
        """Every fit that was tested, good or not."""
        self._miscounting: Fit | None = None
        self._copies: dict[Fit, bool] = {}
        self._quiet_flags: dict[Fit, int] = {}

    def run(self) -> Fit | None:
        """The fit to judge the design by, if any is near enough."""
        wirings, has_clock = self._plain(), bool(self._matcher.bench.design.clock)
        self._stage(islice(wirings, _FIRST_TRIES))
        if not self._wanted:
            self._try_paper_codes()
        self._stage(islice(wirings, _USUAL_TRIES * has_clock))
        # These could explain a fault away, so they are only for a design that fits nothing yet.
        if not self._best():
            self._stage(islice(self._plain(), _FIRST_TRIES), thorough=True)
        if not self._best():
            self._stage(self._paced())
        if not self._best():
            self._stage(wirings)
        return self._best()

    def exact(self) -> Fit | None:
        """The plainest fit with no wrong bit, whatever code the design is called after."""
        exact = (fit for fit in self.fits if fit.exact == 1 and self._has_its_role(fit))
        return max(exact, key=self._merit, default=None)

    def nearest(self) -> Fit | None:
        design = self._matcher.bench.design
        likely = [fit for fit in self.fits if could_be_data(design, fit.wiring.data)]
        return max(likely, key=lambda fit: fit.coverage, default=None)

    def table_free(self) -> Fit | None:
        wirings = islice(self._plain(), 2 * _FIRST_TRIES)
        fits = (measuring.table_free(self._matcher.trace(wiring), wiring) for wiring in wirings)
        return next(filter(None, fits), None)

    def _plain(self) -> Iterator[Wiring]:
        return _by_rank(intake.plain_wirings() for intake in self._intakes)

    def _paced(self) -> Iterator[Wiring]:
        return _by_rank(intake.paced_wirings() for intake in self._intakes)

    def _stage(self, wirings: Iterable[Wiring], thorough: bool = False) -> None:
        bench, tries = self._matcher.bench, 0
        limit = bench.work + _WORK_A_STAGE
        for wiring in () if self._is_settled() else wirings:
            best = self._best()
            if bench.work > limit or tries > _TRIES_AFTER_NEAR:
                return
            if best and not _is_rival(wiring, best.wiring):
                continue
            tries += best is not None
            if self._adds_exact(self._matcher.fits(wiring, self._codes, thorough)):
                return

    def _adds_exact(self, batches: Iterable[list[Fit]]) -> bool:
        for fits in batches:
            self.fits += fits
            if self._is_settled():
                return True
        return False

    def _is_settled(self) -> bool:
        best = self._best()
        is_final = best and best.exact == 1 and self._has_its_role(best)
        is_final = best and is_final and (self._is_named(best) or not self._has_name)
        return bool(is_final or self._miscounting)

    def _try_paper_codes(self) -> None:
        best = self._best()
        if best and (best.exact == 1 or self._is_named(best)):
            return
        matcher = self._matcher
        for wiring in islice(self._plain(), 2 * _FIRST_TRIES):
            for tap, codes in measuring.paper_codes(matcher.trace(wiring), matcher.width(wiring)):
                fits = matcher.as_encoder(wiring, codes, [tap])
                exact = next((fit for fit in fits if fit.exact == 1), None)
                if best and exact and exact.tap.inverted:
                    # A stuffer that miscounts its ones is one of the paper's codes, inverted.
                    plain = Fit(wiring, replace(tap, inverted=False), best.coding)
                    self._miscounting = matcher.test(plain)
                    return
                if self._adds_exact([[fit for fit in fits if not (best and fit.tap.inverted)]]):
                    return

    def _is_named(self, fit: Fit) -> bool:
        return bool(self._wanted or (fit.coding and self._matcher.is_named(fit.coding.code)))

    def _best(self) -> Fit | None:
        near = filter(self._is_near, self.fits)
        return self._miscounting or max(near, key=self._merit, default=None)

    def _merit(self, fit: Fit) -> tuple[float, ...]:
        """A design that nearly follows the code in its name is judged by that one."""
        assert fit.coding
        named, when = self._is_named(fit), fit.tap.when
        plainness = -twists(fit.tap, fit.coding), -start_of(when), -len(when)
        meant = self._has_its_role(fit), named and fit.coverage >= _NEAR
        return *meant, *fit.score, named, self._quiet(fit), *plainness

    def _has_its_role(self, fit: Fit) -> bool:
        """A faulty stuffer can be a sound destuffer, so a role that the names deny comes last."""
        top = self._matcher.bench.design.netlist.top
        encodes, decodes = top in Meaning.ENCODER, top in Meaning.DECODER
        if fit.coding is None or fit.coding.has_fixed_rate:
            return True
        if not fit.coding.decoding:
            return encodes or not decodes
        holds_back = any(pin in Meaning.STALL for pin in pins_of(fit.tap.when))
        return decodes or not (encodes or holds_back)

    def _is_near(self, fit: Fit) -> bool:
        if fit.exact == 1:
            return True
        if not could_be_data(self._matcher.bench.design, fit.wiring.data):
            return False
        if self._is_named(fit):
            return fit.coverage >= _NEAR_IF_NAMED
        return fit.coverage >= _NEAR and self._has_room(fit) and not self._only_copies(fit)

    def _has_room(self, fit: Fit) -> bool:
        """An encoder that takes a word in every cycle needs a wider output, to have any use."""
        wider = self._matcher.bench.design.width(fit.tap.pin) > self._matcher.width(fit.wiring)
        return bool(
            wider or starting_at(fit.wiring.take, 0) or (fit.coding and fit.coding.decoding)
        )

    def _only_copies(self, fit: Fit) -> bool:
        """A plain wire follows every stuffing code on most data."""
        if fit not in self._copies:
            assert fit.coding
            width, sent = self._matcher.width(fit.wiring), self._matcher.sent(fit)
            given = fit.coding.messages(width)
            given = list(map(fit.coding.encode, given)) if fit.coding.decoding else given
            self._copies[fit] = all(map(likeness.agrees, sent, given))
        return self._copies[fit]

    def _quiet(self, fit: Fit) -> int:
        """How many flags of an exact decoder stay low."""
        if fit.exact < 1 or not fit.coding or not fit.coding.decoding:
            return 0
        if fit not in self._quiet_flags:
            trace = self._matcher.trace(fit.wiring, fit.coding)
            early = (
                trace.where((Is(flag),))[UNIFORM, : trace.cycles // 2]
                for flag in trace.design.flags
            )
            self._quiet_flags[fit] = sum(not mask.any() for mask in early)
        return self._quiet_flags[fit]


def _by_rank(streams: Iterable[Iterator[tuple[int, Wiring]]]) -> Iterator[Wiring]:
    """Each further reset is tried a few ranks later, and is not looked at before then."""

    def delayed(
        order: int, stream: Iterator[tuple[int, Wiring]]
    ) -> Iterator[tuple[int, Wiring | None]]:
        yield _RANKS_A_RESET * order, None
        yield from ((rank + _RANKS_A_RESET * order, wiring) for rank, wiring in stream)

    ranked = merge(*(delayed(*pair) for pair in enumerate(streams)), key=lambda pair: pair[0])
    return (wiring for _, wiring in ranked if wiring)


def _is_rival(wiring: Wiring, best: Wiring) -> bool:
    return wiring.data == best.data or wiring.pins(Job.RESET) != best.pins(Job.RESET)
