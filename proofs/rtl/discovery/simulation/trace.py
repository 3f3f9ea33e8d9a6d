"""What a run showed, as arrays with a row for each lane and a column for each cycle."""

import operator
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.discovery.simulation.reading import Reading
from dkproof.proofs.rtl.discovery.simulation.terms import terms
from dkproof.proofs.rtl.model.manifest.expressions import Expression, parse
from dkproof.proofs.rtl.model.manifest.names import Names

Bits = NDArray[np.uint8]
Mask = NDArray[np.bool_]

_parsed = cache(parse)
_OPERATORS: dict[str, Any] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "+": operator.add,
    "%": operator.mod,
    "&&": np.logical_and,
    "||": np.logical_or,
    "!": np.logical_not,
}
_BITWISE: dict[str, Any] = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


def packed(rows: Bits | Mask) -> list[int]:
    """An integer for each column, with a bit for each row."""
    columns = np.packbits(rows.T, axis=1, bitorder="little")
    size, octets = columns.shape[1], columns.tobytes()
    return [int.from_bytes(octets[at : at + size], "little") for at in range(0, len(octets), size)]


def unpacked(planes: Sequence[int], lanes: int) -> Bits:
    size = (lanes + 7) // 8
    octets = np.frombuffer(b"".join([plane.to_bytes(size, "little") for plane in planes]), np.uint8)
    return np.unpackbits(octets.reshape(-1, size).T, axis=0, count=lanes, bitorder="little")


def order_of(reading: Reading, side: str, width: int, lanes: int) -> list[int]:
    """The bits of a word in the order of time."""
    order = reading[f"{side}.order"] or "msb"
    size, rising = width // lanes, {"lsb": 1, "msb": -1}
    lows = range(0, width, size)[:: rising[reading[f"{side}.lane_order"] or order]]
    return [low + place for low in lows for place in range(size)[:: rising[order]]]


class Recording:
    """The first row is the last cycle of reset. Each ends with a take, and a frame's last take."""

    def __init__(
        self, names: Names, places: Mapping[int, int], rows: list[Sequence[int]], lanes: int
    ) -> None:
        self.names, self.places, self.lanes, self.cycles = names, places, lanes, len(rows) - 1
        self.plane = cache(lambda place: unpacked([row[place] for row in rows], lanes))


class Trace:
    """The lanes of one reading. Any expression of a manifest can be worked out on it."""

    def __init__(self, recording: Recording, lanes: slice, state: Mapping[int, int]) -> None:
        self._recording, self._lanes, self._state = recording, lanes, state
        self.lanes, self.cycles = lanes.stop - lanes.start, recording.cycles
        self.cycle = np.arange(self.cycles)
        self.where, self.bits = cache(self._where), cache(self._word)

    @property
    def taken(self) -> Mask:
        return self._recording.plane(-2)[self._lanes, 1:].view(np.bool_)

    @cached_property
    def frames_taken(self) -> NDArray[np.int64]:
        """How many last words were taken in earlier cycles."""
        lasts = self._recording.plane(-1)[self._lanes, 1:]
        return np.cumsum(lasts, axis=1, dtype=np.int64) - lasts

    @property
    def settled(self) -> set[int]:
        """The flip-flops that end alike in all lanes."""
        ones = (1 << self.lanes) - 1
        first = self._lanes.start
        return {bit for bit, plane in self._state.items() if plane >> first & ones in (0, ones)}

    def _where(self, condition: str) -> Mask:
        if len(parts := terms(condition)) > 1:
            return reduce(operator.and_, map(self.where, parts))
        return np.asarray(self._spread(self._number(_parsed(condition)) != 0))

    def _word(self, text: str) -> Bits:
        """With a third axis for its bits, the lowest first."""
        planes = [
            self._spread(np.asarray(plane, np.uint8)) for plane in self._planes(_parsed(text))
        ]
        return planes[0][:, :, None] if len(planes) == 1 else np.stack(planes, axis=2)

    def numbers(self, text: str) -> NDArray[np.int64]:
        return self._spread(self._number(_parsed(text)))  # type: ignore[no-any-return]

    def in_reset(self, text: str) -> bool:
        return bool(
            np.broadcast_to(self._number(_parsed(text)), (self.lanes, self.cycles + 1))[0, 0]
        )

    def streams(self, reading: Reading, within: Mask | None = None) -> list[str]:
        """The bits that each lane sends."""
        words, sent = self.bits(reading["out.data"]), self.where(reading.sends)
        sent, width = sent if within is None else sent & within, words.shape[2]
        chosen, counts = words[sent], sent.sum(axis=1) * width
        if width > 1:
            lanes = self.bits(reading["out.control"]).shape[2] if reading["out.control"] else 1
            chosen = chosen[:, order_of(reading, "out", width, lanes)]
        if reading["out.count"]:
            numbers = np.minimum(self.numbers(reading["out.count"]), width)
            chosen = chosen[numbers[sent][:, None] > np.arange(width)]
            counts = (numbers * sent).sum(axis=1)
        text, ends = (chosen | 48).tobytes().decode(), np.cumsum(counts).tolist()
        return [text[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    def _spread(self, value: Any) -> Any:
        if np.shape(value) != (shape := (self.lanes, self.cycles + 1)):
            value = np.broadcast_to(value, shape)
        return value[:, 1:]

    def _number(self, node: Expression) -> Any:
        if node.kind == "cycle":
            return np.maximum(np.arange(-1, self.cycles), 0)
        if node.kind == "number":
            return np.int64(node.numbers[0] % 2**62)
        if node.kind in _OPERATORS:
            return _OPERATORS[node.kind](*map(self._number, node.operands))
        first, *others = self._planes(node)[:62]
        wide = (np.asarray(plane, np.int64) << place for place, plane in enumerate(others, 1))
        return sum(wide, first if not others else np.asarray(first, np.int64))

    def _planes(self, node: Expression) -> list[Any]:
        recording, kind = self._recording, node.kind
        if kind == "signal":
            bits = recording.names.select(node)
            planes = (recording.plane(recording.places[b]) if b > 1 else None for b in bits)
            return [b if p is None else p[self._lanes] for b, p in zip(bits, planes, strict=True)]
        if kind == "number":
            return [node.numbers[0] >> place & 1 for place in range(node.numbers[1])]
        if kind in _OPERATORS:
            number = np.asarray(self._number(node), np.int64)
            return [number >> place & 1 for place in range(16 if kind in "+%" else 1)]
        parts = [self._planes(operand) for operand in node.operands]
        if kind == "past":
            then = np.maximum(np.arange(self.cycles + 1) - node.numbers[0], 0)
            return [plane[..., then] if np.ndim(plane) else plane for plane in parts[0]]
        if kind in ("~", "join"):
            return [plane ^ (kind == "~") for part in reversed(parts) for plane in part]
        if not parts:
            # A built-in, as it is while data flows.
            return [int(kind in ("any", "more"))]
        width = max(map(len, parts[-2:]))
        pairs = zip(*(part + [0] * (width - len(part)) for part in parts[-2:]), strict=True)
        if kind == "?":
            return [np.where(self._number(node.operands[0]), a, b) for a, b in pairs]
        return [_BITWISE[kind](a, b) for a, b in pairs]
