"""What must be shown for some goals to hold, and the only place where a `Proof` is made."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from dkproof.proofs.rtl.circuit.circuit import FALSE, Word
from dkproof.proofs.rtl.circuit.problem import Invariant, Problem
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.kernel.abstraction import (
    Abstraction,
    BadCertificate,
    abstracted,
    stand_in,
)
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.claims.goals import BadState
from dkproof.proofs.rtl.model.claims.system import System

_NEED_A_BUFFER = {"match", "ending"}
_INEXACT = Buffer.UNCHECKED_INPUT, Buffer.ONE_WORD


@dataclass(frozen=True)
class Proof:
    """No bad state of these goals can ever be reached."""

    goals: frozenset[str]
    method: str


def with_inherited(system: System, proof: Proof) -> Proof:
    """What matches a code meets every rule that the code is proved to meet."""
    inherited = system.inherited if "match" in proof.goals else frozenset()
    return Proof(proof.goals | inherited, proof.method)


class Obligation:
    """The bad states that the goals need to be unreachable. They are closed part by part.

    A search chooses the sizes, parts and abstractions. No choice can close a bad state that
    can be reached.
    """

    def __init__(self, system: System, sizes: Sizes, goals: Collection[str]) -> None:
        self.checker = checker = Checker(system, sizes)
        self.bad_states = {
            bad: signal.literal
            for goal in sorted({*goals, "match"})
            for bad, signal in checker.bad_states_of(goal).items()
        }
        self.overflow, self._buffer = checker.overflow.literal, sizes.buffer
        self._goals = {bad.goal for bad in self.bad_states}.intersection(goals)
        passage = checker.comparison.passage
        self._of_cut = set(literals(passage.side_conditions if passage else ())) - {FALSE}
        self.rests_on_match = sizes.buffer in _INEXACT or passage is not None
        """The checker may see a wrong bit where there is none, and would misjudge what follows."""
        self.side_conditions = literals(checker.comparison.side_conditions)
        self._settled = {bad.goal: checker.settled(bad.goal).literal for bad in self.bad_states}
        self._parts: dict[Problem, set[int]] = {}
        self._closed = {FALSE}

    def wait(self, bad: BadState, cycles: int) -> None:
        """Give a wait another bound. Any bound will do, since none counts beyond the patience."""
        self.bad_states[bad] = self.checker.wait(bad, cycles).literal

    def is_closed(self, bad: BadState | int) -> bool:
        return (self.bad_states[bad] if isinstance(bad, BadState) else bad) in self._closed

    def part(
        self,
        groups: Sequence[Word],
        abstraction: Abstraction = Abstraction(),  # noqa: B008
        watched: Word = (),
        prune: bool = False,
    ) -> Problem:
        """A problem with a bad state for each group, in which those that are closed are constant.

        `prune` ends a run once none of its bad states can be reached any more, which saves states.
        """
        circuit = abstracted(self.checker.circuit, abstraction)
        covered = {literal for group in groups for literal in group}
        if not all(0 <= literal < 2 * len(self.checker.circuit.fanins) for literal in covered):
            raise BadCertificate("an alarm must be a signal of the checker")
        lemmas, passage = self._closed, self.checker.comparison.passage
        if covered & self._of_cut:
            # Every other part takes these for granted, so they may rest on no other.
            lemmas = lemmas & self._of_cut
        elif passage:
            gaps = passage.gaps if abstraction.any_gaps else {}
            for literal, instead in (passage.stand_ins | gaps).items():
                stand_in(circuit, literal, instead)
        for literal in lemmas - {FALSE}:
            stand_in(circuit, literal, FALSE)
        if prune:
            goals = {literal: bad.goal for bad, literal in self.bad_states.items()}
            goals[self.overflow] = "match"
            ends = (self._settled.get(goals.get(x, ""), FALSE) for x in covered - self._closed)
            circuit.start_again(circuit.all(*ends))
        problem = Problem(circuit, [circuit.some(group) for group in groups], watched)
        self._parts[problem] = covered
        return problem

    def close(
        self, problem: Problem, invariant: Invariant, seconds_left: Callable[[], float]
    ) -> bool:
        if accepted := problem.accepts(invariant, seconds_left):
            self._closed |= self._parts[problem]
        return accepted

    def proof(self, method: str) -> Proof:
        """Of those goals that need no bad state that is still open."""
        return Proof(frozenset(filter(self._holds, self._goals)), method)

    def _holds(self, goal: str) -> bool:
        needed = [literal for bad, literal in self.bad_states.items() if bad.goal == goal]
        if goal in _NEED_A_BUFFER:
            needed.append(self.overflow)
        if self.rests_on_match:
            needed += [
                self.bad_states[BadState.WRONG_BIT],
                self.overflow,
                *self.side_conditions,
                *self._of_cut,
            ]
        unfit = Buffer.NONE if goal in _NEED_A_BUFFER else Buffer.UNCHECKED_INPUT
        return self._buffer is not unfit and self._closed.issuperset(needed)
