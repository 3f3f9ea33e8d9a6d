"""Taking a capture's bits past every judge, one message at a time."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import TypeVar

import numpy as np

from dkproof.captures import blocks as cut
from dkproof.captures.blocks import Bits, Block, Dense, Gap, Part, Sparse
from dkproof.captures.charts import Charts
from dkproof.captures.disks.survey import Surveyor, TrackSurvey
from dkproof.captures.findings import Findings
from dkproof.captures.judges.line import Balance, Excuses, Judge, Pattern, Stretch
from dkproof.captures.judges.runs import TWO_EDGES, Scanner
from dkproof.captures.judges.words import Words
from dkproof.captures.options import MOST_BITS
from dkproof.spec.constraint import BadRun, Constraint, View

B = TypeVar("B", bound=Block)


def _messages(blocks: Iterable[B | Gap]) -> Iterator[Iterator[B] | Gap]:
    for is_gap, group in groupby(blocks, lambda block: isinstance(block, Gap)):
        if is_gap:
            yield Gap(sum(gap.bits for gap in group if isinstance(gap, Gap)))
        else:
            yield (block for block in group if not isinstance(block, Gap))


def _line(seen: Bits, view: View) -> Bits:
    return seen ^ np.uint8(view is View.ONES)


class Scan:
    """Set `words`, `excuses`, `write` and `charts`, where wanted, before the first `check`."""

    def __init__(self, constraint: Constraint, findings: Findings, idle: int | None) -> None:
        self._constraint, self._findings, self.idle = constraint, findings, idle
        self._levels = constraint.view is View.LEVELS
        self.bits = self._position = 0
        self._whole_ends = True
        self._record = findings.recorder()
        self._scanner = Scanner(constraint, self._bad_run)
        self._patterns = [Pattern(pattern, findings.reporter()) for pattern in constraint.forbid]
        swing = constraint.swing
        self._balance = None if swing is None else Balance(swing, findings.reporter())
        self.code_constraint = constraint
        """Words and symbols are written in its view, which the file's need not be."""
        self.words: Words | None = None
        self.excuses: Excuses | None = None
        self.write: Callable[[bytes], object] | None = None
        self.charts: Charts | None = None
        self._surveyor: Surveyor | None = None

    @property
    def _judges(self) -> list[Judge]:
        return [*self._patterns, *filter(None, (self._balance, self.words, self.excuses))]

    @property
    def violations(self) -> int:
        runs = 0 if self.excuses else self._scanner.violations
        return runs + sum(judge.violations for judge in self._judges)

    @property
    def totals(self) -> tuple[int, int]:
        return self.bits, self.violations

    @property
    def histogram(self) -> dict[int, int]:
        return {run: count for run, count in sorted(self._scanner.histogram.items()) if run >= 0}

    def check(self, part: Part, start: int, length: int | None) -> None:
        self._findings.begin(part)
        self._position = start
        for message in _messages(cut.window(part.blocks, start, length)):
            if isinstance(message, Gap):
                self._position += message.bits
                continue
            position, seen = self._position, self._viewed(message)
            for piece in _messages(cut.without_pauses(seen, self.idle)) if self.idle else [seen]:
                if isinstance(piece, Gap):
                    position, self.bits = position + piece.bits, self.bits - piece.bits
                else:
                    position = self._judge(piece, position)
        if self.charts:
            self.charts.reach(self._position)

    def survey(self, track: Part) -> TrackSurvey:
        """Check a whole track of a disk, and sort its bad runs."""
        self._surveyor, before = Surveyor(self._constraint), self._scanner.violations
        self.check(track, 0, None)
        sound = self._scanner.violations == before or self.excuses
        stretches = () if sound else self._surveyor.stretches(self._position)
        return TrackSurvey(track.track, self._position, track.revolutions, stretches)

    def _viewed(self, message: Iterable[Block]) -> Iterator[Sparse]:
        last: Bits = np.zeros(0, np.uint8)
        level = 0
        for block in message:
            self._findings.timeline.add(self._position, block)
            self._position, self.bits = self._position + len(block), self.bits + len(block)
            # Beyond a first or a last edge lies the idle line, which is no part of the message.
            self._whole_ends = isinstance(block, Dense) and not self.idle
            if isinstance(block, Sparse):
                yield block
            elif len(bits := block.bits):
                if self._levels:
                    levels, last = np.concatenate([last, bits]), bits[-1:]
                    bits, level = levels[1:] ^ levels[:-1], int(levels[0])
                elif self._constraint.view is View.ONES:
                    bits = bits ^ np.uint8(1)
                seen = Sparse(np.flatnonzero(bits.view(np.bool_)), len(bits), level)
                level = seen.last_level
                yield seen

    def _judge(self, message: Iterable[Sparse], position: int) -> int:
        judges = self._judges
        if judges or self.write:
            message = self._spelling_out(message, position)
        if self._surveyor:
            message = self._surveyor.watching(message, position)
        position = self._scanner.scan(message, position)
        for judge in judges:
            judge.end()
        return position

    def _bad_run(self, position: int, length: int) -> bool:
        if length == TWO_EDGES:
            found = self._findings.violation(position - 1, 0, "two-edges", None)
        else:
            found = self._findings.violation(position, length, "run", None)
        if not self.excuses:
            return self._record(found)
        span = self.code_constraint.run_lengths.describe(BadRun(position, length)).span
        # Two edges in one cell lie in no symbol.
        self.excuses.hold(
            (position, MOST_BITS) if length < 0 else span, partial(self._record, found)
        )
        return True

    def _spelling_out(self, message: Iterable[Sparse], position: int) -> Iterator[Sparse]:
        """The blocks, each after the judges that need every bit have had it."""
        begun, level = False, 0
        if self.charts:
            self.charts.begin_message()
        start = position
        for block in message:
            cut.require_short(block)
            if self._levels and not begun:
                self._write(np.array([block.level], np.uint8))
            for first in range(0, len(block), cut.BLOCK_BITS):
                piece = block[first : first + cut.BLOCK_BITS]
                self._feed(piece, position, skip=position == start and not self._whole_ends)
                position += len(piece)
            begun, level = True, block.last_level
            yield block
            if self.excuses:
                self.excuses.settle()
        if begun and self._levels and self._whole_ends:
            self._feed_waveform(Stretch(position, np.array([level], np.uint8)))
        if begun and self.write:
            self.write(b"\n")

    def _feed(self, piece: Sparse, position: int, skip: bool) -> None:
        seen = cut.spelt_out(piece)
        for pattern in self._patterns:
            pattern.feed(Stretch(position, seen))
        if self.code_constraint.view is not View.LEVELS:
            self._feed_code(Stretch(position, _line(seen, self.code_constraint.view)))
        if self._levels:
            # Bit i of the view lies between levels i and i + 1, so the last level comes later.
            after = cut.waveform(piece)
            self._write(after)
            before = np.concatenate([np.array([piece.level], np.uint8), after[:-1]])
            self._feed_waveform(Stretch(position + skip, before[int(skip) :]))
        else:
            self._write(_line(seen, self._constraint.view))
            if self._balance or self.code_constraint.view is View.LEVELS:
                self._feed_waveform(Stretch(position, cut.waveform(piece)))

    def _feed_code(self, line: Stretch) -> None:
        for judge in filter(None, (self.words, self.excuses)):
            judge.feed(line)

    def _feed_waveform(self, waveform: Stretch) -> None:
        if not len(waveform.bits):
            return
        if self.code_constraint.view is View.LEVELS:
            self._feed_code(waveform)
        if self._balance:
            self._balance.feed(waveform)
            if self.charts:
                self.charts.add_waveform(*waveform)

    def _write(self, bits: Bits) -> None:
        if self.write:
            self.write((bits + np.uint8(ord("0"))).tobytes())
