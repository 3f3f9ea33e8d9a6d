"""A run as a waveform: the design's signals, and the harness's view of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.model import Inputs, Model
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.model.manifest.harness import Harness

_PERIOD = 10
_CLOCK = "!"


class _Trace(NamedTuple):
    name: str
    literals: Sequence[int | None]
    """Most significant first. None for a bit that no output depends on."""


def vcd(harness: Harness, inputs: Sequence[Inputs]) -> str:
    scopes = {harness.netlist.top: _of_design(harness), "dkproof": _of_harness(harness)}
    traces = [trace for scope in scopes.values() for trace in scope]
    lines = list(_header(scopes, harness.interface.clock or "clock"))
    known = [bit for trace in traces for bit in trace.literals if bit is not None]
    values = Simulator(Model(harness.circuit, known))
    edge, shown = harness.clock_edge, [""] * len(traces)
    for cycle, given in enumerate(inputs):
        values.step(given)
        lines += [f"#{cycle * _PERIOD}", f"{edge if cycle else 1 - edge}{_CLOCK}"]
        for index, trace in enumerate(traces):
            bits = "".join("x" if bit is None else str(values[bit]) for bit in trace.literals)
            if bits != shown[index]:
                lines.append(f"b{bits} s{index}" if len(bits) > 1 else f"{bits}s{index}")
                shown[index] = bits
        lines += [f"#{cycle * _PERIOD + _PERIOD // 2}", f"{1 - edge}{_CLOCK}"]
    return "\n".join([*lines, f"#{len(inputs) * _PERIOD}", ""])


def _header(scopes: dict[str, list[_Trace]], clock: str) -> Iterator[str]:
    yield "$timescale 1ns $end"
    index = 0
    for scope, traces in scopes.items():
        yield f"$scope module {_plain(scope)} $end"
        yield f"$var wire 1 {_CLOCK} {_plain(clock)} $end"
        for name, bits in traces:
            yield f"$var wire {len(bits)} s{index} {_plain(name)} $end"
            index += 1
        yield "$upscope $end"
    yield "$enddefinitions $end"


def _plain(name: str) -> str:
    """A leading $ would read as a keyword."""
    return f"\\{name}" if name.startswith("$") else name


def _of_design(harness: Harness) -> list[_Trace]:
    traces = [
        _Trace(name, [harness.lowering.known(bit) for bit in reversed(signal.bits)])
        for name, signal in harness.netlist.signals.items()
    ]
    return [trace for trace in traces if any(bit is not None for bit in trace.literals)]


def _of_harness(harness: Harness) -> list[_Trace]:
    wires, interface = harness.wires, harness.interface
    flags = {"reset": harness.reset, "taken": wires.port_take}
    flags |= {"last": wires.port_last} if interface.framed else {}
    flags |= {"until": wires.until} if interface.has_until else {}
    traces = [_Trace(name, [flag.literal]) for name, flag in flags.items()]
    words = {
        "in_bits": wires.word.ones,
        "out_bits": literals(harness.out_data),
        "sent": wires.sent.present,
    }
    return traces + [_Trace(name, word) for name, word in words.items()]
