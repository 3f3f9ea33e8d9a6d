"""The lemmas speak of a burst's three counts. This one shows that `str` writes those bits."""

import re
from dataclasses import dataclass
from typing import Any

from dkproof.proofs.executor.paths import Path, find_gap
from dkproof.proofs.executor.terms import Integer
from dkproof.proofs.tasks import PROVED, Finding
from dkproof.spec.burst import Burst
from dkproof.spec.claims import Counterexample, Verdict

_MOST_REPLAYED = 2**20


@dataclass(frozen=True)
class _Text:
    """A string as its pieces, each a character and how often it repeats."""

    pieces: tuple[tuple[str, Any], ...]

    def __add__(self, other: "_Text | str") -> "_Text":
        return _Text(self.pieces + _as_text(other).pieces)

    def __radd__(self, other: str) -> "_Text":
        return _as_text(other) + self

    def __bool__(self) -> bool:
        return bool(self.runs())

    def __eq__(self, other: Any) -> bool:
        return self.runs() == _as_text(other).runs()

    def runs(self) -> list[tuple[str, Any]]:
        runs: list[tuple[str, Any]] = []
        for character, count in self.pieces:
            if count > 0:
                before = runs.pop()[1] if runs and runs[-1][0] == character else 0
                runs.append((character, before + count))
        return runs


def _as_text(text: _Text | str) -> _Text:
    if isinstance(text, _Text):
        return text
    return _Text(tuple((run[0], len(run)) for run in re.findall("(?s)0+|1+|.", text)))


class _Count(Integer):
    """An integer that repeats a character without taking a value."""

    def __rmul__(self, other: object) -> Any:
        if isinstance(other, str) and len(other) == 1:
            return _Text(((other, self),))
        return Integer.__rmul__(self, other)

    __mul__ = __rmul__


def _writes_its_counts(path: Path) -> bool:
    path.runs(Burst)
    counts: list[Any] = [_Count(each.term, path) for each in path.integers("zeros ones tail")]
    zeros, ones, tail = counts
    path.assume(zeros >= 0, ones >= 0, ones <= 1, tail >= 0)
    return _Text((("0", zeros), ("1", ones), ("0", tail))) == Burst(*counts).__str__()


def prove_text() -> Finding:
    if (gap := find_gap(_writes_its_counts)) is None:
        return PROVED
    if gap.values and sum(burst := Burst(**gap.values)) < _MOST_REPLAYED:
        expected = "0" * burst.zeros + "1" * burst.ones + "0" * burst.tail
        if str(burst) != expected:
            example = Counterexample(repr(burst), str(burst), expected)
            return Finding(Verdict.REFUTED, f"{burst!r} is written wrongly", example)
    return Finding(Verdict.UNKNOWN, f"the lemma {gap.reason}")
