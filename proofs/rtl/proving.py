"""`rtl prove`: from manifests, or from a design's sources alone, to a report."""

import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from dkproof.impl.output.atomic_file import write_text
from dkproof.impl.output.overwriting import require_replaceable
from dkproof.proofs.rtl.discovery.prover import Draft, Known, Trial
from dkproof.proofs.rtl.frontend.file_lists import gather_sources
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import is_source
from dkproof.proofs.rtl.inputs import DEFAULT_TIMEOUT, File, Netlists, open_request, read_manifests
from dkproof.proofs.rtl.kernel.request import Progress, Request
from dkproof.proofs.rtl.model.manifest.reader import Manifest, manifest_of
from dkproof.proofs.rtl.model.manifest.settings import Keys, flat
from dkproof.proofs.rtl.provenance import Provenance, with_sources
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import open_job
from dkproof.spec.claims import Report

if TYPE_CHECKING:
    from dkproof.proofs.rtl.kernel.certificate import Step
    from dkproof.proofs.rtl.model.claims.system import System

__all__ = ["DEFAULT_TIMEOUT", "draft_rtl", "prove_rtl"]

CERTIFICATE_SUFFIXES = (".cert", ".json")


def prove_rtl(
    manifest: File | None = None,
    *others: File,
    lists: Sequence[File] = (),
    top: str | None = None,
    code: str | None = None,
    wave: File | None = None,
    scope: str | None = None,
    settings: Keys | None = None,
    only: Sequence[str] = (),
    strict: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    traces: File | None = None,
    progress: Progress | None = None,
    certificate: File | None = None,
) -> Report:
    """Prove a design, for all input and unbounded time.

    Give its manifest; or the manifests of an encoder and its decoder; or its source files, for
    which the manifest is found by simulation, with `top` and `code` if they are known. `lists`
    are files that list the sources. `wave` is a VCD or FST file from the design's testbench, and
    `scope` its instance there. `settings` are keys such as `{"drive.mode": 1}`, which a found
    manifest keeps, and which override those of a manifest that is given.

    `only` picks some claims. With `strict`, a report that has caveats does not pass. Claims that
    are still open after `timeout` seconds are unknown. If `traces` names a folder, each
    counterexample's VCD and testbench are written there. `progress` is told each claim's id, first
    with None and then with its verdict. If `certificate` names a file, all that the proofs need is
    written there, for `recheck_rtl`.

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
    files = [path for path in (manifest, *others) if path is not None]
    if certificate is not None:
        require_replaceable(certificate, [*files, *lists], suffixes=CERTIFICATE_SUFFIXES)
    with open_request(timeout, only, progress) as request:
        prover = _Prover(request, None if traces is None else Path(traces), certificate)
        if lists or not files or any(map(is_source, files)):
            known = _known(files, lists, top, code, wave, scope, settings)
            report = prover.from_sources(known)
            return replace(with_sources(report, known.sources), strict=strict)
        if top is not None or code is not None:
            raise InputError("top and code go with source files; a manifest has its own")
        if wave is not None or scope is not None:
            raise InputError("a waveform goes with source files; a manifest says how to drive them")
        manifests = read_manifests(files, settings)
        return replace(prover.report(manifests, Netlists(manifests, request.job)), strict=strict)


def draft_rtl(
    *files: File,
    lists: Sequence[File] = (),
    top: str | None = None,
    code: str | None = None,
    wave: File | None = None,
    scope: str | None = None,
    settings: Keys | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Draft:
    """Find the manifest of a design's source files, as `prove_rtl` does with these options.

    >>> design = "module m(input a, d, output [1:0] q); assign q = {a, d}; endmodule"
    >>> _ = Path("m.v").write_text(design)
    >>> found = draft_rtl("m.v", settings={"drive.a": 1})
    >>> found.code, 'a = "1"' in found.manifest
    ('fm', True)
    """
    from dkproof.proofs.rtl.discovery.from_sources import draft

    with open_request(timeout, (), None) as request:
        known = _known(files, lists, top, code, wave, scope, settings)
        return draft(known, _Prover(request, None, None), request.job, timeout)


def _known(
    files: Sequence[File],
    lists: Sequence[File],
    top: str | None,
    code: str | None,
    wave: File | None,
    scope: str | None,
    settings: Keys | None,
) -> Known:
    if stray := [path for path in files if Path(path).suffix.lower() == ".toml"]:
        raise InputError(f"{stray[0]} is a manifest; give manifests or source files, not both")
    keys = ({} if code is None else {"code": code}) | flat(settings or {})
    return Known(gather_sources(files, lists, top=top), keys, wave, scope)


class _Prover:
    def __init__(self, request: Request, traces: Path | None, certificate: File | None) -> None:
        self._request, self._traces, self._certificate = request, traces, certificate
        self._steps: Sequence[Step] = ()

    def report(
        self, manifests: Sequence[Manifest], netlists: Iterable[Netlist], hints: bool = True
    ) -> Report:
        from dkproof.proofs.rtl.searching import Search

        search = Search(self._request, self._traces, _hint if hints else None)
        provenance = Provenance(manifests, netlists)
        report = provenance.added_to(search.report(manifests, provenance))
        self._steps = search.steps
        if self._certificate is not None:
            write_text(self._certificate, search.certificate)
        return report

    def from_sources(self, known: Known) -> Report:
        """Discovery is a search too, so it runs in a copy, and its proofs are rechecked."""
        from dkproof.proofs.rtl.discovery.from_sources import prove_sources
        from dkproof.proofs.rtl.searching import apart, rechecked

        def work(request: Request) -> tuple[Report, Sequence["Step"]]:
            prover = _Prover(request, self._traces, self._certificate)
            return prove_sources(known, prover, request.job, request.timeout), prover._steps

        report, steps = apart(self._request, work)
        if not any(report.claims):
            return report
        manifests = [manifest_of(tomllib.loads(report.facts["manifest"]), Path())]
        netlists = Netlists(manifests, self._request.job)
        return rechecked(report, manifests, netlists, steps, self._request)

    def __call__(self, manifest: Manifest, netlist: Netlist, trial: Trial | None) -> Report:
        """As discovery calls it."""
        from dkproof.proofs.rtl.searching import Search

        if trial is None:
            return self.report([manifest], [netlist], hints=False)
        with open_job(min(trial.seconds, self._request.job.seconds_left())) as job:
            search = Search(Request(job, trial.seconds, trial.only), None, None)
            return search.report([manifest], [netlist])


def _hint(manifest: Manifest, system: "System", seconds: float, mismatch: bool) -> str:
    from dkproof.proofs.rtl.discovery.hints import hint

    return hint(manifest, system, seconds, mismatch)
