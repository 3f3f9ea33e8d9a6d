"""A quick look at many feeds: which of their streams share stretches with which code's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

from dkproof.proofs.rtl.discovery.fitting.intake import Feed
from dkproof.proofs.rtl.discovery.fitting.taps import groupings, inverted, taps
from dkproof.proofs.rtl.discovery.simulation.bench import Bench, Job, Stir
from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.trace import Bits, order_of
from dkproof.proofs.rtl.discovery.simulation.traffic import (
    code_named,
    expected,
    has_fixed_rate,
    input_for,
    messages,
    stacked,
    words_of,
)
from dkproof.proofs.rtl.model.manifest.settings import Keys

WINDOW = 32
_STRIDE, _SCREENED_BITS, _FEWEST_WINDOWS = 6, 420, 6
_FAINT = 0.12
_INVERT = str.maketrans("01", "10")
_WORK_A_STREAM, _WORK_A_LANE = 1200, 60

Lead = tuple[float, Feed]
"""A reading whose stream looks like its code's, and the share of the stretches that do."""


def samples(sent: str) -> set[str]:
    """Some stretches of a stream. One that repeats counts once, so an idle line fits nothing."""
    starts = range(0, min(len(sent), _SCREENED_BITS) - WINDOW, _STRIDE)
    return {sent[at : at + WINDOW] for at in starts}


@cache
def windows(wanted: str) -> frozenset[str]:
    reach = min(len(wanted), 2 * _SCREENED_BITS)
    return frozenset(wanted[at : at + WINDOW] for at in range(reach - WINDOW + 1))


def codings(reading: Reading, codes: Sequence[str]) -> Iterator[Keys]:
    """Each code, with each order of the input's bits, and from either state if it has two."""
    width = reading.width
    orders: list[Keys] = [{"in.order": "msb"}, {"in.order": "lsb"}] if width > 1 else [{}]
    lanes = (width // size for size in groupings(width))
    orders += [{"in.order": "msb", "in.lanes": count, "in.lane_order": "lsb"} for count in lanes]
    if reading["in.order"] == "lsb" or "in.lanes" in reading.given:
        orders = orders[:2]
    for name, order in product(codes, orders):
        states = (code := code_named(name)).transducer.names
        for start in [None, states[1]] if len(states) == 2 and has_fixed_rate(code) else [None]:
            yield {"code": name, "start": start, **order}


class Screen:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._lines: dict[tuple[object, ...], tuple[list[Keys], Bits]] = {}
        self._indices: dict[tuple[object, ...], tuple[list[Keys], dict[str, list[int]]]] = {}

    def leads(self, feeds: Sequence[Feed], codes: tuple[str, ...], thorough: bool) -> list[Lead]:
        jobs = [Job(reading, self._words(reading, codes)) for reading, _ in feeds]
        cycles = max(feed.cycles for feed in feeds)
        leads = []
        for (feed, _), trace in zip(
            feeds, self._bench.run(jobs, cycles, Stir(inside=thorough)), strict=True
        ):
            self._bench.spend(10 * _WORK_A_STREAM)
            for tap in taps(feed, trace, thorough):
                self._bench.spend(_WORK_A_STREAM + trace.lanes * _WORK_A_LANE)
                streams, width = trace.streams(tap), trace.bits(tap["out.data"]).shape[2]
                found = (
                    self._decoded(tap, streams, codes)
                    if tap.decoding
                    else self._encoded(tap, streams[0], width, codes)
                )
                leads += [
                    (share, Feed(tap.but(keys), cycles)) for share, keys in found if share >= _FAINT
                ]
        return leads

    def _words(self, reading: Reading, codes: tuple[str, ...]) -> Bits:
        """An encoder's port holds the same words for every code. A decoder gets each one's line."""
        width, first = reading.width, messages(reading.width)[0]
        if not reading.decoding:
            plain = Reading(
                reading.design, {}, {"in.width": width, "in.lanes": reading["in.lanes"]}
            )
            return stacked([words_of(plain, data) for data in messages(width)[:3]])
        if (key := (width, codes, reading["frame"])) not in self._lines:
            found = list(codings(reading, codes))
            lines = [input_for(reading.but(keys), first) for keys in found]
            # With one code there would be too few lanes to tell which outputs carry data.
            self._lines[key] = (
                found,
                stacked([*lines, input_for(reading.but(found[0]), first[::-1])]),
            )
        return self._lines[key][1]

    def _decoded(
        self, tap: Reading, streams: list[str], codes: tuple[str, ...]
    ) -> Iterator[tuple[float, Keys]]:
        wanted, shares = windows(messages(tap.width)[0]), dict[str, float]()
        for keys, sent in zip(
            self._lines[tap.width, codes, tap["frame"]][0], streams, strict=False
        ):
            if (sent := sent[:200]) not in shares:
                found = samples(sent)
                shares[sent] = len(found & wanted) / max(len(found), _FEWEST_WINDOWS)
            yield shares[sent], keys

    def _encoded(
        self, tap: Reading, sent: str, width: int, codes: tuple[str, ...]
    ) -> Iterator[tuple[float, Keys]]:
        options, index = self._index(tap, codes)
        forms: list[tuple[str, Keys]] = [(sent, {})]
        if "out.data" not in tap.given:
            forms.append((sent.translate(_INVERT), {"out.data": inverted(tap["out.data"], width)}))
        for bits, form in forms:
            found = samples(bits)
            for at, count in Counter(
                at for window in found for at in index.get(window, ())
            ).items():
                yield count / max(len(found), _FEWEST_WINDOWS), {**options[at], **form}

    def _index(
        self, reading: Reading, codes: tuple[str, ...]
    ) -> tuple[list[Keys], dict[str, list[int]]]:
        if (key := (width := reading.width, codes)) not in self._indices:
            options, index = list(codings(reading, codes)), dict[str, list[int]]()
            port = messages(width)[0]
            for at, coded in enumerate(map(reading.but, options)):
                order = order_of(coded, "in", width, coded["in.lanes"])
                tops = range(width - 1, min(len(port), 2 * _SCREENED_BITS + width), width)
                data = "".join(port[top - place] for top in tops for place in order)
                for window in windows(expected(coded, data)):
                    index.setdefault(window, []).append(at)
            self._indices[key] = options, index
        return self._indices[key]
