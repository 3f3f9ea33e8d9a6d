"""Symbolic execution: run a Python function down every path that its inputs allow.

A lemma is a function that draws its variables from a `Path`, states its premises with `assume`,
and returns its goal. It is proved when Z3 shows the goal at the end of every path.
"""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NoReturn, TypeVar

import z3

from dkproof.proofs.executor.purity import impurity
from dkproof.proofs.executor.terms import Integer, Real, Truth, build, unwrap

MAX_PATHS = 20_000
MAX_BRANCHES = 2_000

Result = TypeVar("Result")


class Undecided(Exception):
    """Z3 gave no answer, or the paths have no end in sight."""


class _Excluded(BaseException):
    """The premises rule this path out."""


class Path:
    """One run of a function. It repeats the choices that it was given, then makes its own."""

    def __init__(self, solver: z3.Solver, choices: list[int]) -> None:
        self._solver = solver
        self._given, self._made = choices, list[int]()
        self.alternatives: list[list[int]] = []
        self.conditions: list[z3.BoolRef] = []
        self.variables: dict[str, z3.ExprRef] = {}
        self.cases: set[str] = set()
        self.under_proof: list[object] = []
        self.stopped_by: BaseException | None = None

    def runs(self, *code: object) -> None:
        """Name the functions or objects under proof. The lemma holds only if they are pure."""
        self.under_proof += code

    def stop(self, reason: BaseException) -> NoReturn:
        """End the path. The reason is kept, so that catching it changes nothing."""
        if self.stopped_by is None:
            self.stopped_by = reason
        raise reason

    def integer(self, name: str) -> Any:
        self.variables[name] = build(z3.Int, name)
        return Integer(self.variables[name], self)

    def reals(self, names: str) -> list[Any]:
        """Real variables, which stay out of counter-models."""
        return [Real(build(z3.Real, name), self) for name in names.split()]

    def integers(self, names: str) -> list[Any]:
        return [self.integer(name) for name in names.split()]

    def flag(self, name: str) -> bool:
        self.variables[name] = build(z3.Bool, name)
        return self.decide(self.variables[name])

    def bit(self, name: str) -> int:
        return int(self.flag(name))

    def assume(self, *premises: object) -> None:
        for premise in premises:
            self._add(_condition(premise))
        if len(self._made) >= len(self._given) and not self._possible():
            self.stop(_Excluded())

    def reach(self, case: str) -> None:
        """Record that an interesting case occurs, so that no proof passes for want of cases."""
        self.cases.add(case)

    def decide(self, condition: z3.BoolRef) -> bool:
        if len(self._made) < len(self._given):
            choice = bool(self._given[len(self._made)])
        else:
            choice = self._possible(condition)
            if choice and self._possible(build(z3.Not, condition)):
                self.alternatives.append([*self._made, False])
        self._choose(choice, condition if choice else build(z3.Not, condition))
        return choice

    def enumerate(self, term: z3.ExprRef) -> int:
        while True:
            if len(self._made) < len(self._given):
                value = self._given[len(self._made)]
            else:
                self._possible()
                value = self._solver.model().eval(term, model_completion=True).as_long()
            self._choose(value, None)
            if self.decide(build(operator.eq, term, value)):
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
            self.stop(Undecided(f"a path has more than {MAX_BRANCHES} branches"))
        self._made.append(choice)
        if condition is not None:
            self._add(condition)

    def _add(self, condition: z3.BoolRef) -> None:
        self.conditions.append(condition)
        # The wrapper's `add` takes longer to check its argument than Z3 takes to solve most paths.
        z3.Z3_solver_assert(self._solver.ctx.ref(), self._solver.solver, condition.as_ast())

    def _possible(self, *conditions: z3.BoolRef) -> bool:
        try:
            return satisfiable(self._solver, *conditions)
        except Undecided as error:
            self.stop(error)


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
    solver.set(ctrl_c=False)
    pending: list[list[int]] = [[]]
    for _ in range(MAX_PATHS):
        path = Path(solver, pending.pop())
        solver.push()
        try:
            outcome: Any = function(path)
        except (Exception, _Excluded) as error:
            outcome = error
        if path.stopped_by is not None:
            outcome = path.stopped_by
        if isinstance(outcome, Undecided):
            raise outcome
        if not isinstance(outcome, _Excluded):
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
    under_proof: list[object] = []
    try:
        for path, goal in explore(lemma, solver):
            raised = isinstance(goal, Exception)
            if (values := path.counter_model(False if raised else goal)) is not None:
                failure = f"raises {goal!r}" if raised else "fails"
                shown = ", ".join(f"{name} = {value}" for name, value in values.items())
                return Gap(f"{failure} at {shown}" if shown else failure, values)
            reached = path.cases | (reached or set())
            under_proof += path.under_proof
    except Undecided as error:
        return Gap(f"is undecided: {error}")
    if reached is None:
        return Gap("has premises that cannot hold")
    if missed := [case for case in cases if case not in reached]:
        return Gap(f"never reaches the case '{missed[0]}'")
    if reason := impurity(*under_proof):
        return Gap(f"cannot vouch for its code: {reason}")
    return None
