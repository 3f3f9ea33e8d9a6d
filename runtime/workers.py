"""Copies of this process that work beside it, and can be paused. None outlives it."""

import fcntl
import math
import os
import pickle
import signal
import struct
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Generic, NoReturn, TypeVar

from dkproof.runtime.errors import InputError
from dkproof.runtime.interrupts import STOP_SIGNALS, uninterrupted
from dkproof.runtime.library_settings import reset_libraries
from dkproof.runtime.processes import Job, OutOfTime

Message = TypeVar("Message")

_LENGTH = struct.Struct("Q")


class Worker(Generic[Message]):
    """Runs a generator, and passes on what it yields. Its programs share its process group."""

    def __init__(self, job: Job, work: Callable[[], Iterable[Message]]) -> None:
        seconds = job.seconds_left()
        (self._pipe, messages), (lifeline, self._lifeline) = os.pipe(), os.pipe()
        self.ended, self._paused, self._received = False, False, bytearray()
        self.failure = ""
        """The traceback, if the work ended in a fault of its own."""
        with uninterrupted(), warnings.catch_warnings():
            # The copy uses none of the locks that other threads may hold.
            warnings.simplefilter("ignore", DeprecationWarning)
            self._pid = os.fork()
            if not self._pid:
                os.close(self._lifeline)
                _serve(work, messages, lifeline, seconds)
            job.at_end(self.stop)
            with suppress(OSError):
                os.setpgid(self._pid, self._pid)
            os.close(messages)
            os.close(lifeline)

    def fileno(self) -> int:
        return self._pipe

    def read(self) -> Iterator[Message]:
        """Call it when `select` finds this ready. An `InputError` of the work is raised here."""
        if not (block := os.read(self._pipe, 2**20)):
            self.stop()
        received = self._received
        received += block
        while len(received) >= _LENGTH.size:
            if len(received) < (end := _LENGTH.size + _LENGTH.unpack_from(received)[0]):
                return
            message = pickle.loads(received[_LENGTH.size : end])
            del received[:end]
            if isinstance(message, InputError):
                raise message
            if isinstance(message, Exception):
                self.failure = str(message)
            else:
                yield message

    def pause(self, paused: bool) -> None:
        if paused != self._paused and not self.ended:
            self._signal(signal.SIGSTOP if paused else signal.SIGCONT)
        self._paused = paused

    def stop(self) -> None:
        if not self.ended:
            self._signal(signal.SIGKILL)
            self.ended = True
            with suppress(ChildProcessError):
                os.waitpid(self._pid, 0)
            os.close(self._pipe)
            os.close(self._lifeline)

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._pid, number)


def _serve(
    work: Callable[[], Iterable[object]], messages: int, lifeline: int, seconds: float
) -> NoReturn:
    def send(message: object) -> None:
        body = pickle.dumps(message)
        with open(messages, "wb", closefd=False) as pipe:
            pipe.write(_LENGTH.pack(len(body)) + body)

    try:
        os.setpgid(0, 0)
        for number in *STOP_SIGNALS, signal.SIGALRM, signal.SIGIO:
            signal.signal(number, signal.SIG_DFL)
        # If the parent is killed outright, its end of the lifeline closes, which ends the group.
        with suppress(OSError):
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        signal.alarm(min(math.ceil(seconds) + 1, 2**31 - 1))
        # The solvers' own messages are not the user's business.
        os.dup2(silence := os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(silence, 2)
        reset_libraries()
        for message in work():
            send(message)
    except (OutOfTime, MemoryError):
        pass
    except InputError as error:
        send(InputError(str(error)))
    except Exception:
        send(RuntimeError(traceback.format_exc()))
    finally:
        os._exit(0)
