"""Sharing the cores between searches, each of which is a process that can be paused."""

import os
import select
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic

from dkproof.proofs.rtl.portfolio.findings import Urgency
from dkproof.runtime.cores import usable_cores
from dkproof.runtime.processes import Job
from dkproof.runtime.workers import Message, Send, Worker

_MOST_CORES = 4
_SLICE_SECONDS = 0.05
_FAVOUR, _FAVOURED_SECONDS = 8, 40


@dataclass(eq=False)
class Runner(Generic[Message]):
    work: Callable[[Send[Message]], object]
    delay: float
    """The seconds that likelier searches get before this one. It also makes its share smaller."""
    favourite: bool = False
    worker: Worker[Message] | None = None
    spent: float = 0
    urgent: bool = False

    @property
    def ended(self) -> bool:
        return bool(self.worker and self.worker.ended)

    @property
    def served(self) -> float:
        """Whichever has the least of this works next."""
        spent = self.spent
        if self.favourite:
            spent = max(spent / _FAVOUR, spent - _FAVOURED_SECONDS)
        return 2 * self.delay + spent * (1 + self.delay)

    def stop(self) -> None:
        if self.worker:
            self.worker.stop()


def crowding() -> float:
    """How many times slower than alone a search runs. Delays and shares are stretched by it."""
    return max(1, os.getloadavg()[0] / (os.cpu_count() or 1))


def take_turn(
    job: Job, runners: Sequence[Runner[Message]]
) -> Iterator[tuple[Runner[Message], Message]]:
    """Let those that have had the least work for a moment, and pass on what any reports."""
    in_turn = sorted(runners, key=lambda runner: (not runner.urgent, runner.served))
    chosen = in_turn[: min(usable_cores(), _MOST_CORES)]
    # A check that never ends must not starve the others.
    if all(runner.urgent for runner in chosen):
        chosen += [runner for runner in in_turn if not runner.urgent][:1]
    for runner in chosen:
        runner.worker = runner.worker or Worker(job, runner.work)
    started, workers = time.monotonic(), {r.worker: r for r in runners if r.worker}
    for worker, runner in workers.items():
        worker.pause(runner not in chosen)
    ready = select.select(workers, [], [], min(_SLICE_SECONDS, job.seconds_left()))[0]
    for worker in ready:
        for message in worker.read():
            if isinstance(message, Urgency):
                workers[worker].urgent = message.urgent
            else:
                yield workers[worker], message
    for runner in chosen:
        runner.spent += (time.monotonic() - started) / crowding()
