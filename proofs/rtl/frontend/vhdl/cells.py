"""What GHDL's combinational cells compute."""

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.verilog.gates import Bits, Gates, X, Z
from dkproof.proofs.rtl.frontend.verilog.operators import binary, constant, less, resized, unary
from dkproof.proofs.rtl.frontend.vhdl.dump import Cell

_UNARY = {"not": "BitwiseNot", "neg": "Minus", "red_or": "BitwiseOr"}
_UNARY |= {"red_and": "BitwiseAnd", "red_xor": "BitwiseXor"}
_BINARY = {"and": "BinaryAnd", "or": "BinaryOr", "xor": "BinaryXor", "add": "Add"}
_BINARY |= {"sub": "Subtract", "eq": "Equality", "ne": "Inequality", "lsl": "LogicalShiftLeft"}
_BINARY |= {"lsr": "LogicalShiftRight", "asr": "ArithmeticShiftRight"}
_INVERTED = {"nand": "BinaryAnd", "nor": "BinaryOr", "xnor": "BinaryXor"}
# Each of these comes with an s for signed or a u for unsigned before it.
_ORDERS = {"lt": "LessThan", "le": "LessThanEqual", "gt": "GreaterThan", "ge": "GreaterThanEqual"}
_ORDERS |= {"eq": "Equality", "ne": "Inequality"}
_PRODUCTS = {"mul": "Multiply", "div": "Divide", "rem": "Mod", "mod": "Mod"}


def compute(gates: Gates, cell: Cell, words: list[Bits]) -> Bits | None:
    """None if the cell's kind is not known."""
    kind, width, numbers = cell.kind[1:].lower(), cell.outputs[0].width, cell.parameters
    match kind:
        case "const_ub32" | "const_bit":
            return _joined(numbers, width)
        case "const_sb32":
            return resized(constant(numbers[0], 32), width, signed=True)
        case "const_ul32" | "const_log":
            pairs = zip(_joined(numbers[::2], width), _joined(numbers[1::2], width), strict=True)
            return [(X if value else Z) if unknown else value for value, unknown in pairs]
        case "const_x" | "const_z":
            return [X] * width
        case "concat2" | "concat3" | "concat4" | "concatn":
            return [bit for word in reversed(words) for bit in word]
        case "extract":
            return words[0][numbers[0] : numbers[0] + width]
        case "utrunc" | "strunc" | "uextend" | "sextend" | "nop" | "port" | "output":
            return resized(words[0], width, kind == "sextend")
        case "resize":
            return words[0][: width - 1] + words[0][-1:]
    return _logic(gates, kind, [gates.all_defined(word) for word in words], width)


def is_outside(gates: Gates, cell: Cell, words: list[Bits]) -> int:
    """Whether its input is outside the cell's `limits`. Its bits stand in for an unknown one."""
    if cell.limits is None:
        return FALSE
    (low, high), size = cell.limits, 2 ** cell.outputs[0].width
    high = (size + max(low or 0, 0) - 1) if high is None else high
    low = -size // 2 if low is None else low
    word = resized(gates.all_defined(words[0]), 66, cell.kind == "$strunc")
    pairs = (word, constant(low, 66)), (constant(high, 66), word)
    return gates.some(less(gates, a, b, signed=True) for a, b in pairs)


def _joined(numbers: list[int], width: int) -> Bits:
    return resized([bit for number in numbers for bit in constant(number, 32)], width)


def _logic(gates: Gates, kind: str, words: list[Bits], width: int) -> Bits | None:
    def choose(condition: int, then: Bits, otherwise: Bits) -> Bits:
        return [gates.choose(condition, a, b) for a, b in zip(then, otherwise, strict=True)]

    def apply(operator: str, a: Bits, b: Bits) -> Bits:
        # Empty vectors are equal.
        return binary(gates, operator, a or [FALSE], b or [FALSE], signed, False)

    signed = kind[0] == "s" or kind == "asr"
    match kind, words:
        case _, [a] if kind in _UNARY:
            return unary(gates, _UNARY[kind], a)
        case _, [a, b] if kind in _BINARY:
            return apply(_BINARY[kind], a, b)
        case _, [a, b] if kind in _INVERTED:
            return [bit ^ 1 for bit in apply(_INVERTED[kind], a, b)]
        case _, [a, b] if kind[1:] in _ORDERS:
            size = max(len(a), len(b))
            a, b = (resized(word or [FALSE], size, signed) for word in (a, b))
            return apply(_ORDERS[kind[1:]], a, b)
        case _, [a, b] if kind[1:] in _PRODUCTS:
            size = max(width, len(a), len(b))
            a, b = resized(a, size, signed), resized(b, size, signed)
            result = gates.all_defined(apply(_PRODUCTS[kind[1:]], a, b))
            if kind == "smod":
                # VHDL's mod has the sign of its divisor.
                is_off = gates.both(gates.some(result), gates.differ(result[-1], b[-1]))
                result = choose(is_off, apply("Add", result, b), result)
            return result[:width]
        case "umin" | "smin" | "umax" | "smax", [a, b]:
            return choose(apply("LessThan", a, b)[0] ^ kind.endswith("max"), a, b)
        case "abs", [a]:
            return choose(a[-1], unary(gates, "Minus", a), a)
        case "rol" | "ror", [a, amount]:
            for place, bit in enumerate(amount):
                cut = (2**place if kind == "ror" else -(2**place)) % width
                a = choose(bit, a[cut:] + a[:cut], a)
            return a
        case "mux2", [[s], a, b]:
            return choose(s, b, a)
        case "mux4", [[s, t], a, b, c, d]:
            return choose(t, choose(s, d, c), choose(s, b, a))
        case "tri", [[enable], a]:
            return choose(enable, a, [Z] * width)
        case "pmux", [selects, default, *arms] if len(selects) == len(arms):
            # VHDL's choices cannot overlap.
            offers = [*zip(selects, arms, strict=True), (gates.some(selects) ^ TRUE, default)]
            return [gates.some(gates.both(s, arm[i]) for s, arm in offers) for i in range(width)]
    return None
