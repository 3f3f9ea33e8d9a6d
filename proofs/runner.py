"""Run tasks side by side, each in a process of its own, so that a time-out can end any of them."""

import gc
import multiprocessing
import signal
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

from dkproof.proofs.tasks import Finding, Task
from dkproof.runtime.cores import usable_cores
from dkproof.runtime.interrupts import uninterrupted
from dkproof.runtime.library_settings import reset_libraries
from dkproof.runtime.memory import is_out_of_memory, memory_limit
from dkproof.runtime.time_limit import late_note
from dkproof.spec.claims import Claim, Verdict

MAX_WORKERS = 8

_NO_MEMORY = Finding(Verdict.UNKNOWN, "the attempt ran out of memory, or was killed")


class _Job(NamedTuple):
    number: int
    process: BaseProcess
    started: float


def run_tasks(
    tasks: Sequence[Task], timeout: float, on_progress: Callable[[int, int], None] | None = None
) -> tuple[Claim, ...]:
    """The claims, in the tasks' order. Those still open after `timeout` seconds are unknown."""
    deadline = time.monotonic() + timeout
    late = Finding(Verdict.UNKNOWN, late_note(timeout))
    claims = [task.claim(late, 0.0) for task in tasks]
    waiting, done = list(enumerate(tasks)), 0
    running: dict[Connection, _Job] = {}
    # A collection in a child would touch, and so copy, every page of the parent's.
    gc.freeze()
    try:
        while (waiting or running) and (left := deadline - time.monotonic()) > 0:
            while waiting and len(running) < _workers():
                index, task = waiting.pop(0)
                with uninterrupted():
                    pipe, process = _start(task, left)
                    running[pipe] = _Job(index, process, time.monotonic())
            ready = wait(list(running), min(left, 0.25))
            for pipe in [pipe for pipe in running if pipe in ready]:
                job = running[pipe]
                task = tasks[job.number]
                finding = _receive(pipe, task, job.process)
                claims[job.number] = task.claim(finding, time.monotonic() - job.started)
                _stop(pipe, running.pop(pipe))
                done += 1
            if on_progress:
                on_progress(done, len(tasks))
    finally:
        gc.unfreeze()
        for pipe, job in running.items():
            claims[job.number] = tasks[job.number].claim(late, time.monotonic() - job.started)
            _stop(pipe, job)
    return tuple(claims)


def _workers() -> int:
    return min(usable_cores(), MAX_WORKERS)


def _start(task: Task, seconds: float) -> tuple[Connection, BaseProcess]:
    # A fork inherits the loaded solvers, which take longer to import than most proofs to run.
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_attempt, args=(task.attempt, theirs, seconds), daemon=True)
    process.start()
    theirs.close()
    return ours, process


def _attempt(attempt: Callable[[], Finding], pipe: Connection, seconds: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        # If the parent is killed outright, this still ends the work.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(seconds) + 2)
    try:
        reset_libraries()
        pipe.send(attempt())
    except Exception as error:
        pipe.send(_NO_MEMORY if is_out_of_memory(error) else traceback.format_exc())


def _receive(pipe: Connection, task: Task, process: BaseProcess) -> Finding:
    try:
        answer = pipe.recv()
    except EOFError:
        process.join()
        # The system kills the process that takes too much, and C libraries abort or exit.
        starved = process.exitcode == -signal.SIGKILL or memory_limit() is not None
        answer = _NO_MEMORY if starved else "its process died"
    if not isinstance(answer, Finding):
        raise RuntimeError(f"the attempt on {task.id} crashed: {answer}")
    return answer


def _stop(pipe: Connection, job: _Job) -> None:
    job.process.kill()
    job.process.join()
    pipe.close()
