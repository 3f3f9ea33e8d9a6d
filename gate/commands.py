"""A command as the program under test: one run for a batch of lines, or one for each message."""

import os
import re
import shlex
import signal
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any

from dkproof.gate.process import Outcome, exchange
from dkproof.gate.programs import Answers, Function, Lines, Program
from dkproof.gate.wires import REJECT, REJECT_STATUS, Wire
from dkproof.runtime.cores import usable_cores
from dkproof.runtime.errors import InputError, quoted
from dkproof.runtime.memory import memory_limit
from dkproof.runtime.text_files import detect_encoding

Runnable = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Callable[[Any], Any]

_SHELL_OPERATORS = {"|", "||", "&&", "<", ">", ">>", "2>&1"}
_MOST_OUTPUT = 2**28
_MOST_AT_ONCE = 4
_CAUSE = re.compile(r"^SUMMARY:|(?i:error|exception):|panicked")
"""Sanitizers and many runtimes name the cause, and then go on with a trace."""


@dataclass(frozen=True)
class Limits:
    seconds: float
    growth: int
    """The most bytes of output that a byte of input could fairly cause."""


class Command(Program):
    def __init__(
        self, role: str, wire: Wire, symbols: Collection[str], arguments: list[str], limits: Limits
    ) -> None:
        super().__init__(role, wire, symbols)
        self.shell_text = shlex.join(arguments)
        self._arguments, self._limits = arguments, limits
        self._may_hang = self._can_start = False
        self._slowest = 0.25
        self._by_message: dict[str, Answers] = {}
        # Under a limit on memory, a thread's stack may not fit.
        self._at_once = 1 if memory_limit() else min(usable_cores(), _MOST_AT_ONCE)
        self._overlapped = False

    def on_wire(self, wire: Wire) -> "Command":
        """The same program, spoken to in a way that it may not know."""
        other = Command(self.role, wire, self._symbols, self._arguments, self._limits)
        other._may_hang = other._can_start = True
        other._slowest, other._at_once = self._slowest, 1
        return other

    def _run(self, texts: Lines, short_timeout: bool) -> Answers:
        if self.wire.notation != "bytes":
            return self._run_lines(texts, short_timeout)
        lines: list[str] = []
        for index, text in enumerate(texts):
            if text not in self._by_message and self._can_start and self._at_once > 1:
                self._run_ahead(texts[index:], short_timeout)
            answers = self._by_message.get(text) or self._run_message(text, short_timeout)
            if answers.failure:
                return Answers(tuple(lines), answers.failure, answers.timed_out)
            self._by_message[text] = answers
            lines += answers.lines
        return Answers(tuple(lines))

    def _run_ahead(self, texts: Lines, short_timeout: bool) -> None:
        """Run several messages at once, up to the first that fails."""
        waiting = [text for text in dict.fromkeys(texts) if text not in self._by_message]
        cancelled, threads = Event(), ThreadPoolExecutor(self._at_once)
        run = partial(self._run_message, short_timeout=short_timeout, cancelled=cancelled)
        try:
            for text, answers in zip(waiting, threads.map(run, waiting), strict=True):
                self._by_message[text] = answers
                self._overlapped |= len(waiting) > 1
                if answers.failure:
                    break
            # A run that has begun may hold a lock, so it is ended early only if dkproof is stopped.
            threads.shutdown(cancel_futures=True)
        finally:
            cancelled.set()
            threads.shutdown(cancel_futures=True)

    def run_alone(self) -> bool:
        overlapped, self._overlapped, self._at_once = self._overlapped, False, 1
        if overlapped:
            self._by_message.clear()
            self._asked.clear()
        return overlapped

    def _run_lines(self, texts: Lines, short_timeout: bool) -> Answers:
        outcome, seconds = self._exchange(
            "".join(f"{text}\n" for text in texts).encode(), short_timeout
        )
        lines = _split(outcome.output, len(texts))
        self._can_start |= bool(lines) and None not in map(self._read, lines)
        if outcome.status and not self._can_start:
            self._require_start(b"")
        self._can_start |= not outcome.status
        failure = _ending(outcome, seconds) or _miscount(len(texts), len(lines))
        return Answers(lines[: len(texts)], _with_cause(failure, outcome), outcome.timed_out)

    def _run_message(
        self, text: str, short_timeout: bool, cancelled: Event | None = None
    ) -> Answers:
        outcome, seconds = self._exchange(bytes.fromhex(text), short_timeout, cancelled)
        if self._rejected(outcome):
            self._can_start = True
            return Answers((REJECT,))
        if outcome.status and not self._can_start:
            # Here no input at all is a message, and a program may be at fault on that one alone.
            self._require_start(b"" if text else bytes(8))
        self._can_start = True
        failure = _with_cause(_ending(outcome, seconds), outcome)
        return Answers((outcome.output.hex(),), failure, outcome.timed_out)

    def _rejected(self, outcome: Outcome) -> bool:
        raw = self.wire.notation == "bytes"
        return raw and self.role == "decoder" and outcome.status == REJECT_STATUS

    def _require_start(self, sent: bytes) -> None:
        """A program that has never answered, and fails on this too, has no verdict."""
        outcome, seconds = self._exchange(sent, False)
        if outcome.status and not self._rejected(outcome):
            failure = _with_cause(_ending(outcome, seconds), outcome)
            raise InputError(f"the {self.role} could not start: with no input at all, it {failure}")
        self._can_start = True

    def _exchange(
        self, sent: bytes, short_timeout: bool, cancelled: Event | None = None
    ) -> tuple[Outcome, float]:
        seconds = self._limits.seconds
        if short_timeout and self._may_hang:
            seconds = min(seconds, 3 * self._slowest)
        started = time.monotonic()
        most_output = min(2**20 + self._limits.growth * len(sent), _MOST_OUTPUT)
        outcome = exchange(self._arguments, sent, seconds, most_output, cancelled)
        self._may_hang |= outcome.timed_out
        if not outcome.timed_out:
            self._slowest = max(self._slowest, time.monotonic() - started)
        return outcome, seconds


def _split(output: bytearray, wanted: int) -> Lines:
    """The lines of the output, in any encoding and with any line end. One too many is enough."""
    text = output.decode(detect_encoding(bytes(output[:4])), errors="replace")
    lines = re.split("\r*\n|\r", text, maxsplit=wanted)
    if not lines[-1].strip():
        lines.pop()
    return tuple(line.strip() for line in lines)


def _ending(outcome: Outcome, seconds: float) -> str:
    if outcome.flooded:
        return "wrote far more than its input calls for, and was stopped"
    if outcome.timed_out:
        return f"did not finish in {seconds:g} s (if it is only slow, raise --timeout)"
    if outcome.status < 0:
        return f"was killed by signal {-outcome.status} ({signal.strsignal(-outcome.status)})"
    return f"exited with status {outcome.status}" if outcome.status else ""


def _miscount(asked: int, answered: int) -> str:
    if answered < asked:
        return (
            f"answered {answered:,} of {asked:,} lines (every line needs one, even an empty line)"
        )
    return "wrote more lines than it was sent" if answered > asked else ""


def _with_cause(failure: str, outcome: Outcome) -> str:
    if failure and (logged := outcome.errors.decode(errors="replace").strip().splitlines()):
        cause = next(filter(_CAUSE.search, reversed(logged)), logged[-1])
        return f"{failure}; its standard error has {quoted(cause.strip(), 200)}"
    return failure


def as_program(
    role: str, runnable: Runnable, wire: Wire, symbols: Collection[str], limits: Limits
) -> Program:
    if callable(runnable):
        return Function(role, wire, symbols, runnable)
    if isinstance(runnable, str):
        arguments = _words(role, runnable)
    else:
        parts = [runnable] if isinstance(runnable, os.PathLike) else runnable
        arguments = [os.fspath(part) for part in parts]
    if not arguments:
        raise InputError(f"the {role}'s command is empty")
    return Command(role, wire, symbols, arguments, limits)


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
