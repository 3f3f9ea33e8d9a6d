"""The kinds of evidence that a problem's bad states are out of reach."""

from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.kernel.clauses import Clauses, check_clauses
from dkproof.proofs.rtl.kernel.diagrams import Diagrams, check_diagrams
from dkproof.proofs.rtl.kernel.induction import Induction, check_induction
from dkproof.proofs.rtl.kernel.strides import Strides, check_strides
from dkproof.runtime.processes import SecondsLeft

Invariant = Clauses | Diagrams | Induction | Strides


def accepts(problem: Problem, invariant: Invariant, seconds_left: SecondsLeft) -> bool:
    if isinstance(invariant, Diagrams):
        return check_diagrams(problem.model, problem.bad_states, invariant)
    if isinstance(invariant, Induction):
        return check_induction(problem.model, problem.bad, invariant, seconds_left)
    if isinstance(invariant, Strides):
        return check_strides(problem.model, problem.bad, invariant, seconds_left)
    return all(check_clauses(problem.model, problem.bad, invariant.regions, seconds_left))


def method_of(invariant: Invariant) -> tuple[str, str]:
    """What found it and what checked it, as a claim's `method` names them."""
    if isinstance(invariant, Diagrams):
        return "bdd reachability", "cudd"
    if isinstance(invariant, Strides):
        return "invariant mining", "z3"
    return "induction" if isinstance(invariant, Induction) else invariant.engine, "z3"
