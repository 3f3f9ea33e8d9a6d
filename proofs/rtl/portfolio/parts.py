"""How an obligation is split into parts, and what each part leaves out of the circuit."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from dkproof.proofs.rtl.circuit.circuit import Word
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.engines.cones import masks_read, sources_under
from dkproof.proofs.rtl.engines.interface import Engine
from dkproof.proofs.rtl.kernel.abstraction import Abstraction
from dkproof.proofs.rtl.kernel.cut import Cut
from dkproof.proofs.rtl.kernel.obligation import Obligation, Part
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.model.claims.scoreboard import SymbolicScoreboard
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.memories import focus, memory_cells, rows_in_order
from dkproof.proofs.rtl.portfolio.mirrors import mirrored
from dkproof.proofs.rtl.portfolio.pacing import long_waits, pace_only
from dkproof.proofs.rtl.portfolio.registers import registers_of
from dkproof.proofs.rtl.portfolio.strategies import Strategy
from dkproof.proofs.rtl.portfolio.traffic import ports

_MOST_STATE_LATCHES = 56


class Plan(NamedTuple):
    """How to close some bad states.

    It is skipped if earlier parts have closed its bad states, so a later one is a fallback.
    """

    engine: Engine
    groups: Sequence[Sequence[BadState | int]]
    """Bad states, or literals of the checker."""
    abstraction: Abstraction = Abstraction()
    control: Sequence[Word] = ()
    """Signals whose latches a search by diagrams takes forwards."""
    essential: bool = False
    """If it fails, nothing else can be proved with this checker."""
    regroups: bool = False
    """It follows one piece of a word, where words come in several."""


def plans_of(
    system: System,
    strategy: Strategy,
    obligation: Obligation,
    goals: Collection[str],
    cut: Cut | None,
) -> Iterator[Plan]:
    """`goals` may shrink between the parts."""
    seen = obligation.checker.comparison

    def bad_states_of(names: Collection[str]) -> list[BadState]:
        return [bad for bad in obligation.bad_states if bad.goal in names]

    if strategy.buffer is Buffer.ROWS:
        yield from _by_rows(system, obligation, bad_states_of({*goals, "match"}))
        return
    if isinstance(system.reference, FunctionReference) and strategy.name == "mirror":
        yield from _mirroring(system, obligation, bad_states_of({*goals, "match"}))
        return
    core: list[BadState | int] = [BadState.WRONG_BIT, obligation.overflow]
    buffered = memory_cells(system, system.model)
    # A coder that cannot bear gaps in its input needs the buffer's own timing.
    timings = [*[Abstraction(any_gaps=True)] * bool(cut and buffered), Abstraction()]
    if strategy.engine is Engine.MINING:
        # One invariant serves all the goals. If it cannot bound the waits, it may serve the rest.
        every: list[BadState | int] = [*bad_states_of({"match", *goals}), obligation.overflow]
        for group in every, [bad for bad in every if bad not in WAITS]:
            yield Plan(strategy.engine, [group], control=[ports(system)])
        return
    if seen.scoreboard:
        yield from _following(
            system, obligation, seen.scoreboard, core, obligation.side_conditions, timings
        )
    elif cut and buffered:
        for timing in timings:
            yield Plan(strategy.engine, [core], timing, essential=timing is timings[-1])
    elif cut or {"match", "ending"}.intersection(goals):
        together = set(bad_states_of({"match", "ending", *strategy.riders})) - {BadState.UNSTABLE}
        yield Plan(strategy.engine, [[*together, obligation.overflow]], essential=True)
    if cut and seen.passage:
        disorder, *lanes = literals(seen.passage.side_conditions)
        alone = [Abstraction(freed=latches) for latches in _consumers(system, cut)]
        yield from _following(system, obligation, seen.passage.scoreboard, [disorder], lanes, alone)
    by_diagrams = strategy.engine in (Engine.BDD, Engine.BDD_PIPELINE) or bool(cut and buffered)
    if "handshake" in goals:
        yield Plan(Engine.K_INDUCTION, [[BadState.UNSTABLE]])
    # Most of these claims hold whatever a memory gives.
    blind = [_readers(system, buffered), buffered] if buffered and not cut else []
    for loose in (Abstraction(freed=latches) for latches in [*blind, ()]):
        if by_diagrams:
            # Each wait has a counter, and in one forward search their values would multiply.
            bad_states = [bad for bad in bad_states_of(goals) if bad is not BadState.UNSTABLE]
            waits = [[bad] for bad in bad_states if bad in WAITS]
            waiting = [[obligation.checker.waiting[bad].literal] for (bad,) in waits]
            others = [bad for bad in bad_states if bad not in WAITS]
            yield Plan(Engine.BDD, [others, *waits], loose, waiting)
        else:
            yield from (
                Plan(strategy.engine, [bad_states_of({goal})], loose) for goal in sorted(goals)
            )
    if by_diagrams and "handshake" in goals:
        yield Plan(Engine.PDR, [bad_states_of({"handshake"})])


def _merged(system: System, obligation: Obligation) -> Abstraction:
    roots = [*obligation.bad_states.values(), obligation.overflow]
    return Abstraction(merges=mirrored(system.harness, obligation.checker, roots))


def _by_rows(
    system: System, obligation: Obligation, bad_states: Sequence[BadState]
) -> Iterator[Plan]:
    """The waits hold whatever is in the queues."""
    prompt = [bad for bad in bad_states if bad not in WAITS]
    merged = _merged(system, obligation)
    yield Plan(Engine.SWEEPING, [[*prompt, obligation.overflow]], merged, essential=True)
    harness, control = system.harness, registers_of(system.harness)
    del control["queue"]
    kept = {latch & ~1 for word in control.values() for latch in word}
    blind = Abstraction(
        freed=literals([obligation.checker.comparison.wrong, *harness.source.held]),
        merges=[merge for merge in merged.merges if kept & {merge.latch, merge.equal_to}],
    )
    yield from (Plan(Engine.BDD, [[bad]], blind) for bad in bad_states if bad in WAITS)


def _mirroring(
    system: System, obligation: Obligation, bad_states: Sequence[BadState]
) -> Iterator[Plan]:
    """Long waits need only the design's control. The rest needs its registers merged."""
    checker, harness = obligation.checker, system.harness
    long = [bad for bad in bad_states if bad in long_waits(system)]
    merged = _merged(system, obligation)
    for left_out in long, WAITS:
        group = [bad for bad in bad_states if bad not in left_out]
        yield Plan(Engine.SWEEPING, [[*group, obligation.overflow]], merged)
    yield from (Plan(Engine.BDD, [[bad]], pace_only(harness, checker)) for bad in long)
    for goal in sorted({bad.goal for bad in bad_states}):
        group = [bad for bad in bad_states if bad.goal == goal]
        yield Plan(Engine.PDR, [[*group, obligation.overflow]], merged)


def _following(
    system: System,
    obligation: Obligation,
    scoreboard: SymbolicScoreboard,
    timing: Sequence[BadState | int],
    lanes: Word,
    abstractions: Sequence[Abstraction],
) -> Iterator[Plan]:
    """The abstractions keep ever more of the design."""
    coded = scoreboard is obligation.checker.comparison.scoreboard
    groups = [timing, *([lane] for lane in lanes)]
    control = [[scoreboard.following.literal], scoreboard.ahead.word]
    model = obligation.problem(Part([lanes], abstractions[0])).model
    cells = memory_cells(system, model)
    # A memory whose words steer the timing lies in front of the coder, and must be kept whole.
    signals = [x for x in timing if not isinstance(x, BadState)]
    paced = obligation.problem(Part([signals], abstractions[0])).model
    cells = [cell for cell in cells if cell not in paced]
    extended = obligation.checker.circuit.fork()
    if cells and (found := focus(extended, scoreboard, rows_in_order(system, cells))):
        coder = _coder_state(model, cells, scoreboard.entering) if coded else []
        readers = {latch for latch in _readers(system, cells) if latch in model}
        nodes = extended.fanins[len(obligation.checker.circuit.fanins) :]
        latches = [*extended.next_of.items()][len(obligation.checker.circuit.next_of) :]
        for abstraction in abstractions:
            # A register that reads the rows would share all their inputs with the kept one.
            loads = bool(readers.difference(cells, abstraction.freed))
            memory = replace(found.memory_abstraction, next_apart=loads)
            lit = replace(abstraction, nodes=nodes, latches=latches, memory=memory)
            yield Plan(Engine.BDD, groups, lit, [*control, *found.counters, *coder])
    for abstraction in abstractions:
        last = abstraction is abstractions[-1]
        yield Plan(Engine.BDD, groups, abstraction, control, last, bool(scoreboard.slot))


def _coder_state(model: Model, cells: Word, entering: Word) -> Sequence[Word]:
    """The latches behind what a memory is given, and behind what it should be given."""
    memory, following = {model[cell] for cell in cells}, dict(model.latches)
    roots = [*(following[cell] for cell in memory), *(model[x] for x in entering if x in model)]
    state = following.keys() & sources_under(model, roots, memory)
    return [[model.nodes[x >> 1]] for x in sorted(state)] * (len(state) <= _MOST_STATE_LATCHES)


def _readers(system: System, cells: Word) -> list[int]:
    """The design's latches that are loaded from these cells, which include the cells."""
    model, design = system.model, {latch & ~1 for latch in system.harness.lowering.latches}
    reads = masks_read(model, [model[cell] for cell in cells])
    return [
        x for latch, to in model.latches if reads(to) and (x := model.nodes[latch >> 1]) in design
    ]


def _consumers(system: System, cut: Cut) -> Iterator[list[int]]:
    """Latches of the coder that the buffer should not depend on, in ever smaller sets."""
    model, wires = system.model, system.harness.wires
    design = {model[x & ~1] for x in system.harness.lowering.latches if x in model}

    def read_by(signals: Word) -> set[int]:
        return set(sources_under(model, [model[x] for x in signals], one_cycle=True))

    buffer = read_by([*cut.ones, wires.take.literal if cut.valid is None else cut.valid])
    asking = read_by([literal for cube in cut.pops for literal in cube])
    reads_head = masks_read(model, [model[x & ~1] for x in cut.ones])
    loaded = {latch for latch, following in model.latches if reads_head(following)}
    for latches in asking | loaded, loaded:
        yield [model.nodes[latch >> 1] for latch in sorted(latches & design - buffer)]
    yield []
