"""Holding Ctrl-C back while a process is started.

Python drops an exception that is raised in a hook of `fork`. One that is raised just after it would
leave a process that nobody stops.
"""

import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

STOP_SIGNALS = tuple(s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP"))


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Python's handlers of the signals that stop a program run only once the block has ended."""
    parent, received = os.getpid(), list[int]()

    # A signal mask would not do: another thread would take the signal, and Python handle it here.
    def note(number: int, frame: object) -> None:
        if os.getpid() != parent:
            os._exit(128 + number)
        received.append(number)

    try:
        with ExitStack() as restore:
            # Only the main thread may set a handler, and no other is ever interrupted.
            with suppress(ValueError):
                for stop in STOP_SIGNALS:
                    if callable(handler := signal.getsignal(stop)):
                        signal.signal(stop, note)
                        restore.callback(signal.signal, stop, handler)
            yield
    finally:
        for number in received:
            signal.raise_signal(number)
