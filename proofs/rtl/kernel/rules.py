"""What each step of a certificate establishes. docs/soundness.md has these rules in one table.

Safe(C, b) says that no input takes the circuit C from its start to a cycle in which b holds.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import sha256

from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.circuit.signals import Signal
from dkproof.proofs.rtl.circuit.simulator import Simulator
from dkproof.proofs.rtl.kernel import certificate as steps
from dkproof.proofs.rtl.kernel.back_to_back import overtaking, watching_every_frame
from dkproof.proofs.rtl.kernel.block_decoder import BlockDecoder
from dkproof.proofs.rtl.kernel.invariants import Invariant, accepts, method_of
from dkproof.proofs.rtl.kernel.obligation import Obligation
from dkproof.proofs.rtl.kernel.statement import Statement, claim_id
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.model.claims.checker import Checker
from dkproof.proofs.rtl.model.claims.goals import COVERS, WAITS
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.products.decodable import SelfComposition
from dkproof.proofs.rtl.model.products.product import Product
from dkproof.proofs.rtl.model.products.round_trip import RoundTrip
from dkproof.proofs.rtl.model.sign_off.monitors import Monitor


@dataclass
class Facts:
    """Goals are named as claims are, with their design's role."""

    safe: dict[str, str] = field(default_factory=dict)
    """The goals that have no bad state in reach, each with the method that showed it."""
    reached: set[str] = field(default_factory=set)
    """The covers that some run reaches."""
    of_the_code: set[str] = field(default_factory=set)
    """The claims that every line of the code meets."""
    solved: set[bytes] = field(default_factory=set)
    """Digests of the problems that are safe, since two steps may share a lemma."""


class Rules:
    def __init__(self, statement: Statement, facts: Facts) -> None:
        self._statement, self._facts = statement, facts

    def apply(self, step: steps.Step) -> bool:
        """Add what the step shows to the facts. True if it allows its change to the statement."""
        if isinstance(step, steps.ByLink):
            return self._product("", RoundTrip(self._statement.link, step.sizes), step)
        system = self._statement.systems[step.role]
        match step:
            case steps.Cover():
                return self._cover(step, system)
            case steps.Safety():
                return self._safety(step, system)
            case steps.Inherit():
                return self._inherit(step.role, system)
            case steps.BackToBack():
                return self._back_to_back(step, system)
            case steps.SilentDecoder():
                return self._silent_decoder(step.role, system)
            case steps.ByTwoCopies():
                return self._product(step.role, SelfComposition(system.harness, step.sizes), step)
            case steps.ByMonitor():
                return self._product(step.role, Monitor(system, step.goal, step.capacity), step)
            case steps.ByTables():
                decoder = BlockDecoder(system.harness, step.tables, step.capacity)
                return self._product(step.role, decoder, step)

    def _cover(self, step: steps.Cover, system: System) -> bool:
        """Cover: the run that is given has a cycle in which there is something to judge.

        Source: Beer et al., "Efficient detection of vacuity in ACTL formulas".
        """
        checker = Checker(system, Sizes(Buffer.NONE, 0, dict.fromkeys(WAITS, 0)))
        events = checker.bad_states_of(step.goal).values() if step.goal in COVERS else ()
        if any(reaches(step.stimulus, event) for event in events):
            self._facts.reached.add(claim_id(step.role, step.goal))
        return False

    def _safety(self, step: steps.Safety, system: System) -> bool:
        """Safety: a goal holds once lemmas have closed all that it needs. See `Obligation`."""
        obligation = Obligation(system, step.sizes, step.goals, step.cut)
        methods: dict[str, None] = {}
        for closed in [None, *step.lemmas]:
            if closed and obligation.close(closed, self._is_safe):
                methods |= dict.fromkeys(method_of(closed.invariant))
            for goal in obligation.holding:
                method = ", ".join(methods) or "simplification"
                self._facts.safe.setdefault(claim_id(step.role, goal), method)
        return False

    def _inherit(self, role: str, system: System) -> bool:
        """Inherit: match, and every line of the code meets a rule ⊢ the design meets that rule.

        `inheritance.py` decides the second premise, and `verdicts.py` draws the conclusion.
        """
        self._facts.of_the_code |= {claim_id(role, name) for name in system.inherited}
        return False

    def _back_to_back(self, step: steps.BackToBack, system: System) -> bool:
        """Back to back: see `back_to_back.py`."""
        harness = system.harness
        problem = overtaking(watching_every_frame(harness))
        return (
            harness.interface.overlapping
            and not system.link
            and self._is_safe(problem, step.invariant)
        )

    def _silent_decoder(self, role: str, system: System) -> bool:
        """Silent decoder: round-trip, and no code ⊢ `progress` need not ask for output.

        The decoder gives all the data back, so it may be silent on idle words and on non-words.
        """
        returns_all = "round-trip" in self._facts.safe
        return role == "decoder" and returns_all and system.requirements.code is None

    def _product(self, role: str, product: Product, step: steps.ByProduct) -> bool:
        """Product: Safe(P, bad), and a run of P reaches its cover ⊢ the claim that P is built for.

        Source: Barthe, D'Argenio and Rezk, "Secure information flow by self-composition".
        """
        if reaches(step.stimulus, product.cover) and self._is_safe(product.problem, step.invariant):
            self._facts.safe[claim_id(role, product.goal)] = "invariant"
        return False

    def _is_safe(self, problem: Problem, invariant: Invariant) -> bool:
        digest = sha256(problem.model.aiger(problem.bad)).digest()
        if digest in self._facts.solved or accepts(
            problem, invariant, self._statement.job.seconds_left
        ):
            self._facts.solved.add(digest)
            return True
        return False


def restate(statement: Statement, step: steps.Step) -> None:
    """Make the change that a step asks for, once its rule has allowed it."""
    if isinstance(step, steps.BackToBack):
        statement.use(step.role, watching_every_frame(statement.systems[step.role].harness))
    elif isinstance(step, steps.SilentDecoder):
        statement.allow_silence()


def reaches(stimulus: Iterable[Iterable[int]], signal: Signal) -> bool:
    simulator = Simulator(Model(signal.circuit, [signal.literal]))
    for ones in stimulus:
        simulator.step(dict.fromkeys(ones, 1))
        if simulator[signal.literal]:
            return True
    return False
