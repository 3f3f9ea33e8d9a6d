"""The value of an expression, as gates."""

import math
import re
from abc import abstractmethod
from collections.abc import Callable
from typing import TypeVar

from pyslang import ast

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.verilog import operators
from dkproof.proofs.rtl.frontend.verilog.gates import UNKNOWN, Bits, Z
from dkproof.proofs.rtl.frontend.verilog.layout import (
    bits_of_constant,
    is_made_of_bits,
    streamed,
)
from dkproof.proofs.rtl.frontend.verilog.operators import agreements, resized
from dkproof.proofs.rtl.frontend.verilog.parsing import Node, Refusal, in_words
from dkproof.proofs.rtl.frontend.verilog.variables import REFERENCES, Variables
from dkproof.runtime.errors import InputError

DELAY = "this delay or event control", "only <= #N and assign #N have"

_MIRRORED = {"Equality": "Equality", "Inequality": "Inequality"}
_MIRRORED |= {"LessThan": "GreaterThan", "LessThanEqual": "GreaterThanEqual"}
_MIRRORED |= {other: one for one, other in _MIRRORED.items()}

T = TypeVar("T")


class Expressions(Variables):
    _implied: Bits
    """What the expression leaves unwritten: the `a` of `a += 1`, or what an output gives."""

    @abstractmethod
    def call(self, expr: Node) -> Bits: ...

    def value(self, expr: Node) -> Bits:
        try:
            return self._value(expr)
        except Refusal:
            # Reals, strings and most system functions have a model only as parts of constants.
            if (word := self.constant(expr)) is None:
                raise
            return word

    def evaluated(self, expr: Node) -> Node:
        """slang's own value for it, which is false unless the expression is a constant."""
        return expr.eval(ast.EvalContext(self.signals.parsed.root))

    def constant(self, expr: Node) -> Bits | None:
        result = self.evaluated(expr)
        return bits_of_constant(result) if result and is_made_of_bits(expr.type) else None

    def defined(self, expr: Node) -> Bits:
        return self.gates.all_defined(self.value(expr))

    def truth(self, expr: Node) -> int:
        return self.gates.some(self.value(expr))

    def exact(self, expr: Node) -> Bits:
        """For `===` and `case`. Only a constant keeps an x, since no wire in silicon equals one."""
        word = self.value(expr)
        if any(bit in UNKNOWN for bit in word) and self.constant(expr) is None:
            return self.gates.all_defined(word)
        return word

    def without_effects(self, expr: Node, evaluate: Callable[[Node], T]) -> T:
        """Where it is not known when an expression runs, whatever it assigns has no model."""
        result, changes = self.store.attempt(evaluate, expr)
        if changes:
            message = str(self.refusal(expr, "a side effect in this place"))
            self.save(list(changes), [self.gates.fault(message)] * len(changes))
            why = f"is assigned by a function, and at {message}"
            self.gates.faults.update((key & ~1, why) for key in changes if key > 0)
        return result

    def _value(self, expr: Node) -> Bits:
        match kind := expr.kind.name:
            case _ if kind in REFERENCES:
                return self.read(expr)
            case "IntegerLiteral" | "UnbasedUnsizedIntegerLiteral":
                return self._fitted(expr, bits_of_constant(expr.value) or [])
            case "Conversion":
                return self._converted(expr)
            case "UnaryOp":
                return self._fitted(expr, self._unary(expr))
            case "BinaryOp":
                return self._fitted(expr, self._binary(expr))
            case "ConditionalOp":
                return self._conditional(expr)
            case "Concatenation":
                return self._joined(expr, expr.operands)
            case "SimpleAssignmentPattern" | "StructuredAssignmentPattern":
                return self._joined(expr, expr.elements)
            case "ReplicatedAssignmentPattern":
                return self._joined(expr, expr.elements, repeats=True)
            case "Replication":
                return [] if expr.type.isVoid else self._joined(expr, [expr.concat], repeats=True)
            case "Streaming" if all(stream.withExpr is None for stream in expr.streams):
                parts = [self.value(stream.operand) for stream in expr.streams]
                return streamed([bit for part in parts[::-1] for bit in part], expr.sliceSize)
            case "Inside":
                word = self.defined(expr.left)
                hits = [self.gates.all(*self.inside(word, item)) for item in expr.rangeList]
                return self._fitted(expr, [self.gates.some(hits)])
            case "Assignment":
                return self._assignment(expr)
            case "LValueReference" | "EmptyArgument":
                return self._implied
            case "MinTypMax":
                return self.value(expr.selected)
            case "Call":
                return self.call(expr)
        raise self.refusal(expr, f"this {in_words(expr)}")

    def _fitted(self, expr: Node, word: Bits) -> Bits:
        return resized(word, expr.type.bitWidth)

    def _joined(self, expr: Node, operands: list[Node], repeats: bool = False) -> Bits:
        parts = [self.value(operand) for operand in operands]
        word, width = [bit for part in parts[::-1] for bit in part], expr.type.bitstreamWidth
        word *= width // len(word) if repeats and word else 1
        if len(word) != width or not is_made_of_bits(expr.type):
            raise self.refusal(expr, f"a value of type {expr.type}")
        return word

    def _converted(self, expr: Node) -> Bits:
        operand, target = expr.operand, expr.type
        word, width = self.value(operand), target.bitstreamWidth
        if target.isIntegral and operand.type.isIntegral:
            return resized(word, width, self.extends_sign(expr, word))
        if is_made_of_bits(target) and operand.kind.name == "Streaming" and len(word) <= width:
            return [FALSE] * (width - len(word)) + word
        if not is_made_of_bits(target) or len(word) != width:
            raise self.refusal(expr, f"a value of type {target}")
        return word

    def extends_sign(self, conversion: Node, word: Bits) -> bool:
        """An unsized x or z fills any width. An operand takes the sign of its expression."""
        operand = conversion.operand
        if word[-1] in UNKNOWN and operand.isUnsizedInteger:
            return True
        propagated = conversion.conversionKind.name == "Propagated"
        signed = bool((conversion if propagated else operand).type.isSigned)
        is_plain = operand.kind.name == "IntegerLiteral" and operand.isDeclaredUnsized
        is_plain = is_plain and not re.search("'[sS]", str(operand.syntax))
        if is_plain and signed and word[-1] == TRUE and conversion.type.bitWidth > len(word):
            # Some tools take it for a negative number. slang's own value must not stand in.
            refusal = self.refusal(operand, "a plain number past 31 bits", "give it a width")
            raise InputError(str(refusal))
        return signed

    def _unary(self, expr: Node) -> Bits:
        operator = expr.op.name
        if not operator.endswith("crement"):
            return operators.unary(self.gates, operator, self.defined(expr.operand))
        old = self.without_effects(expr.operand, self.defined)
        step = operators.constant(1 if operator.endswith("increment") else -1, len(old))
        self.write(expr.operand, new := operators.add(self.gates, old, step))
        return new if operator.startswith("Pre") else old

    def _binary(self, expr: Node) -> Bits:
        gates, operator, left, right = self.gates, expr.op.name, expr.left, expr.right
        if operator in ("LogicalAnd", "LogicalOr", "LogicalImplication"):
            # The right side runs only if the left leaves the result open.
            goes_on, second = self.truth(left) ^ (operator == "LogicalOr"), FALSE
            if goes_on != FALSE:
                second, changes = self.store.attempt(self.truth, right)
                self.store.fork(goes_on, changes, {})
            return [gates.choose(goes_on, second, int(operator != "LogicalAnd"))]
        if left.type.isFloating and operator in _MIRRORED:
            return [self._compared_with_real(expr)]
        if operator.startswith("Case"):
            terms = agreements(gates, self.exact(left), self.exact(right))
        elif operator.startswith("Wildcard"):
            terms = agreements(gates, self.defined(left), self.value(right), UNKNOWN)
        else:
            a, b = self.defined(left), self.defined(right)
            return operators.binary(gates, operator, a, b, left.type.isSigned, right.type.isSigned)
        return [gates.all(*terms) ^ operator.endswith("Inequality")]

    def _compared_with_real(self, expr: Node) -> int:
        """A signal against a real constant, as in `count == 50e6 / 9600`."""
        operator, signal, real = expr.op.name, expr.left, self.evaluated(expr.right)
        if not real:
            operator, signal, real = _MIRRORED[operator], expr.right, self.evaluated(expr.left)
        inner = signal.operand if signal.kind.name == "Conversion" else signal
        is_exact = str(signal.type.canonicalType) == "real" and 0 < inner.type.bitWidth <= 52
        if not (real and is_exact and inner.type.isIntegral and abs(real.value) < 2**52):
            raise self.refusal(expr, "a value of type real")
        # In halves, so that a fraction lies between two whole numbers.
        bound = operators.constant(math.floor(real.value) + math.ceil(real.value), 56)
        word = [FALSE, *resized(self.defined(inner), 55, inner.type.isSigned)]
        return operators.binary(self.gates, operator, word, bound, True, True)[0]

    def condition(self, node: Node) -> int:
        """That of an `if` or a `?:`."""
        first, *others = node.conditions
        if others or first.pattern is not None:
            raise self.refusal(node, "a condition with a pattern")
        return self.truth(first.expr)

    def _conditional(self, expr: Node) -> Bits:
        if (condition := self.condition(expr)) <= TRUE:
            return self.value(expr.left if condition else expr.right)
        then, changes = self.store.attempt(self.value, expr.left)
        otherwise, other_changes = self.store.attempt(self.value, expr.right)
        self.store.fork(condition, changes, other_changes)
        return [self.gates.choose(condition, a, b) for a, b in zip(then, otherwise, strict=True)]

    def inside(self, word: Bits, item: Node) -> Bits:
        """What must all hold for a word to be in one item of a set."""
        if item.kind.name == "ValueRange" and ":" in str(item.syntax.op):
            low, high = self.defined(item.left), self.defined(item.right)
            if len(low) == len(word) == len(high):
                signed = item.left.type.isSigned
                pairs = (word, low), (high, word)
                return [operators.less(self.gates, a, b, signed) ^ 1 for a, b in pairs]
        elif item.type.isIntegral and len(pattern := self.value(item)) == len(word):
            return agreements(self.gates, word, pattern, UNKNOWN)
        raise self.refusal(item, "this item of a set")

    def _assignment(self, expr: Node) -> Bits:
        if (timing := expr.timingControl) is not None and (
            self.is_initial or not expr.isNonBlocking or timing.kind.name != "Delay"
        ):
            raise self.refusal(timing, *DELAY)
        if expr.isCompound:
            word = self.given(self.without_effects(expr.left, self.value), expr.right)
        else:
            word = self.value(expr.right)
        self.write(expr.left, word, self.lag(timing) if expr.isNonBlocking else None)
        return word

    def lag(self, delay: Node | None) -> float:
        """In its module's units of time. One that is no plain constant counts as endless."""
        if delay is None:
            return 0
        value = delay.kind.name == "Delay" and self.evaluated(delay.expr)
        return float(value.convertToReal().value) if value else math.inf

    def given(self, implied: Bits, expr: Node) -> Bits:
        """The value of an expression whose first operand is unwritten."""
        self._implied = implied
        return self.value(expr)

    def driven(self, expr: Node) -> list[tuple[int, int]]:
        """For each bit of a continuous assignment, when it is not z, and its value then."""
        gates, kind = self.gates, expr.kind.name
        if kind == "ConditionalOp" and expr.type.isFourState:
            if (condition := self.condition(expr)) <= TRUE:
                return self.driven(expr.left if condition else expr.right)
            pairs = zip(self.driven(expr.left), self.driven(expr.right), strict=True)
            return [self.store.joined(condition, a, b) for a, b in pairs]
        if kind == "Conversion" and expr.operand.kind.name == "ConditionalOp":
            operand, width = expr.operand, expr.type.bitWidth
            if (
                expr.type.isFourState
                and operand.type.isIntegral
                and 0 < width <= operand.type.bitWidth
            ):
                return self.driven(operand)[:width]
        return [
            (FALSE, FALSE) if bit == Z else (TRUE, gates.defined(bit)) for bit in self.value(expr)
        ]
