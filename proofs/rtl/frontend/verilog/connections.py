"""What joins signals outside any process: `assign`, gates and ports."""

import re

from dkproof.proofs.rtl.circuit.circuit import TRUE
from dkproof.proofs.rtl.frontend.verilog.calls import Process
from dkproof.proofs.rtl.frontend.verilog.drivers import Drive, Drivers
from dkproof.proofs.rtl.frontend.verilog.gates import Bits, X
from dkproof.proofs.rtl.frontend.verilog.mismatches import Mismatches
from dkproof.proofs.rtl.frontend.verilog.operators import unary
from dkproof.proofs.rtl.frontend.verilog.parsing import Node, Refusal
from dkproof.proofs.rtl.frontend.verilog.signals import Signals
from dkproof.proofs.rtl.frontend.verilog.variables import REFERENCES
from dkproof.runtime.errors import InputError

_ONLY_PLAIN_DELAYS = "only <= #N and assign #N have"
_GATES = ("and", "nand", "or", "nor", "xor", "xnor")
_SWITCHED_GATES = ("bufif0", "bufif1", "notif0", "notif1")
_BLACK_BOX = ("blackbox", "black_box", "syn_black_box")
_SHELL = ("Port", "Net", "Variable", "SpecifyBlock")
_PULLS = {"pullup": "Tri1", "pulldown": "Tri0"}


class Connections:
    def __init__(self, signals: Signals, drivers: Drivers, mismatches: Mismatches) -> None:
        self._signals, self._drivers, self._mismatches = signals, drivers, mismatches
        self._gates, self._refusal = signals.gates, signals.parsed.refusal

    def net(self, net: Node) -> None:
        if net.delay is not None:
            raise self._refusal(net, f"the delay of the net {net.name}", _ONLY_PLAIN_DELAYS)
        if net.initializer is not None:
            self.declared(net, net.initializer)

    def declared(self, net: Node, expr: Node) -> None:
        """An assignment in a net's declaration."""
        if net in self._signals.bits:
            self._drive(self._signals.bits[net], self._driven(expr), net)

    def assign(self, assign: Node) -> None:
        left, offers = assign.assignment.left, self._driven(assign.assignment.right)
        bits = self._target(left)
        self._drive(bits, offers[len(offers) - len(bits) :], assign)
        if assign.delay is not None:
            lag = Process(self._signals).lag(assign.delay)
            self._mismatches.delays(assign, {bit: {lag} for bit in bits if bit != X})

    def alias(self, alias: Node) -> None:
        first, *others = map(self._target, alias.netReferences)
        for bits in others:
            for a, b in zip(bits, first, strict=True):
                self._drivers.join(a, b)

    def gate(self, gate: Node) -> None:
        name, pins, process = gate.primitiveType.name, gate.portConnections, Process(self._signals)
        if gate.primitiveType.syntax is not None:
            raise self._refusal(gate, f"the user-defined primitive {name}")
        if gate.delay is not None:
            raise self._refusal(gate, f"the delay of this {name} gate", _ONLY_PLAIN_DELAYS)
        if name not in (*_GATES, *_SWITCHED_GATES, *_PULLS, "buf", "not"):
            raise self._refusal(gate, f"the switch {name}")
        outputs = [pin for pin in pins if pin.kind.name == "Assignment"]
        inputs = [process.without_effects(pin, process.defined) for pin in pins[len(outputs) :]]
        bits, levels = [self._target(pin.left) for pin in outputs], [word[0] for word in inputs]
        if any(len(word) != 1 for word in (*bits, *inputs)):
            raise self._refusal(gate, "a gate with a pin of several bits")
        if name in _PULLS and not re.search("strong|supply", _strength(gate)):
            for (bit,) in bits:
                self._drivers.pulls[bit].add(_PULLS[name])
            return
        if name in _PULLS:
            offer = TRUE, int(name == "pullup")
        elif name in _GATES:
            offer = TRUE, unary(self._gates, f"Bitwise{name.capitalize()}", levels)[0]
        else:
            when = levels[1] ^ name.endswith("0") if name in _SWITCHED_GATES else TRUE
            offer = when, levels[0] ^ name.startswith("not")
        for word in bits:
            self._drive(word, [offer], gate)

    def instance(self, instance: Node) -> None:
        definition = instance.definition
        if definition.definitionKind.name == "Program":
            raise self._refusal(instance, f"the program {definition.name}")
        attributes = self._signals.parsed.compilation.getAttributes(definition)
        place = self._signals.parsed.place_of(instance)
        unknown = (
            f"{place}: {instance.name} is a black box: no source says what {definition.name} does"
        )
        if any(a.name in _BLACK_BOX and a.value.isTrue() for a in attributes):
            raise InputError(unknown)
        # A library has some cells, such as block RAMs, only for their ports and their timing.
        if all(
            m.kind.name in _SHELL and not getattr(m, "initializer", None)
            for m in instance.body
            if m.kind.name != "Parameter"
        ):
            outputs = (
                p
                for p in instance.body.portList
                if p.kind.name == "Port" and p.direction.name == "Out"
            )
            for bit in (bit for port in outputs for bit in self._inner_bits(port)):
                self._drivers.drives[bit].append(Drive(TRUE, self._gates.fault(unknown)))
        for connection in instance.portConnections:
            if connection.port.kind.name != "InterfacePort" and connection.expression is not None:
                self._port(connection.port, connection.expression)

    def _port(self, port: Node, expr: Node) -> None:
        if port.isNullPort:
            return
        inner, direction = self._inner_bits(port), port.direction.name
        is_output = expr.kind.name == "Assignment"
        outer = self._target(expr.left) if is_output else self._plain_bits(expr)
        # A stream takes the leftmost bits.
        spare = len(inner) - len(outer) if is_output and expr.left.kind.name == "Streaming" else 0
        # An input's bits are those of the expression, and an output's are so up to a conversion.
        pairs = [(a, b) for a, b in zip(inner[spare:], outer, strict=False) if b != X]
        nets = {a for a, b in pairs if self._is_net(a) and self._is_net(b)}
        if direction in ("InOut", "Ref") and (len(nets) < len(pairs) or len(inner) != len(outer)):
            raise self._refusal(
                expr,
                f"the {direction.lower()} port {port.name}, unless it joins nets of one width,",
            )
        for a, b in pairs:
            if a in nets:
                self._drivers.join(a, b)
            else:
                self._drivers.ports.append((a, b))
        if is_output:
            word = Process(self._signals).given(inner, expr.right)[spare:]
            joined = {b for a, b in pairs if a in nets}
            self._drive([X if b in joined else b for b in outer], [(TRUE, bit) for bit in word])
        else:
            self._drive([X if a in nets else a for a in inner], self._driven(expr))

    def _inner_bits(self, port: Node) -> Bits:
        if port.kind.name == "MultiPort":
            return [bit for part in reversed(port.ports) for bit in self._inner_bits(part)]
        if port.internalExpr is not None:
            return self._target(port.internalExpr)
        if port.internalSymbol not in self._signals.bits:
            raise self._refusal(port, f"the port {port.name}, of type {port.type},")
        return self._signals.bits[port.internalSymbol]

    def _plain_bits(self, expr: Node) -> Bits:
        """The signals' bits that an input is wired to, with x where there is logic between."""
        kind = expr.kind.name
        if kind == "Conversion" and expr.isImplicit and expr.operand.type.isIntegral:
            return self._plain_bits(expr.operand)[: expr.type.bitstreamWidth]
        if kind == "Concatenation":
            parts = [(part.type.bitstreamWidth, self._plain_bits(part)) for part in expr.operands]
            return [bit for width, bits in parts[::-1] for bit in (bits + [X] * width)[:width]]
        try:
            return self._target(expr) if kind in REFERENCES else []
        except Refusal:
            return []

    def _is_net(self, bit: int) -> bool:
        return bool(self._signals.symbols[bit].kind.name == "Net")

    def _target(self, expr: Node) -> Bits:
        process = Process(self._signals)
        return process.without_effects(expr, process.fixed_target)

    def _driven(self, expr: Node) -> list[tuple[int, int]]:
        process = Process(self._signals)
        offers = process.without_effects(expr, process.driven)
        self._mismatches.waits_for_all(expr, process)
        return offers

    def _drive(self, bits: Bits, offers: list[tuple[int, int]], by: Node | None = None) -> None:
        gates, strength = self._gates, _strength(by)
        is_unusual = bool(re.search("weak|pull|supply", strength))
        for bit, (when, value) in zip(bits, offers, strict=True):
            if "highz" in strength:
                value = gates.defined(value)
                when = gates.both(when, value ^ ("highz1" in strength))
            if bit != X:
                self._drivers.drives[bit].append(Drive(when, value, is_unusual))


def _strength(symbol: Node | None) -> str:
    """The words of a driver's strength, if it has one."""
    declaration = symbol.syntax.parent if symbol is not None and symbol.syntax else None
    strength = getattr(declaration, "strength", None)
    return " ".join(getattr(part, "valueText", "") for part in strength) if strength else ""
