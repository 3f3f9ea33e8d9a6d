"""The claims that a manifest makes, in words."""

from dkproof.proofs.rtl.kernel.manifest.reader import Manifest
from dkproof.spec.claims import Claim, Verdict
from dkproof.spec.time_limit import late_note


def open_claims(manifest: Manifest, timeout: float) -> tuple[Claim, ...]:
    """As they stand if the time runs out."""
    late = late_note(timeout)
    return tuple(
        Claim(name, text, Verdict.UNKNOWN, _scope(manifest, name), "search", timeout, note=late)
        for name, text in _statements(manifest).items()
    )


def _statements(manifest: Manifest) -> dict[str, str]:
    """By the claims' ids, in the order of the report."""
    code, keys = manifest.code, manifest.expressions
    patience = f"within {manifest.patience:,} cycles"
    claims = {}
    if not manifest.decoding:
        claims["runs"] = f"The bits sent always meet {manifest.constraint}."
    if code:
        role = "decoding" if manifest.decoding else "encoding"
        claims["match"] = f"The bits sent are the {code.name} {role} of the bits taken."
    owed = "owed bits are" if code else "output is"
    claims["progress"] = f"With no stalls, input is taken and {owed} sent {patience}."
    if code and manifest.has_until:
        claims["ending"] = "Every frame's output ends, and nothing is owed when it does."
    elif code and manifest.framed:
        claims["ending"] = "After a frame's last word, every bit that is owed is sent."
    if "out.error" in keys:
        claims["rejects"] = "The error flag is raised for all illegal input, and for no other."
    return claims


def _scope(manifest: Manifest, claim: str) -> str:
    legal = "legal " if manifest.decoding and claim != "rejects" else ""
    return f"all {legal}{'frames' if manifest.framed else 'input'}, unbounded time"
