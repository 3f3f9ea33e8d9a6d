"""Calling the real formulas on sympy symbols.

To sympy, `d == 41` is simply false, so a branch for one value would go unseen. Here a formula gets
stand-ins that allow + − × ÷ and powers, and anything else fails the claim.
"""

import operator
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, NoReturn

import sympy

from dkproof.impl.design import biases as _biases
from dkproof.proofs.algebra.steps import StepFailed
from dkproof.proofs.executor.purity import impurity
from dkproof.proofs.executor.terms import Term
from dkproof.spec.claims import Verdict
from dkproof.spec.paper import formulas as _formulas


def _arithmetic(operation: Callable[[Any, Any], Any], swap: bool = False) -> Any:
    def method(self: "_StandIn", other: object) -> "_StandIn":
        operands = self.term, self.operand(other, int, _StandIn)
        return _StandIn(operation(*(operands[::-1] if swap else operands)), self.formula)

    return method


def _comparison(sign: str) -> Any:
    return lambda self, other: self.refuse(f"{self.term} {sign} {getattr(other, 'term', other)}")


class _StandIn(Term):
    def __init__(self, expression: sympy.Expr, formula: str) -> None:
        self.term, self.formula = expression, formula

    def refuse(self, operation: str) -> NoReturn:
        note = f"{self.formula} uses {operation}, which algebra on symbols cannot follow"
        raise StepFailed(Verdict.UNKNOWN, note)

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, swap=True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, swap=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, swap=True)
    __eq__, __ne__, __lt__, __le__, __gt__, __ge__ = map(
        _comparison, ("==", "!=", "<", "<=", ">", ">=")
    )
    __hash__ = Term.__hash__

    def __neg__(self) -> "_StandIn":
        return _StandIn(-self.term, self.formula)


def on_symbols(formula: Callable[..., Any], *arguments: Any) -> Any:
    """The value of a formula, as one expression that is right for all values of its symbols."""
    name = formula.__name__
    if reason := impurity(formula):
        raise StepFailed(Verdict.UNKNOWN, reason)
    value = formula(*(_StandIn(a, name) if isinstance(a, sympy.Basic) else a for a in arguments))
    return value.term if isinstance(value, _StandIn) else value


class _OnSymbols:
    """A module whose functions are called through `on_symbols`."""

    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return partial(on_symbols, getattr(self._module, name))


formulas, biases = _OnSymbols(_formulas), _OnSymbols(_biases)
