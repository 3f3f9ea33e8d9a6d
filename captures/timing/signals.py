"""Named signals that change in time, as a logic analyser or a simulator records them."""

import heapq
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice, repeat
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from dkproof.captures.blocks import Bits, Floats
from dkproof.runtime.errors import InputError, quoted, suggestion

UNKNOWN = 2
"""The level of a wire that is x or z, or was not recorded."""
WIDEST = 1024
_MOST_NAMES = 24


class Signal(NamedTuple):
    name: str
    key: int
    """Names with the same key are one signal."""
    width: int = 1
    indices: range | None = None
    """The declared index of each bit, from the rightmost, where the file has them."""


class Wire(NamedTuple):
    key: int
    bit: int = 0
    """Counted from the rightmost."""


class Changes(NamedTuple):
    """Each row holds from its time until the next row's. A row may repeat the one before."""

    times: Floats
    levels: Bits
    """A column for each wire."""


class Waveform(ABC):
    signals: Sequence[Signal]
    tick: float | None
    """The seconds in a unit of time, if the file says."""
    analyser = False
    """Whether a logic analyser may have recorded it, so that an edge is up to a sample late."""
    period: float | None = None
    """The ticks from one sample to the next, if the file says."""

    @abstractmethod
    def changing(self, keys: set[int]) -> set[int]:
        """Those of these signals of one bit that are both 0 and 1 at some time."""

    @abstractmethod
    def changes(self, wires: Sequence[Wire]) -> Iterator[Changes]:
        """In the order of time, and never an empty block."""


def merged(wires: Sequence[Iterator[Changes]]) -> Iterator[Changes]:
    """Wires that each have times of their own, as the columns of one stream."""

    def events(column: int) -> Iterator[tuple[float, int, int]]:
        for times, levels in wires[column]:
            yield from zip(times.tolist(), repeat(column), levels[:, 0].tolist())

    def rows() -> Iterator[tuple[float, list[int]]]:
        row = [UNKNOWN] * len(wires)
        in_order = heapq.merge(*map(events, range(len(wires))), key=itemgetter(0))
        for time, changes in groupby(in_order, itemgetter(0)):
            for _, column, level in changes:
                row[column] = level
            yield time, row.copy()

    remaining = rows()
    while block := list(islice(remaining, 2**14)):
        times, levels = zip(*block, strict=True)
        yield Changes(np.array(times), np.array(levels, np.uint8))


def find(waveform: Waveform, name: str, option: str) -> list[Wire]:
    """The wires, leftmost first, of the signal that has this name, or a name that ends so."""
    name = name.strip()
    whole = _matches(waveform.signals, name)
    select = None if whole else re.fullmatch(r"(.+?)\s*\[(-?[0-9]{1,9})\]", name)
    found = _matches(waveform.signals, select[1]) if select else whole
    if not found:
        names = [signal.name for signal in waveform.signals]
        hint = suggestion(name, names[:2000]) if len(names) > _MOST_NAMES else ""
        hint = hint or f"; it has {_listed(waveform.signals)}"
        raise InputError(f"{option}: it has no signal {quoted(name)}{hint}")
    if len({signal.key for signal in found}) > 1:
        raise InputError(f"{option}: {quoted(name)} may be any of {_listed(found)}")
    signal = found[0]
    if select:
        indices = signal.indices or range(signal.width)
        if int(select[2]) not in indices:
            raise InputError(f"{option}: {quoted(signal.name)} has no bit {select[2]}")
        return [Wire(signal.key, indices.index(int(select[2])))]
    if signal.width > WIDEST:
        raise InputError(f"{option}: {quoted(signal.name)} is past the limit of {WIDEST:,} bits")
    return [Wire(signal.key, bit) for bit in reversed(range(signal.width))]


def find_one(waveform: Waveform, name: str, option: str) -> Wire:
    wires = find(waveform, name, option)
    if len(wires) > 1:
        whole = ", or give --clock to read whole words" if option == "--channel" else ""
        raise InputError(
            f"{option}: {quoted(name)} has {len(wires)} bits; name one, as in NAME[0]{whole}"
        )
    return wires[0]


def only_changing(waveform: Waveform, others: Iterable[Wire], advice: str = "") -> Signal:
    """The channel, where the user has named none."""
    taken = {wire.key for wire in others}
    free = [signal for signal in waveform.signals if signal.key not in taken]
    keys = {signal.key for signal in free if signal.width == 1}
    if len(keys) > 1:
        keys = waveform.changing(keys)
    found = [signal for signal in free if signal.key in keys]
    if len(keys) == 1:
        return found[0]
    if keys:
        raise InputError(
            f"several signals change; give --channel with one of {_listed(found)}{advice}"
        )
    names = f"; give --channel with one of {_listed(free)}" if free else ""
    raise InputError(f"no {'other ' * bool(taken)}signal of one bit changes{names}{advice}")


def _matches(signals: Sequence[Signal], name: str) -> list[Signal]:
    lower = name.lower()
    tests: list[Callable[[str], bool]] = [
        lambda known: known == name,
        lambda known: known.endswith((f".{name}", f"/{name}")),
        lambda known: known.lower() == lower,
        lambda known: known.lower().endswith((f".{lower}", f"/{lower}", f" {lower}")),
        lambda known: known.lower().endswith(lower),
    ]
    for test in tests if name else ():
        if found := [signal for signal in signals if test(signal.name)]:
            return found
    return []


def _listed(signals: Sequence[Signal]) -> str:
    names = ", ".join(quoted(signal.name, 100) for signal in signals[:_MOST_NAMES])
    more = len(signals) - _MOST_NAMES
    return f"{names} and {more:,} more" if more > 0 else names or "none"
