"""Symbolic execution: run a Python function down every path that its inputs allow.

A lemma is a function that draws its variables from a `Path`, states its premises with `assume`,
and returns its goal. It is proved when Z3 shows the goal at the end of every path.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import z3

from dkproof.proofs.executor.terms import Integer, Truth, unwrap

MAX_PATHS = 20_000
MAX_BRANCHES = 2_000

Result = TypeVar("Result")


class Undecided(Exception):
    """Z3 gave no answer, or the paths have no end in sight."""


class _Excluded(BaseException):
    """The premises rule this path out. Code under proof must not be able to catch this."""


class Path:
    """One run of a function. It repeats the choices that it was given, then makes its own."""

    def __init__(self, solver: z3.Solver, choices: list[int]) -> None:
        self._solver = solver
        self._given, self._made = choices, list[int]()
        self.alternatives: list[list[int]] = []
        self.conditions: list[z3.BoolRef] = []
        self.variables: dict[str, z3.ExprRef] = {}
        self.cases: set[str] = set()

    def integer(self, name: str) -> Any:
        self.variables[name] = z3.Int(name)
        return Integer(self.variables[name], self)

    def reals(self, names: str) -> list[Any]:
        """Real variables. They take the same operators, and stay out of counter-models."""
        return [Integer(z3.Real(name), self) for name in names.split()]

    def integers(self, names: str) -> list[Any]:
        return [self.integer(name) for name in names.split()]

    def flag(self, name: str) -> bool:
        self.variables[name] = z3.Bool(name)
        return self.decide(self.variables[name])

    def bit(self, name: str) -> int:
        return int(self.flag(name))

    def assume(self, *premises: object) -> None:
        for premise in premises:
            self._add(_condition(premise))
        if len(self._made) >= len(self._given) and not self._possible():
            raise _Excluded

    def reach(self, case: str) -> None:
        """Record that an interesting case occurs, so that no proof passes for want of cases."""
        self.cases.add(case)

    def decide(self, condition: z3.BoolRef) -> bool:
        if len(self._made) < len(self._given):
            choice = bool(self._given[len(self._made)])
        else:
            choice = self._possible(condition)
            if choice and self._possible(z3.Not(condition)):
                self.alternatives.append([*self._made, False])
        self._choose(choice, condition if choice else z3.Not(condition))
        return choice

    def enumerate(self, term: z3.ExprRef) -> int:
        while True:
            if len(self._made) < len(self._given):
                value = self._given[len(self._made)]
            else:
                self._possible()
                value = self._solver.model().eval(term, model_completion=True).as_long()
            self._choose(value, None)
            if self.decide(term == value):
                return value

    def counter_model(self, goal: object) -> dict[str, int] | None:
        """Small values of the variables that end this path with the goal false."""
        failure = z3.Not(_condition(goal))
        if not self._possible(failure):
            return None
        numbers = [term for term in self.variables.values() if z3.is_int(term)]
        for size in (2, 4, 8, 32, 256, 2048, None):
            small = [z3.And(-size <= term, term <= size) for term in numbers] if size else []
            if self._possible(failure, *small):
                break
        model = self._solver.model()
        values = {name: model.eval(term, True) for name, term in self.variables.items()}
        return {
            name: int(z3.is_true(value)) if z3.is_bool(value) else value.as_long()
            for name, value in values.items()
        }

    def _choose(self, choice: int, condition: z3.BoolRef | None) -> None:
        if len(self._made) == MAX_BRANCHES:
            raise Undecided(f"a path has more than {MAX_BRANCHES} branches")
        self._made.append(choice)
        if condition is not None:
            self._add(condition)

    def _add(self, condition: z3.BoolRef) -> None:
        self.conditions.append(condition)
        self._solver.add(condition)

    def _possible(self, *conditions: z3.BoolRef) -> bool:
        return satisfiable(self._solver, *conditions)


def satisfiable(solver: z3.Solver, *conditions: z3.BoolRef) -> bool:
    answer = solver.check(*conditions)
    if answer == z3.unknown:
        raise Undecided(f"Z3 gave no answer: {solver.reason_unknown()}")
    return bool(answer == z3.sat)


def _condition(value: object) -> z3.BoolRef:
    if not isinstance(value, bool | Truth):
        raise TypeError(f"a premise or goal must be a truth value, not {type(value).__name__}")
    return z3.BoolVal(value) if isinstance(value, bool) else unwrap(value)


def explore(
    function: Callable[[Path], Result], solver: z3.Solver | None = None
) -> Iterator[tuple[Path, Result | Exception]]:
    """Each feasible path, with what the function returned or raised on it."""
    solver = z3.SimpleSolver() if solver is None else solver
    pending: list[list[int]] = [[]]
    for _ in range(MAX_PATHS):
        path = Path(solver, pending.pop())
        solver.push()
        try:
            outcome: Result | Exception = function(path)
        except _Excluded:
            pass
        except Undecided:
            raise
        except Exception as error:
            yield path, error
        else:
            yield path, outcome
        solver.pop()
        pending += path.alternatives
        if not pending:
            return
    raise Undecided(f"there are more than {MAX_PATHS} paths")


def failure_condition(lemma: Callable[[Path], object]) -> z3.BoolRef:
    """The values of its variables for which a lemma's premises hold and its goal does not."""
    return z3.Or(
        [
            z3.And(*path.conditions, isinstance(goal, Exception) or z3.Not(_condition(goal)))
            for path, goal in explore(lemma)
        ]
    )


@dataclass(frozen=True)
class Gap:
    """Why a lemma is not proved. It refutes nothing yet: its state may be out of reach."""

    reason: str
    values: dict[str, int] | None = None


def find_gap(
    lemma: Callable[[Path], object], cases: tuple[str, ...] = (), solver: z3.Solver | None = None
) -> Gap | None:
    """None if the lemma holds on every path, some path exists, and every named case occurs."""
    reached: set[str] | None = None
    try:
        for path, goal in explore(lemma, solver):
            raised = isinstance(goal, Exception)
            if (values := path.counter_model(False if raised else goal)) is not None:
                failure = f"raises {goal!r}" if raised else "fails"
                shown = ", ".join(f"{name} = {value}" for name, value in values.items())
                return Gap(f"{failure} at {shown}" if shown else failure, values)
            reached = path.cases | (reached or set())
    except Undecided as error:
        return Gap(f"is undecided: {error}")
    if reached is None:
        return Gap("has premises that cannot hold")
    if missed := [case for case in cases if case not in reached]:
        return Gap(f"never reaches the case '{missed[0]}'")
    return None
