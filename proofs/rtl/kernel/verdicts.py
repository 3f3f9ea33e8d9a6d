"""The only place where an RTL claim becomes `proved`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.circuit.problem import Invariant
from dkproof.proofs.rtl.kernel.obligation import Proof
from dkproof.proofs.rtl.model.claims.goals import COVERS, cover_of
from dkproof.proofs.rtl.model.products.product import Product, ever_holds
from dkproof.proofs.rtl.traces.replay.run import Run
from dkproof.spec.claims import Claim, Verdict

_REST_ON_MATCH = ("progress", "ending", "handshake")


def proved(claim: Claim, evidence: Mapping[str, object], coded: bool) -> Claim | None:
    """A claim is proved by a proof of its goal, and a run in which there is something to judge."""
    proof, cover = evidence.get(claim.id), evidence.get(cover_of(claim.id))
    if not (isinstance(cover, Run) and cover_of(claim.id) in cover.judge.events):
        return None
    if not _proves(proof, claim.id):
        return None
    assert isinstance(proof, Proof)
    if coded and claim.id in _REST_ON_MATCH and not _proves(evidence.get("match"), "match"):
        claim = replace(claim, scope=f"{claim.scope}, up to any wrong bit")
    return replace(claim, verdict=Verdict.PROVED, method=proof.method, note="")


def proved_of_product(
    claim: Claim,
    product: Product,
    invariant: Invariant,
    cover: Sequence[Inputs],
    seconds_left: Callable[[], float],
) -> Claim:
    """The same for `decodable` and `round-trip`. Invariant and cover must both be accepted."""
    reached = ever_holds(product.cover, cover)
    if claim.id == product.goal and reached and product.problem.accepts(invariant, seconds_left):
        return replace(claim, verdict=Verdict.PROVED, method="invariant", note="")
    return replace(claim, note="the search gave an invariant that the kernel does not accept")


def why_vacuous(claim: Claim, evidence: Mapping[str, object]) -> str:
    """Nothing, unless it is proved that the claim has nothing to judge."""
    goal = cover_of(claim.id)
    vacuous = _proves(evidence.get(goal), goal)
    return f"{COVERS[goal]}, so there is nothing to judge" if vacuous else ""


def _proves(evidence: object, goal: str) -> bool:
    return isinstance(evidence, Proof) and goal in evidence.goals
