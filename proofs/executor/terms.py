"""Integers, reals and truth values that are Z3 terms, so that plain Python runs on them.

A branch on a term asks the current path which way to go. Any operation that is not modelled here
stops the path with a TypeError, which counts even if the code under proof catches it.
"""

import operator
import re
from collections.abc import Callable
from typing import Any, NoReturn, Protocol

import z3

_BINARY = "add sub mul truediv floordiv mod divmod pow lshift rshift and or xor matmul"
_OTHERS = (
    "eq ne lt le gt ge bool neg pos abs invert round trunc floor ceil index float complex bytes "
    "repr hash len iter contains getitem call reduce_ex"
)


class Decider(Protocol):
    def decide(self, condition: z3.BoolRef) -> bool: ...

    def enumerate(self, term: z3.ExprRef) -> int: ...

    def stop(self, reason: BaseException) -> NoReturn: ...


def unwrap(value: object) -> Any:
    """The Z3 term of a symbolic value, or a plain integer or truth value as it is."""
    if isinstance(value, Term):
        return value.term
    if isinstance(value, int):
        return value
    raise TypeError(f"{type(value).__name__} cannot meet a symbolic value")


_built: dict[tuple[object, ...], tuple[Any, object]] = {}


def build(operation: Callable[..., Any], *operands: Any) -> Any:
    """`operation(*operands)`, remembered: every path repeats most of the work of the one before."""
    key = operation, *(repr(each) if isinstance(each, int | str) else id(each) for each in operands)
    if key not in _built:
        # The operands are kept too, so that no other object can take their ids.
        _built[key] = operation(*operands), operands
    return _built[key][0]


class Term:
    """A value that refuses every operation. Each subclass allows those that it models."""

    def __init__(self, term: Any, path: Decider) -> None:
        self.term, self.path = term, path

    def refuse(self, operation: str) -> NoReturn:
        kind = type(self).__name__.lower()
        self.path.stop(TypeError(f"{operation} is not modelled for a symbolic {kind}"))

    def operand(self, other: object, *kinds: type) -> Any:
        if not isinstance(other, kinds):
            self.refuse(f"an operand of type {type(other).__name__}")
        return unwrap(other)

    def __getattr__(self, name: str) -> NoReturn:
        self.refuse(f".{name}")


def _refusal(name: str) -> Callable[..., NoReturn]:
    return lambda self, *_: self.refuse(f"__{name}__")


for _name in [*_OTHERS.split(), *_BINARY.split(), *(f"r{name}" for name in _BINARY.split())]:
    setattr(Term, f"__{_name}__", _refusal(_name))


class Truth(Term):
    def __bool__(self) -> bool:
        return self.path.decide(self.term)

    def __eq__(self, other: object) -> bool:
        return bool(self) == other

    def __ne__(self, other: object) -> bool:
        return bool(self) != other

    def __hash__(self) -> int:
        return hash(bool(self))

    def __index__(self) -> int:
        return int(bool(self))

    def __repr__(self) -> str:
        return repr(bool(self))

    def __format__(self, form: str) -> str:
        return format(bool(self), form)

    def __and__(self, other: object) -> "Truth":
        return Truth(build(z3.And, self.term, self.operand(other, bool, Truth)), self.path)

    def __or__(self, other: object) -> "Truth":
        return Truth(build(z3.Or, self.term, self.operand(other, bool, Truth)), self.path)

    def __xor__(self, other: object) -> "Truth":
        return Truth(build(z3.Xor, self.term, self.operand(other, bool, Truth)), self.path)

    __rand__, __ror__ = __and__, __or__


def _arithmetic(operation: Callable[[Any, Any], Any], swap: bool = False) -> Any:
    def method(self: "Real", other: object) -> "Real":
        if operation is operator.mul and isinstance(other, str | tuple | list):
            # Python then repeats the sequence, through __index__.
            return NotImplemented  # type: ignore[no-any-return]
        operands = self.term, self.number(other)
        whole = isinstance(self, Integer) and isinstance(other, int | Integer)
        result = build(operation, *(operands[::-1] if swap else operands))
        return (Integer if whole else Real)(result, self.path)

    return method


def _comparison(operation: Callable[[Any, Any], Any]) -> Any:
    def method(self: "Real", other: object) -> Truth:
        return Truth(build(operation, self.term, self.number(other)), self.path)

    return method


class Real(Term):
    """A real number, with sums, products and order, and no division."""

    def number(self, other: object) -> Any:
        return int(other) if isinstance(other, int) else self.operand(other, Real)

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, swap=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __neg__(self) -> Any:
        return (Integer if isinstance(self, Integer) else Real)(
            build(operator.neg, self.term), self.path
        )

    def __bool__(self) -> bool:
        return self.path.decide(build(operator.ne, self.term, 0))

    def __hash__(self) -> int:
        return hash(operator.index(self))

    def __format__(self, form: str) -> str:
        return format(operator.index(self), form)


class Integer(Real):
    """An unbounded integer, with Python's meaning for every operator that it has."""

    def __floordiv__(self, divisor: "int | Integer") -> "Integer":
        if self._is_negative(divisor):
            return (-self) // -divisor  # type: ignore[no-any-return]
        return Integer(self.term / self.number(divisor), self.path)

    def __mod__(self, divisor: "int | Integer") -> "Integer":
        if self._is_negative(divisor):
            return -(-self % -divisor)  # type: ignore[no-any-return]
        return Integer(self.term % self.number(divisor), self.path)

    def _is_negative(self, divisor: "int | Integer") -> bool:
        """Z3 rounds down, as Python does, only where the divisor is positive."""
        self.operand(divisor, int, Integer)
        if divisor == 0:
            raise ZeroDivisionError("integer division or modulo by zero")
        return bool(divisor < 0)

    def __lshift__(self, count: "int | Integer") -> "Integer":
        product: Integer = self * (1 << operator.index(count))
        return product

    def __rshift__(self, count: "int | Integer") -> "Integer":
        return self // (1 << operator.index(count))

    def __and__(self, mask: int) -> "Integer":
        """Only with a plain integer: the sum of the fields that its runs of ones select."""
        self.operand(mask, int)
        if mask < 0:
            rest: Integer = self - (self & ~mask)
            return rest
        runs = [ones.span() for ones in re.finditer("1+", f"{mask:b}"[::-1])]
        fields = [self.term / 2**low % 2 ** (high - low) * 2**low for low, high in runs]
        return Integer(z3.Sum(z3.IntVal(0), *fields), self.path)

    __rand__ = __and__

    def __index__(self) -> int:
        """Where Python needs a real integer, the paths go through every value in turn."""
        return self.path.enumerate(self.term)

    def __repr__(self) -> str:
        return repr(self.__index__())
