"""Suites that need no table: every short message, runs near the limits, and long messages."""

from collections.abc import Iterator
from random import Random

from dkproof.gate.function_reference import FunctionReference
from dkproof.gate.suites.suite import Suite, all_lines, shortest_first, within
from dkproof.gate.target import Target, random_bits
from dkproof.runtime.errors import InputError

MAX_LENGTH = 20
COUNTERS = (2**8, 2**12, 2**16)

_DEFAULT_LENGTH = 12
_SHORT_BUDGET = 1_000_000
_RUN_BUDGET = 300_000
_MESSAGE_BUDGET = 2_500_000
_MOST_BITS = 2**27
_OVERSHOOT = 72
"""Enough past a boundary for a fault there to reach the line."""


def short_messages(target: Target, length: int | None) -> Suite:
    def cost(bits: int) -> int:
        return (bits << bits + 1) * target.cost

    if length is None:
        length = max(n for n in range(_DEFAULT_LENGTH + 1) if cost(n) <= _SHORT_BUDGET)
    elif cost(length) > _MOST_BITS:
        raise InputError(f"--length {length} is past the limit of {_MOST_BITS:,} bits in a batch")
    sizes = range(0, min(length, target.longest or length) + 1, target.word_bits)
    lines = tuple(line for size in sizes for line in all_lines(size))
    which = "input" if target.word_bits == 1 else f"input of whole {target.word_bits}-bit words"
    return Suite(lines, f"every {which} up to {sizes[-1]} bits", {"exhaustive_bits": sizes[-1]})


def run_messages(target: Target, random: Random) -> Suite:
    """Runs of each bit, at each place in a byte, those nearest to the constraint's limits first."""
    d, k = target.constraint.d, target.constraint.k or target.constraint.d
    lengths = sorted(range(1, 2 * k + 18), key=lambda n: min(abs(n - k), abs(n - k + d)))

    def messages() -> Iterator[str]:
        for length in lengths:
            for offset in range(8):
                for bit, other in ("01", "10"):
                    run = ((bit + other) * 4)[8 - offset :] + bit * length
                    yield target.filled(run, random)
                    yield target.filled(run + other + random_bits(8, random), random)

    lines = within(_RUN_BUDGET / target.cost, filter(target.takes, messages()))
    return Suite(shortest_first(lines), "")


def longest_message(target: Target) -> int:
    """By default, past a 16-bit count of words, or of bytes if the words are wider."""
    # A code with no table is slower to run, so it stops at a count of bits.
    word = 1 if isinstance(target.reference, FunctionReference) else min(target.word_bits, 8)
    default = COUNTERS[-1] * word + _OVERSHOOT
    if target.longest and target.longest * target.cost > _MOST_BITS:
        raise InputError(f"--longest is past the limit of {_MOST_BITS // target.cost:,} here")
    longest = target.longest or min(default, _MESSAGE_BUDGET // target.cost)
    return longest - longest % target.word_bits


def long_messages(target: Target, random: Random) -> Suite:
    longest, word = longest_message(target), target.word_bits
    edges = (*COUNTERS[:-1], *(8 * counter for counter in COUNTERS[:-1]))
    sizes = {target.whole(edge) + word * step for edge in edges for step in (-1, 0, 1)}
    mixed = [random_bits(size, random) for size in sorted(sizes) if size <= longest]
    runs = [
        (pattern * size)[: size - 1] + ("0" if pattern == "1" else "1")
        for counter in COUNTERS
        for size in [min(target.whole(counter + _OVERSHOOT), longest)]
        for pattern in ("0", "1", "01")
    ]
    budget = _MESSAGE_BUDGET / target.cost
    lines = [*within(budget, mixed), *runs, random_bits(longest, random)]
    scope = f"long runs, and messages up to {longest:,} bits"
    return Suite(shortest_first(lines), scope, {"longest_bits": longest})
