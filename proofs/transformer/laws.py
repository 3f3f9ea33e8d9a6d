"""What must hold of one step of the DT. Each law runs on Z3 terms, and on integers to replay.

The figures are those of docs/file-format.md. None is taken from the implementation.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from dkproof.impl.codec import rans

SLOTS, WORD, LOW, HIGH = 2**24, 2**32, 2**31, 2**63


class Case(NamedTuple):
    state: Any
    start: Any
    width: Any
    word: Any

    def premises(self, drawing: bool) -> list[Any]:
        state, start, width, word = self
        ranges = [state >= LOW, state < HIGH, word >= 0, word < WORD]
        symbol = [start >= 0, width >= 1, start + width <= SLOTS]
        return ranges + symbol + ([owns(start, width, state)] if drawing else [])


class Outcome(NamedTuple):
    holds: Any
    taken: Any
    """Whether a word changed hands. A proof must reach both cases."""
    values: tuple[Any, ...]
    """What the implementation returned."""
    expected: tuple[Any, ...] = ()


class Law(NamedTuple):
    outcome: Callable[[Case], Outcome]
    drawing: bool = True
    """The law starts with a draw, so its symbol is the one that owns the state's slot."""
    in_64_bits: bool = False
    """Every value on the way must fit too, so that numba computes what Python does."""


def owns(start: Any, width: Any, state: Any) -> Any:
    return (start <= state % SLOTS) & (state % SLOTS < start + width)


def documented_draw(state: Any, start: Any, width: Any, word: Any) -> tuple[Any, int]:
    rest = width * (state // SLOTS) + state % SLOTS - start
    return (rest * WORD + word, 1) if rest < LOW else (rest, 0)


def _equal(values: tuple[Any, ...], expected: tuple[Any, ...], taken: Any) -> Outcome:
    holds: Any = True
    for value, wanted in zip(values, expected, strict=True):
        holds &= value == wanted
    return Outcome(holds, taken, values, expected)


def _formula(case: Case) -> Outcome:
    drawn = rans.draw(*case)
    return _equal(drawn, documented_draw(*case), drawn[1])


def _inverts(case: Case) -> Outcome:
    later, taken = rans.draw(*case)
    state, word, given = rans.restore(later, case.start, case.width)
    return _equal((state, word * given, given), (case.state, case.word * taken, taken), taken)


def _onto(case: Case) -> Outcome:
    earlier, word, given = rans.restore(case.state, case.start, case.width)
    outcome = _equal(rans.draw(earlier, case.start, case.width, word), (case.state, given), given)
    return outcome._replace(holds=outcome.holds & owns(case.start, case.width, earlier))


def _draw_fits(case: Case) -> Outcome:
    state, taken = drawn = rans.draw(*case)
    return Outcome((state >= LOW) & (state < HIGH), taken, drawn)


def _restore_fits(case: Case) -> Outcome:
    state, word, taken = restored = rans.restore(case.state, case.start, case.width)
    return Outcome((state >= LOW) & (state < HIGH) & (word >= 0) & (word < WORD), taken, restored)


def _progress(case: Case) -> Outcome:
    """The state shrinks by the factor width/SLOTS · 129/128 or more, before any word joins it."""
    state, taken = drawn = rans.draw(*case)
    bound = 129 * (case.width * (case.state // SLOTS)) * (WORD if taken else 1)
    return Outcome(128 * (state + 1) <= bound, taken, drawn)


FORMULA = Law(_formula)
INVERTS = Law(_inverts)
ONTO = Law(_onto, drawing=False)
DRAW_FITS = Law(_draw_fits, in_64_bits=True)
RESTORE_FITS = Law(_restore_fits, drawing=False, in_64_bits=True)
PROGRESS = Law(_progress)
