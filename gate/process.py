"""One run of another program, with a limit on its time and on its output."""

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, cast

from dkproof.runtime.errors import InputError, quoted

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


def exchange(arguments: Sequence[str], sent: bytes, seconds: float, most_output: int) -> Outcome:
    """Send the bytes, close the pipe and gather the output. No process of the run outlives it."""
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(
            arguments, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
        )
    except (OSError, ValueError) as error:
        raise InputError(_cannot_start(arguments[0], error)) from None
    outcome = Outcome()
    with process:
        try:
            deadline = time.monotonic() + seconds
            _pump(process, sent, deadline, most_output, outcome)
            if not outcome.flooded:
                outcome.status = process.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            outcome.timed_out = True
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
    return outcome


def _cannot_start(program: str, error: Exception) -> str:
    local = isinstance(error, FileNotFoundError) and os.sep not in program
    hint = f"; write ./{program} for the file here" if local and os.path.isfile(program) else ""
    return f"cannot start {quoted(program, 200)}: {getattr(error, 'strerror', error)}{hint}"


def _pump(
    process: "subprocess.Popen[bytes]", sent: bytes, deadline: float, most: int, outcome: Outcome
) -> None:
    """Write and read side by side, since either pipe can fill."""
    stdin, stdout, stderr = cast(list[IO[bytes]], [process.stdin, process.stdout, process.stderr])
    os.set_blocking(stdin.fileno(), False)
    unsent = memoryview(sent)
    with selectors.DefaultSelector() as selector:
        selector.register(stdin, selectors.EVENT_WRITE)
        selector.register(stdout, selectors.EVENT_READ)
        selector.register(stderr, selectors.EVENT_READ)
        while selector.get_map() and not outcome.flooded:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired(process.args, 0)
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
