"""Lines that the code cannot produce, most of them one edit away from a line that it can."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, product
from math import gcd, lcm
from random import Random

from dkproof.gate.function_reference import AnyReference
from dkproof.gate.programs import Program
from dkproof.gate.reference import Reference
from dkproof.gate.suites.cover import access_sequences, rows_by_priority, steps_in_bytes
from dkproof.gate.suites.lengths import COUNTERS, longest_message
from dkproof.gate.suites.suite import Suite, all_lines, shortest_first, within
from dkproof.gate.suites.symbols import symbol_rows
from dkproof.gate.target import Target, random_bits
from dkproof.spec.constraint import View

_EXHAUSTIVE_BITS = 10
_BUDGET = 200_000
_LAST_BITS = 6


def edits(line: str, position: int) -> list[str]:
    """The line with one bit flipped, dropped or added there, and the line cut off there.

    >>> edits("010", 1)
    ['000', '00', '0010', '0110', '0']
    """
    head, bit, rest = line[:position], line[position : position + 1], line[position + 1 :]
    flipped = head + ("0" if bit == "1" else "1") + rest
    return [flipped, head + rest, head + "0" + bit + rest, head + "1" + bit + rest, head]


def line_unit(target: Target, reference: Reference, encoder: Program | None = None) -> int:
    """A decoder of whole words is sent only lines of a length that it could meet.

    If its encoder pads every line to whole words, then so are these.
    """
    if target.word_bits == 1:
        return 1
    random = Random(0)
    prefixes = chain(
        within(_BUDGET / target.cost, rows_by_priority(target, reference, random)),
        within(_BUDGET / target.cost, steps_in_bytes(target, reference)),
        within(_BUDGET, symbol_rows(target, reference)),
    )
    sample = tuple(filter(target.takes, (target.filled(data, random) for data in prefixes)))
    unit = gcd(*(len(reference.encode(data)) for data in sample)) or 1
    sent = encoder.ask(sample) if encoder else None
    if sent and not sent.failure and all(len(line) % target.word_bits == 0 for line in sent.lines):
        return target.word_bits if unit % target.word_bits else unit
    return unit


def is_illegal(target: Target, reference: AnyReference, line: str, unit: int) -> bool:
    """On a wire of bytes, a legal line stays legal whatever fills its last byte."""
    ends = range(len(line), max(0, len(line) - target.wire.fill_bits) - 1, -1)
    return not any(reference.produces(line[:end]) for end in ends if (len(line) - end) % unit == 0)


def sent_unit(target: Target, unit: int) -> int:
    return lcm(unit, 8) if target.wire.packed else unit


def illegal_lines(target: Target, reference: Reference, random: Random, unit: int = 1) -> Suite:
    line_bits, unit = unit, sent_unit(target, unit)
    short = (line for size in range(_EXHAUSTIVE_BITS + 1) for line in all_lines(size))
    near = chain(
        within(
            _BUDGET,
            near_misses(target, reference, rows_by_priority(target, reference, random), random),
        ),
        within(_BUDGET, near_misses(target, reference, steps_in_bytes(target, reference), random)),
        within(_BUDGET, near_misses(target, reference, symbol_rows(target, reference), random)),
        within(_BUDGET, foreign_words(target, reference, Random(0))),
    )
    most = target.longest and len(reference.encode(random_bits(target.longest, random)))
    misses = chain(short, near, _far_misses(target, reference, unit, random))
    whole = {line + ("01" * unit)[: -len(line) % unit] for line in misses}
    candidates = (line for line in whole if most is None or len(line) <= most)
    lines = shortest_first(
        line for line in candidates if is_illegal(target, reference, line, line_bits)
    )
    longest = len(lines[-1]) if lines else 0
    scope = f"{len(lines):,} illegal lines of up to {longest:,} bits"
    if unit == 1:
        scope += f", with all those up to {min(_EXHAUSTIVE_BITS, longest)} bits"
    return Suite(lines, scope, {"longest_bits": longest})


def near_misses(
    target: Target, reference: Reference, prefixes: Iterable[str], random: Random
) -> Iterator[str]:
    """Edits near the end of each prefix's codewords, with and without more data. Some are legal."""
    for prefix in prefixes:
        end = len(reference.encode(prefix))
        positions = [*range(end - 1, max(0, end - _LAST_BITS) - 1, -1), random.randint(0, end)]
        for tail in (0, 8):
            line = reference.encode(target.filled(prefix + random_bits(tail, random), random))
            for position in positions:
                yield from edits(line, position)


def foreign_words(
    target: Target, reference: Reference, random: Random, invalid_too: bool = True
) -> Iterator[str]:
    """In each state, the codewords of the other states, and every word of the codewords' length.

    These are 8b/10b's disparity errors and invalid words, which may be many edits from a legal one.
    """
    tables = reference.whole_code.transducer.all_rows
    words = {row.output for table in tables for row in table.values()}
    if invalid_too and len(sizes := set(map(len, words))) == 1 and max(sizes) <= _EXHAUSTIVE_BITS:
        words = set(all_lines(max(sizes)))
    ways = access_sequences(target, reference)
    between_words = [data for state, data in ways if not reference.transducer.places[state][1]]
    heads = [reference.follow(data).output for data in within(_BUDGET // 8, between_words)]
    pairs = list(islice(product(heads, sorted(words)), _BUDGET))
    random.shuffle(pairs)
    return (head + word for head, word in pairs)


def _far_misses(target: Target, reference: Reference, unit: int, random: Random) -> Iterator[str]:
    """A flaw late in a long line, and runs that look legal to a counter that wraps."""
    constraint = target.constraint
    zero, one = "10" if constraint.view is View.ONES else "01"
    start = reference.encode(target.filled("1", random))
    for counter in COUNTERS:
        length = min(counter // (target.cost - 1) * 2, longest_message(target))
        line = reference.encode(random_bits(target.whole(length), random))
        late = (edit for back in range(1, 4 * _LAST_BITS) for edit in edits(line, len(line) - back))
        tries = within(2 * _BUDGET, (edit for edit in late if len(edit) % unit == 0))
        yield from next(([edit] for edit in tries if not reference.produces(edit)), [])
        run = start + zero * (counter + constraint.d) + one + start
        yield zero * (-len(run) % unit) + run
