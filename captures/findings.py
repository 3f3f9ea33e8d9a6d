"""Where the judges' violations go: each gains its track and its time, and the first are kept."""

from collections import deque
from collections.abc import Callable

import numpy as np

from dkproof.captures.blocks import Block, Dense, Part, Seconds
from dkproof.captures.charts import Charts
from dkproof.captures.judges.line import Found
from dkproof.captures.report import Violation

_RECENT_BITS = 2**16
"""No judge but that of runs reports further back than this."""


class Timeline:
    """The times of the recent bits, and of the older ones at which a long run may have begun."""

    def __init__(self) -> None:
        self._recent: deque[tuple[int, int, Seconds]] = deque()
        self._older: dict[int, float] = {}

    def add(self, position: int, block: Block) -> None:
        if block.seconds is None or not len(block):
            return
        while self._recent and self._recent[0][1] < position - _RECENT_BITS:
            self._recent.popleft()
        self._recent.append((position, position + len(block), block.seconds))
        if isinstance(block, Dense):
            ends = np.flatnonzero(block.bits != block.bits[-1])
        else:
            ends = block.ones
        if len(ends):
            self._older = dict(list(self._older.items())[-2:])
        last_run = int(ends[-1]) + 1 if len(ends) else 0
        if last_run < len(block):
            self._older[position + last_run] = block.seconds(last_run)

    def seconds(self, position: int) -> float | None:
        for start, end, seconds in reversed(self._recent):
            if start <= position:
                return seconds(min(position, end - 1) - start)
        return self._older.get(position)


class Findings:
    def __init__(
        self, show: int, on_violation: Callable[[Violation], object] | None, charts: Charts | None
    ) -> None:
        self._show, self._on_violation, self._charts = show, on_violation, charts
        self._kept: list[tuple[int, int, Violation]] = []
        self._part, self._parts = Part(()), 0
        self.timeline = Timeline()

    def begin(self, part: Part) -> None:
        self._part, self._parts, self.timeline = part, self._parts + 1, Timeline()
        if self._charts:
            self._charts.begin_part(part.track)

    def violation(self, position: int, length: int, kind: str, bits: str | None) -> Violation:
        seconds = self.timeline.seconds(position)
        # A float's last digits would only hide the time.
        seconds = None if seconds is None else float(f"{seconds:.14g}")
        found = Violation(position, length, self._part.line)
        return found.described(kind, bits, seconds, self._part.track)

    def recorder(self) -> Callable[[Violation], bool]:
        """For one judge, which reports in order. It returns whether more are wanted."""
        count = 0

        def record(violation: Violation) -> bool:
            nonlocal count
            if (count := count + 1) <= self._show:
                self._kept.append((self._parts, violation.position, violation))
            if self._on_violation:
                self._on_violation(violation)
            if self._charts:
                self._charts.add_violation(violation.position)
            return count < self._show or bool(self._on_violation or self._charts)

        return record

    def reporter(self) -> Found:
        record = self.recorder()
        return lambda position, length, kind, bits=None: record(
            self.violation(position, length, kind, bits)
        )

    @property
    def first(self) -> tuple[Violation, ...]:
        ordered = sorted(self._kept, key=lambda kept: kept[:2])
        return tuple(violation for _, _, violation in ordered[: self._show])
