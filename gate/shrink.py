"""From a batch that fails to the fewest and shortest lines that do.

Each trial is a fresh run of the program, so that the result fails alone, as its replay will.
"""

import time
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace

from dkproof.gate.judges import Fault
from dkproof.gate.programs import Lines
from dkproof.gate.replay import replay_command

Judge = Callable[[Lines, bool], Fault | None]

_SECONDS = 10
_MOST_TRIALS = 1500
_PLACES = 48
"""The most places at which a change of one size is tried."""
_MOST_LINES = 8


def shrunk(
    fault: Fault, batch: Lines, judge: Judge, unit: int, admits: Callable[[str], bool]
) -> Fault:
    """The smallest form of the fault that was found, replayed with the full time limit.

    Lines shrink in steps of `unit` bits, and only to lines that `admits` allows.
    """
    search = _Search(judge, batch, admits)
    search.isolate(fault.lines)
    if len(search.lines) <= _MOST_LINES:
        search.simplify(unit)
        if small := judge(search.lines, False):
            return _presented(small, search.lines)
    note = f"{fault.note}. It took a batch of {len(batch):,} lines to show this"
    return replace(fault, note=note)


def _presented(fault: Fault, lines: Lines) -> Fault:
    note, example = fault.note, fault.example
    if len(lines) > 1 and example.other_input is None:
        note += ". It happens only after another line: every line must begin in the start state"
        example = replace(example, other_input=lines[-2])
    replay = replay_command(lines, [program.shell_text for program in fault.programs])
    return replace(fault, note=note, example=replace(example, replay=replay))


class _Search:
    def __init__(self, judge: Judge, batch: Lines, admits: Callable[[str], bool]) -> None:
        self.lines = batch
        """The smallest batch that is known to fail."""
        self._judge, self._admits = judge, admits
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
        fair = all(line in self._admitted or self._admits(line) for line in lines)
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
        return _spans(len(self.lines), 1)

    def simplify(self, unit: int) -> None:
        before = None
        while before != self.lines:
            before = self.lines
            for index in range(len(before)):
                self._simplify_line(index, unit)

    def _simplify_line(self, index: int, unit: int) -> None:
        def fails(line: str) -> bool:
            current = self.lines[index]
            smaller = (len(line), line) < (len(current), current)
            return smaller and self._fails((*self.lines[:index], line, *self.lines[index + 1 :]))

        line = self.lines[index]
        bisect_left(range(0, len(line), unit), True, key=lambda length: fails(line[:length]))
        while not self._spent and any(map(fails, _simpler(self.lines[index], unit))):
            pass


def _simpler(line: str, unit: int) -> Iterator[str]:
    yield "0" * len(line)
    for start, stop in _spans(len(line), unit):
        yield line[:start] + line[stop:]
    for start, stop in _spans(len(line), 1):
        yield line[:start] + "0" * (stop - start) + line[stop:]


def _spans(length: int, unit: int) -> Iterator[tuple[int, int]]:
    """Slices of ever smaller size, in whole units."""
    count = length // unit
    sizes = {count >> halvings for halvings in range(count.bit_length())} | {2, 3}
    for size in sorted(sizes, reverse=True):
        stride = max(size if size > 3 else 1, count // _PLACES)
        for start in range(0, count - size + 1, stride):
            yield start * unit, (start + size) * unit
