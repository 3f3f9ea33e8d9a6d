"""What comes before the data: a preamble to be judged with it, or a latency to be waited out."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from dkproof.proofs.rtl.discovery.fitting.codings import Coding, with_symbols
from dkproof.proofs.rtl.discovery.fitting.fit import Fit
from dkproof.proofs.rtl.discovery.simulation.conditions import pins_of, starting_at
from dkproof.proofs.rtl.discovery.simulation.trace import Trace

_LONGEST = 1024


def readings(fit: Fit, trace: Trace, sent: list[str], lead: int) -> Iterator[Fit]:
    """Ways to account for the first `lead` bits. The first is the one that judges most."""
    assert fit.coding
    width = trace.design.width(fit.tap.pin)
    head, lanes = Counter(bits[:lead] for bits in sent).most_common(1)[0]
    if not fit.coding.decoding and lead <= _LONGEST and 2 * lanes > len(sent):
        for skipped in range(0, lead, width):
            if framed := _with_prefix(fit, head[skipped:]):
                yield _skipping(framed, trace, skipped // width)
                return
    yield _skipping(fit, trace, lead // width)


def without_prefix(fit: Fit, trace: Trace) -> Fit:
    """With a late start in its place."""
    assert fit.coding
    rows = [row for _, row in fit.coding.rows("".join(fit.prefix))]
    bare = replace(fit, prefix=(), coding=replace(fit.coding, start=rows[-1].target))
    width = trace.design.width(fit.tap.pin)
    sent_before = int(
        (trace.where(starting_at(fit.tap.when, 0)) & ~trace.where(fit.tap.when))[0].sum()
    )
    bare = bare.sending(starting_at(fit.tap.when, 0))
    return _skipping(bare, trace, sent_before + sum(len(row.output) for row in rows) // width)


def _skipping(fit: Fit, trace: Trace, words: int) -> Fit:
    if not words:
        return fit
    cycles = [np.flatnonzero(lane) for lane in trace.where(fit.tap.when)]
    starts = Counter(int(lane[words - 1]) + 1 for lane in cycles if len(lane) >= words)
    start = starts.most_common(1)[0][0] if starts else 0
    return fit.sending(starting_at(fit.tap.when, start))


def _with_prefix(fit: Fit, head: str) -> Fit | None:
    assert fit.coding
    for code in dict.fromkeys([fit.coding.code, with_symbols(fit.coding.code)]):
        coding = replace(fit.coding, code=code, start=0)
        words = parsed(coding, 0, head)
        if words and _is_preamble(words, flagged=bool(pins_of(fit.tap.when))):
            return replace(fit, coding=coding, prefix=items(words))
    return None


def _is_preamble(words: list[str], flagged: bool) -> bool:
    """A stray bit or two is a fault, and equal bits are an empty pipeline or an idle line."""
    bits = "".join(word for word in words if word[0] != "<")
    if any(word[0] == "<" for word in words):
        return len(bits) % 8 == 0
    return len(bits) % 4 == 0 and (len(set(bits)) == 2 or (flagged and len(bits) >= 8))


def parsed(coding: Coding, state: int, line: str) -> list[str] | None:
    """Words and symbols that give just this line from this state."""
    rows = coding.code.transducer.all_rows
    reached: dict[tuple[int, int], list[str]] = {(0, state): []}
    pending = [(0, state)]
    while pending:
        at, state = place = pending.pop()
        if at == len(line):
            return reached[place]
        for word, row in rows[state].items():
            following = at + len(row.output), row.target
            if line.startswith(row.output, at) and following not in reached:
                reached[following] = [*reached[place], word]
                pending.append(following)
    return None


def items(words: list[str]) -> tuple[str, ...]:
    """With neighbouring bits joined."""
    groups = groupby(words, key=lambda word: word[0] == "<")
    return tuple(item for symbol, run in groups for item in (run if symbol else ["".join(run)]))
