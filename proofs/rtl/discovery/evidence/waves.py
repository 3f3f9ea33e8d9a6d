"""The design's ports in a VCD or FST file, cycle by cycle."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from dkproof.captures.readers.fst import Trace, looks_like_fst
from dkproof.captures.readers.vcd import Dump, looks_like_vcd
from dkproof.captures.source import opened
from dkproof.captures.timing.signals import UNKNOWN, Signal, Waveform, Wire
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.discovery.evidence.design import Design
from dkproof.proofs.rtl.discovery.evidence.names import Meaning
from dkproof.runtime.errors import InputError, errors_about, quoted, suggestion
from dkproof.runtime.processes import Check

_MOST_ROWS, _MOST_CELLS = 400_000, 2**26
_REPLAYED_GATES, _FEWEST_REPLAYED = 4_000_000, 1000
_FEWEST_CHANGES = 4
_MOST_WRONG = 0.1
"""A testbench may race with the clock, or start from other flip-flops, and so differ a little."""

Levels = NDArray[np.uint8]
Samples = Mapping[str, Levels]
"""For each pin, a row for each cycle and a column for each bit."""
Scope = dict[str, Signal]


def read_wave(
    path: str | os.PathLike[str], scope: str | None, design: Design, check_time: Check
) -> Samples:
    """Refuses a file that does not show this design at work."""
    with errors_about(os.fspath(path)), opened(path) as source:
        if not looks_like_fst(source.head) and not looks_like_vcd(source.head_text):
            raise InputError("it is no VCD or FST file")
        waveform = Trace(source) if looks_like_fst(source.head) else Dump(source)
        signals = _instance(waveform, scope, design)
        readings = list(_sampled(_rows(waveform, signals, design, check_time), design))
        _require_traffic(readings[0], design)
        errors = [_replayed(samples, design, check_time) for samples in readings]
        share, output = min(errors)
        if share > _MOST_WRONG:
            raise InputError(
                f"it shows another design, or other parameters: given its inputs, {design.top} "
                f"differs from it on {output} in {share:.0%} of the cycles"
                + _other_parameters(waveform, signals, design)
            )
        return readings[errors.index((share, output))]


def _instance(waveform: Waveform, wanted: str | None, design: Design) -> Scope:
    scopes = defaultdict[str, Scope](dict)
    for signal in waveform.signals:
        path, _, name = re.sub(r" ?\[-?\d+:-?\d+\]$", "", signal.name).rpartition(".")
        scopes[path][name.lower()] = signal
    if wanted is not None:
        ending = f".{wanted.strip('/. ').replace('/', '.').lower()}"
        chosen = [path for path in scopes if f".{path.lower()}".endswith(ending)]
        if not chosen:
            near = suggestion(wanted, scopes) or f"; it has {', '.join([*scopes][:8])}"
            raise InputError(f"it has no scope {quoted(wanted)}{near}")
        scopes = defaultdict(dict, {path: scopes[path] for path in chosen})
    widths = {name.lower(): len(port.bits) for name, port in design.netlist.ports.items()}
    # A simulator may leave out a port that is idle.
    needed = [design.clock] if design.clock else []
    needed += [
        name for pin in design.inputs if design.is_used(pin) for name, _ in design.wires[pin]
    ]
    needed += [design.port(design.by_likeness_to_data(design.outputs)[0])]

    def lacks(path: str) -> list[str]:
        has = {name: signal.width for name, signal in scopes[path].items()}
        return [name for name in needed if has.get(name.lower()) != widths[name.lower()]]

    nearest = min(scopes, key=lambda path: len(lacks(path)), default="")
    if missing := lacks(nearest):
        raise InputError(
            f"it shows no instance of {design.top}: the nearest, {quoted(nearest, 100)}, has no "
            f"{missing[0]} of {widths[missing[0].lower()]} bit(s)"
        )
    # A testbench or a wrapper has the ports' names too, and lies around the instance.
    found = [path for path in scopes if not lacks(path)]
    inner = {name.lower() for name in design.netlist.signals}
    most = max(len(inner & scopes[path].keys()) for path in found)
    found = [path for path in found if len(inner & scopes[path].keys()) == most]
    found = [path for path in found if not any(other.startswith(f"{path}.") for other in found)]
    if len(found) > 1:
        raise InputError(f"{design.top} may be any of {', '.join(found[:8])}; give --scope")
    return scopes[found[0]]


def _rows(waveform: Waveform, signals: Scope, design: Design, check_time: Check) -> Samples:
    """A row for each time at which a port changes. The clock's is under ''."""
    pins = {pin: design.wires[pin] for pin in (*design.inputs, *design.outputs)}
    pins |= {"": [(design.clock, 0)]} if design.clock else {}
    wires = {
        pin: [Wire(signals[name.lower()].key, position) for name, position in own]
        for pin, own in pins.items()
        if all(name.lower() in signals and signals[name.lower()].width > at for name, at in own)
    }
    columns = [*dict.fromkeys(wire for own in wires.values() for wire in own)]
    blocks, room = [], min(_MOST_ROWS, _MOST_CELLS // len(columns))
    for block in waveform.changes(columns):
        check_time()
        blocks.append(block.levels)
        if (room := room - len(block.levels)) < 0:
            break
    levels = np.concatenate(blocks)
    return {pin: levels[:, [*map(columns.index, own)]] for pin, own in wires.items()}


def _sampled(rows: Samples, design: Design) -> Iterator[Samples]:
    """An input that changes with the clock's edge counts for the next, or in a race for this."""
    if not design.clock:
        yield rows
        return
    clock, edge = rows[""][:, 0], next(iter(design.lowering.edges), 1)
    before = np.flatnonzero((clock[:-1] == 1 - edge) & (clock[1:] == edge))
    for late in 0, 1:
        samples = {pin: rows[pin][before + late * (pin in design.inputs)] for pin in rows if pin}
        # An asynchronous reset may be over before the clock begins.
        for pin in (pin for pin in design.inputs if pin in Meaning.RESET and pin in rows):
            early, later = rows[pin][: before[0] + 1 if len(before) else 0], samples[pin]
            if len(later) and (later == later[0]).all() and (early == 1 - later[0]).any():
                samples = {name: np.concatenate([own[:1], own]) for name, own in samples.items()}
                samples[pin][0] ^= 1
        yield samples


def _require_traffic(samples: Samples, design: Design) -> None:
    def changes(pins: list[str]) -> int:
        known = (
            samples[pin][(samples[pin] != UNKNOWN).all(axis=1)] for pin in pins if pin in samples
        )
        return max((int((rows[1:] != rows[:-1]).any(axis=1).sum()) for rows in known), default=0)

    if min(changes(design.inputs), changes(design.outputs)) < _FEWEST_CHANGES:
        cycles = len(next(iter(samples.values())))
        raise InputError(
            f"it is too short to show {design.top} at work: in its {cycles:,} cycles, an input "
            f"and an output must each change at least {_FEWEST_CHANGES} times"
        )


def _replayed(samples: Samples, design: Design, check_time: Check) -> tuple[float, str]:
    """The output that is most often not what the netlist gives, and how often."""
    outputs = [pin for pin in design.outputs if pin in samples]
    watched = tuple(literal for pin in outputs for literal in design.literals[pin])
    simulator = Simulator(design.model, 1, watched)
    cycles = max(_FEWEST_REPLAYED, _REPLAYED_GATES // (simulator.gates + 1))
    pins = [pin for pin in design.inputs if pin in samples]
    fed, given = [bit for pin in pins for bit in design.literals[pin]], []
    for row in (np.hstack([samples[pin][:cycles] for pin in pins]) == 1).tolist():
        check_time()
        simulator.step(dict(zip(fed, row, strict=True)))
        given.append(simulator.read(watched))
    parts = np.hsplit(np.array(given), np.cumsum([design.width(pin) for pin in outputs])[:-1])
    shares = []
    for pin, ours in zip(outputs, parts, strict=True):
        theirs = samples[pin][:cycles]
        # A long idle stretch must not hide the difference, and the first cycles may be in reset.
        busy = np.flatnonzero(((ours[1:] != ours[:-1]) | (theirs[1:] != theirs[:-1])).any(axis=1))
        wrong = ((ours != theirs) & (theirs != UNKNOWN)).any(axis=1)[busy + 1]
        shares.append((max(0, int(wrong.sum()) - 2) / max(len(busy), 1), pin))
    return max(shares)


def _other_parameters(waveform: Waveform, signals: Scope, design: Design) -> str:
    """Icarus and Verilator write an instance's parameters as signals."""
    for name, (value, _) in list(design.netlist.constants.items())[:16]:
        if (signal := signals.get(name.lower())) and signal.width <= 64:
            block = next(waveform.changes([Wire(signal.key, bit) for bit in range(signal.width)]))
            theirs = sum(int(level & 1) << bit for bit, level in enumerate(block.levels[-1]))
            if theirs != value:
                return f"; it has {name} = {theirs}, so try --set parameters.{name}={theirs}"
    return ""
