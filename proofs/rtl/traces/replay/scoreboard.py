"""What a frame owes, kept on plain bits."""

from collections import deque

from dkproof.proofs.rtl.model.claims.line_reader import LineReader
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.claims.skew import MOST_WORDS_OWED
from dkproof.proofs.rtl.model.manifest.wires import Cycle


class Scoreboard:
    """After `enter`, the attributes say for that cycle what those of `skew.Comparison` say."""

    illegal = lapsed = wrong = owed = word_owed = advances = whole = ended = False
    output_lag = input_lag = 0

    def __init__(self) -> None:
        self._fed = False

    def enter(self, cycle: Cycle) -> None:
        raise NotImplementedError

    def _closed(self, cycle: Cycle) -> bool:
        return bool(cycle.ended or (self._fed and cycle.last))


class Answered(Scoreboard):
    """With no code, nothing is wrong. Output is owed while input remains, and to each word."""

    def __init__(self, answer: int, framed: bool) -> None:
        super().__init__()
        self._answer, self._framed, self._debt = answer, framed, 0

    def enter(self, cycle: Cycle) -> None:
        self.owed, self.advances = bool(cycle.more), bool(cycle.sent)
        self.word_owed = self._debt > 0 and bool(cycle.ended or not self._framed)
        if cycle.offered and not self._fed and (cycle.take or len(cycle.sent) > self._debt):
            self._debt, self._fed = self._debt + self._answer, True
        self._debt = min(max(0, self._debt - len(cycle.sent)), self._answer * MOST_WORDS_OWED)
        self.whole = bool(cycle.ended or cycle.last) and not self._debt
        self._fed &= not cycle.take


class ExpectedOutput(Scoreboard):
    def __init__(self, reference: Reference, out_width: int, past_errors: bool) -> None:
        super().__init__()
        self._past_errors = past_errors
        self._reference, self._out_width = reference, out_width
        self._state, self._pending, self._count = 0, reference.opening, 0
        self._marks: deque[int] = deque()
        """For each input bit that no sent bit has needed yet, how many bits come before its own."""

    def enter(self, cycle: Cycle) -> None:
        early = 0 if self._closed(cycle) else self._reference.states[self._state].early
        due = len(self._pending) - early
        self.owed, self.word_owed, self.advances = due > 0, due >= self._out_width, bool(cycle.sent)
        if cycle.offered and not (self.illegal or self._fed):
            self._feed(cycle)
        if self.illegal:
            left = len(self._pending) - self._reference.states[self._state].early
            self.lapsed |= (
                left < max(1, len(cycle.sent)) or bool(cycle.raised) or not self._past_errors
            )
        self.wrong = not self._pending.startswith(cycle.sent)
        self._pending = self._pending[len(cycle.sent) :]
        self.whole = self._closed(cycle) and not self._pending
        self._fed &= not cycle.take
        self._count += len(cycle.sent)
        while self._marks and self._marks[0] <= self._count:
            self._marks.popleft()
        self.output_lag, self.input_lag = len(self._pending), len(self._marks)

    def _feed(self, cycle: Cycle) -> None:
        rows = self._reference.read(self._state, cycle.word, bool(cycle.last))
        if rows is None:
            self.illegal = True
        elif cycle.take or len(cycle.sent) > len(self._pending):
            for row in rows:
                self._marks.append(self._count + len(self._pending))
                self._pending += row.output
            self._state, self._fed = rows[-1].target, True


class ExpectedInput(Scoreboard):
    """For an encoder whose line is read back."""

    def __init__(self, reader: LineReader, word_data: int) -> None:
        super().__init__()
        self._reader, self._word_data = reader, word_data
        self._state, self._pending = 0, ""

    def enter(self, cycle: Cycle) -> None:
        endings = self._reader.machine.endings
        due = len(self._pending) - self._reader.undecided[self._state]
        self.owed = endings[self._state] != self._pending if self._closed(cycle) else due > 0
        self.word_owed = due >= self._word_data
        rows = self._reader.reference.read(self._state, cycle.sent, last=False)
        data = "".join(row.output for row in rows or ())
        self._state = rows[-1].target if rows else self._state
        needed = len(data) + len(endings[self._state] or "") * cycle.closing > len(self._pending)
        if cycle.offered and not self._fed and (cycle.take or needed):
            self._pending, self._fed = self._pending + cycle.word, True
        self.wrong, self.advances = rows is None or not self._pending.startswith(data), bool(data)
        self._pending = self._pending[len(data) :]
        self.whole = self._closed(cycle) and endings[self._state] == self._pending
        self._fed &= not cycle.take
        self.output_lag = self.input_lag = len(self._pending)
