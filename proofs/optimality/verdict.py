"""`optimal`: the claim `capacity`, and the best that a code can do where it fails."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import Any

from flint import arb, fmpz_poly

from dkproof.impl.codes import Code, load_code
from dkproof.impl.design.best_biases import Range, best_biases
from dkproof.impl.design.named_tree import NamedTree, named_tree
from dkproof.impl.rates.capacity import minimal_polynomial
from dkproof.proofs.optimality import any_d as shifting
from dkproof.proofs.optimality import expressions
from dkproof.proofs.optimality.conditions import X, conditions, in_lambda, node_weights, odds
from dkproof.proofs.optimality.expressions import written
from dkproof.proofs.proving import DEFAULT_TIMEOUT, prove
from dkproof.runtime.library_settings import precision
from dkproof.spec.claims import Claim, Report, Table, Verdict
from dkproof.spec.constraint import Constraint
from dkproof.spec.paper.capacity import capacity_of, inverse_lambda

_BITS = 128
_SHOWN_CONDITIONS = 16
_TIGHT = 1e-9


@dataclass(frozen=True)
class Optimality(Report):
    """A report with the fields of `dkproof optimal --json`. Here, formulas are sympy's."""

    conditions: tuple[Any, ...] = ()
    """Equations in `symbol`. The code reaches capacity just if all hold at `lambda_`."""
    exact_biases: Mapping[str, Any] = field(default_factory=dict)
    """Each stream's chance of a 0 as a function of `symbol`, if the code reaches capacity."""
    coefficients: tuple[int, ...] = ()
    """Of the minimal polynomial of λ, from the highest power down."""

    @property
    def symbol(self) -> Any:
        return expressions.LAMBDA

    @cached_property
    def lambda_(self) -> Any:
        """λ as an exact algebraic number."""
        return expressions.largest_root(self.coefficients)

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"conditions": list(map(written, self.conditions))}


def optimal(
    code: str | PathLike[str] | Code, *, any_d: bool = False, timeout: float = DEFAULT_TIMEOUT
) -> Optimality:
    """Decide exactly whether some biases take a code of words to capacity.

    With `any_d`, `holds_for` is every d at which its shape does so, or "all".

    >>> report = optimal("sliding:1,3,2", any_d=True)
    >>> report.verdict.value, report.conditions[1], report.holds_for
    ('proved', Eq(λ**3, λ**2 + 1), [1])
    """
    loaded = load_code(code)
    named, constraint = named_tree(loaded), loaded.constraint
    if any_d:
        shifting.require_phrases(named.tree, constraint)
    minimal = minimal_polynomial(constraint)
    premises = prove(loaded.with_symbols([]), timeout=timeout).claims
    count = len(named.names)
    statement = f"Some biases take this code to the capacity of {constraint}."
    scope = f"all biases of {count} ideal DT{'s' * (count > 1)}"
    claim = Claim("capacity", statement, Verdict.UNKNOWN, scope, "exact")
    coefficients = tuple(int(c) for c in reversed(minimal.coeffs()))
    if not all(premises):
        note = "A rate means nothing until the code keeps its constraint and can be decoded."
        empty = dict.fromkeys(["biases", "rate", "efficiency", "holds_for"][: 3 + any_d])
        claims = (*premises, replace(claim, note=note))
        return Optimality(loaded.name, claims, empty, coefficients=coefficients)
    report = _judged(loaded.name, named, constraint, minimal, claim)
    claims, facts = (*premises, *report.claims), dict(report.facts)
    if any_d:
        started, found = time.monotonic(), shifting.holds_for(named.tree, constraint)
        facts["holds_for"] = "all" if found is None else found
        claims += (_of_any_d(found, constraint, time.monotonic() - started),)
    return replace(report, claims=claims, facts=facts, coefficients=coefficients)


@precision(_BITS)
def _judged(
    subject: str, named: NamedTree, constraint: Constraint, minimal: fmpz_poly, claim: Claim
) -> Optimality:
    started, (tree, names) = time.monotonic(), named
    weights = node_weights(tree, {word: X ** len(bits) for word, bits in tree.phrases.items()})
    rows: dict[Any, tuple[str, bool]] = {}
    for zero, nodes in conditions(tree, weights):
        polynomial, says = in_lambda(zero), "the phrases fill the constraint"
        holds = polynomial % minimal == 0
        if nodes:
            polynomial = expressions.essential(polynomial)
            first, second = (f'"{node}"' for node in nodes)
            says = f"{names[tree.stream_at[nodes[0]]]} can feed both {first} and {second}"
        rows.setdefault(expressions.equation(polynomial), (says, holds))
    failing = [written(equation) for equation, (_, holds) in rows.items() if not holds]
    capacity, exact = capacity_of(constraint), {}
    if failing:
        biases, bias_ranges, rate = best_biases(tree)
        rate = Range(rate.low, min(rate.high, capacity.upper()))
        efficiency = min(float(100 * rate.low / capacity), math.nextafter(100, 0))
        low, high = _outwards(rate)
        note = f"{failing[0]} is false. The best rate of all lies in [{low}, {high}]."
        if rate.width > _TIGHT:
            note += " The search for it stopped early, so other biases may do better."
    else:
        x, node_of = inverse_lambda(constraint), {s: node for node, s in tree.stream_at.items()}
        ratios = [odds(weights, node_of[stream]) for stream in range(len(names))]
        exact = {n: expressions.ratio(a, a + b) for n, (a, b) in zip(names, ratios, strict=True)}
        bias_ranges = [Range.of(a(x) / (a + b)(x)) for a, b in ratios]
        biases = [float(bias.middle) for bias in bias_ranges]
        rate, efficiency, note = Range.of(capacity), 100.0, ""
    facts = {
        "biases": dict(zip(names, biases, strict=True)),
        **({"exact_biases": {name: written(p) for name, p in exact.items()}} if exact else {}),
        "rate": float(rate.low),
        "capacity": float(capacity),
        "efficiency": efficiency,
    }
    enclosures = {
        "biases": dict(zip(names, map(_outwards, bias_ranges), strict=True)),
        "rate": _outwards(rate),
    }
    claim = replace(
        claim,
        verdict=Verdict.REFUTED if failing else Verdict.PROVED,
        seconds=time.monotonic() - started,
        note=note,
        table=_table(rows),
        details={"failing": failing, "enclosures": enclosures},
    )
    return Optimality(subject, (claim,), facts, conditions=tuple(rows), exact_biases=exact)


def _table(rows: Mapping[Any, tuple[str, bool]]) -> Table:
    cells = [(written(e), says, "yes" if holds else "no") for e, (says, holds) in rows.items()]
    title = f"The first {_SHOWN_CONDITIONS} conditions" * (len(cells) > _SHOWN_CONDITIONS)
    return Table(title, ("condition", "meaning", "holds"), tuple(cells[:_SHOWN_CONDITIONS]))


def _outwards(ends: Range) -> list[float]:
    low, high = float(ends.low), float(ends.high)
    return [
        low if arb(low) <= ends.low else math.nextafter(low, -math.inf),
        high if arb(high) >= ends.high else math.nextafter(high, math.inf),
    ]


def _of_any_d(found: list[int] | None, constraint: Constraint, seconds: float) -> Claim:
    where = "every d" if found is None else "no d"
    if found:
        where = f"d = {', '.join(map(str, found))}, and at no other d"
    k = "inf" if constraint.k is None else f"d+{constraint.k - constraint.d}"
    statement = f"With its phrases shifted to (d,{k}), the code can reach capacity at {where}."
    return Claim("any-d", statement, Verdict.PROVED, "all d", "exact", seconds)
