"""A wrong manifest looks like a faulty design. This looks for a nearby manifest that fits."""

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, product
from random import Random

from dkproof.impl.codes import Code, PaperCode
from dkproof.impl.paper.families import CHAINS
from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.kernel.manifest.harness import Harness
from dkproof.proofs.rtl.kernel.manifest.reader import Manifest
from dkproof.proofs.rtl.kernel.processes import OutOfTime
from dkproof.proofs.rtl.kernel.replay.run import Run
from dkproof.spec.code_file import CLASSIC_CODES
from dkproof.spec.constraint import View
from dkproof.spec.errors import InputError
from dkproof.spec.text_files import toml_value

_MOST_SECONDS = 4
_BITS_A_PHASE = 150
_LONGEST_SILENCE = 500
_SHIFTS, _SMALL_SHIFTS = range(1, 9), range(1, 3)
_LUCKY_EDGES = 6
"""Output that is shifted or inverted stays right for fewer changes of level than this."""

Change = dict[str, str | int]
"""New values for keys such as `out.when`."""


def hint(manifest: Manifest, system: System, seconds: float, mismatch: bool) -> str:
    """A sentence, or nothing if the fault is rare or no simple change explains it.

    Without a mismatch the design is stuck, which only the polarity of a reset could explain.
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
        code = manifest.requirements.code
        if code is None or (right := _right_bits(wired({}))) is None:
            return ""
        changes = _changes(manifest, system.harness, code, right) if mismatch else _resets(manifest)
        for change in changes:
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
            run.wander(random, ones, unstalled, ends=False)
            sent = len(run.judge.cycles[-1].sent)
            bits, silence = bits + sent, 0 if sent else silence + 1
            if "match" in run.judge.events or silence > _LONGEST_SILENCE:
                return "".join(cycle.sent for cycle in run.judge.cycles[:-1])
    return None


def _changes(manifest: Manifest, harness: Harness, code: Code, right_bits: str) -> Iterator[Change]:
    """Single changes first."""
    conventions = list(_conventions(manifest, harness))
    codes: list[Change] = [{"code": name} for name in dict.fromkeys(_siblings(code))]
    if View.LEVELS.of(right_bits).count("1") >= _LUCKY_EDGES:
        yield from chain(conventions, codes)
        return
    # A count of cycles can be far off, but a strobe is at most a register or two from its data.
    strobed = any(node.kind == "signal" for node in manifest.interface.output.valid.walk())
    shifts = _shifts(manifest, _SMALL_SHIFTS if strobed else _SHIFTS)
    yield from chain(_resets(manifest), conventions, _levels(manifest, harness), shifts, codes)
    seconds = [*conventions, *codes, *([] if strobed else _shifts(manifest, _SMALL_SHIFTS))]
    for first, second in product(conventions, seconds):
        if first.keys().isdisjoint(second):
            yield first | second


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
    when, data, take = (manifest.text(key, "1") for key in ("out.when", "out.data", "in.when"))
    for shift in shifts:
        start = f"cycle >= {shift}"
        yield {"out.when": start if when == "1" else f"{_operand(when)} && {start}"}
        if when != "1":
            yield {"out.when": f"past({when}, {shift})"}
            yield {"out.when": f"past({when}, {shift}) && {start}"}
        yield {"out.data": f"past({data}, {shift})"}
        if take != "1":
            yield {"in.when": f"past({take}, {shift}) && {start}"}


def _operand(text: str) -> str:
    return text if text.isidentifier() else f"({text})"


def _siblings(code: Code) -> Iterator[str]:
    if isinstance(code, PaperCode):
        constraint = code.constraint
        indices = range(2 if constraint.k is None else constraint.k - constraint.d + 1)
        yield PaperCode(code.family, constraint, code.j, not code.after).name
        for after in code.after, not code.after:
            yield from (PaperCode("sliding", constraint, j, after).name for j in indices)
            yield from (PaperCode(family, constraint, 0, after).name for family in CHAINS)
    yield from CLASSIC_CODES
