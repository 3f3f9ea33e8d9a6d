import multiprocessing
import os
import time
from functools import partial

import pytest

from dkproof.proofs.runner import run_tasks
from dkproof.proofs.tasks import PROVED, Task


def task(name, attempt):
    return Task(name, "It holds.", "all", "z3", attempt)


def holds():
    return PROVED


def test_a_time_out_is_unknown_and_leaves_no_process():
    claims = run_tasks([task("quick", holds), task("slow", partial(time.sleep, 600))], timeout=3)
    assert [claim.verdict for claim in claims] == ["proved", "unknown"]
    assert "time-out" in claims[1].note
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("attempt", [partial(int, "x"), partial(os._exit, 0), partial(int, "1")])
def test_a_crash_is_never_a_verdict(attempt):
    with pytest.raises(RuntimeError, match="the attempt on broken crashed"):
        run_tasks([task("broken", attempt)], timeout=60)
