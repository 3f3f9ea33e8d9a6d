"""Deciding `decodable` and `round-trip`: guess sizes, search, and enlarge what was too small."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, repeat
from itertools import product as pairs_of
from pathlib import Path
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.circuit import TooManyGates, Word
from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.engines.interface import Hints, Stages, Task, Trace
from dkproof.proofs.rtl.engines.simulation import simulate_randomly
from dkproof.proofs.rtl.kernel.block_decoder import BlockDecoder
from dkproof.proofs.rtl.kernel.certificate import ByLink, ByTables, ByTwoCopies, Step, Stimulus
from dkproof.proofs.rtl.kernel.invariants import Invariant
from dkproof.proofs.rtl.kernel.rules import reaches
from dkproof.proofs.rtl.kernel.statement import Statement
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.products.decodable import SelfComposition, TwinSizes
from dkproof.proofs.rtl.model.products.product import Pipeline, Product
from dkproof.proofs.rtl.model.products.round_trip import LinkSizes, RoundTrip
from dkproof.proofs.rtl.portfolio.findings import DeadEnd, stimulus_of
from dkproof.proofs.rtl.portfolio.merging import merging_runs
from dkproof.proofs.rtl.portfolio.race import settle
from dkproof.proofs.rtl.portfolio.registers import words_of
from dkproof.proofs.rtl.traces.doubts import require_certain
from dkproof.proofs.rtl.traces.products import Shown, show_collision, show_trip
from dkproof.proofs.rtl.traces.replay.products import Lasso, Loops, collide, failed_trip
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.replay.stimulus import offer
from dkproof.runtime.processes import Job, OutOfTime
from dkproof.spec.claims import Claim, Verdict

MAX_SIZE = 1024
"""Of a lead, a look-ahead or a lag, in words."""
_FIRST_LAG, _BRIEF_LAG = 7, 31
_FEW_BITS = 5
"""With no more in a word, two copies of the design are as quick as tables."""
_TABLES_TRIED = 12
_LOOPS_TRIED = 40
_LONGEST_LOOP = 20_000


def decide_decodable(
    claim: Claim, role: str, system: System, job: Job, traces: Path | None
) -> Claim | Step:
    """A step that proves the claim, or else the claim, refuted or left open."""

    def decide() -> Claim | Step:
        wide = len(system.harness.wires.word) > _FEW_BITS
        if wide and (step := _by_tables(role, system, job)):
            return step
        if wide and (runs := merging_runs(system, job)) and (pair := _collision(system, runs)):
            return refuted(claim, show_collision(system.harness, *pair, traces))
        sizes = TwinSizes(lead=3, look_ahead=3)
        while max(sizes) < MAX_SIZE:
            composition = SelfComposition(system.harness, sizes)
            if isinstance(found := search_product(composition, job), DeadEnd):
                return replace(claim, note=found.reason)
            if isinstance(found, Evidence):
                return ByTwoCopies(role, sizes, *found)
            if pair := _collision(system, [copy.share_of(found) for copy in composition.copies]):
                return refuted(claim, show_collision(system.harness, *pair, traces))
            size = "lead" if reaches(stimulus_of(found), composition.overflow) else "look_ahead"
            sizes = sizes._replace(**{size: 2 * getattr(sizes, size) + 1})
        return replace(claim, note=f"two inputs can share {MAX_SIZE:,} words of the line and more")

    return timed(claim, decide)


def _by_tables(role: str, system: System, job: Job) -> ByTables | None:
    """None unless tables that decode the line block by block prove the claim."""
    from dkproof.proofs.rtl.portfolio.block_tables import Learner

    learner, lag = Learner(system), _FIRST_LAG
    tables = learner.tables()
    for _ in range(_TABLES_TRIED):
        if tables is None or lag >= MAX_SIZE:
            return None
        decoder = BlockDecoder(system.harness, tables, lag * len(tables.bits))
        stages = _stages(decoder, words_of(system.harness))
        if isinstance(found := search_product(decoder, job, stages), DeadEnd):
            return None
        if isinstance(found, Evidence):
            return ByTables(role, tables, lag * len(tables.bits), *found)
        learner.add(found)
        tried, tables = tables, learner.tables()
        if reaches(stimulus_of(found), decoder.overflow):
            lag = 4 * lag + 3
        elif tables == tried:
            return None
    return None


def decide_round_trip(statement: Statement, traces: Path | None, brief: bool) -> Claim | Step:
    """Be `brief` once another claim is refuted: a mute decoder would outrun any count."""
    claim, link, job = statement.claims["round-trip"], statement.link, statement.job
    encoder, decoder = statement.systems.values()
    sides = [
        System(harness, replace(side.requirements, code=None), job.seconds_left)
        for harness, side in ((link.encoder, encoder), (link.decoder, decoder))
    ]

    def decide() -> Claim | Step:
        patience = decoder.requirements.patience
        word = max(len(link.encoder.wires.word), len(link.decoder.wires.sent))
        sizes = LinkSizes(_FIRST_LAG * word, min(7, patience))
        while sizes.capacity <= word * (_BRIEF_LAG if brief else MAX_SIZE):
            trip = RoundTrip(link, sizes)
            words = [part.copies_of(x) for part in trip.copies for x in words_of(part.harness)]
            if isinstance(found := search_product(trip, job, _stages(trip, words)), DeadEnd):
                return replace(claim, note=found.reason)
            if isinstance(found, Evidence):
                return ByLink("", sizes, *found)
            runs = [Run(side) for side in sides]
            for run, copy in zip(runs, trip.copies, strict=True):
                for inputs in copy.share_of(found):
                    run.step(inputs)
            fault, overflows = failed_trip(link, *runs), reaches(stimulus_of(found), trip.overflow)
            if fault is None and not overflows:
                _wait(runs[1], patience)
                fault = failed_trip(link, *runs)
            if fault:
                for run in runs:
                    require_certain(run.system.harness, run.inputs)
                return refuted(claim, show_trip(link, fault, runs, traces))
            if overflows:
                sizes = sizes._replace(capacity=2 * sizes.capacity + word)
            elif sizes.wait < patience:
                sizes = sizes._replace(wait=min(4 * sizes.wait + 3, patience))
            else:
                return replace(
                    claim, note="the checker reached a bad state that no replay confirms"
                )
        return replace(claim, note="the decoder can lag further than the checker counts")

    return timed(claim, decide)


def timed(claim: Claim, decide: Callable[[], Claim | Step]) -> Claim | Step:
    started = time.monotonic()
    try:
        with suppress(OutOfTime):
            if not isinstance(found := decide(), Claim):
                return found
            claim = found
    except TooManyGates as error:
        claim = replace(claim, note=str(error))
    return replace(claim, seconds=time.monotonic() - started)


class Evidence(NamedTuple):
    cover: Stimulus
    invariant: Invariant


def search_product(
    product: Product, job: Job, stages: Stages | None = None
) -> Evidence | DeadEnd | Sequence[Inputs]:
    """Evidence for the claim, or a trace to a bad state."""
    hints = Hints(stages.timing, stages=stages) if stages else Hints()
    found = settle(Task(job, product.problem, hints))
    if isinstance(found, Trace | DeadEnd):
        return found.cycles if isinstance(found, Trace) else found
    task = Task(job, Problem(product.circuit.fork(), [product.cover.literal]))
    cover = simulate_randomly(task, rounds=1) or settle(task)
    if isinstance(cover, Trace):
        return Evidence(stimulus_of(cover.cycles), found)
    mute = DeadEnd((), f"{product.vacuous}, so there is nothing to judge")
    return cover if isinstance(cover, DeadEnd) else mute


def _stages(pipeline: Pipeline, registers: Sequence[Word]) -> Stages:
    data = pipeline.data
    timing = [pipeline.bad_states[0].literal, data.following.literal, *data.ahead.word]
    latches = [[x & ~1 for x in word if x & ~1 in pipeline.circuit.next_of] for word in registers]
    return Stages(timing, pipeline.line.ones, pipeline.gearbox.cells, latches)


def _collision(system: System, traces: list[list[Inputs]]) -> tuple[Lasso, Lasso] | None:
    """Both runs go on with one word for ever, unless they loop already."""
    harness, runs = system.harness, [Loops(system) for _ in traces]
    known = [[*run.follow(trace)][-_LOOPS_TRIED:] for run, trace in zip(runs, traces, strict=True)]
    for bit in "0", "1":
        steady = dict.fromkeys(harness.choices, 1)
        steady |= offer(harness.source, bit * len(harness.wires.word), last=False)
        loops = []
        for run, trace, early in zip(runs, traces, known, strict=True):
            later = run.fork().follow(repeat(steady, _LONGEST_LOOP))
            # The first loops may still reach back into the trace.
            found = [*islice(later, 2 * len(trace) + 9)]
            loops.append(found[_LOOPS_TRIED:][-_LOOPS_TRIED:] + found[:_LOOPS_TRIED] + early)
        for a, b in pairs_of(*loops):
            if collide(a, b):
                for lasso in a, b:
                    require_certain(harness, lasso.inputs)
                return a, b
    return None


def _wait(run: Run, patience: int) -> None:
    """Repeat the last stalls, for as long as the decoder neither takes a word nor ends a frame."""
    counted = [at for at, now in enumerate(run.judge.cycles) if now.running and now.out_ready]
    stalls = run.inputs[counted[-2] + 1 :] if len(counted) > 1 else run.inputs[-1:]
    for inputs in stalls * patience:
        now = run.judge.cycles[-1]
        if not (now.ended or now.offered) or now.take or now.restart:
            return
        # The line has no further word to offer.
        run.step({**inputs, run.system.harness.source.offers.literal: 0})


def refuted(claim: Claim, shown: Shown) -> Claim:
    return replace(
        claim,
        verdict=Verdict.REFUTED,
        method="replay on the netlist",
        note=shown.sentence,
        counterexample=shown.example,
    )
