"""The value change dump of IEEE 1364.

pywellen reads it too, but passes in silence over an undeclared identifier, an unclosed comment,
and changes on the line of `$enddefinitions`. A verdict must not.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from dkproof.captures.blocks import Floats
from dkproof.captures.source import Source
from dkproof.captures.timing.origin import Origin
from dkproof.captures.timing.signals import UNKNOWN, Changes, Signal, Waveform, Wire
from dkproof.captures.units import parse_seconds
from dkproof.runtime.errors import InputError, quoted

# VHDL simulators write all nine values of std_logic.
_LEVELS = dict.fromkeys("0lL", 0) | dict.fromkeys("1hH", 1) | dict.fromkeys("xXzZuUwW-", UNKNOWN)
_NOT_BITS = ("real", "realtime", "shortreal", "real_parameter", "string", "event")
_MARKERS = ("$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end")
_RANGE = re.compile(r"(.+?) ?\[(-?[0-9]{1,9}):(-?[0-9]{1,9})\]")
_ANALYSERS = re.compile("(?i)sigrok|dsview|saleae|acquisition with")
_CHUNK = 2**18
_LONGEST_TOKEN = 2**21
_MOST_VARIABLES = 10**6
_ROW_BYTES = 2**16


def looks_like_vcd(head: str) -> bool:
    # sigrok-cli may write a line of its own first.
    keywords = "date|version|timescale|scope|comment|var"
    return re.match(rf"(?i)\s*(META .*\s+)*\$({keywords})\s", head) is not None


class Dump(Waveform):
    def __init__(self, source: Source) -> None:
        self._source = source
        self._keys: dict[str, int] = {}
        self._ends_in_a_token = False
        self.tick, scopes, signals = None, list[str](), []
        for keyword, words in _declarations(self._tokens()):
            if keyword == "$scope":
                scopes.append(" ".join(words[1:]))
            elif keyword == "$upscope":
                del scopes[-1:]
            elif keyword == "$timescale":
                self.tick = parse_seconds("".join(words))
                if self.tick is None:
                    raise InputError(f"its $timescale, {quoted(' '.join(words))}, is no time")
            elif keyword in ("$version", "$comment"):
                self.analyser |= bool(_ANALYSERS.search(" ".join(words)))
            elif keyword == "$var" and (signal := self._declared(scopes, words)):
                signals.append(signal)
                if len(signals) > _MOST_VARIABLES:
                    raise InputError(f"it is past the limit of {_MOST_VARIABLES:,} variables")
        self.signals = signals

    def _declared(self, scopes: list[str], words: list[str]) -> Signal | None:
        if len(words) < 4 or not re.fullmatch("[0-9]{1,9}", words[1]):
            raise InputError(f"it is damaged: {quoted(' '.join(['$var', *words]))} is no variable")
        key, width = self._keys.setdefault(words[2], len(self._keys)), int(words[1])
        name, indices = " ".join(words[3:]).removeprefix("\\"), None
        if found := _RANGE.fullmatch(name):
            left, right = int(found[2]), int(found[3])
            step = 1 if left >= right else -1
            name = found[1]
            indices = range(right, left + step, step) if abs(left - right) + 1 == width else None
        if words[0].lower() in _NOT_BITS or not width:
            return None
        name = re.sub(r" (?=\[-?[0-9]+\]$)", "", name)
        return Signal(".".join([*filter(None, scopes), name]), key, width, indices)

    def _tokens(self) -> Iterator[str]:
        return chain.from_iterable(self._token_lists())

    def _token_lists(self) -> Iterator[list[str]]:
        file, held = self._source.as_text(self._source.again()), ""
        self._ends_in_a_token = False
        while text := file.read(_CHUNK):
            tokens = (held + text.replace("\x1a", " ")).split()
            held = "" if text[-1].isspace() or text[-1] == "\x1a" else tokens.pop()
            if len(held) > _LONGEST_TOKEN:
                raise InputError(f"it has a word past the limit of {_LONGEST_TOKEN:,} characters")
            yield tokens
        if held:
            self._ends_in_a_token = True
            yield [held]

    def _values(self, keys: set[int]) -> Iterator[tuple[int, int, str]]:
        """The time, key and value of each change of these signals. All the rest is checked too."""
        tokens, time = self._tokens(), 0
        for _ in _declarations(tokens):
            pass
        wanted = {name: key if key in keys else -1 for name, key in self._keys.items()}
        for token in tokens:
            kind = token[0]
            if kind == "#":
                now = _time(token[1:])
                if now < time:
                    self._damaged(f"the time {quoted(token)} comes after #{time}")
                    return
                time = now
                continue
            if kind in _LEVELS:
                value, name = kind, token[1:] or next(tokens, "")
            elif kind in "bBrRsS":
                # PyMTL writes Python's prefix too.
                value, name = token[1:].removeprefix("0b"), next(tokens, "")
            elif token.lower() in _MARKERS or (kind == "$" and "$end" in tokens):
                continue
            else:
                self._damaged(f"{quoted(token)} after #{time} is no change, or is never closed")
                return
            key = wanted.get(name)
            if key is None or (key >= 0 and (not value or value.strip("01lLhHxXzZuUwW-"))):
                self._damaged(f"{quoted(token)} after #{time} fits no declared variable")
                return
            if key >= 0:
                yield time, key, value

    def _damaged(self, problem: str) -> None:
        """Only the very last token can be the stump of a good one."""
        if not self._ends_in_a_token:
            raise InputError(f"it is damaged: {problem}")
        self._source.notes["cut"] = "it is cut short, and was checked up to its last whole change"

    def changing(self, keys: set[int]) -> set[int]:
        seen = {(key, _LEVELS[value[-1]]) for _, key, value in self._values(keys)}
        return {key for key in keys if (key, 0) in seen and (key, 1) in seen}

    def changes(self, wires: Sequence[Wire]) -> Iterator[Changes]:
        columns: dict[int, list[tuple[int, int]]] = {}
        for column, (key, bit) in enumerate(wires):
            columns.setdefault(key, []).append((column, bit))
        row, rows, times = bytearray([UNKNOWN] * len(wires)), bytearray(), []
        last, origin = 0, Origin(self._source.notes)
        for time, key, value in self._values(set(columns)):
            if time != last:
                times.append(last)
                rows += row
                last = time
                if len(rows) >= _ROW_BYTES:
                    yield _block(origin.since(times, self.tick), rows)
                    rows, times = bytearray(), []
            for column, bit in columns[key]:
                # A short value is filled on the left with 0, or with its own x or z.
                short = bit >= len(value)
                row[column] = _LEVELS[value[0]] & UNKNOWN if short else _LEVELS[value[~bit]]
        yield _block(origin.since([*times, last], self.tick), rows + row)


def _block(times: Floats, rows: bytearray) -> Changes:
    return Changes(times, np.frombuffer(rows, np.uint8).reshape(len(times), -1))


def _time(digits: str) -> int:
    """-1 if it is none. Some tools write a whole number as 100.0."""
    if not digits.isdecimal():
        digits = digits.rstrip("0").removesuffix(".") if "." in digits else ""
    return int(digits) if digits.isdecimal() and len(digits) <= 20 else -1


def _declarations(tokens: Iterator[str]) -> Iterator[tuple[str, list[str]]]:
    """Each keyword of the header with its words. It leaves the tokens at the first change."""
    begun = False
    for keyword in map(str.lower, tokens):
        if not keyword.startswith("$") or keyword == "$end":
            if begun and keyword != "$end":
                raise InputError(f"it is damaged: its header has {quoted(keyword)} outside a $end")
            continue
        begun, words = True, list[str]()
        for word in tokens:
            if word in ("$end", "$END"):
                break
            if len(words) < 64:
                words.append(word)
        else:
            break
        if keyword == "$enddefinitions":
            return
        yield keyword, words
    raise InputError("it is cut short, or is no VCD: its header has no $enddefinitions")
