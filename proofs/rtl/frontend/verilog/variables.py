"""Reading and writing variables, whole or in part, within one process."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.circuit import MAX_GATES, TRUE
from dkproof.proofs.rtl.frontend.verilog.effects import NAMES
from dkproof.proofs.rtl.frontend.verilog.gates import UNKNOWN, Bits, X
from dkproof.proofs.rtl.frontend.verilog.holes import hole
from dkproof.proofs.rtl.frontend.verilog.layout import (
    Selection,
    bits_of_constant,
    field_offset,
    is_made_of_bits,
    streamed,
)
from dkproof.proofs.rtl.frontend.verilog.operators import number
from dkproof.proofs.rtl.frontend.verilog.parsing import Node, in_words
from dkproof.proofs.rtl.frontend.verilog.signals import Signals
from dkproof.proofs.rtl.frontend.verilog.store import UNASSIGNED, Store

SELECTS = ("ElementSelect", "RangeSelect")
REFERENCES = (*NAMES, *SELECTS, "MemberAccess")


class Target(NamedTuple):
    """One place that an assignment may write."""

    when: int
    keys: Bits
    """Those of the store. x stands for a bit that is out of range, and is not written."""
    offset: int = 0
    """Where its part of the value begins."""


class Variables(ABC):
    def __init__(self, signals: Signals, is_initial: bool = False) -> None:
        self.signals, self.gates, self.refusal = signals, signals.gates, signals.parsed.refusal
        self.is_initial = is_initial
        self.store = Store(self.gates)
        self.locals: dict[Node, Bits] = {}
        self.blanks: dict[int, int] = {}
        """What a variable holds until it is assigned, where that is not the usual."""
        self.reads: set[int] = set()
        """The bits whose value came from outside the process."""
        self.mentioned: set[Node] = set()
        """The signals that `@*` would wait for: those named outside any function."""
        self.sees_functions = False
        """`always_comb` also waits for what a function names, but not for what a task does."""
        self.lags: dict[int, set[float]] = {}
        """The delays of the `<=` to each bit."""
        self.overtaken: set[int] = set()
        """The bits whose `<=` may land after one that follows it."""
        self.calls: list[Node] = []

    @abstractmethod
    def value(self, expr: Node) -> Bits: ...

    def declare(self, symbol: Node, blank: Bits | None = None) -> Bits:
        if not is_made_of_bits(symbol.type) or symbol.type.bitstreamWidth > MAX_GATES:
            raise self.refusal(symbol, f"{symbol.name}, of type {symbol.type},")
        keys = [self.store.new_local() for _ in range(symbol.type.bitstreamWidth)]
        self.locals[symbol] = keys
        self.blanks.update(zip(keys, blank or (), strict=False))
        return keys

    def load(self, keys: Bits) -> Bits:
        entries = self.store.entries
        return [
            entry[1] if (entry := entries.get(key, UNASSIGNED))[0] == TRUE else self._mixed(key)
            for key in keys
        ]

    def _mixed(self, key: int) -> int:
        """A bit that, on some path, still has the value from before the process ran."""
        if key < 0 or key == X:
            before = self.blanks.get(key, X)
        elif self.is_initial:
            before = self.blanks.get(key, X if self.signals.symbols[key].type.isFourState else 0)
        else:
            self.reads.add(before := key)
        assigned, value = self.store.entries.get(key, UNASSIGNED)
        return self.gates.choose(assigned, value, before)

    def save(self, keys: Bits, word: Bits) -> None:
        for key, bit in zip(keys, word, strict=True):
            self.store.put(key, (TRUE, bit))

    def read(self, expr: Node) -> Bits:
        word, are_keys = self._find(expr)
        return self.load(word) if are_keys else word

    def _find(self, expr: Node) -> tuple[Bits, bool]:
        """Keys for as long as the selections are constant, so that no more is read than needed."""
        kind = expr.kind.name
        if kind in NAMES:
            return self._find_name(expr)
        if kind not in REFERENCES:
            return self.value(expr), False
        word, are_keys = self._find(expr.value)
        if kind == "MemberAccess":
            return self._field(expr, word), are_keys
        selection, (index, signed) = Selection.of(expr), self._index(expr)
        if (known := number(index, signed)) is not None:
            return selection.part(word, known), are_keys
        word = self.load(word) if are_keys else word
        return selection.read(self.gates, word, index, signed), False

    def _find_name(self, expr: Node) -> tuple[Bits, bool]:
        symbol = expr.symbol
        kind = symbol.kind.name
        if kind in ("Parameter", "EnumValue", "Specparam"):
            return self._parameter(expr), False
        if kind == "ModportPort" and symbol.explicitConnection is not None:
            return self._find(symbol.explicitConnection)
        return self._keys(expr), True

    def _parameter(self, expr: Node) -> Bits:
        symbol, known = expr.symbol, self.signals.parameters
        if symbol not in known:
            if not symbol.value:
                raise hole(self.signals.parsed, expr)
            if not is_made_of_bits(symbol.type) or not (word := bits_of_constant(symbol.value)):
                raise self.refusal(expr, f"{symbol.name}, of type {symbol.type},")
            # slang fills only 32 bits with an unsized x or z.
            if len(word) > 32 and max(word) > TRUE and symbol.initializer is not None:
                filled = self.value(symbol.initializer) + word
                word = [
                    b if not a and b in UNKNOWN else a for a, b in zip(word, filled, strict=False)
                ]
            known[symbol] = word
        return known[symbol]

    def _keys(self, expr: Node) -> Bits:
        symbol = expr.symbol
        if (keys := self.locals.get(symbol)) is not None:
            return keys
        if symbol.kind.name == "ModportPort":
            symbol = symbol.internalSymbol
        if symbol not in self.signals.bits:
            raise self.refusal(expr, f"{expr.symbol.name}, of type {expr.type},")
        if all(self.sees_functions and c.subroutineKind.name == "Function" for c in self.calls):
            self.mentioned.add(symbol)
        return self.signals.bits[symbol]

    def _field(self, expr: Node, word: Bits) -> Bits:
        start = field_offset(expr.value.type, expr.member)
        return word[start : start + expr.type.bitstreamWidth]

    def _index(self, expr: Node) -> tuple[Bits, bool]:
        index = expr.selector if expr.kind.name == "ElementSelect" else expr.left
        return self.gates.all_defined(self.value(index)), index.type.isSigned

    def targets(self, expr: Node) -> list[Target]:
        kind = expr.kind.name
        if kind in NAMES:
            connection = getattr(expr.symbol, "explicitConnection", None)
            return self.targets(connection) if connection else [Target(TRUE, self._keys(expr))]
        if kind == "Assignment" and expr.right.kind.name == "EmptyArgument":
            return self.targets(expr.left)
        if kind in ("Concatenation", "SimpleAssignmentPattern"):
            found, offset = list[Target](), 0
            for operand in reversed(expr.operands if kind == "Concatenation" else expr.elements):
                found += [t._replace(offset=t.offset + offset) for t in self.targets(operand)]
                offset += operand.type.bitstreamWidth
            return found
        if kind == "Streaming" and all(stream.withExpr is None for stream in expr.streams):
            parts = [self.fixed_target(stream.operand) for stream in reversed(expr.streams)]
            return [Target(TRUE, streamed([key for part in parts for key in part], expr.sliceSize))]
        if kind not in REFERENCES or expr.value.kind.name not in REFERENCES:
            raise self.refusal(expr, f"an assignment to this {in_words(expr)}")
        wholes = self.targets(expr.value)
        if any(len(whole.keys) != expr.value.type.bitstreamWidth for whole in wholes):
            raise self.refusal(expr, "an assignment to a part of a concatenation")
        if kind == "MemberAccess":
            return [Target(whole.when, self._field(expr, whole.keys)) for whole in wholes]
        selection = Selection.of(expr)
        return [
            Target(self.gates.both(whole.when, when), selection.part(whole.keys, index))
            for when, index in selection.choices(self.gates, *self._index(expr))
            for whole in wholes
        ]

    def fixed_target(self, expr: Node) -> Bits:
        """The keys of a target that does not depend on any signal."""
        targets = self.targets(expr)
        if not targets or any(target.when != TRUE for target in targets):
            raise self.refusal(expr, "a driver of a place that varies")
        return [key for target in targets for key in target.keys]

    def write(self, expr: Node, word: Bits, lag: float | None = None) -> None:
        """`lag` is the delay of a `<=`, and None for `=`."""
        if expr.kind.name == "Streaming":
            word = word[len(word) - expr.bitstreamWidth :]
        for when, keys, offset in self.targets(expr):
            if lag is not None and min(keys) < 0:
                raise self.refusal(expr, "<= to a function's or an automatic variable")
            for key, bit in zip(keys, word[offset : offset + len(keys)], strict=True):
                if key == X:
                    continue
                if lag is not None:
                    (lags := self.lags.setdefault(key, set())).add(lag)
                    if lag < max(lags) and key + 1 in self.store.entries:
                        self.overtaken.add(key)
                self.store.assign(key + (lag is not None), bit, when)
