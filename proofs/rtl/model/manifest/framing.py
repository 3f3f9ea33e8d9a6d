"""What an encoder may send of its own accord, around the data and between its words."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.symbols import Item, symbol_named

MAX_FRAME_CHARACTERS = 4096


class Part(NamedTuple):
    """Bits or a control symbol of a frame, which the encoder codes as it codes data."""

    items: tuple[Item, ...]
    any_number: bool = False
    """It may come any number of times, or not at all."""


@dataclass(frozen=True)
class Framing:
    header: tuple[Part, ...] = ()
    trailer: tuple[Part, ...] = ()
    fill: tuple[str, ...] = ()
    any_start: bool = False
    text: str = ""
    """The frame as the manifest gives it."""

    @property
    def has_choice(self) -> bool:
        """More than one line is right for one input."""
        repeats = any(part.any_number for part in (*self.header, *self.trailer))
        return repeats or bool(self.fill) or self.any_start

    @property
    def adds_words(self) -> bool:
        """The line has words that carry no data."""
        return bool(self.header or self.trailer or self.fill)

    @property
    def symbols(self) -> set[str]:
        items = (item for part in (*self.header, *self.trailer) for item in part.items)
        return {*self.fill, *(item for item in items if isinstance(item, str))}


def parse_frame(text: str, symbols: Collection[str]) -> tuple[tuple[Part, ...], tuple[Part, ...]]:
    """The parts before DATA, and those after it.

    >>> parse_frame("<F>+ DATA 10", ["F"])[1]
    (Part(items=(1, 0), any_number=False),)
    """
    if len(text) > MAX_FRAME_CHARACTERS:
        raise InputError(f"frame is past the limit of {MAX_FRAME_CHARACTERS:,} characters")
    sides: list[list[Part]] = [[]]
    for word in text.split():
        found = re.fullmatch(r"(?:([01]+)|(<[^<>]+>))([+*]?)", word)
        if word.upper() == "DATA":
            sides.append([])
        elif found is None:
            raise InputError(
                f"frame has {quoted(word)}; it takes DATA, bits and <NAME>, apart by spaces, "
                "and + or * after bits or a symbol"
            )
        else:
            bits, name, repeat = found.groups()
            items = tuple(map(int, bits)) if bits else (symbol_named(name, symbols, "frame"),)
            sides[-1] += [Part(items)] * (repeat != "*") + [Part(items, True)] * bool(repeat)
    if len(sides) != 2:
        raise InputError('frame must have DATA once, as in frame = "00000001 DATA"')
    return tuple(sides[0]), tuple(sides[1])
