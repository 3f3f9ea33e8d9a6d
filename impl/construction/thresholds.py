"""Choosing the rate and the thresholds of an accumulator code. Nothing here is trusted."""

from collections.abc import Iterator
from decimal import Context, Decimal
from fractions import Fraction
from itertools import cycle, islice
from math import ceil, lcm
from random import Random
from typing import NamedTuple

import numpy as np

from dkproof.impl.accumulator.drain import drain
from dkproof.impl.accumulator.reach import Reach
from dkproof.runtime.errors import InputError
from dkproof.spec.accumulator import MAX_PHASES, AccumulatorFile
from dkproof.spec.constraint import Constraint

_LARGEST_THRESHOLD = 2**13
_LEAST_SCALE, _USUAL_SCALE = Fraction(1, 10), Fraction(3, 10)
"""Rounding loses about 1/T. So T must be about this much, over the rate's distance to capacity."""
_ARITHMETIC = 350
"""A bit of x costs as much logic as a bit of so many thresholds."""
_SERIAL, _BYTE = 3, 8
"""Hardware for bytes stores thresholds until they line up with its words. Serial counts more."""
_RATES_TRIED = 3
_LONGEST_DELAY, _PROBES = 4000, 100
_SAMPLES, _WORK = 1500, 20_000_000
"""Work is counted in states and never timed, so that every machine gives one answer."""
_TAIL_BITS = 16
"""A phrase that weighs less than 2 to the minus this is never needed."""


class _Found(NamedTuple):
    x_bits: int
    delay: int
    code: AccumulatorFile


def cheapest_rates(capacity: Fraction, least: Fraction) -> list[Fraction]:
    """A few rates from `least` up to below capacity, by the logic that they are likely to need."""
    costs = {}
    for q in range(2, MAX_PHASES + 1):
        rate = Fraction(max(1, ceil(least * q)), q)
        if rate < capacity and (scale := _USUAL_SCALE / (capacity - rate)) <= _LARGEST_THRESHOLD:
            stored = _SERIAL * rate.denominator + lcm(rate.denominator, _BYTE)
            costs[rate] = (ceil(scale).bit_length() + 2) * (stored + _ARITHMETIC)
    return sorted(costs, key=lambda rate: (costs[rate], -rate))[:_RATES_TRIED]


def find_accumulator(
    constraint: Constraint, capacity: Fraction, rate: Fraction, hasty: bool = False
) -> AccumulatorFile | None:
    """Of the thresholds that work, those with the narrowest x and then the shortest delay.

    A hasty search stops at the first, and finds some exactly if the full one does.
    """
    p, q = rate.numerator, rate.denominator
    if not 0 < rate < min(capacity, Fraction(1)) or q > MAX_PHASES:
        return None
    best, work, random = None, 0, Random(0)
    description = f"Rate {rate} accumulator code for {constraint}, after Martin, Langdon and Todd"
    for thresholds in _samples(constraint, p, q, _LEAST_SCALE / (capacity - rate)):
        code = AccumulatorFile(constraint, p, thresholds, description)
        if not _seems_to_drain(code, best.delay if best else _LONGEST_DELAY, random):
            continue
        try:
            reach = Reach(code)
        except InputError:
            break
        zeros = drain(code, reach).zeros
        if zeros is not None and zeros <= _LONGEST_DELAY:
            found = _Found(reach.x_bits, zeros, code)
            best = found if best is None or found[:2] < best[:2] else best
        work += reach.states
        if (best and hasty) or work > _WORK * (1 if best else 3):
            break
    return best.code if best else None


def _seems_to_drain(code: AccumulatorFile, zeros: int, random: Random) -> bool:
    """Whether so many zeros empty a few values of x. It spares most candidates the full test."""
    d, schedule = code.constraint.d, [(t, code.shifts(n)) for n, t in enumerate(code.thresholds)]
    for _ in range(_PROBES):
        x, forced = random.randrange(code.thresholds[0]), 0
        for threshold, shifts in islice(cycle(schedule), zeros * code.q // code.p):
            if forced:
                forced -= 1
            elif x >= threshold:
                x -= threshold
            elif x:
                forced = d
            else:
                break
            x <<= shifts
        if x:
            return False
    return True


def _samples(constraint: Constraint, p: int, q: int, least: Fraction) -> Iterator[tuple[int, ...]]:
    """Thresholds that keep k, at about the smallest scale that can, each rounded another way."""
    random, phrases, digits = Random(0), _Phrases(constraint, p, q), Context(prec=20)
    # Decimal, since the last bit of a float's power differs between machines.
    powers = (digits.power(2, digits.divide(Decimal(-(t * p % q)), q)) for t in range(q))
    ideal = np.array([int(digits.multiply(power, 2**30)) for power in powers])
    scale, seen = max(2, ceil(least)), set()
    while phrases.lowered(ideal * scale >> 30) is None:
        if (scale := scale + 1 + scale // 16) > 2 * _LARGEST_THRESHOLD:
            return
    for _ in range(_SAMPLES):
        # The scales widen while the same thresholds keep coming.
        rounding = np.array([random.getrandbits(30) for _ in range(q)])
        lowered = phrases.lowered(
            ideal * (scale + random.randrange(scale // 3 + 2)) + rounding >> 30
        )
        if lowered is None or lowered in seen:
            scale += lowered is not None
        else:
            seen.add(lowered)
            yield lowered


class _Phrases:
    """For each phase at which a one is sent, the phases at which the next can be."""

    def __init__(self, constraint: Constraint, p: int, q: int) -> None:
        longest = constraint.d + _TAIL_BITS * q // p
        longest = longest if constraint.k is None else min(constraint.k, longest)
        phase = np.arange(q)[:, None]
        following = phase + np.arange(constraint.d + 1, longest + 2)
        doublings = following * p // q - phase * p // q
        self._phases, self._most = following % q, doublings[:, -1]
        self._weights = self._most[:, None] - doublings

    def lowered(self, start: np.ndarray) -> tuple[int, ...] | None:
        """Each at most the weight of all the phrases that can follow. None if they sink too far."""
        thresholds = start
        while (4 * thresholds > 3 * start).all():
            weight = (thresholds[self._phases] << self._weights).sum(axis=1) >> self._most
            if (thresholds <= weight).all():
                return tuple(thresholds.tolist())
            thresholds = np.minimum(thresholds, weight)
        return None
