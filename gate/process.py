"""One run of another program, with a limit on its time and on its output."""

import os
import selectors
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from threading import Event
from typing import IO, cast

from dkproof.runtime.errors import InputError, quoted
from dkproof.runtime.lifeline import tied_child

_BLOCK = 2**16
_POLL_SECONDS = 0.05
_ERROR_BYTES = 2**14


@dataclass
class Outcome:
    output: bytearray = field(default_factory=bytearray)
    errors: bytes = b""
    """The end of standard error."""
    status: int = 0
    timed_out: bool = False
    flooded: bool = False


def exchange(
    arguments: Sequence[str],
    sent: bytes,
    seconds: float,
    most_output: int,
    cancelled: Event | None = None,
) -> Outcome:
    """Send the bytes, close the pipe and gather the output. No process of the run outlives it.

    Another thread may set `cancelled`, which ends the run as a time-out does.
    """
    pipe, outcome = subprocess.PIPE, Outcome()
    with ExitStack() as stack:
        try:
            child = tied_child(arguments, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe)
            process = stack.enter_context(child)
        except (OSError, ValueError) as error:
            raise InputError(_cannot_start(arguments[0], error)) from None
        deadline = time.monotonic() + seconds

        def in_time() -> bool:
            outcome.timed_out = time.monotonic() > deadline or bool(
                cancelled and cancelled.is_set()
            )
            return not outcome.timed_out

        _pump(process, sent, in_time, most_output, outcome)
        while not outcome.flooded and not outcome.timed_out and in_time():
            with suppress(subprocess.TimeoutExpired):
                outcome.status = process.wait(_POLL_SECONDS)
                break
    return outcome


def _cannot_start(program: str, error: Exception) -> str:
    local = isinstance(error, FileNotFoundError) and os.sep not in program
    hint = f"; write ./{program} for the file here" if local and os.path.isfile(program) else ""
    return f"cannot start {quoted(program, 200)}: {getattr(error, 'strerror', error)}{hint}"


def _pump(
    process: "subprocess.Popen[bytes]",
    sent: bytes,
    in_time: Callable[[], bool],
    most: int,
    outcome: Outcome,
) -> None:
    """Write and read side by side, since either pipe can fill."""
    stdin, stdout, stderr = cast(list[IO[bytes]], [process.stdin, process.stdout, process.stderr])
    os.set_blocking(stdin.fileno(), False)
    unsent = memoryview(sent)
    with selectors.DefaultSelector() as selector:
        selector.register(stdin, selectors.EVENT_WRITE)
        selector.register(stdout, selectors.EVENT_READ)
        selector.register(stderr, selectors.EVENT_READ)
        while selector.get_map() and not outcome.flooded and in_time():
            exited = process.poll() is not None
            ready = selector.select(_POLL_SECONDS)
            # A helper that the program left behind may hold the pipes open for ever.
            if exited and not ready:
                return
            for key, _ in ready:
                if key.fileobj is stdin:
                    unsent = _write(key.fd, unsent)
                    if not unsent:
                        selector.unregister(stdin)
                        stdin.close()
                elif not (block := os.read(key.fd, _BLOCK)):
                    selector.unregister(key.fileobj)
                elif key.fileobj is stdout:
                    outcome.output += block
                    outcome.flooded = len(outcome.output) > most
                else:
                    outcome.errors = (outcome.errors + block)[-_ERROR_BYTES:]


def _write(descriptor: int, unsent: memoryview) -> memoryview:
    try:
        return unsent[os.write(descriptor, unsent[:_BLOCK]) :]
    except BlockingIOError:
        return unsent
    except BrokenPipeError:
        return unsent[:0]
