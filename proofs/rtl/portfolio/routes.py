"""Which goals to try together, with which checker and engine, judged from the design's shape."""

from collections.abc import Iterator
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.engines.bdd_pipelines import data_steers
from dkproof.proofs.rtl.engines.interface import Engine, Task
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.goals import COVERS, OF_RULES, BadState
from dkproof.proofs.rtl.model.claims.scoreboard import piece_size
from dkproof.proofs.rtl.model.claims.skew import walk_for
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import wires_on
from dkproof.proofs.rtl.portfolio.memories import memory_cells
from dkproof.proofs.rtl.portfolio.registers import registers_of
from dkproof.proofs.rtl.traces.replay.run import Run

EVERY_GOAL = frozenset(bad.goal for bad in BadState)
_SLOW_CYCLES = 16
"""From so many cycles between bits on, a list of states grows long."""
_MANY_STATES = 100
_FEW_STAGES = 6
_NARROW = 4
_HEAD_START = 20
_CONTENT = frozenset({"match", "ending"})
_FLOW = frozenset({"progress", "handshake"})


class Route(NamedTuple):
    name: str
    goals: frozenset[str]
    buffer: Buffer
    engine: Engine
    delay: float
    """The seconds that it leaves the cores to likelier routes, if any of them is still going."""
    riders: frozenset[str] = frozenset()
    """Those of the goals that are sought in one search with `match`, and not after it."""
    cut: bool = False
    favourite: bool = False
    """The design has just the shape that this route is made for."""

    @property
    def proves(self) -> bool:
        return self.engine.proves


class _Shape:
    def __init__(self, system: System, sample: Run) -> None:
        interface, wires = system.harness.interface, system.harness.wires
        self.taken, self.sent = len(wires.word), len(wires.sent)
        self.serial, self.parallel = max(self.taken, self.sent) <= 2, self.sent > 2
        self.memory = bool(memory_cells(system, system.model))
        paced = Model(system.harness.circuit, wires.sent.present)
        self.steered_by_memory = self.memory and bool(memory_cells(system, paced))
        self.deep = self.memory or sample.judge.extremes.input_lag > 2 * self.taken + 2
        self.holds_a_word = sample.judge.extremes.input_lag > self.taken
        self.slow = sample.judge.extremes.silence >= _SLOW_CYCLES
        self.follows = system.reference is not None
        short = len(system.harness.lowering.latches) <= _FEW_STAGES * max(self.taken, self.sent)
        self.few_stages = self.parallel and short and not self.memory and _word_for_word(system)
        named = registers_of(system.harness).keys() >= {"queue", "state", "flushed"}
        self.packs = named and self.follows and bool(interface.output.count)
        """It has the registers of a wide module of `rtl emit`."""
        self.cuts = not interface.overlapping
        # Only a buffer can tell a design that owes nothing from one that is stuck.
        may_rest = interface.input.valid or (interface.framed and not interface.has_until)
        self.needs_buffer = bool(system.requirements.code and (may_rest or system.reader))
        self.faulty = bool(sample.judge.events.keys() - COVERS.keys())


def _word_for_word(system: System) -> bool:
    """Whether the code gives one word of the output port for each word that is taken."""
    if system.reference is None:
        return False
    wires = wires_on(system.harness.circuit.fork(), system.harness.wires)
    output = walk_for(wires, system.reference.plain).read(wires.word, wires.last)
    return piece_size(output, wires.sent) == len(output) == len(wires.sent)


def routes(system: System, sample: Run) -> Iterator[Route]:
    if isinstance(system.reference, FunctionReference):
        yield from _against_a_function()
        return
    shape, head_start = _Shape(system, sample), 0
    if shape.packs:
        every, head_start = _CONTENT | _FLOW | {"rejects"}, _HEAD_START
        yield Route("rows", every, Buffer.ROWS, Engine.PDR, 0, favourite=True)
    for route in _by_shape(system, shape):
        waits = route.proves and not route.goals <= COVERS.keys()
        yield route._replace(delay=route.delay + head_start * waits)


def _by_shape(system: System, shape: _Shape) -> Iterator[Route]:
    coded = system.requirements.code is not None
    light = Buffer.ONE_WORD if shape.follows and (shape.parallel or shape.memory) else Buffer.OUTPUT
    yield Route("random", EVERY_GOAL, light, Engine.SIMULATION, 0 if shape.faulty else 0.5)
    if system.link:
        yield from _for_a_link()
        return
    if coded:
        yield from _against_code(system, shape)
        yield Route("bmc", _CONTENT, light, Engine.BMC, 2)
        yield Route(
            "flow-explicit", _FLOW, Buffer.OUTPUT, Engine.EXPLICIT, 2 if shape.needs_buffer else 5
        )
        yield Route("flow-pdr", _FLOW, Buffer.OUTPUT, Engine.PDR, 3 if shape.needs_buffer else 10)
    # A claim that a route above takes along is tried alone only after a while.
    alone = 1 if coded and (shape.serial or shape.parallel) else 0
    delays = dict.fromkeys(OF_RULES, 4 if coded else 0) | {"rejects": alone, "sends": 0, "ends": 0}
    for goal, delay in (delays | dict.fromkeys(() if shape.needs_buffer else _FLOW, alone)).items():
        goals = frozenset({goal})
        yield Route("alone-pdr", goals, Buffer.NONE, Engine.PDR, delay)
        yield Route("alone-bdd", goals, Buffer.NONE, Engine.BDD, delay + 0.5)
        yield Route("alone-explicit", goals, Buffer.NONE, Engine.EXPLICIT, 2 * delay + 1)
        if goal in OF_RULES:
            yield Route("alone-induction", goals, Buffer.NONE, Engine.K_INDUCTION, delay + 0.5)


def _for_a_link() -> Iterator[Route]:
    every = _CONTENT | _FLOW | {"rejects"}
    yield Route("link-mining", every, Buffer.OUTPUT, Engine.MINING, 0, favourite=True)
    yield Route("link-pdr", every, Buffer.OUTPUT, Engine.PDR, 10)
    yield Route(
        "link-bmc", _CONTENT | {"rejects"}, Buffer.OUTPUT, Engine.BMC, 3, frozenset({"rejects"})
    )
    for goal in *OF_RULES, *COVERS:
        yield Route("alone-pdr", frozenset({goal}), Buffer.NONE, Engine.PDR, 20)


def _against_a_function() -> Iterator[Route]:
    """No engine can list the values of such a reference's registers, beside the design's."""
    claims = EVERY_GOAL - {*OF_RULES, *COVERS}
    yield Route("mirror", claims, Buffer.OUTPUT, Engine.PDR, 0, favourite=True)
    yield Route("random", EVERY_GOAL, Buffer.OUTPUT, Engine.SIMULATION, 3)
    yield Route("bmc", _CONTENT, Buffer.OUTPUT, Engine.BMC, 20)
    for goal in *OF_RULES, *COVERS:
        delay = 30 if goal in OF_RULES else 0
        yield Route("alone-pdr", frozenset({goal}), Buffer.NONE, Engine.PDR, delay)


def _against_code(system: System, shape: _Shape) -> Iterator[Route]:
    every = _CONTENT | _FLOW | {"rejects"}
    orders = (Buffer.OUTPUT, Buffer.INPUT), (Buffer.INPUT, Buffer.OUTPUT)
    # A list of states pays for every bit that the reference reads at once, and ABC does not.
    for_states, for_pdr = orders[shape.taken > min(shape.sent, 4)], orders[shape.taken > shape.sent]
    one_buffer = system.reference is None or bool(system.reference.symbols)
    late = 2 if shape.memory else 0
    if shape.follows:
        suits = shape.parallel or shape.memory or shape.slow or not shape.cuts
        delay = 2 if shape.steered_by_memory else 0 if suits else 0.5
        yield Route("one-word-bdd", every, Buffer.ONE_WORD, Engine.BDD, delay, favourite=delay == 0)
        if shape.few_stages:
            yield Route(
                "one-word-pipeline", every, Buffer.ONE_WORD, Engine.BDD_PIPELINE, 0, favourite=True
            )
    if shape.cuts and (shape.deep or (shape.parallel and shape.holds_a_word)):
        goals, sure = _CONTENT | _FLOW, shape.deep and not shape.few_stages
        likely = (
            (Buffer.ONE_WORD, Engine.BDD) if shape.parallel else (for_states[0], Engine.EXPLICIT)
        )
        yield Route("cut", goals, *likely, 0 if sure else 1, _FLOW, cut=True, favourite=sure)
        yield Route("cut-pdr", goals, for_pdr[0], Engine.PDR, 4, cut=True)
    if system.requirements.decoding and shape.taken > shape.sent and not one_buffer:
        yield Route("unchecked-explicit", _CONTENT, Buffer.UNCHECKED_INPUT, Engine.EXPLICIT, late)
    riders = every - _CONTENT if shape.serial else _FLOW if shape.needs_buffer else frozenset()
    yield Route(
        "explicit",
        _CONTENT | riders,
        for_states[0],
        Engine.EXPLICIT,
        late + 2 * (min(shape.taken, shape.sent) > 4),
        riders,
    )
    yield Route("pdr", _CONTENT | riders, for_pdr[0], Engine.PDR, late + 1)
    # A code that counts far has a long line of states, which diagrams hold in a few nodes.
    counts = (
        shape.serial and len(system.reference.states if system.reference else ()) > _MANY_STATES
    )
    delay = late if counts else late + 3
    yield Route("bdd", _CONTENT | riders, for_states[0], Engine.BDD, delay, favourite=counts)
    if not one_buffer:
        yield Route("other-explicit", _CONTENT, for_states[1], Engine.EXPLICIT, late + 4)
        yield Route("other-pdr", _CONTENT, for_pdr[1], Engine.PDR, late + 6)


def racers(task: Task) -> Iterator[Route]:
    """For a problem that is searched whole."""

    def route(name: str, engine: Engine, delay: float, favourite: bool = False) -> Route:
        return Route(name, frozenset(), Buffer.NONE, engine, delay, favourite=favourite)

    stages = task.hints.stages
    if stages.timing:
        # In a stuffer the data sets the timing, and the two must be taken forwards together.
        stuffs = len(stages.line) <= _NARROW and data_steers(task.problem.model, stages)
        yield route("whole-bdd", Engine.BDD, 0 if stuffs else 1, stuffs)
        yield route("whole-pipeline", Engine.BDD_PIPELINE, 1 if stuffs else 0, not stuffs)
    else:
        yield route("whole-bdd", Engine.BDD, 0)
    yield route("whole-pdr", Engine.PDR, 0)
    yield route("whole-induction", Engine.K_INDUCTION, 1)
    yield route("whole-bmc", Engine.BMC, 1)
    yield route("whole-random", Engine.SIMULATION, 0.5)
