"""What the benchmarks share: whole-process time and memory, and a line for each target."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

DKPROOF = str(Path(sys.executable).with_name("dkproof"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak resident memory of the largest process."""


def cost(command: list[str], repeats: int = 3, expect: int = 0, cwd: Path | None = None) -> Cost:
    """The median time and the highest memory of a command, which must exit as expected."""
    times, peaks = [], []
    for _ in range(repeats):
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=cwd)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - started)
        peaks.append(usage.ru_maxrss / 1024)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != expect:
            raise SystemExit(f"{' '.join(command)} exited with {process.returncode}")
    return Cost(statistics.median(times), max(peaks))


def target(label: str, value: float, unit: str, *, most: float = 0, least: float = 0) -> bool:
    """Print a figure beside its target, which is an upper or a lower bound."""
    met = value <= most if most else value >= least
    bound = f"at most {most:g}" if most else f"at least {least:g}"
    print(f"{label:<58} {value:9.2f} {unit:<7} {bound:<14} {'met' if met else 'MISSED'}")
    return met
