"""A witness circuit: the model, with an inductive invariant added to its property.

Of Certifaiger's conditions, Reset, Transition and Safety hold since it has the model's latches and
bad states. Base and Inductive are checked here.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from dkproof.proofs.rtl.circuit.circuit import FALSE, TRUE, Circuit
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.circuit.problem import Problem
from dkproof.proofs.rtl.engines.interface import Engine, Task
from dkproof.proofs.rtl.export.models import ClaimModel
from dkproof.proofs.rtl.kernel.clauses import Clauses
from dkproof.proofs.rtl.kernel.diagrams import Diagrams
from dkproof.proofs.rtl.kernel.induction import Induction
from dkproof.proofs.rtl.kernel.invariants import Invariant, accepts
from dkproof.runtime.processes import Job, OutOfTime, open_job

_MOST_SECONDS = 20


def witness_of(claim: ClaimModel, job: Job) -> Problem | None:
    """From the proof's own invariants, or else from a brief search on the model itself."""
    for invariants in _candidates(claim, job):
        circuit = claim.circuit.fork()
        broken = [_as_gates(circuit, *each) ^ 1 for each in invariants]
        problem = Problem(circuit, [circuit.some([*claim.outputs.values(), *broken])])
        with suppress(OutOfTime), open_job(min(_MOST_SECONDS, job.seconds_left())) as brief:
            if accepts(problem, Induction(1), brief.seconds_left):
                return problem
    return None


def _candidates(claim: ClaimModel, job: Job) -> Iterator[Iterable[tuple[Model, Invariant]]]:
    yield claim.invariants
    problem, found = Problem(claim.circuit.fork(), [*claim.outputs.values()]), None
    with suppress(OutOfTime), open_job(min(_MOST_SECONDS, job.seconds_left())) as brief:
        found = Engine.PDR(Task(brief, problem))
    if isinstance(found, Clauses):
        yield [(problem.model, found)]


def _as_gates(circuit: Circuit, model: Model, invariant: Invariant) -> int:
    def own(literal: int) -> int:
        return model.nodes[literal >> 1] ^ literal & 1

    if isinstance(invariant, Clauses):
        return circuit.some(
            circuit.all(
                *(circuit.differ(own(a), own(b)) ^ 1 for a, b in region.equalities),
                *(circuit.all(*map(own, cube)) ^ 1 for cube in region.blocked_cubes),
            )
            for region in invariant.regions
        )
    if isinstance(invariant, Diagrams):
        nodes = [FALSE]
        for latch, *arms in invariant.nodes:
            nodes.append(circuit.choose(own(latch), *(nodes[x >> 1] ^ x & 1 for x in arms)))
        inside = [nodes[x >> 1] ^ x & 1 for factors in invariant.sets for x in factors]
        # The diagrams speak only of later cycles, in which these latches are constant.
        inside += [own(latch) ^ to ^ 1 for latch, to in model.latches if to <= TRUE]
        at_start = circuit.all(*(own(latch) ^ 1 for latch, _ in model.latches))
        return circuit.either(at_start, circuit.all(*inside))
    return TRUE
