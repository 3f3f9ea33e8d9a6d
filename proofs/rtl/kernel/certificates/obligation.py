"""What must be shown for some goals to hold, and the only place where a `Proof` is made."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from dkproof.proofs.rtl.circuit.abstraction import (
    Abstraction,
    BadCertificate,
    abstracted,
    stand_in,
)
from dkproof.proofs.rtl.circuit.circuit import FALSE, Word
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.kernel.certificates.problem import Invariant, Problem
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.claims.goals import Alarm
from dkproof.proofs.rtl.model.claims.system import System

_NEED_A_BUFFER = {"match", "ending"}
_INEXACT = Buffer.UNCHECKED_INPUT, Buffer.ONE_WORD


@dataclass(frozen=True)
class Proof:
    """No alarm of these goals can ever go off."""

    goals: frozenset[str]
    method: str


def with_inherited(system: System, proof: Proof) -> Proof:
    """What matches a code meets every rule that the code is proved to meet."""
    inherited = system.inherited if "match" in proof.goals else frozenset()
    return Proof(proof.goals | inherited, proof.method)


class Obligation:
    """The alarms that must never go off, if the goals are to hold. They are closed part by part.

    A search chooses the sizes, the parts and their abstractions. No choice can close an alarm that
    can go off.
    """

    def __init__(self, system: System, sizes: Sizes, goals: Collection[str]) -> None:
        self.checker = checker = Checker(system, sizes)
        self.alarms = {
            alarm: signal.literal
            for goal in sorted({*goals, "match"})
            for alarm, signal in checker.alarms_of(goal).items()
        }
        self.overflow, self._buffer = checker.overflow.literal, sizes.buffer
        self._goals = {alarm.goal for alarm in self.alarms}.intersection(goals)
        passage = checker.comparison.passage
        self._of_cut = set(literals(passage.premises if passage else ())) - {FALSE}
        self.rests_on_match = sizes.buffer in _INEXACT or passage is not None
        """The checker may see a wrong bit where there is none, and would misjudge what follows."""
        self.premises = literals(checker.comparison.premises)
        self._settled = {alarm.goal: checker.settled(alarm.goal).literal for alarm in self.alarms}
        self._parts: dict[Problem, set[int]] = {}
        self._closed = {FALSE}

    def wait(self, alarm: Alarm, cycles: int) -> None:
        """Give a wait another bound. Any bound will do, since none counts beyond the patience."""
        self.alarms[alarm] = self.checker.wait(alarm, cycles).literal

    def is_closed(self, alarm: Alarm | int) -> bool:
        return (self.alarms[alarm] if isinstance(alarm, Alarm) else alarm) in self._closed

    def part(
        self,
        groups: Sequence[Word],
        abstraction: Abstraction = Abstraction(),  # noqa: B008
        watched: Word = (),
        prune: bool = False,
    ) -> Problem:
        """A problem with an alarm for each group, in which those that are closed are constant.

        `prune` ends a run once none of its alarms can go off any more, which saves states.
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
            goals = {literal: alarm.goal for alarm, literal in self.alarms.items()}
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
        """Of those goals that need no alarm that is still open."""
        return Proof(frozenset(filter(self._holds, self._goals)), method)

    def _holds(self, goal: str) -> bool:
        needed = [literal for alarm, literal in self.alarms.items() if alarm.goal == goal]
        if goal in _NEED_A_BUFFER:
            needed.append(self.overflow)
        if self.rests_on_match:
            needed += [self.alarms[Alarm.WRONG_BIT], self.overflow, *self.premises, *self._of_cut]
        unfit = Buffer.NONE if goal in _NEED_A_BUFFER else Buffer.UNCHECKED_INPUT
        return self._buffer is not unfit and self._closed.issuperset(needed)
