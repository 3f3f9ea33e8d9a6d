"""Messages with control symbols. Most faults lie in the state that a symbol finds or leaves."""

from collections.abc import Iterator
from itertools import chain, product
from random import Random

from dkproof.gate.messages import bit_count
from dkproof.gate.reference import Reference
from dkproof.gate.suites.cover import access_sequences
from dkproof.gate.suites.suite import Suite, all_lines, shortest_first, within
from dkproof.gate.target import Target, random_bits

_BUDGET = 600_000
_MIXTURES = 64
_MIXED_ITEMS = 48
_MOST_ROWS = 256
_NEIGHBOUR_BITS = 8
_REPEATS = 2**8 + 8


def symbol_rows(target: Target, reference: Reference) -> list[str]:
    """Data that ends with each symbol, in each state that whole words reach."""
    ways = {
        state: data
        for state, data in access_sequences(target, reference, target.word_bits)
        if bit_count(data) % target.word_bits == 0 and not reference.transducer.places[state][1]
    }
    return [data + symbol for data in ways.values() for symbol in reference.symbols]


def around_symbols(target: Target, reference: Reference, random: Random) -> Iterator[str]:
    """Each symbol in each state: at the end, before some data, and before each symbol."""
    rows = symbol_rows(target, reference)
    yield from rows
    for row in rows:
        for bits in ("0" * _NEIGHBOUR_BITS, "1" * _NEIGHBOUR_BITS, random_bits(16, random)):
            yield target.filled(row + bits, random)
    for row, symbol in product(rows, reference.symbols):
        yield target.filled(row + symbol + random_bits(_NEIGHBOUR_BITS, random), random)


def symbol_messages(target: Target, reference: Reference, random: Random) -> Suite:
    everything = reference.whole_code.control
    if not reference.symbols:
        return Suite((), "no control symbols", {"symbols": []}) if everything else Suite((), "")

    def taken(messages: Iterator[str]) -> list[str]:
        fair = filter(target.takes, filter(target.well_formed, messages))
        return within(_BUDGET, fair, lambda data: len(data) + len(reference.encode(data)))

    lines = shortest_first(
        chain(
            taken(around_symbols(target, reference, random)),
            taken(_mixtures(target, reference, random)),
            taken(_neighbours(target, reference, random)),
        )
    )
    total = len(reference.transducer.rows) * len(reference.symbols)
    sent = len(set(symbol_rows(target, reference)).intersection(lines))
    rows = f"all {total:,}" if sent == total else f"{sent:,} of {total:,}"
    which = ", ".join(reference.symbols) if len(reference.symbols) < len(everything) else ""
    details = {"symbols": [*reference.code.control], "symbol_rows": total, "symbol_rows_sent": sent}
    return Suite(lines, f"{rows} rows of {which or 'control symbols'}", details)


def then_symbol(target: Target, reference: Reference, data: str, symbol: str) -> str:
    """The data, enough to end its last word, and the symbol. Just the data if no word can end."""
    filler = reference.word_end(reference.follow(data).target, bit_count(data), target.word_bits)
    return data if filler is None else data + filler + symbol


def _mixtures(target: Target, reference: Reference, random: Random) -> Iterator[str]:
    yield from (symbol * _REPEATS for symbol in reference.symbols)
    for _ in range(_MIXTURES):
        data = ""
        for _ in range(random.randint(2, _MIXED_ITEMS) // 2):
            data += random_bits(random.choice([0, 3, 8, 16]), random)
            data = then_symbol(target, reference, data, random.choice(reference.symbols))
        yield target.filled(data + random_bits(_NEIGHBOUR_BITS, random), random)


def _neighbours(target: Target, reference: Reference, random: Random) -> Iterator[str]:
    """Every byte after each symbol and before it, since a false mark lies across that boundary."""
    rows = symbol_rows(target, reference)
    rows = random.sample(rows, min(len(rows), _MOST_ROWS))
    pairs = list(product(rows, all_lines(_NEIGHBOUR_BITS)))
    random.shuffle(pairs)
    for row, bits in pairs:
        symbol = row[row.rindex("<") :]
        yield target.filled(then_symbol(target, reference, row + bits, symbol), random)
