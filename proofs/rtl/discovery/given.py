"""What the user hands over: the sources, the keys that they know, and a waveform."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from dkproof.proofs.rtl.discovery.evidence.design import Design, in_expression
from dkproof.proofs.rtl.discovery.evidence.habits import Habits, habits_of
from dkproof.proofs.rtl.discovery.evidence.names import Meaning, is_low
from dkproof.proofs.rtl.discovery.evidence.waves import read_wave
from dkproof.proofs.rtl.discovery.prover import Known
from dkproof.proofs.rtl.discovery.simulation.reading import EXPRESSIONS, Reading
from dkproof.proofs.rtl.discovery.simulation.traffic import code_named
from dkproof.proofs.rtl.frontend import frontend
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.model.manifest.expressions import parse
from dkproof.proofs.rtl.model.manifest.reader import manifest_of
from dkproof.proofs.rtl.model.manifest.settings import Keys, overridden
from dkproof.runtime.errors import InputError, errors_about, quoted, suggestion
from dkproof.runtime.processes import Job

_OF_SOURCES = ("sources", "top", "include", "defines", "parameters")
_CHOICES = {"role": ("encoder", "decoder")} | dict.fromkeys(
    ("in.order", "out.order", "in.lane_order", "out.lane_order"), ("msb", "lsb")
)
_SAME = {"in.ready": "in.when", "out.valid": "out.when"}


def read_known(known: Known, job: Job) -> tuple[Reading, Habits]:
    """Read the design and the waveform. The reading has the sources' keys and the user's."""
    sources, settings, wave, scope = known
    if scope is not None and wave is None:
        raise InputError("--scope names an instance in a waveform, so it needs --wave")
    own: dict[str, Any] = {"sources": list(map(str, sources.files)), "top": sources.top}
    own |= {"include": list(map(str, sources.include)) or None}
    own |= {f"defines.{name}": text for name, text in sources.defines.items()}
    own |= {key: value for key, value in settings.items() if key.split(".")[0] in _OF_SOURCES}
    with errors_about("--set"):
        _require_known_keys(settings)
        stub = overridden({}, {**own, "top": own["top"] or "top", **_STUB})
        chosen = manifest_of(stub, Path()).sources
    if "code" in settings:
        settings = {**settings, "code": _code_name(str(settings["code"]))}
    netlist = frontend.Reading(replace(chosen, top=own["top"]), job).netlist()
    reading = known_in(netlist, settings).but(own | {"top": netlist.top})
    samples = wave and read_wave(wave, scope, reading.design, job.seconds_left)
    return reading, habits_of(samples, reading.design) if samples else Habits()


_STUB = {"d": 0, "k": 1, "in.data": "word", "out.data": "0"}


def _code_name(name: str) -> str:
    return name if code_named(name) and name.lower().endswith(".toml") else code_named(name).name


def _require_known_keys(settings: Keys) -> None:
    """The manifest's own reader tells an unknown key, or a value of the wrong kind."""
    for key, value in settings.items():
        if key in _CHOICES and str(value).lower() not in _CHOICES[key]:
            raise InputError(f"{key} must be {' or '.join(_CHOICES[key])}, not {quoted(value)}")
        try:
            manifest_of(
                overridden({}, {"sources": ["-.v"], "top": "top", **_STUB, key: value}), Path()
            )
        except InputError as error:
            # What a key needs beside it may still be found.
            if " need" not in str(error) and "leave out" not in str(error):
                raise


def known_in(netlist: Netlist, settings: Keys) -> Reading:
    """With the user's keys in a reading's terms."""
    design = _design(netlist, settings)
    given: dict[str, Any] = {f"drive.{in_expression(p)}": str(v) for p, v in design.pinned.items()}
    for key, value in settings.items():
        key = _SAME.get(key, key)
        if key in _CHOICES:
            value = value.lower()
        elif key in EXPRESSIONS or key.startswith("drive."):
            value = str(int(value) if isinstance(value, bool) else value)
        if key.startswith("drive."):
            key = f"drive.{_input(design, key, key[6:])}"
        elif key in ("in.valid", "out.ready") or (key == "in.data" and "in.width" not in settings):
            value = _input(design, key, value)
        given[key] = value
    return Reading(design, given, {"clock": design.clock})


def _design(netlist: Netlist, settings: Keys) -> Design:
    """If it has no model as it is, then with the user's constants, and its test pins off."""
    clock = netlist.spelling(str(settings["clock"])) if "clock" in settings else None
    if clock is not None and clock not in netlist.inputs:
        raise InputError(f"--set clock: {netlist.top} has no input {quoted(clock)}")
    try:
        return Design(netlist, clock)
    except InputError:
        pinned = {port: int(is_low(port)) for port in netlist.inputs if port in Meaning.TEST}
        for key, value in settings.items():
            if (
                port := netlist.spelling(key.removeprefix("drive."))
            ) in netlist.inputs and key != port:
                tree = parse(str(int(value) if isinstance(value, bool) else value))
                pinned |= {port: tree.numbers[0]} if tree.kind == "number" else {}
        if not pinned:
            raise
    clocks = [port for port in netlist.inputs if port in Meaning.CLOCK and port not in pinned]
    return Design(netlist, clock or next(iter(netlist.clocks or clocks), None), pinned)


def _input(design: Design, key: str, name: str) -> str:
    port = design.netlist.spelling(name)
    if name in design.inputs or in_expression(port) in design.inputs:
        return name if name in design.inputs else in_expression(port)
    parts = [pin for pin in design.inputs if any(port == own for own, _ in design.wires[pin])]
    near = f"; it is read as {' and '.join(parts)}" if parts else suggestion(name, design.inputs)
    near = near or f"; its inputs are {', '.join(design.inputs)}"
    raise InputError(f"--set {key}: {design.top} has no input {quoted(name)}{near}")
