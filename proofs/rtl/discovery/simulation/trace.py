"""What a run showed, as arrays with a row for each lane and a column for each cycle."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dkproof.proofs.rtl.discovery.simulation.conditions import Condition, holds
from dkproof.proofs.rtl.discovery.simulation.design import Design, Planes
from dkproof.proofs.rtl.discovery.simulation.wiring import Tap, order_of

Bits = NDArray[np.uint8]
Mask = NDArray[np.bool_]


def packed(rows: Bits | Mask) -> list[int]:
    """An integer for each column, with a bit for each row."""
    columns = np.packbits(rows.T, axis=1, bitorder="little")
    size, octets = columns.shape[1], columns.tobytes()
    return [int.from_bytes(octets[at : at + size], "little") for at in range(0, len(octets), size)]


def unpacked(planes: Sequence[int], lanes: int) -> Bits:
    size = (lanes + 7) // 8
    octets = np.frombuffer(b"".join([plane.to_bytes(size, "little") for plane in planes]), np.uint8)
    return np.unpackbits(octets.reshape(-1, size).T, axis=0, count=lanes, bitorder="little")


def as_bits(text: str) -> Bits:
    return np.frombuffer(text.encode(), np.uint8) & np.uint8(1)


def as_text(bits: Bits) -> str:
    return (bits | 48).tobytes().decode()


class Trace:
    def __init__(self, design: Design, rows: list[Planes], lanes: int, state: Planes) -> None:
        """The first row is the last cycle of reset. Each ends with the bench's own two planes."""
        self.design, self.lanes, self.state, self._rows = design, lanes, state, rows
        self.cycles, self.ones = len(rows) - 1, 1
        self.cycle = np.arange(self.cycles)
        self._planes: dict[int, Bits] = {}
        self._masks: dict[Condition, Mask] = {}

    def _plane(self, place: int, delay: int = 0) -> Bits:
        if place not in self._planes:
            self._planes[place] = unpacked([row[place] for row in self._rows], self.lanes)
        plane = self._planes[place]
        return plane[:, np.maximum(self.cycle + 1 - delay, 0)] if delay else plane[:, 1:]

    def planes(self, pin: str, delay: int = 0) -> list[Bits]:
        places = self.design.places[pin]
        return [self._plane(place, delay) for place in range(places.start, places.stop)]

    def values(self, pin: str) -> NDArray[np.int64]:
        """Of a wide pin, only the low bits."""
        planes = enumerate(self.planes(pin)[:62])
        return np.sum([plane.astype(np.int64) << place for place, plane in planes], axis=0)  # type: ignore[no-any-return]

    @property
    def taken(self) -> Mask:
        return self._plane(-2).view(np.bool_)

    @cached_property
    def frames_taken(self) -> NDArray[np.int64]:
        """How many last words were taken in earlier cycles."""
        return np.cumsum(self._plane(-1), axis=1, dtype=np.int64) - self._plane(-1)

    def where(self, condition: Condition) -> Mask:
        if condition not in self._masks:
            plane = np.asarray(holds(condition, self)).astype(np.bool_)
            self._masks[condition] = np.broadcast_to(plane, (self.lanes, self.cycles))
        return self._masks[condition]

    def words(self, tap: Tap) -> Bits:
        """For each lane and cycle, the bits on the tap in the order of time."""
        planes = self.planes(tap.pin)
        if len(planes) == 1:
            return np.asarray(tap.bit.on(self), np.uint8)[:, :, None]
        words = np.stack([planes[place] for place in order_of(len(planes), tap.group)], axis=2)
        return words ^ np.uint8(tap.inverted)

    def streams(
        self, tap: Tap, lanes: Iterable[int] | None = None, within: Mask | None = None
    ) -> list[str]:
        words, sent = self.words(tap), self.where(tap.when)
        if within is not None:
            sent = sent & within
        if tap.count:
            sent = sent[:, :, None] & (self.values(tap.count)[:, :, None] > range(words.shape[2]))
        chosen = range(self.lanes) if lanes is None else lanes
        return [as_text(words[lane][sent[lane]]) for lane in chosen]
