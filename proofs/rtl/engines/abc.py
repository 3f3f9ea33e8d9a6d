"""Calls of ABC. Nothing that it says is believed: it gives a trace or an invariant."""

import math
import re
from collections.abc import Callable
from pathlib import Path

from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.engines.interface import Task, Trace
from dkproof.proofs.rtl.kernel.clauses import ClausalInvariant, Clauses, Cube
from dkproof.runtime.processes import Job, yosys_folder

# Rewriting makes `case`, ternaries and tables alike. It keeps the latches, so invariants hold.
_REWRITE = "dc2"
_MOST_GATES_TO_REWRITE = 30_000
_FINISHED_FRAME = re.compile(r"^ *(\d+) [:+]", re.MULTILINE)
_CONFLICTS_A_CYCLE = 20_000


def pdr(task: Task) -> Trace | Clauses:
    """IC3, or property-directed reachability."""
    model, command = task.problem.model, "pdr -v -F 1000000 -d -I invariant.pla"
    folder = _call(task.job, model, task.problem.bad, command, task.safe_for)
    invariant = ClausalInvariant((), _invariant(folder, model), successors=[0])
    return _trace(folder, model) or Clauses("abc pdr", [invariant])


def bmc(task: Task) -> Trace | None:
    """Bounded model checking, ever deeper."""
    model = task.problem.model
    return _trace(_call(task.job, model, task.problem.bad, "bmc3 -v", task.safe_for), model)


def shortest_trace(job: Job, model: Model, bad: int, cycles: int) -> Trace | None:
    """It looks no further than so many cycles, and gives up where it is hard."""
    command = f"bmc3 -v -F {cycles} -C {_CONFLICTS_A_CYCLE} -T 1"
    return _trace(_call(job, model, bad, command, int), model)


def satisfy(job: Job, model: Model, goal: int) -> Inputs | None:
    """Inputs that make a literal true in the first cycle. It gives up where that is hard."""
    trace = _trace(_call(job, model, goal, f"bmc3 -F 1 -C {_CONFLICTS_A_CYCLE}", int), model)
    return trace.cycles[0] if trace else None


def _call(
    job: Job, model: Model, bad: int, command: str, safe_for: Callable[[int], object]
) -> Path:
    folder = job.new_folder()
    (folder / "model.aig").write_bytes(model.aiger(bad))
    # ABC's own limit ends it even if this process is killed outright.
    name, _, options = command.partition(" ")
    steps = ["read_aiger model.aig", *[_REWRITE] * (len(model.gates) < _MOST_GATES_TO_REWRITE)]
    steps += [f"{name} -T {math.ceil(job.seconds_left()) + 1} {options}", "write_cex -a trace.txt"]
    child = job.start([yosys_folder() / "yosys-abc", "-s", "-q", "; ".join(steps)], folder)
    while child.status is None:
        job.listen([child], 60)
        # The last frame that it names may be unfinished.
        for frame in _FINISHED_FRAME.findall(child.latest)[-1:]:
            safe_for(int(frame))
    return folder


def _lines(path: Path) -> list[str]:
    return path.read_text().splitlines() if path.exists() else []


def _trace(folder: Path, model: Model) -> Trace | None:
    rows = [line.partition("#")[0] for line in _lines(folder / "trace.txt")[1:] if line[:1] != "#"]
    cycles = [dict(zip(model.inputs, map(int, row), strict=False)) for row in rows]
    return Trace(cycles) if cycles else None


def _invariant(folder: Path, model: Model) -> list[Cube]:
    """The states that are said to be out of reach."""
    latches: list[int] = []
    cubes = []
    for line in _lines(folder / "invariant.pla"):
        if line.startswith(".ilb"):
            latches = [model.latches[int(name[2:])][0] for name in line.split()[1:]]
        elif line.startswith(("0", "1", "-")):
            values = zip(latches, line.split()[0], strict=True)
            cubes.append(tuple(latch ^ (bit == "0") for latch, bit in values if bit != "-"))
    return cubes
