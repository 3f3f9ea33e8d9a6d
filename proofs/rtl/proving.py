"""`rtl prove`: from a manifest to a report."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from dkproof.proofs.rtl.frontend import Reading
from dkproof.proofs.rtl.manifest import read_manifest
from dkproof.proofs.rtl.processes import OutOfTime, workshop
from dkproof.spec.claims import Report

DEFAULT_TIMEOUT = 300.0


def prove_rtl(
    manifest: str | os.PathLike[str],
    *,
    timeout: float = DEFAULT_TIMEOUT,
    traces: str | os.PathLike[str] | None = None,
) -> Report:
    """Prove the Verilog design that a manifest describes."""
    described = read_manifest(manifest)
    with workshop(timeout) as shop:
        reading = Reading(described.sources, shop)
        # Z3 loads while Yosys works.
        from dkproof.proofs.rtl.verdicts import decide

        return decide(described, reading, shop, timeout, None if traces is None else Path(traces))
