"""Where the bits of a type lie. As in a bit stream, the leftmost part is the most significant."""

from collections.abc import Iterator
from typing import NamedTuple

from pyslang import SVInt

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.verilog.gates import Bits, Gates, X, Z
from dkproof.proofs.rtl.frontend.verilog.operators import constant, number
from dkproof.proofs.rtl.frontend.verilog.parsing import Node

DIGITS = {"0": FALSE, "1": TRUE, "x": X, "z": Z}


def is_made_of_bits(kind: Node) -> bool:
    if kind.isIntegral:
        return not kind.isTaggedUnion
    kind = kind.canonicalType
    if kind.kind.name == "FixedSizeUnpackedArrayType":
        return is_made_of_bits(kind.elementType)
    if kind.isUnpackedUnion and not kind.isTaggedUnion:
        # The standard fixes no layout for it, which matters only if its members differ.
        first, *others = (field.type for field in _fields(kind))
        return is_made_of_bits(first) and all(map(first.isEquivalent, others))
    return bool(kind.isUnpackedStruct) and all(is_made_of_bits(f.type) for f in _fields(kind))


def _fields(kind: Node) -> list[Node]:
    return [member for member in kind.canonicalType if member.kind.name == "Field"]


def field_offset(kind: Node, field: Node) -> int:
    if kind.isIntegral:
        return int(field.bitOffset)
    if kind.isUnpackedUnion:
        return 0
    return sum(later.type.bitstreamWidth for later in _fields(kind)[field.fieldIndex + 1 :])


def indices(declared: Node) -> range:
    """The indices of a range, from the least significant."""
    step = 1 if declared.left >= declared.right else -1
    return range(declared.right, declared.left + step, step)


def bits_of_constant(value: Node) -> Bits | None:
    """One of slang's constants, unless it is a real, a string or the like."""
    inner = value if isinstance(value, SVInt) else value.value
    if isinstance(inner, SVInt):
        if inner.hasUnknown:
            return [DIGITS[str(inner[place])] for place in range(inner.bitWidth)]
        return constant(int(inner), inner.bitWidth)
    if not isinstance(inner, list):
        return None
    parts = [bits_of_constant(part) for part in reversed(inner)]
    return None if None in parts else [bit for part in parts for bit in part or ()]


def streamed(word: Bits, size: int) -> Bits:
    """`{<< size {word}}`. A size of 0 stands for `>>`, which changes nothing."""
    starts = reversed(range(0, len(word), size)) if size else ()
    return [bit for start in starts for bit in word[start : start + size]] or word


class Selection(NamedTuple):
    """`[i]`, `[i+:n]`, `[i-:n]` or `[a:b]`, in a word of some type."""

    places: range
    """The word's indices."""
    element: int
    """The bits at each index."""
    span: range
    """The indices that are selected, less i."""

    @classmethod
    def of(cls, expr: Node) -> "Selection":
        whole = expr.value.type
        places = indices(whole.fixedRange)
        element = whole.bitstreamWidth // len(places)
        count = expr.type.bitstreamWidth // element
        form = expr.selectionKind.name if count > 1 else "IndexedUp"
        upwards = form == "IndexedUp" or (form == "Simple" and places.step < 0)
        return cls(places, element, range(count) if upwards else range(1 - count, 1))

    @property
    def reach(self) -> range:
        """The values of i that select something."""
        low, high = sorted((self.places[0], self.places[-1]))
        return range(low - self.span[-1], high - self.span[0] + 1)

    def part(self, word: Bits, i: int) -> Bits:
        """x stands for each bit that is out of range."""
        places, size = self.places, len(self.span) * self.element
        first = i + self.span[0 if places.step > 0 else -1]
        start = (first - places.start) * places.step * self.element
        below = min(max(-start, 0), size)
        inside = word[max(start, 0) : max(start + size, 0)]
        return [X] * below + inside + [X] * (size - below - len(inside))

    def read(self, gates: Gates, word: Bits, index: Bits, signed: bool) -> Bits:
        reach = self.reach

        def tree(level: int, base: int) -> tuple[int, Bits]:
            """Whether the index is in reach, and the part if so, given its bits from `level` up."""
            if level == 0:
                return TRUE, self.part(word, base)
            arms = [
                (when, *tree(level - 1, start))
                for when, start in _halves(index, signed, level, base, reach)
            ]
            inside = gates.some(gates.both(when, valid) for when, valid, _ in arms)
            parts = [part for _, valid, part in arms if valid != FALSE]
            if len(parts) < 2:
                return inside, parts[0] if parts else []
            return inside, [gates.choose(arms[0][0], a, b) for a, b in zip(*parts, strict=True)]

        inside, part = tree(len(index), 0)
        size = len(self.span) * self.element
        return [gates.choose(inside, bit, X) for bit in part] or [X] * size

    def choices(self, gates: Gates, index: Bits, signed: bool) -> list[tuple[int, int]]:
        """Each value that the index can have within reach, after the condition that it does."""
        if (known := number(index, signed)) is not None:
            return [(TRUE, known)]
        found, reach = [(TRUE, 0)], self.reach
        for level in range(len(index), 0, -1):
            found = [
                (gates.both(so_far, when), start)
                for so_far, base in found
                for when, start in _halves(index, signed, level, base, reach)
            ]
        return [(when, i) for when, i in found if when != FALSE]


def _halves(
    index: Bits, signed: bool, level: int, base: int, reach: range
) -> Iterator[tuple[int, int]]:
    """Split the index's values on one more bit: the condition and least value of each half."""
    size, bit = 2 ** (level - 1), index[level - 1]
    weight = -size if signed and level == len(index) else size
    for when, start in (bit ^ 1, base), (bit, base + weight):
        if when != FALSE and start < reach.stop and start + size > reach.start:
            yield when, start
