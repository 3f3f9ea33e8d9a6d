"""A run that is stopped, or runs out of memory, says so and gives no verdict."""

import os
import signal
import subprocess
import sys

import pytest

from dkproof.proofs.runner import run_tasks
from dkproof.proofs.tasks import Task

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's memory limits")

SCRIPT = """
import ctypes, os, resource, signal, sys, time
from dkproof import cli
from dkproof.commands import codes

class Term:
    def __del__(self):
        os.kill(os.getpid(), STOP)
        time.sleep(1)

def job(**options):
{}

codes.command.callback = job
if {}:
    resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
sys.argv[1:] = ["codes"]
cli.main()
"""


def ending(*lines, limited=False):
    script = SCRIPT.format("\n".join(f"    {line}" for line in lines), limited)
    result = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert "Traceback" not in result.stderr
    return result.returncode, result.stderr


@pytest.mark.parametrize(
    "lines",
    [
        ["os.kill(os.getpid(), STOP); time.sleep(30)"],
        ["Term(); time.sleep(30); print('went on', file=sys.stderr)"],
        ["try: os.kill(os.getpid(), STOP); time.sleep(30)", "except BaseException: raise OSError"],
    ],
    ids=["plainly", "in a destructor", "hidden by a library"],
)
@pytest.mark.parametrize(("number", "cause"), [(2, "interrupted"), (15, "stopped by SIGTERM")])
def test_a_signal_to_stop_is_never_lost(lines, number, cause):
    assert ending(f"global STOP; STOP = {number}", *lines) == (128 + number, f"dkproof: {cause}\n")


FORKING = """
import os, signal, time
from dkproof.runtime.processes import open_job
from dkproof.runtime.workers import Worker
from dkproof.proofs.runner import run_tasks
from dkproof.proofs.tasks import Task

os.register_at_fork(after_in_parent=lambda: signal.raise_signal(signal.SIGINT))
try:
    with open_job(5) as job:
        {}
except KeyboardInterrupt:
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        print("interrupted, and no child is left")
"""


@linux_only
@pytest.mark.parametrize(
    "line",
    [
        "Worker(job, lambda: [time.sleep(5)])",
        "run_tasks([Task('x', '', '', '', lambda: time.sleep(5))], 1)",
    ],
    ids=["a search", "a proof"],
)
def test_ctrl_c_during_a_fork_reaches_the_caller(line):
    command = [sys.executable, "-P", "-c", FORKING.format(line)]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("interrupted, and no child is left\n", "")


@linux_only
@pytest.mark.parametrize(
    "line",
    [
        "bytearray(2**33)",
        "raise ImportError('libx.so: failed to map segment from shared object')",
        "ctypes.CDLL(None).exit(1)",
        "os.kill(os.getpid(), signal.SIGKILL)",
    ],
)
def test_a_lack_of_memory_is_never_refuted(line):
    status, message = ending(line, limited=True)
    assert (status, "ran out of memory" in message) == (3, True)


@linux_only
def test_a_limit_on_memory_changes_no_other_exit_code():
    assert ending("return 1", limited=True) == (1, "")
    assert ending("os.kill(os.getppid(), 15); time.sleep(30)", limited=True)[0] == 143


def _starves():
    raise MemoryError


def _is_killed():
    os.kill(os.getpid(), signal.SIGKILL)


@linux_only
@pytest.mark.parametrize("attempt", [_starves, _is_killed])
def test_a_proof_without_memory_is_unknown(attempt):
    (claim,) = run_tasks([Task("x", "", "", "", attempt)], 60)
    assert (claim.verdict, "out of memory" in claim.note) == ("unknown", True)
