"""One wiring against many codes: a quick look at every stream, then a full test of the best."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from statistics import mean

from dkproof.impl.codes import Code
from dkproof.proofs.rtl.discovery.fitting import likeness
from dkproof.proofs.rtl.discovery.fitting.codings import (
    LANES,
    UNIFORM,
    Coding,
    Line,
    classic_codes,
    codings_of,
    sample_data,
    stacked,
)
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.fitting.prefixes import readings
from dkproof.proofs.rtl.discovery.fitting.taps import taps
from dkproof.proofs.rtl.discovery.names import Meaning, names_code
from dkproof.proofs.rtl.discovery.simulation.bench import Bench, Traffic
from dkproof.proofs.rtl.discovery.simulation.trace import Trace
from dkproof.proofs.rtl.discovery.simulation.wiring import Tap, Wiring

_FAINT, _SHORTLIST, _FEWEST_WINDOWS = 0.12, 8, 6
_INVERT = str.maketrans("01", "10")

Lead = tuple[float, Tap, Coding]
"""A stream that looks like a coding's, and the share of its windows that do."""


class Matcher:
    def __init__(self, bench: Bench) -> None:
        self.bench, self._design = bench, bench.design
        self._plain = Coding(next(iter(classic_codes())))
        self._runs = lru_cache(8)(self._run)
        self.traffic, self._index = cache(self._traffic), cache(self._windows)
        self._lines = cache(self._line_traffic)

    def width(self, wiring: Wiring) -> int:
        return self._design.width(wiring.data)

    def _traffic(self, coding: Coding | None, width: int) -> Traffic:
        """A lane for each sample of data."""
        coding = coding if coding and coding.decoding else self._plain
        return coding.traffic([coding.input_for(data, width) for data in sample_data(width)])

    def trace(self, wiring: Wiring, coding: Coding | None = None) -> Trace:
        """The design at full speed. All encoders are given the same words."""
        return self._runs(wiring, coding if coding and coding.decoding else None)

    def _run(self, wiring: Wiring, coding: Coding | None) -> Trace:
        return self.bench.run(wiring, self.traffic(coding, self.width(wiring)))

    def fits(self, wiring: Wiring, codes: tuple[Code, ...], thorough: bool) -> Iterator[list[Fit]]:
        """The design as each role, for as long as the caller wants more."""
        named = self._design.netlist.top in Meaning.DECODER
        for decoding in named, not named:
            if decoding:
                yield self._as_decoder(wiring, codes, thorough)
            else:
                yield self.as_encoder(wiring, codes, taps(self.trace(wiring), thorough))

    def as_encoder(
        self, wiring: Wiring, codes: tuple[Code, ...], tried: Iterable[Tap]
    ) -> list[Fit]:
        trace, index, leads = self.trace(wiring), self._index(codes, self.width(wiring)), []
        for tap in tried:
            self.bench.spend(trace.cycles // 16)
            sent = trace.streams(tap, [0])[0]
            for inverted, bits in (tap.inverted, sent), (not tap.inverted, sent.translate(_INVERT)):
                found = likeness.samples(bits)
                votes = Counter(coding for window in found for coding in index.get(window, ()))
                for coding, count in votes.items():
                    share = count / max(len(found), _FEWEST_WINDOWS)
                    leads.append((share, replace(tap, inverted=inverted), coding))
        return self._tested(wiring, leads)

    def _windows(self, codes: tuple[Code, ...], width: int) -> dict[str, list[Coding]]:
        index: dict[str, list[Coding]] = {}
        for coding in codings_of(codes, False, width):
            for window in likeness.windows(coding.encode(coding.messages(width)[0])):
                index.setdefault(window, []).append(coding)
        return index

    def _line_traffic(self, codes: tuple[Code, ...], width: int) -> tuple[list[Coding], Traffic]:
        """A lane for each line that a decoder might expect, all of the same data."""
        codings, data = codings_of(codes, True, width), sample_data(width)[0]
        lanes = [coding.input_for(data[: max(200, 12 * width)], width) for coding in codings]
        idle = sum(1 << lane for lane, coding in enumerate(codings) if coding.line.idle)
        return codings, Traffic(stacked(lanes), idle)

    def _as_decoder(self, wiring: Wiring, codes: tuple[Code, ...], thorough: bool) -> list[Fit]:
        width = self.width(wiring)
        codings, traffic = self._lines(codes, width)
        # With one code there may be too few lanes to tell which outputs carry data.
        lanes = [*traffic.words, *self.traffic(None, width).words[:2, : traffic.words.shape[1]]]
        trace, leads = self.bench.run(wiring, replace(traffic, words=stacked(lanes))), []
        wanted = likeness.windows(sample_data(width)[0])
        for tap in taps(trace, thorough):
            if tap.nrzi:
                continue
            self.bench.spend(trace.cycles // 8 + 2 * len(codings))
            shares: dict[str, float] = {}
            for coding, sent in zip(codings, trace.streams(tap), strict=False):
                if (sent := sent[:200]) not in shares:
                    found = likeness.samples(sent)
                    shares[sent] = len(found & wanted) / max(len(found), _FEWEST_WINDOWS)
                leads.append((shares[sent], tap, coding))
        return self._tested(wiring, leads)

    def _tested(self, wiring: Wiring, leads: list[Lead]) -> list[Fit]:
        def promise(lead: Lead) -> tuple[float, bool, int]:
            share, tap, coding = lead
            return share, self.is_named(coding.code), -twists(tap, coding)

        ranked = sorted((lead for lead in leads if lead[0] >= _FAINT), key=promise, reverse=True)
        named = [lead for lead in ranked[_SHORTLIST:] if self.is_named(lead[2].code)]
        shortlist = [*ranked[:_SHORTLIST], *named[:2]]
        return [self.test(Fit(wiring, tap, coding)) for _, tap, coding in shortlist]

    def is_named(self, code: Code) -> bool:
        return names_code(self._design.netlist.top, code.name)

    def expected(self, fit: Fit) -> list[str]:
        assert fit.coding
        messages = fit.coding.messages(self.width(fit.wiring))
        return [fit.coding.output_for("".join(fit.prefix) + data) for data in messages]

    def sent(self, fit: Fit) -> list[str]:
        return self.trace(fit.wiring, fit.coding).streams(fit.tap)

    def test(self, fit: Fit) -> Fit:
        """With its start or its prefix, and its score."""
        sent, expected = self.sent(fit), self.expected(fit)
        lead = likeness.lead(*([lanes[lane] for lane in UNIFORM] for lanes in (sent, expected)))
        if not lead:
            return self.scored(fit)
        fits = readings(fit, self.trace(fit.wiring, fit.coding), sent, lead)
        best = max(map(self.scored, fits), key=lambda each: each.score)
        # An early fault that adds a bit looks like a late start, until the first bits are compared.
        if best.exact < 1 and self._right_bits(fit) > self._right_bits(best):
            return self.scored(fit)
        return best

    def _right_bits(self, fit: Fit) -> int:
        return sum(map(likeness.first_difference, self.sent(fit), self.expected(fit)))

    def scored(self, fit: Fit) -> Fit:
        sent, expected = self.sent(fit), self.expected(fit)
        self.bench.spend(LANES * 4)
        # A lane of one value may rightly send nothing for a long time.
        judged = [pair for pair in zip(sent, expected, strict=True) if len(pair[1]) > 64]
        exact = mean(likeness.agrees(*pair) for pair in judged)
        uniform = ([lanes[lane] for lane in UNIFORM] for lanes in (sent, expected))
        return replace(
            fit, exact=exact, coverage=1.0 if exact == 1 else likeness.coverage(*uniform)
        )


def twists(tap: Tap, coding: Coding) -> int:
    """How far a reading is from the plainest."""
    line = (coding.line is not Line.PLAIN) + (coding.line.idle is not None)
    orders = (tap.group > 0) + (coding.group > 0) + (tap.group > 1) + (coding.group > 1)
    return 2 * tap.inverted + 3 * bool(tap.nrzi) + 2 * line + orders + bool(coding.start)
