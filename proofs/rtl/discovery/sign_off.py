"""The keys for a review: `rtl init` proposes them, and keeps those that are proved."""

from contextlib import suppress
from dataclasses import replace

from dkproof.proofs.rtl.discovery.discovery import Finding
from dkproof.proofs.rtl.discovery.prover import Prover, Trial
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import OutOfTime
from dkproof.spec.claims import Verdict


def with_sign_off(found: Finding, prove: Prover, seconds: float) -> Finding:
    proposed = {"latency": found.latency, "gapless": True, "resets": "any"}
    for key in (key for key in proposed if proposed[key] and key not in found.reading.given):
        wider = replace(found, reading=found.reading.but({key: proposed[key]}))
        trial = Trial(seconds, () if key == "resets" else (key,))
        # The manifest's reader refuses a key that does not suit this kind of design.
        with suppress(InputError, OutOfTime):
            report = prove(wider.manifest, found.reading.design.netlist, trial)
            found = wider if report.verdict is Verdict.PROVED else found
    return found
