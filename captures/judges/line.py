"""The rules that need every bit: forbidden patterns, the swing, and the symbols of marks."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from dkproof.captures.blocks import Bits, Counts
from dkproof.impl.codec import kernels
from dkproof.spec.rules import Span

Found = Callable[..., bool]
"""Takes a violation's position, length and kind, and returns whether more are wanted."""

_ANY = 2


class Stretch(NamedTuple):
    """Bits of a message, from this position on."""

    position: int
    bits: Bits


def as_bits(text: str) -> Bits:
    return np.frombuffer(text.encode(), np.uint8) & np.uint8(1)


class Judge:
    """It is fed one message after another, and counts its violations."""

    violations = 0
    wanted = True

    def feed(self, stretch: Stretch) -> None:
        raise NotImplementedError

    def end(self) -> None:
        """The message is over."""


class _Search:
    """The places of a pattern in a message, overlaps included. `_ANY` matches either bit."""

    def __init__(self, pattern: str) -> None:
        # No bit, and not `_ANY` either, differs from a dot.
        self._others = [_ANY + 1 if sign == "." else 1 - int(sign) for sign in pattern]
        self.held: Bits = np.zeros(0, np.uint8)

    def places(self, stretch: Stretch) -> Counts:
        bits, first = np.concatenate([self.held, stretch.bits]), stretch.position - len(self.held)
        count = max(0, len(bits) - len(self._others) + 1)
        self.held, found = bits[count:], np.ones(count, np.bool_)
        for offset, other in enumerate(self._others):
            found &= bits[offset : offset + count] != other
        return np.flatnonzero(found) + first


class Pattern(Judge):
    def __init__(self, pattern: str, found: Found) -> None:
        self._pattern, self._found, self._search = pattern, found, _Search(pattern)

    def feed(self, stretch: Stretch) -> None:
        places = self._search.places(stretch)
        self.violations += len(places)
        length, kind = len(self._pattern), "forbidden-pattern"
        self.wanted = self.wanted and all(
            self._found(place, length, kind, self._pattern) for place in places.tolist()
        )

    def end(self) -> None:
        self._search = _Search(self._pattern)


class Balance(Judge):
    """It is fed the waveform. A violation is the bit at which the sum leaves its band."""

    def __init__(self, swing: int, found: Found) -> None:
        self._swing, self._found = swing, found
        self._band = np.zeros(2, np.int64)
        """How far the sum is above its minimum, and below its maximum."""

    def feed(self, stretch: Stretch) -> None:
        sums = np.cumsum(stretch.bits.view(np.int8) * 2 - 1, dtype=np.int32)
        above, below = self._band.tolist()
        low, high = min(-above, int(sums.min())), max(below, int(sums.max()))
        if high - low <= self._swing:
            self._band[:] = sums[-1] - low, high - sums[-1]
            return
        places = np.empty(len(sums), np.int64)
        arguments = np.ascontiguousarray(stretch.bits), self._swing, self._band, places
        count = kernels.run(_leaving, len(sums) // 8, *arguments)
        self.violations += count
        self.wanted = self.wanted and all(
            self._found(stretch.position + place, 1, "swing-too-wide")
            for place in places[:count].tolist()
        )

    def end(self) -> None:
        self._band[:] = 0


def _leaving(waveform: Bits, swing: int, band: Counts, places: Counts) -> int:
    above, below, count = band[0], band[1], 0
    for place in range(len(waveform)):
        if waveform[place]:
            above, below = above + 1, max(below - 1, 0)
        else:
            above, below = max(above - 1, 0), below + 1
        if above > swing or below > swing:
            places[count] = place
            above, below, count = 0, 0, count + 1
    band[0], band[1] = above, below
    return count


class Excuses(Judge):
    """Holds each bad run back until it is clear that it lies inside none of these symbols.

    A capture may begin or end inside a symbol.
    """

    def __init__(self, symbols: Iterable[str]) -> None:
        self._searches = {symbol: _Search(symbol) for symbol in symbols}
        self._longest = max(map(len, self._searches))
        self._outside = np.full(self._longest - 1, _ANY, np.uint8)
        self._waiting: deque[tuple[Span, Callable[[], object]]] = deque()
        self._spans: set[Span] = set()
        self._position: int | None = None

    def hold(self, span: Span, report: Callable[[], object]) -> None:
        self._waiting.append((span, report))

    def feed(self, stretch: Stretch) -> None:
        if self._position is None:
            self._search(Stretch(stretch.position - len(self._outside), self._outside))
        self._search(stretch)

    def _search(self, stretch: Stretch) -> None:
        self._position = stretch.position + len(stretch.bits)
        for symbol, search in self._searches.items():
            self._spans.update((at, at + len(symbol)) for at in search.places(stretch).tolist())

    def settle(self, everything: bool = False) -> None:
        """Call it when the runs of all that was fed have been held."""
        known = (self._position or 0) - self._longest
        while self._waiting and (everything or self._waiting[0][0][0] < known):
            (start, end), report = self._waiting.popleft()
            if not any(
                (at, at + len(symbol)) in self._spans
                for symbol in self._searches
                for at in range(end - len(symbol), start + 1)
            ):
                self.violations += 1
                report()
        self._spans = {span for span in self._spans if span[1] >= known - 1}

    def end(self) -> None:
        if self._position is not None:
            self._search(Stretch(self._position, self._outside))
        self.settle(everything=True)
        self._spans, self._position = set(), None
        self._searches = {symbol: _Search(symbol) for symbol in self._searches}
