"""Suites read off the code's table: every row, and every step at every place in a byte."""

from collections.abc import Iterator
from itertools import islice
from math import lcm
from random import Random

from dkproof.gate.messages import first_bits, whole_words
from dkproof.gate.reference import Reference
from dkproof.gate.suites.suite import Suite, shortest_first, within
from dkproof.gate.target import MAX_MESSAGE_BITS, Target, random_bits

_ROW_BUDGET = 5_000_000
_STEP_BUDGET = 400_000
_TAIL_BITS = 8
"""Data after a row, to show which state it led to."""


def access_sequences(
    target: Target, reference: Reference, period: int = 1
) -> Iterator[tuple[int, str]]:
    """Each state with the shortest data that reaches it, for each length modulo the period.

    A way has a control symbol only if data alone cannot get there.
    """
    reached = set()
    for with_symbols in (False, True)[: 1 + bool(reference.symbols)]:
        modulus = lcm(period, target.word_bits) if with_symbols else period
        pending, seen = [(0, "", 0)], {(0, 0)}
        for state, data, count in pending:
            if (state, count % period) not in reached:
                reached.add((state, count % period))
                yield state, data
            for item, row in reference.steps[state].items():
                if len(item) > 1 and (not with_symbols or count % target.word_bits):
                    continue
                after = (count + (len(item) == 1)) % modulus
                if (row.target, after) not in seen:
                    seen.add((row.target, after))
                    pending.append((row.target, data + item, after))


def rows_by_priority(target: Target, reference: Reference, random: Random) -> Iterator[str]:
    """Data that ends with each data row of the table, in an order that can be cut short.

    The rows furthest from the start lead, since chance is least likely to find them.
    """
    transducer = reference.transducer
    rows = [
        (data, word)
        for state, data in access_sequences(target, reference)
        for word_state, unfinished in [transducer.places[state]]
        if not unfinished
        for word in transducer.rows[word_state]
    ]
    rows.sort(key=lambda row: -len(row[0]) - len(row[1]))
    others = rows[4:]
    random.shuffle(others)
    return (data + word for data, word in rows[:4] + others)


def row_messages(target: Target, reference: Reference, random: Random) -> Suite:
    messages = (
        target.filled(data + random_bits(_TAIL_BITS, random), random)
        for data in rows_by_priority(target, reference, random)
        if target.takes(target.filled(data, random))
    )
    most = target.longest or MAX_MESSAGE_BITS
    whole = (whole_words(first_bits(data, most), target.word_bits) for data in messages)
    lines = within(_ROW_BUDGET, whole, lambda data: len(data) + len(reference.encode(data)))
    total = sum(map(len, reference.transducer.rows))
    scope = f"all {total:,} rows" if len(lines) == total else f"{len(lines):,} of {total:,} rows"
    return Suite(shortest_first(lines), scope, {"rows": total, "rows_sent": len(lines)})


def steps_in_bytes(target: Target, reference: Reference) -> Iterator[str]:
    """Data that ends with each step of the machine, at each place in a byte or word."""
    places = islice(access_sequences(target, reference, lcm(8, target.word_bits)), _STEP_BUDGET)
    return (data + bit for _, data in places for bit in "01")


def step_messages(target: Target, reference: Reference, random: Random) -> Suite:
    """Each step comes once as late in its message as can be, and once with two bytes after it."""
    messages = (
        target.filled(data + random_bits(tail, random), random)
        for data in steps_in_bytes(target, reference)
        for tail in (0, 16)
    )
    lines = within(_STEP_BUDGET / target.cost, messages)
    return Suite(shortest_first(filter(target.takes, lines)), "")
