"""A child that ends with dkproof, even if dkproof is killed and can clean nothing up."""

import os
import signal
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from dkproof.runtime.interrupts import uninterrupted

# It learns the group, and then waits for the end of its input, which comes when dkproof dies.
_WATCHER = ["/bin/sh", "-c", 'read group && { read end; kill -s KILL -- "-$group"; }']


@contextmanager
def tied_child(arguments: Sequence[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """Start a program in a group of its own. The whole group is killed at the end of the block."""
    with ExitStack() as stack:
        with uninterrupted():
            if os.name != "posix":
                child = stack.enter_context(subprocess.Popen(arguments, **options))
                stack.callback(child.kill)
            else:
                line = _watched_pipe(stack)
                child = subprocess.Popen(arguments, start_new_session=True, **options)
                stack.enter_context(child)
                stack.callback(_kill_group, child.pid)
                os.write(line, b"%d\n" % child.pid)
        yield child


def _watched_pipe(stack: ExitStack) -> int:
    pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
    watcher = subprocess.Popen(
        _WATCHER, stdin=pipe, stdout=nothing, stderr=nothing, start_new_session=True
    )
    stack.enter_context(watcher)
    stack.callback(watcher.kill)
    assert watcher.stdin
    return watcher.stdin.fileno()


def _kill_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)
