"""Verilog's operators as gates. slang has already given each operand its width and sign."""

from collections.abc import Container, Sequence
from functools import reduce

from dkproof.proofs.rtl.circuit import words
from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE
from dkproof.proofs.rtl.frontend.verilog.gates import UNKNOWN, Bits, Gates, X


def constant(value: int, width: int) -> Bits:
    return [value >> place & 1 for place in range(width)]


def number(word: Bits, signed: bool = False) -> int | None:
    """The value of a word of zeros and ones."""
    if max(word) > TRUE:
        return None
    value = int("".join(map(str, reversed(word))), 2)
    return value - (word[-1] << len(word)) if signed else value


def resized(word: Bits, width: int, signed: bool = False) -> Bits:
    return word[:width] + [word[-1] if signed else FALSE] * (width - len(word))


def agreements(gates: Gates, a: Bits, b: Bits, wild: Container[int] = ()) -> Bits:
    """What must all hold for two words to match. An x or z that is not `wild` matches itself."""
    return [
        gates.is_unknown(x, y) if y in UNKNOWN else gates.differ(x, y) ^ 1
        for x, y in (pair[::-1] if pair[0] in UNKNOWN else pair for pair in zip(a, b, strict=True))
        if x not in wild and y not in wild
    ]


def less(gates: Gates, a: Bits, b: Bits, signed: bool) -> int:
    return words.less(gates, [*a[:-1], a[-1] ^ signed], [*b[:-1], b[-1] ^ signed])


def unary(gates: Gates, operator: str, a: Bits) -> Bits:
    match operator:
        case "Plus":
            return a
        case "Minus":
            return _subtract(gates, [FALSE] * len(a), a)
        case "BitwiseNot":
            return _inverted(a)
        case "BitwiseAnd" | "BitwiseNand":
            return [gates.all(*a) ^ (operator == "BitwiseNand")]
        case "BitwiseOr" | "BitwiseNor" | "LogicalNot":
            return [gates.some(a) ^ (operator != "BitwiseOr")]
        case "BitwiseXor" | "BitwiseXnor":
            return [reduce(gates.differ, a) ^ (operator == "BitwiseXnor")]
    raise NotImplementedError(operator)


def binary(gates: Gates, operator: str, a: Bits, b: Bits, signed: bool, b_signed: bool) -> Bits:
    """Neither word has an x or a z."""
    match operator:
        case "Add":
            return add(gates, a, b)
        case "Subtract":
            return _subtract(gates, a, b)
        case "Multiply":
            return _multiply(gates, a, b)
        case "Divide" | "Mod":
            result = _divide(gates, a, b, signed)[operator == "Mod"]
            return _choose(gates, gates.some(b), result, [X] * len(a))
        case "Power":
            return _power(gates, a, b, signed, b_signed)
        case "BinaryAnd":
            return list(map(gates.both, a, b))
        case "BinaryOr":
            return list(map(gates.either, a, b))
        case "BinaryXor":
            return list(map(gates.differ, a, b))
        case "BinaryXnor":
            return list(map(gates.differ, a, _inverted(b)))
        case "Equality" | "Inequality":
            return [words.equal(gates, a, b) ^ (operator == "Inequality")]
        case "LessThan" | "GreaterThanEqual":
            return [less(gates, a, b, signed) ^ (operator != "LessThan")]
        case "GreaterThan" | "LessThanEqual":
            return [less(gates, b, a, signed) ^ (operator != "GreaterThan")]
        case "LogicalEquivalence":
            return [gates.differ(gates.some(a), gates.some(b)) ^ 1]
        case "LogicalShiftLeft" | "ArithmeticShiftLeft":
            return _shift_right(gates, a[::-1], b, FALSE)[::-1]
        case "LogicalShiftRight":
            return _shift_right(gates, a, b, FALSE)
        case "ArithmeticShiftRight":
            return _shift_right(gates, a, b, a[-1] if signed else FALSE)
    raise NotImplementedError(operator)


def add(gates: Gates, a: Bits, b: Bits) -> Bits:
    # Loop counters are constants, and there are many.
    if (x := number(a)) is not None and (y := number(b)) is not None:
        return constant(x + y, len(a))
    return list(words.add(gates, a, b)[: len(a)])


def count_ones(gates: Gates, a: Bits) -> Bits:
    return reduce(lambda total, bit: add(gates, total, [bit]), a, [FALSE] * len(a).bit_length())


def ceiling_log2(gates: Gates, a: Bits) -> Bits:
    result = [FALSE] * len(a).bit_length()
    for power in range(len(a)):
        above = less(gates, constant(2**power, len(a)), a, False)
        result = _choose(gates, above, constant(power + 1, len(result)), result)
    return result


def _inverted(a: Bits) -> Bits:
    return [bit ^ 1 for bit in a]


def _choose(gates: Gates, condition: int, then: Sequence[int], otherwise: Sequence[int]) -> Bits:
    return list(words.choose(gates, condition, then, otherwise))


def _subtract(gates: Gates, a: Bits, b: Bits) -> Bits:
    return _inverted(add(gates, _inverted(a), b))


def _negated_if(gates: Gates, condition: int, a: Bits) -> Bits:
    return a if condition == FALSE else _choose(gates, condition, unary(gates, "Minus", a), a)


def _multiply(gates: Gates, a: Bits, b: Bits) -> Bits:
    if a.count(FALSE) > b.count(FALSE):
        a, b = b, a
    total = [FALSE] * len(a)
    for place, bit in enumerate(b):
        if bit != FALSE:
            row = [gates.both(bit, other) for other in a[: len(a) - place]]
            total = total[:place] + add(gates, total[place:], row)
    return total


def _divide(gates: Gates, a: Bits, b: Bits, signed: bool) -> tuple[Bits, Bits]:
    """The quotient, rounded towards zero, and the remainder, by long division."""
    width, (a_minus, b_minus) = len(a), (a[-1], b[-1]) if signed else (FALSE, FALSE)
    a, b = _negated_if(gates, a_minus, a), _trimmed(_negated_if(gates, b_minus, b))
    quotient, rest = list[int](), [FALSE] * len(b)
    for bit in reversed(_trimmed(a)):
        rest = [bit, *rest]
        fits = words.less(gates, rest, b) ^ 1
        rest = _choose(gates, fits, _subtract(gates, rest, b), rest)[: len(b)]
        quotient.insert(0, fits)
    return (
        _negated_if(gates, gates.differ(a_minus, b_minus), resized(quotient, width)),
        _negated_if(gates, a_minus, resized(rest, width)),
    )


def _trimmed(a: Bits) -> Bits:
    return a[: 1 + max((place for place, bit in enumerate(a) if bit != FALSE), default=0)]


def _power(gates: Gates, a: Bits, b: Bits, signed: bool, b_signed: bool) -> Bits:
    """IEEE 1800, table 11-4."""
    result = one = constant(1, len(a))
    for bit in reversed(_trimmed(b[:-1] or [FALSE]) if b_signed else _trimmed(b)):
        result = _multiply(gates, result, result)
        if bit != FALSE:
            result = _choose(gates, bit, _multiply(gates, result, a), result)
    if not b_signed or b[-1] == FALSE:
        return result
    is_unit = gates.either(words.equal(gates, a, one), gates.all(int(signed), *a))
    inverse = _choose(gates, is_unit, _choose(gates, b[0], a, one), [FALSE] * len(a))
    return _choose(gates, b[-1], _choose(gates, gates.some(a), inverse, [X] * len(a)), result)


def _shift_right(gates: Gates, a: Bits, amount: Bits, fill: int) -> Bits:
    stages = (len(a) - 1).bit_length()
    for place, bit in enumerate(amount[:stages]):
        if bit != FALSE:
            a = _choose(gates, bit, a[2**place :] + [fill] * 2**place, a)
    return _choose(gates, gates.some(amount[stages:]), [fill] * len(a), a)
