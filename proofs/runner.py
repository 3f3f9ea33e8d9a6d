"""Run tasks side by side, each in a process of its own, so that a time-out can end any of them."""

import os
import select
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from dkproof.proofs.tasks import Finding, Task
from dkproof.runtime.cores import usable_cores
from dkproof.runtime.errors import InputError
from dkproof.runtime.memory import memory_limit
from dkproof.runtime.processes import Job, OutOfTime, open_job
from dkproof.runtime.time_limit import late_note
from dkproof.runtime.workers import Send, Worker
from dkproof.spec.claims import Claim, Verdict

MAX_WORKERS = 8
_NO_MEMORY = Finding(Verdict.UNKNOWN, "the attempt ran out of memory, or was killed")


def run_tasks(
    tasks: Sequence[Task], timeout: float, on_progress: Callable[[int, int], None] | None = None
) -> tuple[Claim, ...]:
    """The claims, in the tasks' order. Those still open after `timeout` seconds are unknown."""
    started: dict[int, float] = {}
    claims: dict[int, Claim] = {}
    with open_job(timeout) as job, suppress(OutOfTime):
        run = _side_by_side if hasattr(os, "fork") else _in_turn
        for found in run(tasks, job, started):
            for index, finding in found.items():
                claims[index] = tasks[index].claim(finding, time.monotonic() - started[index])
            if on_progress:
                on_progress(len(claims), len(tasks))
    late, now = Finding(Verdict.UNKNOWN, late_note(timeout)), time.monotonic()
    return tuple(
        claims.get(index, task.claim(late, now - started.get(index, now)))
        for index, task in enumerate(tasks)
    )


def _side_by_side(
    tasks: Sequence[Task], job: Job, started: dict[int, float]
) -> Iterator[dict[int, Finding]]:
    """The findings that are new, a few times a second."""
    running: dict[Worker[Finding], int] = {}
    most = min(usable_cores(), MAX_WORKERS)
    while len(started) < len(tasks) or running:
        while (index := len(started)) < len(tasks) and len(running) < most:
            running[Worker(job, partial(_attempt, tasks[index]))] = index
            started[index] = time.monotonic()
        ready = select.select(running, [], [], min(job.seconds_left(), 0.25))[0]
        yield {
            (index := running.pop(worker)): _finding(worker, tasks[index], job) for worker in ready
        }


def _in_turn(
    tasks: Sequence[Task], job: Job, started: dict[int, float]
) -> Iterator[dict[int, Finding]]:
    """Where a process cannot be copied, a time-out acts only between two tasks."""
    for index, task in enumerate(tasks):
        job.seconds_left()
        started[index] = time.monotonic()
        yield {index: task.attempt()}


def _attempt(task: Task, send: Send[Finding]) -> None:
    send(task.attempt())


def _finding(worker: Worker[Finding], task: Task, job: Job) -> Finding:
    try:
        for answer in [*worker.messages()]:
            if isinstance(answer, Finding):
                return answer
    except InputError as error:
        worker.failure = str(error)
    job.seconds_left()
    # The system kills the process that takes too much, and C libraries abort or exit.
    if worker.starved or not (worker.failure or memory_limit() is None):
        return _NO_MEMORY
    raise RuntimeError(
        f"the attempt on {task.id} crashed: {worker.failure or 'it gave no finding'}"
    )
