"""The encoder and the decoder of an accumulator code, written once.

The data so far, read as one number, is the sum of a threshold for each zero that the encoder chose
to send, plus what is left in its register x. Each data bit doubles all of these. The decoder builds
the same sum from the line, and gives out its upper bits once no carry can reach them.

Nothing here branches, so the same functions run on integers, arrays, Z3 terms and gates. A value
is a whole number that never wraps, and a difference is used only where it is not negative.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

Value = Any
Truth = Any
Choose = Callable[[Truth, Value, Value], Value]

GUARD_BITS = 4
"""Of the decoder's sum, beyond the width of x. Each halves how often a carry keeps data waiting."""


def choose_plainly(condition: Truth, then: Value, otherwise: Value) -> Value:
    return then if condition else otherwise


class Sending(NamedTuple):
    x: Value = 0
    forced: Value = 0
    """How many more zeros must follow the last one."""


class Reading(NamedTuple):
    most: Value = 0
    """The encoder's x can be anything from 0 to this, given the line so far."""
    forced: Value = 0
    gain: Value = 0
    """What the channel bits since the last `settle` add to the sum."""
    doublings: Value = 0
    """How many data bits they stand for."""


class Held(NamedTuple):
    """The sum's bits that are not yet given out. From the top: the head, some ones, and `low`."""

    low: Value = 0
    filled: Value = 0
    """How many bits of `low` the sum has reached."""
    head: Value = 0
    head_size: Value = 0
    ones: Value = 0


class Settled(NamedTuple):
    """Data: the `size` bits of `head`, and then `repeats` ones, or zeros after a carry."""

    now: Truth
    """False if it must wait, and nothing is given out."""
    head: Value
    size: Value
    repeats: Value
    carry: Truth


class Steps(NamedTuple):
    d: int
    x_bits: int
    choose: Choose = choose_plainly

    @property
    def sum_bits(self) -> int:
        """The width of `Held.low`. So many ones, coded as data, finish a message."""
        return self.x_bits + GUARD_BITS

    def send(
        self, state: Sending, limit: Value, shifts: Truth, data: Value
    ) -> tuple[Sending, Truth]:
        """One channel bit, and whether it is a one. `limit` is the phase's threshold less one."""
        free, above = state.forced < 1, limit < state.x
        one = free & (above ^ True)
        x = self.choose(free & above, state.x - limit - 1, state.x)
        x = self.choose(shifts, (x << 1) + data, x) & _ones(self.x_bits)
        return Sending(x, self._forced(state.forced, one)), one

    def receive(
        self, state: Reading, limit: Value, shifts: Truth, one: Truth
    ) -> tuple[Reading, Truth]:
        """One channel bit, and whether no data gives it here. Decoding can go on even so."""
        choose, free, above = self.choose, state.forced < 1, limit < state.most
        chosen_one, chosen_zero = free & one, free & (one ^ True)
        # An illegal zero makes this wrap, so that the next one can bring it back.
        lowered = (state.most + (1 << self.x_bits) - limit - 1) & _ones(self.x_bits)
        most = choose(chosen_zero, lowered, choose(chosen_one & above, limit, state.most))
        gain = state.gain + choose(chosen_zero, limit, 0) + choose(chosen_zero, 1, 0)
        following = Reading(
            choose(shifts, (most << 1) + 1, most) & _ones(self.x_bits),
            self._forced(state.forced, chosen_one),
            choose(shifts, gain << 1, gain),
            state.doublings + choose(shifts, 1, 0),
        )
        return following, (one & (free ^ True)) | (chosen_zero & (above ^ True))

    def settle(self, held: Held, read: Reading) -> tuple[Held, Settled]:
        """Add what some channel bits have gained, and give out what no later carry can change."""
        choose, width = self.choose, self.sum_bits
        total = (held.low << read.doublings) + read.gain
        low, top = total & _ones(width), total >> width
        all_ones = (1 << read.doublings) - 1
        digits, carry = top & all_ones, all_ones < top
        # A carry is still possible, and would pass through the new digits.
        waits = (_ones(width) < low + read.most) & (carry ^ True) & (all_ones < digits + 1)
        # The first digits to leave are the zeros in front of the sum.
        reached = held.filled + read.doublings
        filled = choose(reached < width, reached, width)
        size = reached - filled
        following = Held(
            low,
            filled,
            choose(waits, held.head, digits),
            choose(waits, held.head_size, size),
            choose(waits, held.ones + read.doublings, 0),
        )
        head = held.head + choose(carry, 1, 0)
        return following, Settled(waits ^ True, head, held.head_size, held.ones, carry)

    def may_end(self, held: Held, read: Reading) -> Truth:
        """After a data bit: whether some x makes all of `low` ones, as the finish does."""
        return (self.sum_bits < held.filled + 1) & (_ones(self.sum_bits) < held.low + read.most + 1)

    def _forced(self, forced: Value, one: Truth) -> Value:
        return self.choose(one, self.d, self.choose(forced < 1, 0, forced - 1))


def _ones(bits: int) -> int:
    return (1 << bits) - 1
