"""The design's variables and nets, each with bits of its own, and its named constants."""

from collections.abc import Iterator
from contextlib import contextmanager

from dkproof.proofs.rtl.circuit.circuit import MAX_GATES
from dkproof.proofs.rtl.frontend.netlist import Signal
from dkproof.proofs.rtl.frontend.verilog.effects import written
from dkproof.proofs.rtl.frontend.verilog.gates import Bits, Gates
from dkproof.proofs.rtl.frontend.verilog.holes import refuse_holes
from dkproof.proofs.rtl.frontend.verilog.layout import (
    bits_of_constant,
    indices,
    is_made_of_bits,
)
from dkproof.proofs.rtl.frontend.verilog.operators import number
from dkproof.proofs.rtl.frontend.verilog.parsing import Node, Parsed
from dkproof.runtime.errors import InputError

_SCOPES = ("Instance", "InstanceArray", "GenerateBlock", "GenerateBlockArray", "StatementBlock")


class Signals:
    def __init__(self, parsed: Parsed, top: Node) -> None:
        self.parsed, self.gates = parsed, Gates()
        self.bits: dict[Node, Bits] = {}
        self.symbols: dict[int, Node] = {}
        """The variable or net that each of those bits belongs to."""
        self.named: dict[str, Signal] = {}
        self.constants: dict[str, tuple[int, int]] = {}
        self.arrays: dict[str, dict[str, Signal]] = {}
        self.members: list[Node] = []
        """All that the design declares, in every instance. Packages come first."""
        self.parameters: dict[Node, Bits] = {}
        """The values of those that have been read so far."""
        self.assertions: dict[Node, None] = {}
        """Those that have been dropped so far."""
        self._directions = {
            port.internalSymbol: {"In": "input", "Out": "output"}.get(port.direction.name, "inout")
            for port in top.body.portList
            if port.kind.name == "Port" and port.internalSymbol is not None
        }
        self._top = top
        for unit in parsed.root.compilationUnits:
            self._declare_all(unit, "$unit.")
        shared = list(self.constants)
        self._declare_all(top.body, "")
        for name in shared:
            self._import(name.rpartition(".")[2])
        for name in [name for name in self.constants if name.startswith("$unit.")]:
            del self.constants[name]

    def written_by(self, node: Node) -> set[int]:
        return {bit for symbol in written(node) for bit in self.bits.get(symbol, ())}

    @contextmanager
    def excused(self, member: Node) -> Iterator[None]:
        """Code for a simulator alone need have no model, but then neither has what it assigns."""
        try:
            yield
        except InputError as error:
            if not self.parsed.is_simulated:
                raise
            self.gates.faults |= dict.fromkeys(self.written_by(member), str(error))

    def _import(self, name: str) -> None:
        """A package's constant also goes by its bare name, where the top module sees it so."""
        symbol = self._top.body.lookupName(name) if name.isidentifier() else None
        if symbol is not None and symbol.kind.name in ("Parameter", "EnumValue"):
            self._add_constant(symbol, "")

    def _declare_all(self, scope: Node, prefix: str) -> None:
        refuse_holes(self.parsed, scope)
        for member in scope:
            kind = member.kind.name
            if kind == "GenerateBlock" and member.isUninstantiated:
                continue
            self.members.append(member)
            if kind == "Net" or (kind == "Variable" and member.lifetime.name == "Static"):
                self._declare(member, prefix)
            elif kind in ("Parameter", "TransparentMember"):
                self._add_constant(member if kind == "Parameter" else member.wrapped, prefix)
            elif kind == "Package":
                self._declare_all(member, f"{member.name}.")
            elif kind == "Subroutine" and member.subroutineKind.name == "Task":
                self._declare_all(member, f"{prefix}{member.name}.")
                for formal in _scheduled_arguments(member):
                    self._declare(formal, f"{prefix}{member.name}.")
            elif kind in _SCOPES:
                inner = member.body if kind == "Instance" else member
                self._declare_all(inner, _inner_prefix(member, prefix))

    def _declare(self, symbol: Node, prefix: str) -> None:
        kind = symbol.type.canonicalType
        if not is_made_of_bits(kind):
            return
        place = self.parsed.place_of(symbol)
        if len(self.symbols) + kind.bitstreamWidth > MAX_GATES:
            raise InputError(f"{place}: {symbol.name} passes the limit of {MAX_GATES:,} bits")
        bits = self.bits[symbol] = [self.gates.free() for _ in range(kind.bitstreamWidth)]
        self.symbols.update(dict.fromkeys(bits, symbol))
        direction, name = self._directions.get(symbol, ""), prefix + symbol.name
        if name in self.named:
            # Unnamed blocks add nothing to a name, and the module's own signal must keep it.
            if symbol.parentScope.isProceduralContext:
                name = f"{name}${bits[0]}"
            else:
                self.named[f"{name}${bits[0]}"] = self.named[name]
        words = {}
        for word, part, own in _words(name, kind, bits):
            is_vector = part.isIntegral and part.fixedRange.width == len(own)
            numbers = indices(part.fixedRange) if is_vector else range(len(own))
            words[word] = Signal(own, numbers, direction, place)
        if kind.isUnpackedArray:
            self.arrays[name] = dict(sorted(words.items(), key=lambda pair: pair[1].bits[0]))
            if direction:
                words = {name: Signal(bits, range(len(bits)), direction, place)}
        self.named |= words
        for value in kind if kind.isEnum else ():
            self._add_constant(value, prefix)

    def _add_constant(self, symbol: Node, prefix: str) -> None:
        if symbol.kind.name in ("Parameter", "EnumValue") and symbol.type.isIntegral:
            word = bits_of_constant(symbol.value)
            if word and (value := number(word)) is not None:
                self.constants.setdefault(prefix + symbol.name, (value, len(word)))


def _scheduled_arguments(task: Node) -> list[Node]:
    """Those that it assigns with `<=`. Each is a register, and a call gives its old value."""
    found = set[Node]()

    def note(node: Node) -> None:
        if node.kind.name == "Assignment" and node.isNonBlocking:
            found.add(node.left.getSymbolReference())

    task.body.visit(note)
    return [
        formal for formal in task.arguments if formal in found and formal.lifetime.name == "Static"
    ]


def _inner_prefix(scope: Node, prefix: str) -> str:
    if scope.kind.name == "StatementBlock":
        return f"{prefix}{scope.name}." if scope.name else prefix
    if scope.name:
        return f"{prefix}{scope.name}."
    # An element of an array of instances or of generate blocks.
    return f"{prefix[:-1]}[{scope.hierarchicalPath.rpartition('[')[2]}."


def _words(name: str, kind: Node, bits: Bits) -> Iterator[tuple[str, Node, Bits]]:
    """Each word of an unpacked array is a signal by itself."""
    if not kind.isUnpackedArray:
        yield name, kind, bits
        return
    element = kind.elementType.canonicalType
    width = element.bitstreamWidth
    for place, index in sorted(enumerate(indices(kind.range)), key=lambda pair: pair[1]):
        yield from _words(f"{name}[{index}]", element, bits[place * width : (place + 1) * width])
