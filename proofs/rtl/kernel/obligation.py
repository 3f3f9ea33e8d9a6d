"""The bad states that some goals need to be out of reach, and the lemmas that close them.

Lemma:  Safe(C, a),  Safe(A(C)[a := 0], b)  ⊢  Safe(C, b),  for any abstraction A.
A lemma assumes only earlier ones, so none can rest on itself.
Source: McMillan, "A methodology for hardware verification using compositional model checking".

Prune:  a run may start again in a cycle after which none of its bad states can come.
Wait:   no wait lasts more than n cycles, n ≤ patience  ⊢  none lasts more than the patience.
Buffer: the checker's buffer never overflows  ⊢  it judges as one with no bound would.
"""

from collections.abc import Callable, Collection, Sequence

from dkproof.proofs.rtl.circuit.circuit import FALSE, Word
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.kernel.abstraction import Abstraction, abstracted, stand_in
from dkproof.proofs.rtl.kernel.cut import Cut, compare_at
from dkproof.proofs.rtl.kernel.data import BadCertificate, Data
from dkproof.proofs.rtl.kernel.invariants import Invariant
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes, compare
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.goals import COVERS, OF_RULES, BadState
from dkproof.proofs.rtl.model.claims.system import System

_NEED_A_BUFFER = {"match", "ending"}
_INEXACT = Buffer.UNCHECKED_INPUT, Buffer.ONE_WORD, Buffer.ROWS


class Part(Data, frozen=True):
    """A problem with a bad state for each group of the checker's literals."""

    groups: Sequence[Word]
    abstraction: Abstraction = Abstraction()
    watched: Word = ()
    prune: bool = False


class Lemma(Data, frozen=True):
    part: Part
    invariant: Invariant
    waits: Sequence[tuple[BadState, int]] = ()
    """New bounds on waits, in the order in which their counters join the checker."""


class Obligation:
    """A search chooses the sizes and the parts. No choice can close a bad state in reach."""

    def __init__(
        self, system: System, sizes: Sizes, goals: Collection[str], cut: Cut | None = None
    ) -> None:
        self.checker = checker = Checker(system, sizes, compare_at(cut) if cut else compare)
        self.bad_states = {
            bad: signal.literal
            for goal in sorted({*goals, "match"})
            for bad, signal in checker.bad_states_of(goal).items()
        }
        self.overflow, self._buffer = checker.overflow.literal, sizes.buffer
        self._goals = {bad.goal for bad in self.bad_states}.intersection(goals)
        passage = checker.comparison.passage
        self._of_cut = set(literals(passage.side_conditions if passage else ())) - {FALSE}
        compares = not self._goals <= {*OF_RULES, *COVERS}
        function = isinstance(system.reference, FunctionReference) and compares
        self.rests_on_match = sizes.buffer in _INEXACT or function or passage is not None
        """The checker may see a wrong bit where there is none, and would misjudge what follows."""
        self.side_conditions = literals(
            x & checker.wires.assumed for x in checker.comparison.side_conditions
        )
        self._settled = {bad.goal: checker.settled(bad.goal).literal for bad in self.bad_states}
        self.closed = {FALSE}

    def wait(self, bad: BadState, cycles: int) -> None:
        if bad not in self.bad_states:
            raise BadCertificate("no goal has this wait")
        self.bad_states[bad] = self.checker.wait(bad, cycles).literal

    def problem(self, part: Part) -> Problem:
        circuit, parting = abstracted(self.checker.circuit, part.abstraction)
        covered = {literal for group in part.groups for literal in group}
        if not all(0 <= literal < 2 * len(self.checker.circuit.fanins) for literal in covered):
            raise BadCertificate("a bad state must be a signal of the checker")
        lemmas, passage = self.closed, self.checker.comparison.passage
        if covered & self._of_cut:
            # Every other part takes these for granted, so they may rest on no other.
            lemmas = lemmas & self._of_cut
        elif passage:
            gaps = passage.gaps if part.abstraction.any_gaps else {}
            for literal, instead in (passage.stand_ins | gaps).items():
                stand_in(circuit, literal, instead)
        for literal in lemmas - {FALSE}:
            stand_in(circuit, literal, FALSE)
        if part.prune:
            goals = {literal: bad.goal for bad, literal in self.bad_states.items()}
            goals[self.overflow] = "match"
            ends = (self._settled.get(goals.get(x, ""), FALSE) for x in covered - self.closed)
            circuit.start_again(circuit.all(*sorted(ends)))
        bad_states = [*(circuit.some(group) for group in part.groups), *parting]
        return Problem(circuit, bad_states, part.watched)

    def close(self, lemma: Lemma, is_safe: Callable[[Problem, Invariant], bool]) -> bool:
        for bad, cycles in lemma.waits:
            self.wait(bad, cycles)
        if accepted := is_safe(self.problem(lemma.part), lemma.invariant):
            self.closed = self.closed.union(*lemma.part.groups)
        return accepted

    @property
    def holding(self) -> frozenset[str]:
        """The goals that need no bad state that is still open."""
        return frozenset(
            goal
            for goal in self._goals
            if self._buffer
            is not (Buffer.NONE if goal in _NEED_A_BUFFER else Buffer.UNCHECKED_INPUT)
            and self.closed.issuperset(self.needed(goal).values())
        )

    def needed(self, goal: str) -> dict[str, int]:
        """By name, the literals that must never hold if this goal is to."""
        needed = {str(bad): x for bad, x in self.bad_states.items() if bad.goal == goal}
        if goal in _NEED_A_BUFFER or self.rests_on_match:
            needed["overflow"] = self.overflow
        if self.rests_on_match:
            needed[str(BadState.WRONG_BIT)] = self.bad_states[BadState.WRONG_BIT]
            needed |= {f"match.lane{n}": x for n, x in enumerate(self.side_conditions)}
            needed |= {f"cut{n}": x for n, x in enumerate(sorted(self._of_cut))}
        return needed
