"""The keys that describe a link, in a code file or a manifest."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from dkproof.runtime.errors import InputError, quoted
from dkproof.runtime.text_files import reject_unknown_keys
from dkproof.spec.link.fields import read_fields
from dkproof.spec.link.frame import DATA, Frame, parse_frame
from dkproof.spec.link.frame_checks import check_fields, check_unambiguous
from dkproof.spec.link.scrambler import Scrambler
from dkproof.spec.link.values import number_of, strings_of, table_of, word_of
from dkproof.spec.symbols import Item, items_of, symbol_named

LINK_KEYS = ("frame", "fields", "fill", "scrambler")
MAX_TAP = 256
_ADDITIVE = {"additive": True, "self-synchronising": False, "self-synchronizing": False}


class FillSet(NamedTuple):
    """Words that an encoder may send of its own accord, all or none."""

    items: tuple[Item, ...]
    state: str | None = None
    """The code's state that it begins in, or None for any."""


@dataclass(frozen=True)
class Link:
    frame: Frame
    fill: tuple[FillSet, ...] = ()
    scrambler: Scrambler | None = None

    @property
    def has_choice(self) -> bool:
        """More than one line is right for one input."""
        any_seed = self.scrambler is not None and self.scrambler.seed is None
        return self.frame.has_choice or bool(self.fill) or any_seed

    @property
    def adds_words(self) -> bool:
        """The line has words that carry no data."""
        return len(self.frame.parts) > 1 or bool(self.fill)

    @property
    def symbols(self) -> set[str]:
        parts = [part.items for part in self.frame.parts] + [entry.items for entry in self.fill]
        return {item for items in parts for item in items if isinstance(item, str)}


def read_link(
    table: Mapping[str, Any], symbols: Collection[str], states: Collection[str] = ()
) -> Link:
    """The link of a table's `LINK_KEYS`, round a code with these symbols and states."""
    if not isinstance(text := table.get("frame", DATA), str):
        raise InputError('frame must be a string, as in frame = "00000001 DATA"')
    fields = read_fields(table.get("fields", {}))
    frame = parse_frame(text, symbols, fields)
    check_fields(frame, fields)
    check_unambiguous(frame)
    scrambler = _scrambler(table["scrambler"]) if "scrambler" in table else None
    return Link(frame, _fill(table.get("fill", []), symbols, states), scrambler)


def _fill(value: object, symbols: Collection[str], states: Collection[str]) -> tuple[FillSet, ...]:
    if not isinstance(value, Mapping):
        return tuple(FillSet(_set(text, symbols, "fill")) for text in strings_of(value, "fill"))
    if not states:
        raise InputError("fill must be a list, since this code has no named states")
    reject_unknown_keys(value, states, "fill")
    return tuple(
        FillSet(_set(text, symbols, f"fill.{state}"), state)
        for state, entries in value.items()
        for text in strings_of(entries, f"fill.{state}")
    )


def _set(text: str, symbols: Collection[str], where: str) -> tuple[Item, ...]:
    words = re.findall(r"<[^<>]*>|[^\s<]+|<", text)
    if len(words) == 1 and (words[0].strip("01") or words[0] in symbols):
        return (symbol_named(text, symbols, where),)
    if any(word.strip("01") and not re.fullmatch("<.+>", word) for word in words):
        raise InputError(f"{where} has {quoted(text)}; a set of words takes only bits and <NAME>")
    if "<" not in text:
        raise InputError(f"{where} has {quoted(text)}, which needs a symbol to be told from data")
    items = items_of("".join(words), where)
    return tuple(symbol_named(i, symbols, where) if isinstance(i, str) else i for i in items)


def _scrambler(value: object) -> Scrambler:
    keys = ("kind", "taps", "seed")
    table = table_of(value, "scrambler", keys, needed=keys)
    if (additive := _ADDITIVE.get(str(table["kind"]).strip().lower())) is None:
        raise InputError('scrambler.kind must be "self-synchronising" or "additive"')
    if not isinstance(table["taps"], list) or not table["taps"]:
        raise InputError("scrambler.taps must be a list, as in [39, 58] for 1 + x^39 + x^58")
    taps = tuple(number_of(tap, "each of scrambler.taps", 1, MAX_TAP) for tap in table["taps"])
    if len(set(taps)) < len(taps):
        raise InputError("scrambler.taps has a tap twice")
    if str(table["seed"]).lower() == "any":
        return Scrambler(additive, taps, None)
    seed = word_of(table["seed"], 'scrambler.seed, if not "any",', max(taps))
    if additive and not seed:
        raise InputError("scrambler.seed is 0, from which an additive scrambler changes nothing")
    return Scrambler(additive, taps, seed)
