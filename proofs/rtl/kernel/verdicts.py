"""The only place where an RTL claim becomes `proved`."""

from dataclasses import replace

from dkproof.proofs.rtl.kernel.rules import Facts
from dkproof.proofs.rtl.kernel.statement import Statement, claim_id
from dkproof.proofs.rtl.model.claims.goals import cover_of
from dkproof.proofs.rtl.model.sign_off.statements import is_sign_off
from dkproof.spec.claims import Claim, Verdict

_REST_ON_MATCH = ("progress", "ending", "handshake")
_PRODUCTS = ("decodable", "round-trip")


def proved(claim: Claim, statement: Statement, facts: Facts) -> Claim | None:
    """A claim is proved if its goal is safe, and some run gives it something to judge."""
    role, name = statement.role_and_goal(claim.id)
    match = facts.safe.get(claim_id(role, "match"))
    method = facts.safe.get(claim.id, match if claim.id in facts.of_the_code else None)
    scope = claim.scope
    if method is None:
        return None
    if name in _PRODUCTS:
        # Their rule has its own cover. They do not miss what an encoder never sends.
        progress = statement.claims.get(claim_id(role or _first_role(statement), "progress"))
        if progress is None or proved(progress, statement, facts) is None:
            scope += ", unless the encoder hangs"
    elif not (is_sign_off(name) or claim_id(role, cover_of(name)) in facts.reached):
        return None
    elif name in _REST_ON_MATCH and statement.manifests[role].requirements.code and not match:
        scope += ", up to any wrong bit"
    return replace(claim, verdict=Verdict.PROVED, scope=scope, method=method, note="")


def _first_role(statement: Statement) -> str:
    return next(iter(statement.manifests))
