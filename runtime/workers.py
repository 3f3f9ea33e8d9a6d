"""Copies of this process that work beside it, and can be paused. None outlives it."""

import gc
import os
import pickle
import signal
import struct
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Generic, NoReturn, TypeVar

from dkproof.runtime.errors import InputError
from dkproof.runtime.interrupts import STOP_SIGNALS, uninterrupted
from dkproof.runtime.library_settings import reset_libraries
from dkproof.runtime.memory import is_out_of_memory
from dkproof.runtime.processes import Job, OutOfTime

Message = TypeVar("Message")

Send = Callable[[Message], None]

_LENGTH = struct.Struct("Q")
_inherited: set[int] = set()
"""Ends of other workers' pipes. A copy that kept one open would hide that worker's end."""


class Worker(Generic[Message]):
    """Runs a function, and passes on what it sends. Its programs share its process group."""

    def __init__(
        self, job: Job, work: Callable[[Send[Message]], object], grace: float = 0.5
    ) -> None:
        """It ends itself `grace` seconds after the job's deadline."""
        seconds = job.seconds_left() + grace
        (self._pipe, messages), (lifeline, self._lifeline) = os.pipe(), os.pipe()
        self.ended, self._paused, self._received = False, False, bytearray()
        self.failure = ""
        """The traceback, if the work ended in a fault of its own."""
        self.starved = False
        """It ran out of memory, or the system killed it."""
        with uninterrupted(), warnings.catch_warnings():
            # The copy uses none of the locks that other threads may hold.
            warnings.simplefilter("ignore", DeprecationWarning)
            self._pid = os.fork()
            if not self._pid:
                # A collection would touch, and so copy, every page of the parent's.
                gc.freeze()
                for descriptor in self._pipe, self._lifeline, *_inherited:
                    os.close(descriptor)
                _inherited.clear()
                _inherited.update((messages, lifeline))
                _serve(work, messages, lifeline, seconds)
            job.at_end(self.stop)
            _inherited.update((self._pipe, self._lifeline))
            with suppress(OSError):
                os.setpgid(self._pid, self._pid)
            os.close(messages)
            os.close(lifeline)

    def fileno(self) -> int:
        return self._pipe

    def read(self) -> Iterator[Message]:
        """Call it when `select` finds this ready. An `InputError` of the work is raised here."""
        if not (block := os.read(self._pipe, 2**20)):
            self.starved |= self._reap() == -signal.SIGKILL
        received = self._received
        received += block
        while len(received) >= _LENGTH.size:
            if len(received) < (end := _LENGTH.size + _LENGTH.unpack_from(received)[0]):
                return
            message = pickle.loads(received[_LENGTH.size : end])
            del received[:end]
            if isinstance(message, InputError):
                raise message
            if isinstance(message, MemoryError):
                self.starved = True
            elif isinstance(message, Exception):
                self.failure = str(message)
            else:
                yield message

    def messages(self) -> Iterator[Message]:
        """All that it sends, until it ends."""
        while not self.ended:
            yield from self.read()

    def pause(self, paused: bool) -> None:
        if paused != self._paused and not self.ended:
            self._signal(signal.SIGSTOP if paused else signal.SIGCONT)
        self._paused = paused

    def stop(self) -> None:
        if not self.ended:
            self._signal(signal.SIGKILL)
            self._reap()

    def _reap(self) -> int:
        self.ended, status = True, 0
        _inherited.difference_update((self._pipe, self._lifeline))
        os.close(self._pipe)
        with suppress(ChildProcessError):
            status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        # This ends the programs that it has left behind.
        os.close(self._lifeline)
        self._signal(signal.SIGKILL)
        return status

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._pid, number)


def _serve(
    work: Callable[[Send[Any]], object], messages: int, lifeline: int, seconds: float
) -> NoReturn:
    import fcntl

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
            if sys.platform == "linux":
                # No other signal ends a process that is paused.
                fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        signal.setitimer(signal.ITIMER_REAL, seconds)
        # The solvers' own messages are not the user's business.
        os.dup2(silence := os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(silence, 2)
        reset_libraries()
        work(send)
    except OutOfTime:
        pass
    except InputError as error:
        send(InputError(str(error)))
    except Exception as error:
        send(MemoryError() if is_out_of_memory(error) else RuntimeError(traceback.format_exc()))
    finally:
        os._exit(0)
