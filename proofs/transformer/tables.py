"""The DT's tables, entry by entry, against the rules of docs/file-format.md."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, floor

from dkproof.impl.codec import rans
from dkproof.impl.codec.alphabet import Alphabet, alphabet_of
from dkproof.impl.codec.channel import paper_code
from dkproof.impl.codec.fixed_biases import fixed_biases
from dkproof.impl.design.biases import stream_biases
from dkproof.impl.paper.families import ONE_DT
from dkproof.proofs.tasks import PROVED, Finding
from dkproof.proofs.transformer.laws import SLOTS
from dkproof.proofs.transformer.witness import refutation
from dkproof.runtime.library_settings import precision

CODES = (
    *("sliding:1,3,2", "sliding:0,5,5", "flipping:2,7,after"),
    *("stuffing:0,inf", "stuffing:3,inf", "chain:2,40", "multi-dt:20,30", "tree:1,7"),
)

Comparison = tuple[str, object, object]
"""What is compared, what the table has, and what it should have."""


def alphabets() -> Iterator[Alphabet]:
    return (alphabet_of(paper_code(name)) for name in CODES)


def prove() -> Finding:
    for alphabet in alphabets():
        if fault := fault_in(alphabet):
            return fault
    return PROVED


def fault_in(alphabet: Alphabet) -> Finding | None:
    for rules in (_biases, _shares, _lines, _layout):
        for what, found, expected in rules(alphabet):
            if found != expected:
                given = f"{alphabet.code.name}, {what}"
                return refutation("a table has a wrong entry", given, found, expected)
    return None


def _biases(alphabet: Alphabet) -> Iterator[Comparison]:
    with precision(128):
        pairs = zip(fixed_biases(alphabet.code), stream_biases(alphabet.code), strict=True)
        nearest = [abs(bias * 2**32 - fixed) < 0.5 for fixed, bias in pairs]
    yield "whether each bias is rounded to the nearest", nearest, [True] * len(nearest)


def _shares(alphabet: Alphabet) -> Iterator[Comparison]:
    """Walk down the split tree, with the slots of all the symbols below each node."""
    code, biases = alphabet.code, fixed_biases(alphabet.code)
    words, slots = {symbol.word for symbol in alphabet.symbols}, Counter[str]()
    for word, _, width in alphabet.symbols:
        slots.update({word[:length]: width for length in range(len(word) + 1)})
    yield "the sum of the widths", slots[""], SLOTS
    pending = [("", "", 0)]
    for word, node, bits in pending:
        if node in code.tree.phrases:
            node, bits = "", bits + len(code.tree.phrases[node])
        ends = not node and bits >= 8 and (bits >= 24 or slots[word] < 2**16)
        yield f"whether {word} is a symbol", word in words, ends
        below = slots[word + "0"], slots[word + "1"]
        if ends:
            yield f"the slots below the symbol {word}", below, (0, 0)
            continue
        share = slots[word] * Fraction(biases[code.tree.stream_at[node]], 2**32)
        zero = floor(share) if code.family in ONE_DT else ceil(share)
        yield f"the slots below {word or 'the root'}", below, (zero, slots[word] - zero)
        pending += [(word + bit, node + bit, bits) for bit in "01" if slots[word + bit]]


def _lines(alphabet: Alphabet) -> Iterator[Comparison]:
    for word, line, _ in alphabet.symbols:
        yield f"the line of {word}", line, alphabet.code.encode(word)


def _layout(alphabet: Alphabet) -> Iterator[Comparison]:
    """The arrays that the loops read, and so the premises of the other claims."""
    for before, after in pairwise(alphabet.symbols):
        yield f"whether {before.word} comes before {after.word}", before.word < after.word, True
    widths = [symbol.width for symbol in alphabet.symbols]
    starts = [0, *accumulate(widths)]
    yield "the widths", alphabet.widths.tolist(), widths
    yield "the starts", alphabet.starts.tolist(), starts
    yield (
        "whether every step shrinks the state",
        all(0 < 129 * w < 128 * SLOTS for w in widths),
        True,
    )
    yield "the length of the guide", len(alphabet.guide), SLOTS >> rans.CELL_BITS
    for cell, symbol in enumerate(alphabet.guide.tolist()):
        if starts[symbol] > cell << rans.CELL_BITS:
            yield f"the start of the guide's symbol {cell}", starts[symbol], cell << rans.CELL_BITS
