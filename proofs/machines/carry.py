"""The carry lemmas: an accumulator code's decoder follows its encoder, whatever the thresholds.

The executor runs the code's own step functions on unbounded integers. Software settles after each
channel bit, and wide hardware after a word of them, which may stand for several data bits.
"""

from functools import cache, partial
from typing import Any

import z3

from dkproof.impl.accumulator.steps import Held, Reading, Sending, Steps
from dkproof.proofs.executor.paths import Path, find_gap
from dkproof.proofs.executor.terms import Integer, unwrap


@cache
def carry_gap(steps: Steps, data_bits: int = 1) -> str | None:
    """None if the lemmas hold for a decoder that settles up to so many data bits at once."""
    lemmas = {
        "follows": (partial(_follows, steps), ()),
        "accepts no more": (partial(_accepts_no_more, steps), ()),
        "settles": (partial(_settles, steps, data_bits), ("waits", "gives", "carries")),
        "finishes": (partial(_finishes, steps), ("ends",)),
    }
    for name, (lemma, cases) in lemmas.items():
        if gap := find_gap(lemma, cases):
            return f"the lemma '{name}' {gap.reason}"
    return None


def _follows(steps: Steps, path: Path) -> Any:
    """On the encoder's bit: gain + x takes in the data, and `most` is the largest possible x."""
    read, limit, shifts = _any_step(steps, path)
    x, data = path.integer("x"), path.bit("data")
    path.assume(_within(x, read.most))
    after, one = steps.send(Sending(x, read.forced), limit, shifts, data)
    largest, same_bit = _largest(steps, path, read, limit, shifts, one)
    following, illegal = steps.receive(read, limit, shifts, one)
    before, highest = read.gain + x, read.gain + read.most
    return (
        not illegal
        and same_bit == one
        and (following.most == largest.x) & (after.x <= following.most)
        and following.forced == after.forced
        and following.doublings == read.doublings + shifts
        and following.gain + after.x == (2 * before + data if shifts else before)
        and following.gain + following.most <= (2 * highest + 1 if shifts else highest)
    )


def _accepts_no_more(steps: Steps, path: Path) -> Any:
    """After a bit that the decoder accepts, each x up to `most` comes from a possible x."""
    read, limit, shifts = _any_step(steps, path)
    later, one = path.integer("later"), path.flag("one")
    following, illegal = steps.receive(read, limit, shifts, one)
    path.assume(not illegal, _within(later, following.most))
    _largest(steps, path, read, limit, shifts, one)
    x = (later >> 1 if shifts else later) + (limit + 1 if read.forced == 0 and not one else 0)
    after, sent = steps.send(Sending(x, read.forced), limit, shifts, later & 1)
    return sent == one and (x <= read.most) & (after.x == later)


def _settles(steps: Steps, data_bits: int, path: Path) -> Any:
    """The data is what was given out, head and ones plus the carry of low + x, and the rest."""
    held, width = Held(*path.integers(" ".join(Held._fields))), steps.sum_bits
    old_x, old_most, x, most, gain, fresh, count = path.integers("x0 most0 x most gain fresh j")
    path.assume(
        _invariant(steps, data_bits, path, held, old_x, old_most), _within(count, data_bits)
    )
    j = int(count)
    all_ones = 2**j - 1
    # What `_follows` gives for j data bits, which spell `fresh`.
    path.assume(_within(fresh, all_ones), _within(x, most), most < 2**steps.x_bits, gain >= 0)
    path.assume(gain + x == (old_x << j) + fresh, gain + most <= (old_most << j) + all_ones)
    after, given = steps.settle(held, Reading(most, 0, gain, j))
    owed, recent = _split(held.low + old_x, width)
    still_owed, now_recent = _split(after.low + x, width)
    leaving, staying = _split((recent << j) + fresh, width)
    if not given.now:
        path.reach("waits")
        kept = (after.head == held.head) & (after.head_size == held.head_size)
        kept &= (after.filled == held.filled) & (after.low + most >= 2**width)
        rest = kept & (after.ones == held.ones + j) & (still_owed == owed)
        rest &= leaving == all_ones * (1 - owed)
    else:
        path.reach("carries" if given.carry else "gives")
        rest = (owed == int(given.carry)) & (given.head == held.head + owed) & (after.ones == 0)
        rest &= (given.size == held.head_size) & (given.repeats == held.ones)
        rest &= after.head + still_owed == leaving
        rest &= after.head_size + after.filled == held.filled + j
    return rest & (now_recent == staying) & _invariant(steps, data_bits, path, after, x, most)


def _finishes(steps: Steps, path: Path) -> Any:
    """A line may end just if some x makes the data end in the finish. No carry is then owed."""
    held, width = Held(*path.integers(" ".join(Held._fields))), steps.sum_bits
    x, most = path.integers("x most")
    path.assume(_within(x, most), most < 2**steps.x_bits, _within(held.low, 2**width - 1))
    path.assume(_within(held.filled, width))
    owed, recent = _split(held.low + x, width)
    if not steps.may_end(held, Reading(most)):
        return (held.filled < width) | (recent < 2**width - 1)
    path.reach("ends")
    no_carry = (recent < 2**width - 1) | (owed == 0)
    return no_carry & (held.filled == width) & (2**width - 1 - held.low <= most)


def _invariant(steps: Steps, data_bits: int, path: Path, held: Held, x: Any, most: Any) -> Any:
    def power(exponent: Any) -> Integer:
        exponents = range(max(width, data_bits) + 1)
        return Integer(z3.Sum([z3.If(unwrap(exponent) == n, 2**n, 0) for n in exponents]), path)

    width, highest = steps.sum_bits, held.low + most
    unfilled = (highest < power(held.filled)) & (held.head_size == 0) & (held.ones == 0)
    return (
        (_within(x, most) & (most < 2**steps.x_bits) & _within(held.low, 2**width - 1))
        & (_within(held.filled, width) & ((held.filled == width) | unfilled))
        & (_within(held.head_size, data_bits) & _within(held.head, power(held.head_size) - 1))
        # A carry that can still come stops in the head.
        & ((highest < 2**width) | (held.head < power(held.head_size) - 1))
    )


def _any_step(steps: Steps, path: Path) -> tuple[Reading, Any, bool]:
    path.runs(steps)
    read, limit = Reading(*path.integers(" ".join(Reading._fields))), path.integer("limit")
    top = 2**steps.x_bits - 1
    path.assume(_within(read.most, top), _within(limit, top), _within(read.forced, steps.d))
    return read, limit, path.flag("shifts")


def _largest(
    steps: Steps, path: Path, read: Reading, limit: Any, shifts: bool, one: Any
) -> tuple[Sending, Any]:
    """The step from the largest x that sends this bit. By the step lemma, it loses no bit of x."""
    state = Sending(limit if one and limit < read.most else read.most, read.forced)
    after, sent = steps.send(state, limit, shifts, 1)
    wider, _ = steps._replace(x_bits=steps.x_bits + 1).send(state, limit, shifts, 1)
    path.assume(after.x == wider.x)
    return after, sent


def _split(number: Any, width: int) -> tuple[Any, Any]:
    return number >> width, number & (2**width - 1)


def _within(number: Any, top: Any) -> Any:
    return (number >= 0) & (number <= top)
