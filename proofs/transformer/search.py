"""The search for the symbol that owns a slot, by induction on its loop.

The loop holds one variable, the symbol. It begins as any symbol that starts at or before the slot.
A pass must either return the owner, or move on to the next symbol, which again starts at or before
the slot. The last start is past every slot, so the search ends inside the table.
"""

from functools import partial
from typing import Any

import z3

from dkproof.impl.codec import rans
from dkproof.proofs.executor.paths import Path, find_gap
from dkproof.proofs.executor.terms import Integer, unwrap
from dkproof.proofs.tasks import PROVED, Finding
from dkproof.proofs.transformer.laws import HIGH, LOW, SLOTS
from dkproof.proofs.transformer.tables import alphabets
from dkproof.proofs.transformer.witness import BoundedTable, refutation, result_of
from dkproof.spec.claims import Verdict

_PASSES = 2


class _Cut(Exception):
    """The loop has come round again, and induction takes over."""


class _Table:
    """A table of which nothing is known. It records where it is read."""

    def __init__(self, name: str, path: Path) -> None:
        self._entry, self._path = z3.Function(name, z3.IntSort(), z3.IntSort()), path
        self.read: list[Any] = []

    def at(self, index: Any) -> Any:
        return Integer(self._entry(unwrap(index)), self._path)

    def __getitem__(self, index: Any) -> Any:
        self.read.append(index)
        if len(self.read) > _PASSES:
            raise _Cut
        return self.at(index)


def _lemma(path: Path) -> Any:
    state, guide, starts = path.integer("state"), _Table("guide", path), _Table("starts", path)
    path.runs(rans.locate)
    slot = state % SLOTS
    cell = slot // 2**rans.CELL_BITS
    path.assume(state >= LOW, state < HIGH, starts.at(guide.at(cell)) <= slot)
    try:
        symbol = rans.locate(state, guide, starts)
        goal = (starts.at(symbol) <= slot) & (slot < starts.at(symbol + 1))
        path.reach("found")
    except _Cut:
        goal = len(guide.read) == 1
        path.reach("goes on")
    for index in guide.read:
        goal &= index == cell
    for passes, index in enumerate(starts.read, 1):
        goal &= (index == guide.at(cell) + passes) & (starts.at(index - 1) <= slot)
    return goal


def prove() -> Finding:
    if gap := find_gap(_lemma, ("found", "goes on")):
        return _misplaced_slot() or Finding(Verdict.UNKNOWN, f"the lemma {gap.reason}")
    return PROVED


def _misplaced_slot() -> Finding | None:
    """Try each symbol's first and last slot in real tables, in a small state and a large one."""
    for alphabet in alphabets():
        guide, starts = BoundedTable(alphabet.guide), BoundedTable(alphabet.starts)
        for symbol in range(len(alphabet.symbols)):
            for state in (HIGH - SLOTS + starts[symbol], LOW + starts[symbol + 1] - 1):
                found = result_of(partial(rans.locate, state, guide, starts))
                if found != symbol:
                    given = f"{alphabet.code.name}, state = {state}"
                    return refutation("the search misses the slot's owner", given, found, symbol)
    return None
