"""A wrong manifest looks like a faulty design. This looks for the fewest changes that fit."""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, combinations, product
from random import Random

from dkproof.proofs.rtl.discovery.corrections import Change, corrections, moving_keys
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Check, OutOfTime
from dkproof.runtime.text_files import toml_value
from dkproof.spec.constraint import View

_MOST_SECONDS = 30
_BITS_A_PHASE = 150
_LONGEST_SILENCE = 500
_SHIFTS, _SMALL_SHIFTS = range(1, 9), range(1, 3)
_LUCKY_EDGES = 6
"""Output that is shifted or inverted stays right for fewer changes of level than this."""


def hint(manifest: Manifest, system: System, seconds: float, mismatch: bool) -> str:
    """A sentence, or nothing if the fault is rare or no simple change explains it.

    Without a mismatch the design is stuck, which no order or inversion of bits could explain.
    """
    deadline = time.monotonic() + min(seconds, _MOST_SECONDS)

    def check_time() -> None:
        if time.monotonic() > deadline:
            raise OutOfTime

    def wired(change: Change) -> System:
        changed = manifest.changed(change)
        harness = Harness(changed.interface, system.harness.netlist)
        return System(harness, changed.requirements, check_time)

    with suppress(OutOfTime):
        if manifest.requirements.code is None or (right := _right_bits(wired({}))) is None:
            return ""
        for change in _changes(manifest, system, right if mismatch else None, check_time):
            with suppress(InputError):
                if _right_bits(wired(change)) is None:
                    keys = " and ".join(f"{key} = {toml_value(change[key])}" for key in change)
                    return f"The manifest may be wrong: random input fits with {keys}"
    return ""


def _right_bits(system: System) -> str | None:
    """What a random run sends before it goes wrong or silent. None if it never does."""
    run, random = Run(system), Random(0)
    for ones, unstalled in (0.5, 1.0), (0.1, 1.0), (0.9, 0.7):
        bits = silence = 0
        while bits < _BITS_A_PHASE:
            run.simulate_randomly(random, ones, unstalled, ends=False)
            sent = len(run.judge.cycles[-1].sent)
            bits, silence = bits + sent, 0 if sent else silence + 1
            if "match" in run.judge.events or silence > _LONGEST_SILENCE:
                return "".join(cycle.sent for cycle in run.judge.cycles[:-1])
    return None


def _changes(
    manifest: Manifest, system: System, right_bits: str | None, check_time: Check
) -> Iterator[Change]:
    """The usual slips come first, since they are quick to try and keep the manifest's own words."""
    harness = system.harness
    conventions = [] if right_bits is None else list(_conventions(manifest, harness))
    wrong_at_once = right_bits is not None and View.LEVELS.of(right_bits).count("1") < _LUCKY_EDGES
    yield from chain(_resets(manifest), conventions)
    if wrong_at_once:
        yield from _levels(manifest, harness)
        yield from (first | second for first, second in combinations(conventions, 2))
    found = list(corrections(manifest, harness.netlist, check_time))
    # A late start would fit a preamble too, and leave it unjudged.
    if wrong_at_once and not any("frame" in change for change in found):
        # A count of cycles can be far off, but a strobe is at most a register or two from its data.
        strobed = any(node.kind == "signal" for node in manifest.interface.output.valid.walk())
        yield from _shifts(manifest, _SMALL_SHIFTS if strobed else _SHIFTS)
    yield from found


def _resets(manifest: Manifest) -> Iterator[Change]:
    for port in manifest.interface.drives:
        text = manifest.text(f"drive.{port}").replace(" ", "")
        if text in ("reset", "!reset", "~reset"):
            yield {f"drive.{port}": "!reset" if text == "reset" else "reset"}


def _conventions(manifest: Manifest, harness: Harness) -> Iterator[Change]:
    if len(harness.wires.word) > 1:
        yield {"in.order": "msb" if manifest.interface.input.lsb_first else "lsb"}
    if len(harness.wires.sent) > 1:
        yield {"out.order": "msb" if manifest.interface.output.lsb_first else "lsb"}
    data = _operand(manifest.text("out.data"))
    yield {"out.data": f"~{data}"}
    if manifest.interface.input.width is None:
        port = {f"drive.{manifest.interface.input.data}": "~inverted"}
        yield {"in.data": "inverted", "in.width": len(harness.wires.word), **port}


def _levels(manifest: Manifest, harness: Harness) -> Iterator[Change]:
    data = _operand(manifest.text("out.data"))
    if len(harness.wires.sent) == 1:
        for clocks, sign in product((1, 2, 4), ("==", "!=")):
            yield {"out.data": f"{data} {sign} past({data}, {clocks})"}


def _shifts(manifest: Manifest, shifts: range) -> Iterator[Change]:
    sends, takes = moving_keys(manifest)
    when, data, take = (manifest.text(key, "1") for key in (sends, "out.data", takes))
    for shift in shifts:
        start = f"cycle >= {shift}"
        yield {sends: start if when == "1" else f"{_operand(when)} && {start}"}
        if when != "1":
            yield {sends: f"past({when}, {shift})"}
            yield {sends: f"past({when}, {shift}) && {start}"}
        yield {"out.data": f"past({data}, {shift})"}
        if take != "1":
            yield {takes: f"past({take}, {shift}) && {start}"}


def _operand(text: str) -> str:
    return text if text.isidentifier() else f"({text})"
