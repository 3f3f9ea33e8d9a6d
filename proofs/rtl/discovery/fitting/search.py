"""The search for the best fit, in rounds from the plainest feeds to the strangest."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import product

from dkproof.proofs.rtl.discovery.evidence.habits import Habits
from dkproof.proofs.rtl.discovery.evidence.names import Meaning
from dkproof.proofs.rtl.discovery.fitting import constraints, merit
from dkproof.proofs.rtl.discovery.fitting.feeds import Feeds
from dkproof.proofs.rtl.discovery.fitting.fits import Fit, tested
from dkproof.proofs.rtl.discovery.fitting.intake import Feed, live, with_takes
from dkproof.proofs.rtl.discovery.fitting.screening import Lead, Screen
from dkproof.proofs.rtl.discovery.simulation.bench import Bench
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.traffic import classic_codes, code_named

_WORK_A_ROUND, _WORK_AFTER_A_FIT = 20_000_000, 8_000_000
_WORK_IN_ALL = 70_000_000
_BATCHES = (1, 3, 8)
"""How many feeds share a run: few at first, since the first is mostly right."""
_SHORTLIST, _MOST_STARTS = 14, 12
_LINES = ((True, None), *product((True, False), (1, 0)))
_HOLDS, _LONGEST_HOLD, _HELD_BITS = (4, 8, 16, 2, 10, 5), 128, 220
_LEAD_INS = ("01", "10", "0101010101010101", "00000001")


class Search:
    def __init__(
        self, bench: Bench, known: Reading, habits: Habits, more: Sequence[str] = ()
    ) -> None:
        """It tries the code that is given, or else the classic ones and any more."""
        self._bench, self._habits, self._screen = bench, habits, Screen(bench)
        self.feeds = Feeds(bench, known, habits)
        self._codes = (known["code"],) if known["code"] else (*more, *classic_codes())
        self._has_name = any(merit.is_named(known, code) for code in self._codes)
        self._rank, self._is_believable = cache(merit.rank), cache(merit.is_believable)
        self.fits: list[Fit] = []
        design = bench.design
        widths = [
            design.width(design.by_likeness_to_data(pins)[0])
            for pins in (design.inputs, design.outputs)
        ]
        decodes = design.top in Meaning.DECODER or widths[0] > widths[1] > 1
        roles = ["encoder", "decoder"][:: -1 if decodes else 1]
        self._roles = [known["role"]] if known["role"] else roles

    @cached_property
    def settings(self) -> list[list[Reading]]:
        return self.feeds.plain()

    @cached_property
    def plain(self) -> list[Feed]:
        return live(self._bench, self.settings)

    @property
    def best(self) -> Fit | None:
        return max(filter(self._is_believable, self.fits), key=self._rank, default=None)

    def rivals(self, fit: Fit) -> list[Fit]:
        """The other fits that are as good, with the same drives and the same code."""

        def kind(each: Fit) -> object:
            keys = each.reading.keys
            return each.exact, {key: keys[key] for key in keys if not key.endswith(".when")}

        alike = (
            each for each in self.fits if kind(each) == kind(fit) and self._is_believable(each)
        )
        return sorted(alike, key=self._rank, reverse=True)

    def run(self, quick: bool = False) -> Fit | None:
        """The fit to judge the design by, if any is near enough."""
        rounds = [self._plain_round, self._line_round, self._start_round, self._paper_round]
        rounds += [] if quick else [self._paced_round, self._held_round, self._inside_round]
        for each in rounds:
            if not self._is_settled() and self._bench.work < _WORK_IN_ALL:
                each()
        if not self._is_settled() and not quick:
            self._start_round()
        return self.best

    def _plain_round(self) -> None:
        self._try(self.plain, timed=True)
        if (best := self.best) and best.exact == 1 and not best.reading.reads("out.when"):
            # Under another setting, a flag that now never moves may mark the words.
            flags = self._bench.design.flags
            idle = [flag for flag in flags if not best.trace.where(flag).any()]
            others = [
                feed
                for feed in self.plain[:4]
                if feed.reading["in.data"] == best.reading["in.data"]
            ]
            if any(flag not in Meaning.ERROR for flag in idle) and len(others) > 1:
                feeds = [Feed(best.reading.but(own.found), cycles) for own, cycles in others]
                feeds = [Feed(own.but({"out.order": None}), cycles) for own, cycles in feeds]
                self._test(self._screen.leads(feeds, self._codes, thorough=False))

    def _line_round(self) -> None:
        """A decoder's line may be inverted, or NRZI."""
        feeds = [feed for feed in self.plain[:2] if not feed.reading.drive(feed.reading["in.data"])]
        lines = [
            Feed(reading.but({"in.line": line}), cycles)
            for reading, cycles in feeds
            for line in _LINES[: None if reading.width == 1 else 1]
        ]
        if not self._is_encoder():
            self._try(lines, roles=["decoder"], batches=(len(_LINES),))

    def _start_round(self) -> None:
        """A near fit may only start in another state, or need a line to lock on."""
        if (best := self.best) is None:
            return
        reading, cycles = best.feed
        states = code_named(reading["code"]).transducer.names[:_MOST_STARTS]
        others = [reading.but({"start": state}) for state in states[1:] if len(states) > 2]
        if reading.decoding and (reading["in.line"] or reading.holds_line):
            others += [reading.but({"frame": f"{bits} DATA"}) for bits in _LEAD_INS]
        fits = tested(self._bench, [Feed(other, cycles) for other in others])
        self.fits += [fit for fit in fits if fit.exact == 1]

    def _paper_round(self) -> None:
        """The paper has codes for any run lengths, so those of the output say which to try."""
        best = self.best
        if len(self._codes) == 1 or "encoder" not in self._roles or (best and best.exact == 1):
            return
        if not (best and merit.is_named(best.reading, best.reading["code"])):
            feeds = with_takes(self._bench, self.plain[:3], timed=False)
            for feed, codes in constraints.paper_codes(self._bench, feeds):
                self._test(self._screen.leads([feed], codes, thorough=False))
                if self._is_settled():
                    return

    def _paced_round(self) -> None:
        seeds = [self.best.reading] if self.best else [feed.reading for feed in self.plain[:2]]
        # A feed that no data came through may only have lacked its pace.
        seeds += [group[0] for group in self.settings[:1]]
        bare = {
            repr(_drives(seed)): Reading(seed.design, seed.given, _drives(seed)) for seed in seeds
        }
        self._try(
            live(self._bench, self.feeds.paced([*bare.values()])),
            timed=bool(self.best),
            batches=(6,),
        )

    def _held_round(self) -> None:
        """A receiver that recovers its clock needs each bit of the line for many cycles."""
        seeds = [*(feed.reading for feed in self.plain[:1]), *(g[0] for g in self.settings[:1])]
        for seed in seeds[-1:] if self._is_encoder() else seeds:
            if seed.width > 1 or "in.when" in seed.given or self._is_encoder():
                return
            for hold in self._holds(seed):
                held = seed.but({"in.when": f"cycle % {hold} == {hold - 1}"})
                lines = [None, *_LINES[:2], _LINES[-1]]
                feeds = [Feed(held.but({"in.line": line}), hold * _HELD_BITS) for line in lines]
                if not self._is_settled() and self._bench.work < _WORK_IN_ALL:
                    self._screened(feeds, ["decoder"], thorough=False)
                    self._start_round()

    def _holds(self, seed: Reading) -> Iterator[int]:
        """What the waveform shows, or else the design's parameters and their halves."""
        values = [value for value, _ in seed.design.netlist.constants.values() if value > 5][:3]
        guesses = [*(part for value in values for part in (value // 2, value)), *_HOLDS]
        shown = self._habits.holds.get(seed["in.data"], [])
        holds = dict.fromkeys([*shown, *(hold // 2 for hold in shown)] or guesses)
        return (hold for hold in holds if hold > 1 and (shown or hold <= _LONGEST_HOLD))

    def _inside_round(self) -> None:
        """This could explain a fault away, so it is only for a design that fits nothing yet."""
        if self.best is None:
            self._try(self.plain[:2], timed=True, thorough=True)

    def _is_encoder(self) -> bool:
        if self.best and not self.best.reading.decoding and self.best.coverage >= merit.NEAR:
            return self._roles[0] == "encoder"
        top = self._bench.design.top
        return "decoder" not in self._roles or (
            top in Meaning.ENCODER and top not in Meaning.DECODER
        )

    def _try(
        self,
        feeds: Sequence[Feed],
        timed: bool = False,
        thorough: bool = False,
        roles: Sequence[str] = (),
        batches: Sequence[int] = _BATCHES,
    ) -> None:
        start, sizes, pending = self._bench.work, list(batches), list(feeds)
        while pending and not self._is_settled():
            if self._bench.work - start > (_WORK_AFTER_A_FIT if self.best else _WORK_A_ROUND):
                return
            size = sizes.pop(0) if len(sizes) > 1 else sizes[0]
            # A slow feed would hold up the others.
            batch = [feed for feed in pending[:size] if feed.cycles <= 4 * pending[0].cycles]
            pending = [*pending[size:], *(feed for feed in pending[:size] if feed not in batch)]
            self._screened(with_takes(self._bench, batch, timed), roles or self._roles, thorough)

    def _screened(self, feeds: Sequence[Feed], roles: Sequence[str], thorough: bool) -> None:
        for role in (role for role in roles if role in self._roles):
            if not self._is_settled() and not (
                role == "decoder" and self.best and self._is_encoder()
            ):
                own = [Feed(reading.but({"role": role}), cycles) for reading, cycles in feeds]
                self._test(self._screen.leads(own, self._codes, thorough))

    def _test(self, leads: list[Lead]) -> None:
        def promise(lead: Lead) -> tuple[float, ...]:
            share, (reading, _) = lead
            return (
                round(share, 1),
                merit.is_named(reading, reading["code"]),
                -merit.oddities(reading),
            )

        distinct = {repr(sorted(lead[1].reading.keys.items())): lead for lead in leads}
        ranked = sorted(distinct.values(), key=promise, reverse=True)
        named = [lead for lead in ranked[_SHORTLIST:] if promise(lead)[1]]
        self.fits += tested(self._bench, [feed for _, feed in (*ranked[:_SHORTLIST], *named[:3])])

    def _is_settled(self) -> bool:
        if (best := self.best) is None or best.exact < 1:
            return False
        reading = best.reading
        is_meant = merit.is_named(reading, reading["code"]) or not self._has_name
        return is_meant and merit.has_its_role(reading) and not merit.only_samples(reading)


def _drives(reading: Reading) -> dict[str, object]:
    coding = ("out.", "in.when", "in.order", "in.lane", "role", "code", "start", "frame")
    return {key: value for key, value in reading.found.items() if not key.startswith(coding)}
