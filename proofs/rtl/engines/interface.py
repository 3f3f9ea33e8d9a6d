"""What every engine is given, and what it answers. An answer is plain data, and may be wrong."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from enum import Enum
from pkgutil import resolve_name
from typing import Any, NamedTuple

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.kernel.invariants import Invariant
from dkproof.runtime.processes import Job


@dataclass(frozen=True)
class Trace:
    """Inputs that are said to reach a bad state in their last cycle."""

    cycles: Sequence[Inputs]


Answer = Trace | Invariant | None
"""None if the engine gave up."""


class Stages(NamedTuple):
    """The shape of a pipeline."""

    timing: Word = ()
    line: Word = ()
    """The bits that the first design sends, the first in time first."""
    gearbox: Word = ()
    registers: Sequence[Word] = ()


class Roles(NamedTuple):
    """Which inputs and latches a list of states enumerates, and which stay symbolic."""

    controls: Word = ()
    """Inputs that are always split into their two values, and first."""
    data: Word = ()
    """The checker's inputs and latches for bits of the streams, the oldest bits first."""
    design: Word = ()
    """The design's latches. No latch but these and the data keeps a variable."""
    passive: Word = ()
    """Those of them that have no say in when bits move."""
    timers: Sequence[Word] = ()


class Samples(NamedTuple):
    """How to run a design at random, and what its latches are."""

    traffic: Callable[[Simulator], Callable[[], Inputs]]
    """Makes a function that steps the simulator, and returns the inputs that it gave."""
    watched: Word
    cycles: int
    steady: Collection[int]
    """With just these inputs at 1, nothing stalls the design."""
    registers: Sequence[Word]
    fed: Word
    """Those of their latches that depend on the data."""
    payload: Word
    timers: Sequence[Word]
    finished: Word
    """Once all these latches are set, nothing is judged any more."""
    design_leads: bool
    """The design takes in its data before the checker does."""
    history: int
    """For so many cycles the design keeps input that the checker has forgotten."""


class Hints(NamedTuple):
    """Literals of the circuit that steer an engine. No verdict rests on them."""

    control: Word = ()
    """A forward search by diagrams takes in the latches that these depend on."""
    numbers: Sequence[Word] = ()
    """Registers that may be added or compared."""
    flags: Collection[int] = ()
    """Latches that may each belong to one stage of a pipeline."""
    ring: bool = False
    """The data rests in one place on its way, as in a memory's row."""
    regroups: bool = False
    """It leaves in other pieces than it came in, so counters say where each bit is."""
    stages: Stages = Stages()
    roles: Roles = Roles()
    dead_latches: Callable[[], Any] | None = None
    """Makes a function from states to the latches whose values will never be read again."""
    samples: Callable[[], Samples] | None = None


class Task(NamedTuple):
    job: Job
    problem: Problem
    hints: Hints = Hints()
    safe_for: Callable[[int], object] = int
    """It is told how many cycles a bounded search has found free of bad states."""


class Engine(Enum):
    """Each is a function from a task to an answer, and is imported at its first use."""

    PDR = "abc:pdr"
    BMC = "abc:bmc"
    K_INDUCTION = "k_induction:k_induction"
    SWEEPING = "sweeping:sweep"
    BDD = "bdd_reachability:reach"
    BDD_PIPELINE = "bdd_pipelines:by_stages"
    EXPLICIT = "explorer:explore"
    MINING = "mining:mine"
    SIMULATION = "simulation:simulate_randomly"

    def __call__(self, task: Task) -> Answer:
        answer: Answer = resolve_name(f"{__package__}.{self.value}")(task)
        return answer

    @property
    def proves(self) -> bool:
        return self not in (Engine.BMC, Engine.SIMULATION)
