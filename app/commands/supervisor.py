"""Running a command in a child process, for when memory is limited.

A C library that cannot get memory ends the process itself. OpenBLAS exits with 1, which would read
as "refuted". So an exit code counts only if the child also says that it is its own.
"""

import ctypes
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from dkproof.runtime.interrupts import STOP_SIGNALS

_PR_SET_PDEATHSIG = 1


def supervised(command: Callable[[], int]) -> int | None:
    """The command's exit code, or None if its process ended without giving one."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        _serve(command, writing)
    os.close(writing)
    received: list[int] = []

    def forward(number: int, frame: object) -> None:
        received.append(number)
        with suppress(ProcessLookupError):
            os.kill(child, signal.SIGTERM if number == signal.SIGINT else number)

    for stop in STOP_SIGNALS:
        if signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, forward)
    os.waitpid(child, 0)
    if received:
        return 128 + received[0]
    os.set_blocking(reading, False)
    with suppress(BlockingIOError, IndexError):
        return os.read(reading, 1)[0]
    return None


def _serve(command: Callable[[], int], pipe: int) -> None:
    try:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        # Each of OpenBLAS's threads reserves memory, and it raises SIGINT if one cannot start.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        status = command()
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, AttributeError):
                stream.flush()
        os.write(pipe, bytes([status]))
    finally:
        os._exit(0)
