"""`rtl prove`: from a manifest to a report."""

import os
from contextlib import suppress
from pathlib import Path

from dkproof.proofs.rtl.kernel.claims.caveats import caveats_of
from dkproof.proofs.rtl.kernel.claims.statements import open_claims
from dkproof.proofs.rtl.kernel.manifest.harness import Harness
from dkproof.proofs.rtl.kernel.manifest.reader import read_manifest
from dkproof.proofs.rtl.kernel.processes import OutOfTime, open_job
from dkproof.proofs.rtl.kernel.reading.frontend import Reading
from dkproof.spec.claims import Report
from dkproof.spec.time_limit import require_timeout

DEFAULT_TIMEOUT = 300.0


def prove_rtl(
    manifest: str | os.PathLike[str],
    *,
    timeout: float = DEFAULT_TIMEOUT,
    traces: str | os.PathLike[str] | None = None,
) -> Report:
    """Prove the Verilog design that a manifest describes, for all input and unbounded time.

    Claims that are still open after `timeout` seconds are unknown. If `traces` names a folder,
    each counterexample's VCD and testbench are written there.

    >>> design = "module fm(input d, output [1:0] q); assign q = {1'b1, d}; endmodule"
    >>> _ = Path("fm.v").write_text(design)
    >>> _ = Path("fm.toml").write_text('''
    ...     sources = ["fm.v"]
    ...     top = "fm"
    ...     code = "fm"
    ...     in.data = "d"
    ...     out.data = "q"
    ... ''')
    >>> prove_rtl("fm.toml").verdict.value
    'proved'
    """
    require_timeout(timeout)
    described = read_manifest(manifest)
    claims, caveats = open_claims(described.interface, described.requirements, timeout), []
    with suppress(OutOfTime), open_job(timeout) as job:
        reading = Reading(described.sources, job)
        # Z3 and numpy load while the sources are read.
        from dkproof.proofs.rtl.deciding import decide
        from dkproof.proofs.rtl.kernel.claims.system import System

        harness = Harness(described.interface, reading.netlist())
        caveats = list(caveats_of(harness, described.requirements))
        system = System(harness, described.requirements, job.seconds_left)
        folder = None if traces is None else Path(traces)
        claims = decide(claims, described, system, job, folder, lambda claim, verdict: None)
    return Report(str(described.sources.top), tuple(claims), caveats=tuple(caveats))
