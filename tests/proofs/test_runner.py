import os
import time
from functools import partial
from pathlib import Path

import pytest

from dkproof.proofs.runner import run_tasks
from dkproof.proofs.tasks import PROVED, Task


def task(name, attempt):
    return Task(name, "It holds.", "all", "z3", attempt)


def holds():
    return PROVED


def children():
    return {
        pid
        for path in Path("/proc/self/task").glob("*/children")
        for pid in path.read_text().split()
    }


def test_without_fork_the_tasks_run_in_turn(monkeypatch):
    monkeypatch.delattr(os, "fork")
    tasks = [
        task("quick", holds),
        task("slow", lambda: time.sleep(1) or PROVED),
        task("late", holds),
    ]
    assert [claim.verdict for claim in run_tasks(tasks, 0.9)] == ["proved", "proved", "unknown"]


def test_a_time_out_is_unknown_and_leaves_no_process():
    before = children()
    claims = run_tasks([task("quick", holds), task("slow", partial(time.sleep, 600))], timeout=3)
    assert [claim.verdict for claim in claims] == ["proved", "unknown"]
    assert "time-out" in claims[1].note
    assert children() == before


@pytest.mark.parametrize("attempt", [partial(int, "x"), partial(os._exit, 0), partial(int, "1")])
def test_a_crash_is_never_a_verdict(attempt):
    with pytest.raises(RuntimeError, match="the attempt on broken crashed"):
        run_tasks([task("broken", attempt)], timeout=60)
