"""`rtl recheck`: the verdicts that a certificate proves, with no search."""

from collections.abc import Sequence
from dataclasses import replace

from dkproof.proofs.rtl.inputs import DEFAULT_TIMEOUT, File, Netlists, open_request, read_manifests
from dkproof.proofs.rtl.kernel.request import Progress
from dkproof.proofs.rtl.model.manifest.settings import Keys
from dkproof.proofs.rtl.provenance import Provenance
from dkproof.runtime.errors import InputError
from dkproof.spec.claims import Report


def recheck_rtl(
    *files: File,
    settings: Keys | None = None,
    only: Sequence[str] = (),
    strict: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Progress | None = None,
) -> Report:
    """Check the certificate that `prove_rtl` wrote, against the sources as they are now.

    Give the manifest, or those of an encoder and its decoder, and then the certificate. A claim
    that it does not prove is unknown. The options are those of `prove_rtl`.

    >>> import dkproof
    >>> files = dkproof.emit_rtl("mfm", "mfm")
    >>> dkproof.prove_rtl("mfm/encoder.toml", certificate="mfm.cert").verdict.value
    'proved'
    >>> recheck_rtl("mfm/encoder.toml", "mfm.cert").verdict.value
    'proved'
    >>> recheck_rtl("mfm/decoder.toml", "mfm.cert").verdict.value
    'unknown'
    """
    if len(files) < 2:
        raise InputError("give the manifest, and then the certificate")
    with open_request(timeout, only, progress) as request:
        manifests = read_manifests(files[:-1], settings)
        netlists = Provenance(manifests, Netlists(manifests, request.job))
        from dkproof.proofs.rtl.kernel.certificate import read_certificate
        from dkproof.proofs.rtl.kernel.check import NO_PROOF, check

        certificate = read_certificate(files[-1])
        report = check(manifests, netlists, lambda _: certificate.steps, request)
    stale = f"{NO_PROOF}; if the sources, the manifest or dkproof have changed, prove it again"
    claims = tuple(replace(c, note=stale) if c.note == NO_PROOF else c for c in report.claims)
    return replace(netlists.added_to(report), claims=claims, strict=strict)
