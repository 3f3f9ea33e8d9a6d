"""From a batch that fails to the fewest and shortest lines that do.

Each trial is a fresh run of the program, so that the result fails alone, as its replay will.
"""

import re
import time
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from dkproof.gate.judges import Fault
from dkproof.gate.messages import SYMBOL, items
from dkproof.gate.programs import Lines
from dkproof.gate.replay import replay_command

Judge = Callable[[Lines, bool], Fault | None]

_SECONDS = 10
_MOST_TRIALS = 1500
_PLACES = 48
"""The most places at which a change of one size is tried."""
_MOST_LINES = 8
_WORD = SYMBOL.pattern + "|[01]{1,%d}"
_MOST_HEX_BITS = 512


class Shape(NamedTuple):
    """The lines that a failure may shrink to."""

    unit: int
    """Their lengths go in steps of this many bits."""
    block: int
    """Taking out this many bits leaves a later control symbol between words."""
    admits: Callable[[str], bool]


def shrunk(fault: Fault, batch: Lines, judge: Judge, shape: Shape) -> Fault:
    """The smallest form of the fault that was found, replayed with the full time limit."""
    search = _Search(judge, batch, shape)
    search.isolate(fault.lines)
    if len(search.lines) <= _MOST_LINES:
        search.simplify()
        if small := judge(search.lines, False):
            return _presented(small, search.lines)
    note = f"{fault.note}. It took a batch of {len(batch):,} lines to show this"
    return replace(fault, note=note)


def _presented(fault: Fault, lines: Lines) -> Fault:
    note, example = fault.note, fault.example
    if len(lines) > 1 and example.other_input is None:
        note += ". It happens only after another line: every line must begin in the start state"
        example = replace(example, other_input=lines[-2])
    wire = fault.programs[-1].wire
    if wire.packed and len(example.input) + len(example.output) <= _MOST_HEX_BITS:
        both = {"input_hex": example.input, "output_hex": "" if fault.broken else example.output}
        in_hex = {name: wire.write(bits) for name, bits in both.items() if bits}
        example = replace(example, details={**example.details, **in_hex})
    replay = replay_command(lines, [program.shell_text for program in fault.programs], wire)
    return replace(fault, note=note, example=replace(example, replay=replay))


class _Search:
    def __init__(self, judge: Judge, batch: Lines, shape: Shape) -> None:
        self.lines = batch
        """The smallest batch that is known to fail."""
        self._judge, self._shape = judge, shape
        self._admitted = set(batch)
        self._passed: set[Lines] = set()
        self._deadline = time.monotonic() + _SECONDS

    @property
    def _spent(self) -> bool:
        return len(self._passed) > _MOST_TRIALS or time.monotonic() > self._deadline

    def _fails(self, lines: Lines) -> bool:
        """Try these lines, and keep them if they fail."""
        if not lines or lines in self._passed or self._spent:
            return False
        fair = all(line in self._admitted or self._shape.admits(line) for line in lines)
        if fair and self._judge(lines, True):
            self.lines = lines
            return True
        self._passed.add(lines)
        return False

    def isolate(self, suspects: Lines) -> None:
        if len(suspects) <= 2 and self._fails(suspects):
            return
        batch = self.lines[: self.lines.index(suspects[-1]) + 1]
        # Doubling before halving finds an early line with few of the slow trials that hang.
        end = 1
        while end < len(batch) and not self._fails(batch[:end]):
            end *= 2
        stop = min(end, len(batch))
        stop = bisect_left(range(stop), True, end // 2 + 1, key=lambda n: self._fails(batch[:n]))
        batch = batch[: max(1, min(stop, len(batch)))]
        if not any(self._fails(batch[-count:]) for count in (1, 2)):
            while any(self._fails(self.lines[:a] + self.lines[b:]) for a, b in self._gaps()):
                pass

    def _gaps(self) -> Iterator[tuple[int, int]]:
        return _spans(len(self.lines))

    def simplify(self) -> None:
        before = None
        while before != self.lines:
            before = self.lines
            for index in range(len(before)):
                self._simplify_line(index)

    def _simplify_line(self, index: int) -> None:
        def fails(line: str) -> bool:
            current = self.lines[index]
            smaller = (len(items(line)), line) < (len(items(current)), current)
            return smaller and self._fails((*self.lines[:index], line, *self.lines[index + 1 :]))

        words = _words(self.lines[index], self._shape)
        bisect_left(range(len(words)), True, key=lambda count: fails("".join(words[:count])))
        while not self._spent and any(map(fails, _simpler(self.lines[index], self._shape))):
            pass


def _words(line: str, shape: Shape) -> Sequence[str]:
    size = shape.block if "<" in line else shape.unit
    return line if size == 1 and "<" not in line else re.findall(_WORD % size, line)


def _simpler(line: str, shape: Shape) -> Iterator[str]:
    words, parts = _words(line, shape), items(line)
    yield _zeros(parts)
    for start, stop in _spans(len(words)):
        yield _joined(words[:start]) + _joined(words[stop:])
    for start, stop in _spans(len(parts)):
        yield _joined(parts[:start]) + _zeros(parts[start:stop]) + _joined(parts[stop:])


def _joined(parts: Sequence[str]) -> str:
    return parts if isinstance(parts, str) else "".join(parts)


def _zeros(parts: Sequence[str]) -> str:
    if isinstance(parts, str):
        return "0" * len(parts)
    return "".join(part if len(part) > 1 else "0" for part in parts)


def _spans(count: int) -> Iterator[tuple[int, int]]:
    """Slices of ever smaller size."""
    sizes = {count >> halvings for halvings in range(count.bit_length())} | {2, 3}
    for size in sorted(sizes, reverse=True):
        stride = max(size if size > 3 else 1, count // _PLACES)
        for start in range(0, count - size + 1, stride):
            yield start, start + size
