"""The program under test: anything that answers a batch of lines. A Python function is one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

from dkproof.gate.messages import SYMBOL
from dkproof.gate.wires import REJECT, Wire
from dkproof.runtime.errors import InputError, Rejected, quoted
from dkproof.spec.symbols import symbol_named

Lines = tuple[str, ...]


@dataclass(frozen=True)
class Answers:
    lines: Lines
    failure: str = ""
    """How the program broke the protocol. The lines are then those that came before it did."""
    timed_out: bool = False
    stray: str | None = None
    """The first answer that is not in the wire's notation."""
    raised: BaseException | None = None


class Program(ABC):
    """Callers send and get bits, whatever the wire."""

    shell_text: str | None = None
    """A shell command that does what the program does, if there is one."""

    def __init__(self, role: str, wire: Wire, symbols: Collection[str] = ()) -> None:
        """`symbols` are the names that a decoder may write."""
        self.role, self.wire, self._symbols = role, wire, symbols
        self._asked: dict[tuple[Lines, bool], Answers] = {}

    def ask(self, lines: Lines, short_timeout: bool = False) -> Answers:
        """One run on these lines. `short_timeout` waits less for a program known to hang."""
        if (lines, short_timeout) not in self._asked:
            answers = self._parsed(self._run(tuple(map(self.wire.write, lines)), short_timeout))
            self._asked[lines, short_timeout] = answers
            if not answers.timed_out:
                self._asked[lines, not short_timeout] = answers
        return self._asked[lines, short_timeout]

    def run_alone(self) -> bool:
        """Let no more runs overlap. True if some did, and their answers are then forgotten."""
        return False

    @abstractmethod
    def _run(self, texts: Lines, short_timeout: bool) -> Answers:
        """Both the texts and the answers are in the wire's notation."""

    def _parsed(self, answers: Answers) -> Answers:
        lines: list[str] = []
        for text in answers.lines:
            if (line := self._read(text)) is None:
                kind = "whole bytes in hex" if self.wire.packed else "bits"
                if self.role == "decoder" and self._symbols:
                    kind += " or the code's symbols"
                failure = answers.failure or f"wrote {quoted(text)}, which is not {kind}"
                return Answers(tuple(lines), failure, answers.timed_out, text, answers.raised)
            lines.append(line)
        return replace(answers, lines=tuple(lines))

    def _read(self, text: str) -> str | None:
        if self.role == "decoder" and text.lower() == REJECT:
            return REJECT
        line = self.wire.read(text)
        if line is None or "<" not in line:
            return line
        known = self._symbols if self.role == "decoder" else ()
        try:
            return SYMBOL.sub(lambda found: f"<{symbol_named(found[0], known)}>", line)
        except InputError:
            return None


class Function(Program):
    """It takes and returns `str`, or `bytes` on that wire."""

    def __init__(
        self, role: str, wire: Wire, symbols: Collection[str], function: Callable[[Any], Any]
    ) -> None:
        super().__init__(role, wire, symbols)
        self._function = function

    def _run(self, texts: Lines, short_timeout: bool) -> Answers:
        answers: list[str] = []
        raw = self.wire.notation == "bytes"
        for text in texts:
            try:
                answer = self._function(bytes.fromhex(text) if raw else text)
            except Rejected:
                answer = REJECT
            except (Exception, SystemExit) as error:
                failure = f"raised {quoted(repr(error), 200)[1:-1]}"
                # The first frame is this one, and the rest are the user's.
                frames = error.__traceback__ and error.__traceback__.tb_next
                return Answers(tuple(answers), failure, raised=error.with_traceback(frames))
            if raw and isinstance(answer, bytes | bytearray):
                answer = answer.hex()
            elif not isinstance(answer, str) or (raw and answer != REJECT):
                wanted = "bytes" if raw else "str"
                return Answers(tuple(answers), f"returned {type(answer).__name__}, not {wanted}")
            answers.append(answer)
        return Answers(tuple(answers))
