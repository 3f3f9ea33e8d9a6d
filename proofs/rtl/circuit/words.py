"""Unsigned numbers in a circuit. The shorter of two operands is extended with zeros."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit, Word


def constant(value: int, width: int = 0) -> Word:
    return [value >> place & 1 for place in range(width or max(1, value.bit_length()))]


def resized(word: Word, width: int) -> Word:
    return [*word, *[FALSE] * width][:width]


def paired(a: Word, b: Word) -> Iterator[tuple[int, int]]:
    return zip_longest(a, b, fillvalue=FALSE)


def choose(circuit: Circuit, condition: int, then: Word, otherwise: Word) -> Word:
    return [circuit.choose(condition, a, b) for a, b in paired(then, otherwise)]


def equal(circuit: Circuit, a: Word, b: Word) -> int:
    return circuit.some(circuit.differ(x, y) for x, y in paired(a, b)) ^ 1


def less(circuit: Circuit, a: Word, b: Word) -> int:
    result = FALSE
    for x, y in paired(a, b):
        result = circuit.choose(circuit.differ(x, y), y, result)
    return result


def add(circuit: Circuit, a: Word, b: Word) -> Word:
    """The sum, with a bit more than the longer operand."""
    total, carry = [], FALSE
    for x, y in paired(a, b):
        half = circuit.differ(x, y)
        total.append(circuit.differ(half, carry))
        carry = circuit.choose(half, carry, x)
    return [*total, carry]


def minus(circuit: Circuit, a: Word, b: Word) -> Word:
    """The difference, which wraps if it is negative."""
    difference, borrow = [], FALSE
    for x, y in paired(a, b):
        half = circuit.differ(x, y)
        difference.append(circuit.differ(half, borrow))
        borrow = circuit.choose(half, y, borrow)
    return difference


def successor(circuit: Circuit, word: Word) -> Word:
    return add(circuit, word, [TRUE])[:-1]


def remainder(circuit: Circuit, word: Word, modulus: int) -> Word:
    width = len(constant(modulus - 1))
    rest: Word = [FALSE] * width
    for bit in reversed(word):
        rest = [bit, *rest]
        reduced = add(circuit, rest, constant(-modulus, width + 1))
        rest = choose(circuit, less(circuit, rest, constant(modulus)), rest, reduced)[:width]
    return rest


def register(circuit: Circuit, largest: int) -> Word:
    """Latches that start at 0 and can hold this number."""
    return [circuit.latch() for _ in constant(largest)]


def drive(circuit: Circuit, latches: Word, following: Word, clear: int = FALSE) -> None:
    for latch, bit in zip(latches, resized(following, len(latches)), strict=True):
        circuit.drive(latch, circuit.both(bit, clear ^ 1))


def counter(circuit: Circuit, top: int, clear: int = FALSE, wraps: bool = False) -> Word:
    """The cycles since the last `clear`. It stays at `top`, or wraps from there to 0."""
    count = register(circuit, top)
    at_top = equal(circuit, count, constant(top))
    following = choose(circuit, at_top, [FALSE] if wraps else count, successor(circuit, count))
    drive(circuit, count, following, clear)
    return count


def select(circuit: Circuit, options: Sequence[Word], index: Word) -> Word:
    """An index past the last option gives any of them."""
    for bit in index:
        pairs = (options[at : at + 2] for at in range(0, len(options), 2))
        options = [choose(circuit, bit, pair[-1], pair[0]) for pair in pairs]
    return options[0]
