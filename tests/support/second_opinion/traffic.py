"""What a user's testbench would send: words, and when the source and the sink are willing."""

import re
from random import Random
from typing import NamedTuple

from second_opinion.design import Design

STALLS = 4
"""The most times that `any` may stand for a stall in one manifest."""


class Word(NamedTuple):
    text: str
    """Its bits in the order of the line, or a symbol as `<NAME>`."""
    last: bool = False


class Episode(NamedTuple):
    """One run, from power-up."""

    words: list[Word]
    rows: list[int]
    """For each cycle, from the lowest bit: the source offers; it waits for each frame to come out;
    the sink accepts; it waits to see a word first; `STALLS` bits for `any`; and noise."""


def episode(design: Design, rng: Random) -> Episode:
    cycles = 3 * design.hang + 60
    columns = [_pattern(rng, cycles), [rng.random() < 0.25] * cycles]
    columns += [_pattern(rng, cycles), [rng.random() < 0.2] * cycles]
    columns += [_pattern(rng, cycles) for _ in range(STALLS)]
    rows = [
        sum(bit << place for place, bit in enumerate(row)) | rng.getrandbits(24) << len(row)
        for row in zip(*columns, strict=True)
    ]
    return Episode(_words(design, rng, cycles), rows)


def _pattern(rng: Random, cycles: int) -> list[bool]:
    kind = rng.choice(["always", "always", "random", "random", "divided", "bursts"])
    if kind == "divided":
        period = rng.choice([2, 2, 3])
        phase = rng.randrange(period)
        return [cycle % period == phase for cycle in range(cycles)]
    if kind == "bursts":
        levels = [True]
        while len(levels) < cycles:
            levels += [not levels[-1]] * rng.randint(1, 8)
        return levels[:cycles]
    chance = 1 if kind == "always" else rng.choice([0.5, 0.8])
    return [rng.random() < chance for _ in range(cycles)]


def _words(design: Design, rng: Random, cycles: int) -> list[Word]:
    """Only a source with `valid` can stop for good, and it may do so in mid-frame."""
    if design.decodes and design.code is None:
        return []
    stops = "valid" in design.source
    count = rng.choice([1, 2, 3, 6, 12, 20, 40, 60]) if stops else cycles
    ones, damage = rng.choice([0.5, 0.5, 0.9, 0.15]), rng.choice([0, 0.4, 0.8, 1])
    if not design.framed:
        return [Word(text) for text in _message(design, rng, count, ones, damage)]
    words: list[Word] = []
    while len(words) < count and (design.source.get("repeat") or not words):
        length = design.source.get("length") or rng.choice([1, 1, 2, 3, 1 + 12 // design.width])
        *body, end = _message(design, rng, length, ones, damage)
        words += [*map(Word, body), Word(end, last=True)]
    return words[:count] if stops and rng.random() < 0.3 else words


def _message(design: Design, rng: Random, length: int, ones: float, damage: float) -> list[str]:
    """About `length` words: data for an encoder, or a line for a decoder."""
    symbols = [f"<{name}>" for name in _symbols(design)]

    def bits(count: int) -> str:
        return "".join("01"[rng.random() < ones] for _ in range(count))

    def data(width: int, length: int) -> list[str]:
        return [
            rng.choice(symbols) if symbols and rng.random() < 0.25 else bits(width)
            for _ in range(length)
        ]

    if not design.decodes:
        return data(design.width, length)
    shortest = min(map(len, design.code.transducer.rows[0]))
    line = design.code.encode("".join(data(shortest, length)))
    words = re.findall("." * design.width, line)
    if "error" in design.sink and rng.random() < damage:
        place = rng.randrange(min(len(words), 12))
        flips = rng.randrange(1, 2**design.width)
        words[place] = format(int(words[place], 2) ^ flips, f"0{design.width}b")
        if rng.random() < 0.3 and design.framed:
            del words[place + 1 :]
    return words


def _symbols(design: Design) -> list[str]:
    """An encoder's own fill is not offered to it. A decoder must take fill off the line."""
    fill = design.manifest.get("fill", [])
    if design.decodes:
        return list(design.code.control) if "control" in design.sink else fill
    return (
        [name for name in design.code.control if name not in fill] if design.uses("control") else []
    )
