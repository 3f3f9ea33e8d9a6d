"""The circuit and the bad states that stand for one claim."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dkproof.proofs.rtl.circuit.circuit import Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.export.names import names_in, names_of_copies
from dkproof.proofs.rtl.kernel.block_decoder import BlockDecoder
from dkproof.proofs.rtl.kernel.certificate import (
    ByLink,
    ByMonitor,
    ByTables,
    ByTwoCopies,
    Safety,
    Step,
)
from dkproof.proofs.rtl.kernel.invariants import Invariant
from dkproof.proofs.rtl.kernel.obligation import Obligation
from dkproof.proofs.rtl.kernel.statement import Statement
from dkproof.proofs.rtl.model.claims.alignment import Buffer
from dkproof.proofs.rtl.model.claims.goals import OF_RULES, WAITS
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.products.decodable import SelfComposition, TwinSizes
from dkproof.proofs.rtl.model.products.product import Product
from dkproof.proofs.rtl.model.products.round_trip import LinkSizes, RoundTrip
from dkproof.proofs.rtl.model.sign_off.monitors import Monitor
from dkproof.proofs.rtl.model.sign_off.statements import is_sign_off
from dkproof.proofs.rtl.portfolio.sampling import first_sample
from dkproof.proofs.rtl.portfolio.sizing import MAX_LAG, Sizing

_WORDS = 15
"""What a product holds, if no proof says what is enough."""


class ClaimModel(NamedTuple):
    circuit: Circuit
    outputs: dict[str, int]
    names: dict[int, str]
    """Of inputs and latches."""
    invariants: Sequence[tuple[Model, Invariant]] = ()
    """Those of the proof that speak of this circuit's latches alone."""


def model_of(claim: str, statement: Statement, steps: Sequence[Step]) -> ClaimModel:
    """With the sizes of the claim's proof, if it has one."""
    if claim == "round-trip":
        return _round_trip(statement, steps)
    role, goal = statement.role_and_goal(claim)
    system, own = statement.systems[role], [step for step in steps[::-1] if step.role == role]
    if goal == "decodable":
        return _decodable(system, own)
    if is_sign_off(goal):
        return _sign_off(goal, system, own)
    requirements = system.requirements
    if any(
        rule.claim == goal and requirements.depends_on_symbols(rule) for rule in requirements.rules
    ):
        # Bits alone do not show where the symbols are, so this claim can only follow from `match`.
        goal = "match"
    if proof := next((each for each in _proofs(system, own) if goal in each[0].holding), None):
        obligation, invariants = proof
    else:
        buffer = Buffer.NONE if goal in OF_RULES else Buffer.OUTPUT
        sizes = Sizing(system, buffer, first_sample(system).judge.extremes, 1).sizes
        sizes = replace(sizes, waits=dict.fromkeys(WAITS, requirements.patience))
        obligation, invariants = Obligation(system, sizes, [goal]), []
    circuit = obligation.checker.circuit
    return ClaimModel(circuit, obligation.needed(goal), names_in(system.harness), invariants)


def _proofs(
    system: System, steps: Sequence[Step]
) -> Iterator[tuple[Obligation, list[tuple[Model, Invariant]]]]:
    """After each lemma of each step."""
    for step in steps:
        if isinstance(step, Safety):
            obligation = Obligation(system, step.sizes, step.goals, step.cut)
            invariants: list[tuple[Model, Invariant]] = []
            yield obligation, invariants
            for lemma in step.lemmas:
                obligation.close(lemma, partial(_keep, invariants, obligation.checker.circuit))
                yield obligation, invariants


def _keep(
    kept: list[tuple[Model, Invariant]], circuit: Circuit, problem: Problem, invariant: Invariant
) -> bool:
    """The kernel has checked the lemma already."""
    model = problem.model
    if all(model.nodes[latch >> 1] in circuit.next_of for latch, _ in model.latches):
        kept.append((model, invariant))
    return True


def _decodable(system: System, steps: Sequence[Step]) -> ClaimModel:
    step = next((step for step in steps if isinstance(step, ByTables | ByTwoCopies)), None)
    if isinstance(step, ByTables):
        decoder = BlockDecoder(system.harness, step.tables, step.capacity)
        return _of_product(decoder, names_in(system.harness), step.invariant)
    pair = SelfComposition(system.harness, step.sizes if step else TwinSizes(_WORDS, _WORDS))
    return _of_product(pair, names_of_copies("ab", pair.copies), step.invariant if step else None)


def _sign_off(goal: str, system: System, steps: Sequence[Step]) -> ClaimModel:
    step = next((step for step in steps if isinstance(step, ByMonitor) and step.goal == goal), None)
    monitor = Monitor(system, goal, step.capacity if step else MAX_LAG)
    return _of_product(monitor, names_in(system.harness), step.invariant if step else None)


def _round_trip(statement: Statement, steps: Sequence[Step]) -> ClaimModel:
    step, link = next((step for step in steps if isinstance(step, ByLink)), None), statement.link
    word = max(len(link.encoder.wires.word), len(link.decoder.wires.sent))
    patience = statement.manifests["decoder"].requirements.patience
    trip = RoundTrip(link, step.sizes if step else LinkSizes(_WORDS * word, patience))
    names = names_of_copies([*statement.manifests], trip.copies)
    return _of_product(trip, names, step.invariant if step else None)


def _of_product(product: Product, names: dict[int, str], invariant: Invariant | None) -> ClaimModel:
    outputs = {f"{product.goal}.{n}": bad.literal for n, bad in enumerate(product.bad_states)}
    invariants = [(product.problem.model, invariant)] if invariant else []
    return ClaimModel(product.circuit, outputs, names, invariants)
