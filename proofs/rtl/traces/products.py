"""A fault of a claim that has a monitor of its own, with a waveform of each run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.products.round_trip import Link
from dkproof.proofs.rtl.traces.counterexamples import frame_at, written
from dkproof.proofs.rtl.traces.files import files_of_run
from dkproof.proofs.rtl.traces.replay.products import Endless, Lasso, Trip
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.proofs.rtl.traces.replay.sign_off import Breach
from dkproof.proofs.rtl.traces.timeline import timeline_of_ports, timeline_of_run
from dkproof.runtime.errors import InputError
from dkproof.spec.bits import common_prefix
from dkproof.spec.claims import Counterexample


class Shown(NamedTuple):
    sentence: str
    example: Counterexample


class _Wave(NamedTuple):
    name: str
    harness: Harness
    inputs: Sequence[Inputs]


def show_collision(harness: Harness, a: Lasso, b: Lasso, folder: Path | None) -> Shown:
    width, place = len(harness.wires.word), a.data.first_difference(b.data) or 0
    length = max(len(a.data.head), len(b.data.head), place - place % width + width)
    loops = [_loop_after(lasso.data, length, width) for lasso in (a, b)]
    then = (
        f"both go on with {loops[0]}"
        if loops[0] == loops[1]
        else "they go on with {} and {}".format(*loops)
    )
    sentence = f"two inputs that differ at data bit {place} give one line, if {then} for ever"
    line = a.line.cut(max(len(a.line.head), len(b.line.head)) + len(a.line.loop))
    example = Counterexample(a.data.cut(length), line, other_input=b.data.cut(length))
    waves = {
        "": _Wave("decodable", harness, a.inputs),
        "other_": _Wave("decodable_other", harness, b.inputs),
    }
    return _with_waves(sentence, example, waves, folder)


def _loop_after(data: Endless, length: int, width: int) -> str:
    """The fewest words that repeat from this bit on."""
    loop = data.cut(length + len(data.loop))[length:]
    sizes = range(width, len(loop) + 1, width)
    return next(loop[:size] for size in sizes if loop[:size] * (len(loop) // size) == loop)


def show_trip(link: Link, trip: Trip, runs: Sequence[Run], folder: Path | None) -> Shown:
    names = {spelling: name for name, spelling in link.encoder.source.spellings.items()}
    data = _named(trip.data, names)
    decoded = _named(trip.decoded, {link.respelt[key]: name for key, name in names.items()})
    place = len(common_prefix([data, decoded]))
    details = {"frame": trip.frame + 1} if link.repeats else {}
    mark = (place, place + 1) if data != decoded else None
    example = Counterexample(
        trip.line, decoded, expected=data, mark=mark, decoding=True, details=details
    )
    waves = {
        "encoder_": _Wave("round-trip_encoder", link.encoder, runs[0].inputs),
        "": _Wave("round-trip_decoder", link.decoder, runs[1].inputs),
    }
    return _with_waves(trip.sentence, example, waves, folder)


def show_breach(goal: str, breach: Breach, run: Run, folder: Path | None) -> Shown:
    system, frame = run.system, frame_at(run.judge.cycles[: breach.cycle + 1])
    first = min(breach.cycle, system.harness.interface.reset_cycles)
    example = Counterexample(
        written(system, frame.shown),
        written(system, frame.sent),
        decoding=system.requirements.decoding,
        details={"cycle": breach.cycle - system.harness.interface.reset_cycles},
    )
    shown = _with_waves(
        breach.sentence, example, {"": _Wave(goal, system.harness, run.inputs)}, folder
    )
    details = {**shown.example.details, "timeline": timeline_of_run(run, first, breach.cycle)}
    return shown._replace(example=replace(shown.example, details=details))


def _named(letters: str, names: Mapping[str, str]) -> str:
    text, width = "", len(next(iter(names), "o"))
    while letters:
        size = width if letters[0] in "oi" else 1
        part, letters = letters[:size], letters[size:]
        text += part if part in "01" else f"<{names.get(part, '?')}>"
    return text


def _with_waves(
    sentence: str, example: Counterexample, waves: Mapping[str, _Wave], folder: Path | None
) -> Shown:
    """Each key begins the names of its run's fields. A folder that fails changes no verdict."""
    details, commands = dict(example.details), []
    try:
        for prefix, (name, harness, inputs) in waves.items() if folder else ():
            assert folder
            files, command = files_of_run(harness, inputs, sentence, folder, name)
            details |= {prefix + field: path for field, path in files.items()}
            commands += [f"({command})"] if command else []
    except (OSError, InputError) as error:
        details["traces"] = f"cannot write {folder}: {getattr(error, 'strerror', error)}"
    for prefix, (_, harness, inputs) in waves.items():
        details[f"{prefix}timeline"] = timeline_of_ports(harness, inputs)
    # The fault needs both runs, so the second is tried only if the first still fails.
    replay = " || ".join(commands) if len(commands) == len(waves) else None
    return Shown(sentence, replace(example, details=details, replay=replay))
