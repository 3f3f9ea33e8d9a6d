"""A request to stop, turned into an exception so that files and child processes are cleaned up."""

import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType

Handler = Callable[[int, FrameType | None], object]


@contextmanager
def stopping_cleanly(handler: Handler = signal.default_int_handler) -> Iterator[None]:
    """The handler must raise. The default one does as Ctrl-C does."""
    with ExitStack() as restore:
        for stop in signal.Signals:
            # Under nohup, SIGHUP is ignored and must stay so.
            if stop.name in ("SIGTERM", "SIGHUP") and signal.getsignal(stop) == signal.SIG_DFL:
                # Only the main thread may handle signals.
                with suppress(ValueError):
                    signal.signal(stop, handler)
                    restore.callback(signal.signal, stop, signal.SIG_DFL)
        yield
