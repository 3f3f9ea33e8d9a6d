"""Deciding `decodable` and `round-trip`: guess sizes, search, and enlarge what was too small."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from pathlib import Path
from typing import cast

from dkproof.proofs.rtl.evidence.products import Shown, show_collision, show_trip
from dkproof.proofs.rtl.kernel.certificates.problem import Invariant
from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.kernel.logic.circuit import TooManyGates
from dkproof.proofs.rtl.kernel.logic.model import Inputs, Model, Simulator
from dkproof.proofs.rtl.kernel.processes import Job, OutOfTime
from dkproof.proofs.rtl.kernel.products.block_decoder import BlockDecoder
from dkproof.proofs.rtl.kernel.products.decodable import Twins, TwinSizes
from dkproof.proofs.rtl.kernel.products.round_trip import Link, LinkSizes, RoundTrip
from dkproof.proofs.rtl.kernel.products.witnesses import (
    MAX_LOOP_CYCLES,
    Lasso,
    collide,
    failed_trip,
    lassos,
)
from dkproof.proofs.rtl.kernel.replay.run import Run
from dkproof.proofs.rtl.kernel.replay.stimulus import offer
from dkproof.proofs.rtl.kernel.verdicts import Product, proved_of_product
from dkproof.proofs.rtl.search.answers import is_trace
from dkproof.proofs.rtl.search.block_tables import learn, sample, suits_a_table
from dkproof.proofs.rtl.search.engines import settle
from dkproof.spec.claims import Claim, Verdict

MAX_SIZE = 1024
"""Of a lead or a look-ahead in words, and of a lag in bits beyond the first guess."""
_BRIEF_SIZE = 64
_LOOPS_TRIED = _TABLES_TRIED = 40


def decide_decodable(claim: Claim, system: System, job: Job, traces: Path | None) -> Claim:
    def decide() -> Claim:
        if suits_a_table(system) and (proved := _by_table(claim, system, job)) is not None:
            return proved
        sizes = TwinSizes(lead=3, look_ahead=3)
        while max(sizes) < MAX_SIZE:
            twins = Twins(system.harness, sizes)
            if isinstance(found := _search(claim, twins, job), Claim):
                return found
            if pair := _collision(system, [copy.share_of(found) for copy in twins.copies]):
                return _refuted(claim, show_collision(*pair, traces))
            size = "lead" if _overflows(twins, found) else "look_ahead"
            sizes = sizes._replace(**{size: 2 * getattr(sizes, size) + 1})
        return replace(claim, note=f"two inputs can share {MAX_SIZE:,} words of the line and more")

    return _timed(claim, decide)


def _by_table(claim: Claim, system: System, job: Job) -> Claim | None:
    """None unless a table that decodes each word by itself proves the claim."""
    table: dict[str, str] = {}
    run, most = sample(system), 1
    for _ in range(_TABLES_TRIED):
        if (lag := learn(table, run)) is None or lag > _BRIEF_SIZE:
            return None
        most = max(most, lag)
        found = _search(claim, BlockDecoder(system.harness, table, most), job)
        if isinstance(found, Claim):
            return found if found.holds else None
        run = Run(system)
        for inputs in found:
            run.step(inputs)
    return None


def decide_round_trip(
    claim: Claim, encoder: System, decoder: System, job: Job, traces: Path | None, brief: bool
) -> Claim:
    """Be `brief` once another claim is refuted: a mute decoder would fill any queue."""
    link = Link(encoder.harness, decoder.harness, encoder.requirements.code)
    claim = replace(claim, scope=f"{_scope(link)}, unbounded time")
    sides = [
        System(harness, replace(side.requirements, code=None), job.seconds_left)
        for harness, side in ((link.encoder, encoder), (link.decoder, decoder))
    ]

    def decide() -> Claim:
        patience, word = decoder.requirements.patience, len(link.encoder.wires.word)
        sizes = first = LinkSizes(3 * word + len(link.decoder.wires.sent), min(7, patience))
        while sizes.capacity <= first.capacity + (_BRIEF_SIZE if brief else MAX_SIZE):
            trip = RoundTrip(link, sizes)
            if isinstance(found := _search(claim, trip, job), Claim):
                return found
            runs = [Run(side) for side in sides]
            for run, copy in zip(runs, trip.copies, strict=True):
                for inputs in copy.share_of(found):
                    run.step(inputs)
            fault = failed_trip(link, *runs)
            if fault is None and not _overflows(trip, found):
                _wait(runs[1], patience)
                fault = failed_trip(link, *runs)
            if fault:
                return _refuted(claim, show_trip(link, fault, runs, traces))
            if _overflows(trip, found):
                sizes = sizes._replace(capacity=sizes.capacity * 3 // 2 + word)
            elif sizes.wait < patience:
                sizes = sizes._replace(wait=min(4 * sizes.wait + 3, patience))
            else:
                return replace(claim, note="the checker raised an alarm that no replay confirms")
        return replace(claim, note="the decoder can lag further than the checker's queue holds")

    return _timed(claim, decide)


def _scope(link: Link) -> str:
    if not link.encoder.interface.framed:
        return (
            "all input"
            if link.respelt or not link.encoder.interface.uses("control")
            else "all data"
        )
    if link.repeats:
        return "all frames, one at a time"
    return "any first frame" + ("" if link.framed else ", short of its end")


def _timed(claim: Claim, decide: Callable[[], Claim]) -> Claim:
    started = time.monotonic()
    try:
        with suppress(OutOfTime):
            claim = decide()
    except TooManyGates as error:
        claim = replace(claim, note=str(error))
    return replace(claim, seconds=time.monotonic() - started)


def _search(claim: Claim, pair: Product, job: Job) -> Claim | list[Inputs]:
    """A trace to the alarm, or else the claim with its verdict."""
    found = settle(job, pair.circuit, pair.alarm.literal)
    if is_trace(found):
        return found
    witness = None if found is None else settle(job, pair.circuit, pair.witness.literal)
    if witness is None:
        return replace(claim, note="the search gave up, with no invariant")
    if not is_trace(witness):
        return replace(claim, note="the design never sends a bit, so there is nothing to judge")
    return proved_of_product(claim, pair, cast(Invariant, found), witness, job.seconds_left)


def _overflows(pair: Twins | RoundTrip, trace: Sequence[Inputs]) -> bool:
    values, seen = Simulator(Model(pair.circuit, [pair.overflow.literal])), False
    for inputs in trace:
        values.step(inputs)
        seen |= bool(values[pair.overflow.literal])
    return seen


def _collision(system: System, traces: list[list[Inputs]]) -> tuple[Lasso, Lasso] | None:
    """The two runs may loop already. If not, both go on with one word for ever."""
    harness = system.harness
    for bit in "", "0", "1":
        steady = dict.fromkeys(harness.choices, 1)
        steady |= offer(harness.source, bit * len(harness.wires.word), last=False)
        loops = []
        for trace in traces:
            more = [steady] * MAX_LOOP_CYCLES if bit else []
            loops.append(list(_latest(lassos(system, [*trace, *more]), len(trace))))
        for a, b in product(*loops):
            if collide(a, b):
                return a, b
    return None


def _latest(found: Iterator[Lasso], cycles: int) -> list[Lasso]:
    """The last few loops of the first cycles, and the first few after them."""
    within = []
    for lasso in found:
        within.append(lasso)
        if len(lasso.run.inputs) > cycles:
            within += islice(found, 2 * cycles + 8)
            break
    return within[:_LOOPS_TRIED] + within[_LOOPS_TRIED:][-_LOOPS_TRIED:]


def _wait(run: Run, patience: int) -> None:
    """Go on with no stalls, for as long as the decoder neither takes a word nor ends its frame."""
    steady = (
        {**run.inputs[-1], **dict.fromkeys(run.system.harness.choices, 1)} if run.inputs else {}
    )
    for _ in range(patience if run.inputs else 0):
        now = run.judge.cycles[-1]
        if not (now.ended or now.offered) or now.take or now.restart:
            return
        run.step(steady)


def _refuted(claim: Claim, shown: Shown) -> Claim:
    return replace(
        claim,
        verdict=Verdict.REFUTED,
        method="replay on the netlist",
        note=shown.sentence,
        counterexample=shown.example,
    )
