"""Integers and truth values that are Z3 terms, so that plain Python runs on them.

A branch on a term asks the current path which way to go. Anything that these classes do not define
raises TypeError, so code that they cannot follow fails and is never proved.
"""

import operator
import re
from collections.abc import Callable
from typing import Any, Protocol

import z3


class Decider(Protocol):
    def decide(self, condition: z3.BoolRef) -> bool: ...

    def enumerate(self, term: z3.ExprRef) -> int: ...


def unwrap(value: object) -> Any:
    """The Z3 term of a symbolic value, or a plain integer or truth value as it is."""
    if isinstance(value, Integer | Truth):
        return value.term
    if isinstance(value, int):
        return value
    raise TypeError(f"{type(value).__name__} cannot meet a symbolic value")


class Truth:
    def __init__(self, term: z3.BoolRef, path: Decider) -> None:
        self.term, self._path = term, path

    def __bool__(self) -> bool:
        return self._path.decide(self.term)

    def __eq__(self, other: object) -> bool:
        return bool(self) == other

    def __hash__(self) -> int:
        return hash(bool(self))

    def __int__(self) -> int:
        return int(bool(self))

    def __and__(self, other: object) -> "Truth":
        return Truth(z3.And(self.term, unwrap(other)), self._path)

    def __or__(self, other: object) -> "Truth":
        return Truth(z3.Or(self.term, unwrap(other)), self._path)

    __rand__, __ror__ = __and__, __or__


def _arithmetic(operation: Callable[[Any, Any], Any], swap: bool = False) -> Any:
    def method(self: "Integer", other: object) -> "Integer":
        if not isinstance(other, int | Integer):
            return NotImplemented  # type: ignore[no-any-return]
        operands = (self.term, other.term if isinstance(other, Integer) else int(other))
        return Integer(operation(*(operands[::-1] if swap else operands)), self.path)

    return method


def _comparison(operation: Callable[[Any, Any], Any]) -> Any:
    def method(self: "Integer", other: object) -> Truth:
        return Truth(operation(self.term, unwrap(other)), self.path)

    return method


class Integer:
    """An unbounded integer, with Python's meaning for every operator that it has."""

    def __init__(self, term: z3.ArithRef, path: Decider) -> None:
        self.term, self.path = term, path

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, swap=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __neg__(self) -> "Integer":
        return Integer(-self.term, self.path)

    def __floordiv__(self, divisor: "int | Integer") -> "Integer":
        if divisor == 0:
            raise ZeroDivisionError("integer division or modulo by zero")
        # Z3 rounds down, as Python does, only where the divisor is positive.
        if divisor < 0:
            return -self // -divisor
        return Integer(self.term / unwrap(divisor), self.path)

    def __mod__(self, divisor: "int | Integer") -> "Integer":
        if divisor == 0:
            raise ZeroDivisionError("integer division or modulo by zero")
        if divisor < 0:
            return -(-self % -divisor)
        return Integer(self.term % unwrap(divisor), self.path)

    def __lshift__(self, count: "int | Integer") -> "Integer":
        product: Integer = self * (1 << operator.index(count))
        return product

    def __rshift__(self, count: "int | Integer") -> "Integer":
        return self // (1 << operator.index(count))

    def __and__(self, mask: object) -> "Integer":
        """Only with a plain integer: the sum of the fields that its runs of ones select."""
        if not isinstance(mask, int):
            return NotImplemented
        if mask < 0:
            rest: Integer = self - (self & ~mask)
            return rest
        runs = [ones.span() for ones in re.finditer("1+", f"{mask:b}"[::-1])]
        fields = [self.term / 2**low % 2 ** (high - low) * 2**low for low, high in runs]
        return Integer(z3.Sum(z3.IntVal(0), *fields), self.path)

    __rand__ = __and__

    def __bool__(self) -> bool:
        return self.path.decide(self.term != 0)

    def __index__(self) -> int:
        """Where Python needs a real integer, the paths go through every value in turn."""
        return self.path.enumerate(self.term)

    def __hash__(self) -> int:
        return hash(self.__index__())

    def __repr__(self) -> str:
        return repr(self.__index__())
