"""The portfolio: which engine tries which goals, with which checker, and how soon.

benchmarks/ablation.py finds which rows some design needs.
"""

from typing import NamedTuple

from dkproof.proofs.rtl.engines.bdd_pipelines import data_steers
from dkproof.proofs.rtl.engines.interface import Engine, Task
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.model.claims.goals import COVERS, OF_RULES, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.shape import Shape
from dkproof.proofs.rtl.traces.replay.run import Run

EVERY_GOAL = frozenset(bad.goal for bad in BadState)
_CONTENT = frozenset({"match", "ending"})
_FLOW = frozenset({"progress", "handshake"})
_CLAIMS = _CONTENT | _FLOW | {"rejects"}
_INEXACT = Buffer.ONE_WORD, Buffer.UNCHECKED_INPUT, Buffer.ROWS
_NARROW = 4
_HEAD_START = 20


class Strategy(NamedTuple):
    name: str
    engine: Engine
    goals: frozenset[str] = frozenset()
    buffer: Buffer = Buffer.NONE
    delay: float = 0
    """The seconds that it leaves the cores to likelier ones, if any of them is still going."""
    favourite: bool = False
    """The design has just the shape that it is made for, so it gets more of the cores."""
    riders: frozenset[str] = frozenset()
    """Those of the goals that are sought in one search with `match`, and not after it."""
    cut: bool = False

    @property
    def proves(self) -> bool:
        return self.engine.proves

    @property
    def rests_on_match(self) -> bool:
        """Its checker says nothing of the other claims without a proof of `match`."""
        return self.cut or self.buffer in _INEXACT


def strategies(system: System, sample: Run) -> list[Strategy]:
    """For the claims that the checker judges."""
    s = Shape(system, sample)
    hunts = 3 if s.function else 0 if s.faulty else 0.5
    bounded = 20 if s.function else 3 if s.link else 2
    head_start = _HEAD_START * s.packs
    late = head_start + 2 * s.memory
    suits = (s.parallel or s.memory or s.slow or s.overlapping) and not s.steered_by_memory
    follows = head_start + (0 if suits else 2 if s.steered_by_memory else 0.5)
    cuts, surely = s.table and s.buffered and not s.overlapping, s.deep and not s.pipeline
    cut_by, cut_with = (
        (Engine.BDD, Buffer.ONE_WORD) if s.parallel else (Engine.EXPLICIT, s.for_states)
    )
    cut_delay, far, coded = head_start + (not surely), s.counts_far, s.table or not s.plain
    riders = _CLAIMS - _CONTENT if s.serial else _FLOW if s.needs_buffer else frozenset()
    listed, flags = _CONTENT | riders, frozenset({"rejects"} if s.link else ())
    bdd, pdr, explicit = Engine.BDD, Engine.PDR, Engine.EXPLICIT
    one_word, queue, unchecked = Buffer.ONE_WORD, Buffer.OUTPUT, Buffer.UNCHECKED_INPUT
    row = Strategy
    table = [
        (True, row("random", Engine.SIMULATION, EVERY_GOAL, s.light, hunts)),
        (s.packs, row("rows", pdr, _CLAIMS, Buffer.ROWS, 0, True)),
        (s.function, row("mirror", pdr, _CLAIMS, queue, 0, True)),
        (s.link, row("link-mining", Engine.MINING, _CLAIMS, queue, 0, True)),
        (s.link, row("link-pdr", pdr, _CLAIMS, queue, 1)),
        (s.link, row("link-bdd", bdd, _CLAIMS, queue, 4)),
        (s.one_line, row("one-word-bdd", bdd, _CLAIMS, one_word, follows, suits)),
        (s.pipeline, row("one-word-pipeline", Engine.BDD_PIPELINE, _CLAIMS, one_word, 0, True)),
        (cuts, row("cut", cut_by, _CONTENT | _FLOW, cut_with, cut_delay, surely, _FLOW, cut=True)),
        (s.narrows, row("unchecked-explicit", explicit, _CONTENT, unchecked, late)),
        (
            s.table,
            row("explicit", explicit, listed, s.for_states, late + 2 * s.wide, riders=riders),
        ),
        (s.table, row("pdr", pdr, listed, s.for_pdr, late + 1)),
        (s.table, row("bdd", bdd, listed, s.for_states, late + 3 * (not far), far)),
        (coded, row("bmc", Engine.BMC, _CONTENT | flags, s.light, bounded, riders=flags)),
    ]
    for goal, delay in _delays_alone(s).items():
        table += [
            (True, row("alone-pdr", pdr, frozenset({goal}), Buffer.NONE, delay)),
            (s.plain, row("alone-bdd", bdd, frozenset({goal}), Buffer.NONE, delay + 0.5)),
        ]
    return [strategy for applies, strategy in table if applies]


def _delays_alone(s: Shape) -> dict[str, float]:
    """The goals that need no buffer. One that a row above takes along waits a while."""
    if not s.plain:
        # Random runs are all legal, so only a search finds a missing flag.
        slow = [*OF_RULES, *["rejects"] * s.function]
        return dict.fromkeys(slow, 30) | dict.fromkeys(COVERS, 20 * s.link)
    head_start = _HEAD_START * s.packs
    along = head_start + (s.table and (s.serial or s.parallel))
    others = ["rejects", *(() if s.needs_buffer else sorted(_FLOW))]
    rules = dict.fromkeys(OF_RULES, head_start + 4.0 * s.table)
    return rules | dict.fromkeys(others, along) | dict.fromkeys(COVERS, 0)


def strategies_for_whole(task: Task) -> list[Strategy]:
    """For a problem that is searched in one piece: a product, or a monitor of sign-off."""
    stages = task.hints.stages
    staged = bool(stages.timing)
    # In a stuffer the data sets the timing, and the two must be taken forwards together.
    stuffs = staged and len(stages.line) <= _NARROW and data_steers(task.problem.model, stages)
    table = [
        (True, Strategy("whole-bdd", Engine.BDD, delay=staged and not stuffs, favourite=stuffs)),
        (
            staged,
            Strategy("whole-pipeline", Engine.BDD_PIPELINE, delay=stuffs, favourite=not stuffs),
        ),
        (True, Strategy("whole-pdr", Engine.PDR)),
        (True, Strategy("whole-random", Engine.SIMULATION, delay=0.5)),
    ]
    return [strategy for applies, strategy in table if applies]
