"""The program under test, as a command that speaks the line protocol or as a Python function."""

import os
import re
import shlex
import signal
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dkproof.gate.process import Outcome, exchange
from dkproof.spec.errors import InputError, Rejected, quoted
from dkproof.spec.text_files import detect_encoding

REJECT = "reject"

Lines = tuple[str, ...]
Runnable = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Callable[[str], str]

_SHELL_OPERATORS = {"|", "||", "&&", "<", ">", ">>", "2>&1"}
_MOST_OUTPUT = 2**28
_CAUSE = re.compile(r"^SUMMARY:|(?i:error|exception):|panicked")
"""Sanitizers and many runtimes name the cause, and then go on with a trace."""


@dataclass(frozen=True)
class Answers:
    lines: Lines
    failure: str = ""
    """How the program broke the protocol. The lines are then those that came before it did."""
    timed_out: bool = False


class Program(ABC):
    shell_text: str | None = None
    """A shell command that does what the program does, if there is one."""

    def __init__(self, role: str) -> None:
        self.role = role
        self._asked: dict[tuple[Lines, bool], Answers] = {}

    def ask(self, lines: Lines, hurried: bool = False) -> Answers:
        """One run on these lines. A hurried run waits less for a program that is known to hang."""
        if (lines, hurried) not in self._asked:
            answers = self._well_formed(self._run(lines, hurried))
            self._asked[lines, hurried] = answers
            if not answers.timed_out:
                self._asked[lines, not hurried] = answers
        return self._asked[lines, hurried]

    @abstractmethod
    def _run(self, lines: Lines, hurried: bool) -> Answers: ...

    def _well_formed(self, answers: Answers) -> Answers:
        form = re.compile("[01]*" if self.role == "encoder" else f"[01]*|{REJECT}")
        for index, line in enumerate(answers.lines):
            if not form.fullmatch(line) and not answers.failure:
                return Answers(answers.lines[:index], f"wrote {quoted(line)}, which is not bits")
        return answers


class Function(Program):
    def __init__(
        self, role: str, function: Callable[[str], str], shell_text: str | None = None
    ) -> None:
        super().__init__(role)
        self._function, self.shell_text = function, shell_text

    def _run(self, lines: Lines, hurried: bool) -> Answers:
        answers: list[str] = []
        for line in lines:
            try:
                answer: object = self._function(line)
            except Rejected:
                answer = REJECT
            except (Exception, SystemExit) as error:
                return Answers(tuple(answers), f"raised {quoted(repr(error), 200)[1:-1]}")
            if not isinstance(answer, str):
                return Answers(tuple(answers), f"returned {type(answer).__name__}, not str")
            answers.append(answer)
        return Answers(tuple(answers))


class Command(Program):
    def __init__(self, role: str, arguments: list[str], timeout: float, growth: int) -> None:
        """`growth` is the most bytes of output that a byte of input could fairly cause."""
        super().__init__(role)
        self.shell_text = shlex.join(arguments)
        self._arguments, self._timeout, self._growth = arguments, timeout, growth
        self._has_hung = False
        self._slowest = 0.25

    def _run(self, lines: Lines, hurried: bool) -> Answers:
        sent = "".join(f"{line}\n" for line in lines).encode()
        seconds = self._timeout
        if hurried and self._has_hung:
            seconds = min(seconds, 3 * self._slowest)
        started = time.monotonic()
        most_output = min(2**20 + self._growth * len(sent), _MOST_OUTPUT)
        outcome = exchange(self._arguments, sent, seconds, most_output)
        self._has_hung |= outcome.timed_out
        if not outcome.timed_out:
            self._slowest = max(self._slowest, time.monotonic() - started)
        answers = _split(outcome.output, len(lines))
        failure = _failure(outcome, seconds, len(lines), len(answers))
        if failure and (logged := outcome.errors.decode(errors="replace").strip().splitlines()):
            cause = next(filter(_CAUSE.search, reversed(logged)), logged[-1])
            failure += f"; its standard error has {quoted(cause.strip(), 200)}"
        return Answers(answers[: len(lines)], failure, outcome.timed_out)


def _split(output: bytearray, wanted: int) -> Lines:
    """The lines of the output, in any encoding and with any line end. One too many is enough."""
    text = output.decode(detect_encoding(bytes(output[:4])), errors="replace")
    lines = re.split("\r*\n|\r", text, maxsplit=wanted)
    if not lines[-1].strip():
        lines.pop()
    return tuple(line.strip().lower() for line in lines)


def _failure(outcome: Outcome, seconds: float, asked: int, answered: int) -> str:
    if outcome.flooded:
        return "wrote far more than its input calls for, and was stopped"
    if outcome.timed_out:
        return f"did not finish in {seconds:g} s (if it is only slow, raise --timeout)"
    if outcome.status < 0:
        return f"was killed by signal {-outcome.status} ({signal.strsignal(-outcome.status)})"
    if outcome.status:
        return f"exited with status {outcome.status}"
    if answered < asked:
        return (
            f"answered {answered:,} of {asked:,} lines (every line needs one, even an empty line)"
        )
    return "wrote more lines than it was sent" if answered > asked else ""


def as_program(role: str, runnable: Runnable, timeout: float, growth: int) -> Program:
    if callable(runnable):
        return Function(role, runnable)
    if isinstance(runnable, str):
        arguments = _words(role, runnable)
    else:
        parts = [runnable] if isinstance(runnable, os.PathLike) else runnable
        arguments = [os.fspath(part) for part in parts]
    if not arguments:
        raise InputError(f"the {role}'s command is empty")
    return Command(role, arguments, timeout, growth)


def _words(role: str, text: str) -> list[str]:
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise InputError(f"cannot split the {role}'s command: {str(error).lower()}") from None
    unquoted = re.sub(r"""\\.|'[^']*'|"(?:\\.|[^"\\])*\"""", "_", text)
    if operators := _SHELL_OPERATORS.intersection(unquoted.split()):
        raise InputError(
            f"the {role} runs without a shell, so {min(operators)} would do nothing; "
            "write the command as sh -c '...'"
        )
    return words
