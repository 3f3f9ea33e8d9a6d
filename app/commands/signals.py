"""A request to stop, turned into an exception so that files and child processes are cleaned up."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType

from dkproof.runtime.interrupts import STOP_SIGNALS

_RETRY_SECONDS = 0.01


class Stopped(BaseException):
    def __init__(self, number: int) -> None:
        self.signal = signal.Signals(number)


class _Handler:
    def __init__(self) -> None:
        self.request: Stopped | None = None
        self._process, self._unwinding = os.getpid(), False
        self._other_hook = sys.unraisablehook

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if os.getpid() != self._process:
            # A forked worker must not unwind its parent's stack.
            os._exit(128 + number)
        self.request = self.request or Stopped(number)
        # `timeout` signals twice, and the second must not break off the cleaning up.
        if not self._unwinding:
            self._unwinding = True
            raise self.request

    def release(self, stop: signal.Signals, usual: "signal._HANDLER") -> None:
        # Once the command is stopping, a further signal must not change its exit code.
        signal.signal(stop, signal.SIG_IGN if self.request else usual)

    def on_unraisable(self, lost: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that is raised in a destructor, and Z3's terms all have one."""
        if self.request is None or lost.exc_value is not self.request:
            self._other_hook(lost)
            return
        self._unwinding = False
        threading.Timer(_RETRY_SECONDS, os.kill, (self._process, self.request.signal)).start()


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """After a signal to stop, the block ends with `Stopped`, whatever a library made of that."""
    handler = _Handler()
    with ExitStack() as restore:
        restore.callback(setattr, sys, "unraisablehook", sys.unraisablehook)
        sys.unraisablehook = handler.on_unraisable
        for stop in STOP_SIGNALS:
            # Under nohup, SIGHUP is ignored and must stay so.
            if (usual := signal.getsignal(stop)) in (signal.SIG_DFL, signal.default_int_handler):
                # Only the main thread may handle signals.
                with suppress(ValueError):
                    signal.signal(stop, handler)
                    restore.callback(handler.release, stop, usual)
        try:
            yield
        finally:
            if handler.request:
                raise handler.request from None
