"""Enclosures of the best biases of any split tree, and of its best rate, over all biases.

The rate is H/L: the entropy of a word over its mean length. For a price r on each channel bit, let
F = H − r·L. The best rate is at most r + max F/(the least length), as in Dinkelbach, "On Nonlinear
Fractional Programming". F is the value V of the root, where a leaf has V = −r·length, and a node
with the bias p has V = h(p) + p·V₀ + (1−p)·V₁.

- A stream that feeds one node is best at the log odds V₀ − V₁, and V is then log(e^V₀ + e^V₁).
- F need not be concave in the other, shared streams. But h is infinitely steep at 0 and 1, so a
  maximum lies inside. There the log odds of each stream are the mean of V₀ − V₁ over its nodes,
  weighted by the chance of reaching them.

Boxes of log odds are narrowed by that equation, dropped if F is too low on them, and else halved.
All arithmetic is in Arb's balls and in nats. A search that ends early gives a wider enclosure.
"""

from collections import Counter, deque
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from flint import arb

from dkproof.runtime.library_settings import precision
from dkproof.spec.split_tree import SplitTree

_BITS = 128
_MOST_NODES = 150_000
"""That one search evaluates."""
_CLIMBS, _ROUNDS = 200, 4
_FINE, _COARSE = 2.0**-46, 2.0**-32


class Range(NamedTuple):
    """Exact ends. A wide ball would lose too much in each function."""

    low: arb
    high: arb

    @classmethod
    def of(cls, ball: arb) -> "Range":
        return cls(ball.lower(), ball.upper())

    @property
    def ball(self) -> arb:
        return self.low.union(self.high)

    @property
    def middle(self) -> arb:
        return ((self.low + self.high) / 2).mid()

    @property
    def width(self) -> float:
        return float(self.high - self.low)

    def hull(self, other: "Range") -> "Range":
        return Range(min(self.low, other.low), max(self.high, other.high))


Box = Mapping[int, Range]
"""The log odds of a 0, for some streams."""


class Best(NamedTuple):
    biases: list[float]
    """Pr{0} of each stream, at the best point found."""
    bias_ranges: list[Range]
    """They hold every best point."""
    rate: Range
    """In bits. The low end is reached at `biases`."""


def _chance(odds: arb) -> arb:
    return 1 / (1 + (-odds).exp())


class _Bias:
    def __init__(self, odds: arb) -> None:
        self.zero, self.one = _chance(odds), _chance(-odds)
        self.entropy = -self.zero * self.zero.log() - self.one * self.one.log()

    def value(self, zero: arb, one: arb) -> arb:
        return self.entropy + self.zero * zero + self.one * one


def _soft_max(zero: arb, one: arb) -> arb:
    return (zero.exp() + one.exp()).log()


class _Search:
    def __init__(self, tree: SplitTree) -> None:
        self.lengths = {word: len(phrase) for word, phrase in tree.phrases.items()}
        self.nodes = sorted(tree.stream_at.items(), key=lambda item: len(item[0]))
        self.shared = [s for s, count in Counter(tree.stream_at.values()).items() if count > 1]

    def rate(self, odds: Sequence[arb]) -> arb:
        biases, reach, entropy = [_Bias(z) for z in odds], {"": arb(1)}, arb(0)
        for node, stream in self.nodes:
            bias = biases[stream]
            entropy += reach[node] * bias.entropy
            reach[node + "0"], reach[node + "1"] = reach[node] * bias.zero, reach[node] * bias.one
        return entropy / sum(reach[word] * length for word, length in self.lengths.items())

    def evaluate(self, box: Box, price: Range) -> tuple[Range, dict[int, Range]]:
        """F on the box, and for every stream the log odds that a maximum in it must have."""
        ends = {stream: (_Bias(z.low), _Bias(z.high)) for stream, z in box.items()}
        value = {
            word: Range((-price.high * length).lower(), (-price.low * length).upper())
            for word, length in self.lengths.items()
        }
        gain = {}
        for node, stream in reversed(self.nodes):
            (low0, high0), (low1, high1) = value[node + "0"], value[node + "1"]
            gain[node] = Range((low0 - high1).lower(), (high0 - low1).upper())
            if stream not in box:
                value[node] = Range(_soft_max(low0, low1).lower(), _soft_max(high0, high1).upper())
                continue
            # V rises with V₀ and V₁, and is concave in p.
            peak, (left, right) = high0 - high1, ends[stream]
            end = left if peak < box[stream].low else right if peak > box[stream].high else None
            high = end.value(high0, high1) if end else _soft_max(high0, high1)
            low = min(bias.value(low0, low1).lower() for bias in ends[stream])
            value[node] = Range(low, high.upper())
        return value[""], self._mean_gains(box, gain)

    def _mean_gains(self, box: Box, gain: Mapping[str, Range]) -> dict[int, Range]:
        reach, of_stream = {"": Range(arb(1), arb(1))}, dict[int, list[str]]()
        for node, stream in self.nodes:
            of_stream.setdefault(stream, []).append(node)
            z, here = box.get(stream, gain[node]), reach[node]
            for bit, low, high in ("0", z.low, z.high), ("1", -z.high, -z.low):
                least, most = here.low * _chance(low), here.high * _chance(high)
                reach[node + bit] = Range(least.lower(), most.upper())
        means = {}
        for stream, nodes in of_stream.items():
            means[stream] = hull = reduce(Range.hull, (gain[node] for node in nodes))
            if stream in box:
                centre = box[stream].middle
                excess = sum(reach[node].ball * (gain[node].ball - centre) for node in nodes)
                mean = centre + excess / sum(reach[node].ball for node in nodes)
                if mean.is_finite():
                    means[stream] = Range(max(hull.low, mean.lower()), min(hull.high, mean.upper()))
        return means

    def climb(self, odds: Sequence[arb]) -> list[arb]:
        """A better point. Each step follows the equation of a maximum, as far as that pays."""
        odds, rate, step = list(odds), self.rate(odds).mid(), 1.0
        for _ in range(_CLIMBS):
            means = self.evaluate(self._point(odds), Range(rate, rate))[1]
            trial = [(z + (means[s].middle - z) * step).mid() for s, z in enumerate(odds)]
            if (better := self.rate(trial).mid()) > rate + 2.0**-110:
                odds, rate, step = trial, better, min(1.0, 2 * step)
            elif (step := step / 2) < 2**-8:
                break
        return odds

    def _point(self, odds: Sequence[arb]) -> Box:
        return {stream: Range(odds[stream], odds[stream]) for stream in self.shared}

    def maxima(
        self, price: Range, known: Sequence[arb], width: float
    ) -> list[tuple[Range, dict[int, Range]]]:
        """F and the log odds on boxes that hold every maximum of F, for every such price."""
        floor = self.evaluate(self._point(known), price)[0].low
        # V lies between −r·(the most length) and log(words), which bounds V₀ − V₁.
        most = (price.high * max(self.lengths.values()) + arb(len(self.lengths)).log()).upper()
        pending = deque([dict.fromkeys(self.shared, Range(-most, most))])
        found, left = [], _MOST_NODES // len(self.nodes)
        while pending:
            box, left = pending.popleft(), left - 1
            value, means = self.evaluate(box, price)
            floor = max(floor, value.low)
            cut = {
                s: Range(max(z.low, means[s].low), min(z.high, means[s].high))
                for s, z in box.items()
            }
            if value.high < floor or any(z.low > z.high for z in cut.values()):
                continue
            before = max((z.width for z in box.values()), default=0)
            if before <= width or left <= len(pending):
                found.append((value, means | cut))
                continue
            stream = max(cut, key=lambda stream: cut[stream].width)
            if (z := cut[stream]).width < 0.75 * before:
                pending.append(cut)
            else:
                halves = Range(z.low, z.middle), Range(z.middle, z.high)
                pending += [cut | {stream: half} for half in halves]
        return [(value, odds) for value, odds in found if not value.high < floor]


@precision(_BITS)
def best_biases(tree: SplitTree) -> Best:
    """Every phrase must have a channel bit.

    >>> tree = SplitTree({"0": "0", "1": "10"}, {"": 0})
    >>> best = best_biases(tree)
    >>> round(best.biases[0], 9), best.rate.width < 1e-12
    (0.618033989, True)
    """
    search, streams = _Search(tree), range(tree.transformers)
    odds = search.climb([arb(0) for _ in streams])
    for round_ in range(_ROUNDS):
        low = search.rate(odds).lower()
        boxes = search.maxima(Range(low, low), odds, _FINE)
        top = max(boxes, key=lambda found: found[0].middle)[1]
        rival = search.climb([top[stream].middle for stream in streams])
        if round_ == _ROUNDS - 1 or not search.rate(rival) > low + _FINE:
            break
        odds = rival
    excess = max(arb(0), *(value.high for value, _ in boxes))
    rate = Range(low, (low + excess / min(search.lengths.values())).upper())
    # The best biases are the maxima of F where the price is the best rate.
    boxes = search.maxima(rate, odds, max(_COARSE, 2**12 * rate.width))
    hulls = [reduce(Range.hull, (box[stream] for _, box in boxes)) for stream in streams]
    return Best(
        [float(_chance(z)) for z in odds],
        [Range(_chance(z.low).lower(), _chance(z.high).upper()) for z in hulls],
        Range((rate.low / arb.const_log2()).lower(), (rate.high / arb.const_log2()).upper()),
    )
