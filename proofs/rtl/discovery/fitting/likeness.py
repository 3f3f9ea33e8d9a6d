"""How near the bits that a design sent are to those that a code would send."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from statistics import mean

WINDOW = 32
_FEWEST_BITS = 16
_STRIDE, _SCREENED_BITS = 6, 420


def agrees(sent: str, expected: str) -> bool:
    """Either may be the longer, since a run ends where it does."""
    length = min(len(sent), len(expected))
    return length >= _FEWEST_BITS and sent[:length] == expected[:length]


def first_difference(sent: str, expected: str) -> int:
    pairs = enumerate(zip(sent, expected, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(sent), len(expected)))


def samples(sent: str) -> set[str]:
    """Some windows of a stream. One that repeats counts once, so an idle line fits nothing."""
    return {
        sent[at : at + WINDOW] for at in range(0, min(len(sent), _SCREENED_BITS) - WINDOW, _STRIDE)
    }


@cache
def windows(expected: str) -> frozenset[str]:
    reach = min(len(expected), 2 * _SCREENED_BITS)
    return frozenset(expected[at : at + WINDOW] for at in range(reach - WINDOW + 1))


def coverage(sent: Sequence[str], expected: Sequence[str]) -> float:
    """The share of windows that are right, wherever they are: a fault spoils only its own."""
    shares = []
    for bits, wanted in zip(sent, expected, strict=True):
        found = samples(bits)
        shares.append(len(found & windows(wanted)) / max(len(found), 3))
    return mean(shares)


def lead(sent: Sequence[str], expected: Sequence[str]) -> int:
    """How many bits come before the first expected one, in most lanes."""
    offsets = Counter[int]()
    for bits, wanted in zip(sent, expected, strict=True):
        places = ((bits.find(wanted[at : at + WINDOW]), at) for at in range(0, 64, 8))
        offsets.update([found - at for found, at in places if found >= 0][:1])
    return max(0, offsets.most_common(1)[0][0]) if offsets else 0
