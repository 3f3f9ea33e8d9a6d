"""`rtl prove`: from manifests, or from a design's sources alone, to a report."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from dkproof.proofs.rtl.discovery.prover import Prover, Trial
from dkproof.proofs.rtl.frontend.file_lists import gather_sources
from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import Sources, is_source
from dkproof.proofs.rtl.model.claims.caveats import caveats_of, caveats_of_drain, caveats_of_pair
from dkproof.proofs.rtl.model.claims.statements import open_claims, round_trip_claim
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import Manifest, read_manifest
from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.runtime.processes import Job, OutOfTime, open_job
from dkproof.runtime.time_limit import require_timeout
from dkproof.spec.claims import Caveat, Claim, Report, Verdict

if TYPE_CHECKING:
    from dkproof.proofs.rtl.model.claims.system import System

DEFAULT_TIMEOUT = 300.0

File = str | os.PathLike[str]
Progress = Callable[[str, Verdict | None], None]


def prove_rtl(
    manifest: File | None = None,
    *others: File,
    lists: Sequence[File] = (),
    top: str | None = None,
    code: str | None = None,
    only: Sequence[str] = (),
    strict: bool = False,
    timeout: float = DEFAULT_TIMEOUT,
    traces: File | None = None,
    progress: Progress | None = None,
) -> Report:
    """Prove a design, for all input and unbounded time.

    Give its manifest; or the manifests of an encoder and its decoder; or its source files, for
    which the manifest is found by simulation, with `top` and `code` if they are known. `lists`
    are files that list the sources.

    `only` picks some claims. With `strict`, a report that has caveats does not pass. Claims that
    are still open after `timeout` seconds are unknown. If `traces` names a folder, each
    counterexample's VCD and testbench are written there. `progress` is told each claim's id, first
    with None and then with its verdict.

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
    files = [path for path in (manifest, *others) if path is not None]
    with open_job(timeout) as job:
        folder, chosen = (
            None if traces is None else Path(traces),
            [only] if isinstance(only, str) else only,
        )
        run = _Proving(job, timeout, chosen, folder, progress or (lambda claim, verdict: None))
        if lists or not files or any(map(is_source, files)):
            from dkproof.proofs.rtl.discovery.from_sources import prove_sources

            sources = _gathered(files, lists, top)
            return replace(prove_sources(sources, code, _prover(run), job, timeout), strict=strict)
        if top is not None or code is not None:
            raise InputError("top and code go with source files; a manifest has its own")
        return replace(run.report(_read_manifests(files)), strict=strict)


def _read_manifests(files: Sequence[File]) -> list[Manifest]:
    """One, or an encoder's and then its decoder's."""
    if len(files) > 2:
        raise InputError("give one manifest, or those of an encoder and its decoder")
    manifests = [read_manifest(path, paired=len(files) == 2) for path in files]
    if len({manifest.requirements.decoding for manifest in manifests}) < len(manifests):
        raise InputError('of two manifests, one and only one must have role = "decoder"')
    return sorted(manifests, key=lambda manifest: manifest.requirements.decoding)


def _read_designs(manifests: Sequence[Manifest], job: Job) -> list[Netlist]:
    readings = [Reading(manifest.sources, job) for manifest in manifests]
    # Z3 and the search load while the sources are read.
    import_module("dkproof.proofs.rtl.portfolio.deciding")
    return [reading.netlist() for reading in readings]


def _gathered(files: Sequence[File], lists: Sequence[File], top: str | None) -> Sources:
    if stray := [path for path in files if Path(path).suffix.lower() == ".toml"]:
        raise InputError(f"{stray[0]} is a manifest; give manifests or source files, not both")
    return gather_sources(files, lists, top=top)


def _prover(run: "_Proving") -> Prover:
    def prove(manifest: Manifest, netlist: Netlist, trial: Trial | None) -> Report:
        if trial is None:
            return replace(run, claims={}, caveats=[]).report([manifest], [netlist])
        with open_job(min(trial.seconds, run.job.seconds_left())) as job:
            quiet = _Proving(job, trial.seconds, trial.only, None, lambda claim, verdict: None)
            return quiet.report([manifest], [netlist])

    return prove


@dataclass
class _Proving:
    job: Job
    timeout: float
    only: Sequence[str]
    traces: Path | None
    progress: Progress
    claims: dict[str, Claim] = field(default_factory=dict)
    caveats: list[Caveat] = field(default_factory=list)

    def report(self, manifests: Sequence[Manifest], netlists: Sequence[Netlist] = ()) -> Report:
        roles = ["encoder", "decoder"] if len(manifests) == 2 else [""]
        for role, manifest in zip(roles, manifests, strict=True):
            for claim in open_claims(manifest.interface, manifest.requirements, self.timeout):
                self._record(role, claim)
        if len(manifests) == 2:
            self._record("", round_trip_claim(self.timeout))
        self._choose()
        for name in self.claims:
            self.progress(name, None)
        with suppress(OutOfTime):
            netlists = netlists or _read_designs(manifests, self.job)
            systems = list(map(self._system, roles, manifests, netlists))
            for role, manifest, system in zip(roles, manifests, systems, strict=True):
                self._prove(role, manifest, system)
            if "round-trip" in self.claims:
                self._round_trip(manifests[1], *systems)
        subject = " and ".join(str(manifest.sources.top) for manifest in manifests)
        return Report(subject, tuple(self.claims.values()), caveats=tuple(self.caveats))

    def _round_trip(self, decoding: Manifest, encoder: "System", decoder: "System") -> None:
        from dkproof.proofs.rtl.model.claims.system import System
        from dkproof.proofs.rtl.portfolio.products import decide_round_trip

        self.caveats += caveats_of_pair(
            encoder.harness, decoder.harness, encoder.requirements.code, decoder.requirements.code
        )
        refuted = {name for name, claim in self.claims.items() if claim.verdict is Verdict.REFUTED}
        claim = decide_round_trip(
            self.claims["round-trip"], encoder, decoder, self.job, self.traces, bool(refuted)
        )
        self._settle("", self._unless_hanging("encoder", claim))
        if (
            claim.holds
            and refuted & {"decoder.progress", "decoder.handshake"}
            and not decoding.requirements.code
        ):
            # It gives all the data back, so it may rightly be silent on idle words and non-words.
            lenient = replace(decoding.requirements, owes_output=False)
            system = System(decoder.harness, lenient, self.job.seconds_left)
            if decoder.answer:
                drains = caveats_of_drain(decoder.harness, lenient)
                self.caveats += [caveat for caveat in drains if caveat.id == "no-drain"]
            self._prove("decoder", replace(decoding, requirements=lenient), system)

    def _record(self, role: str, claim: Claim) -> None:
        self.claims[_id(role, claim.id)] = replace(claim, id=_id(role, claim.id))

    def _settle(self, role: str, claim: Claim) -> None:
        self._record(role, claim)
        self.progress(_id(role, claim.id), claim.verdict)

    def _choose(self) -> None:
        def picked(names: Iterable[str]) -> list[str]:
            wanted = {name.strip().lower() for name in names}
            return [known for known in self.claims if wanted & {known, *known.split(".")}]

        for name in self.only:
            if not picked([name]):
                near = suggestion(name, self.claims) or f"; the claims are {', '.join(self.claims)}"
                raise InputError(f"this manifest has no claim {quoted(name)}{near}")
        if self.only and (
            others := [name for name in self.claims if name not in picked(self.only)]
        ):
            self.claims = {name: self.claims[name] for name in picked(self.only)}
            text = f"These claims were not tried: {', '.join(others)}. Leave out --only."
            self.caveats.append(Caveat("some-claims", text))

    def _system(self, role: str, manifest: Manifest, netlist: Netlist) -> "System":
        from dkproof.proofs.rtl.model.claims.system import System

        harness = Harness(manifest.interface, netlist)
        for caveat in (*caveats_of(harness, manifest.requirements), *manifest.caveats):
            # A round trip speaks of the data.
            if not (role and caveat.id == "no-code"):
                self.caveats.append(
                    replace(caveat, text=f"In the {role}: " * bool(role) + caveat.text)
                )
        if harness.interface.overlapping:
            from dkproof.proofs.rtl.portfolio.overlap import simplest_harness

            harness = simplest_harness(harness, self.job)
        return System(harness, manifest.requirements, self.job.seconds_left)

    def _prove(self, role: str, manifest: Manifest, system: "System") -> None:
        from dkproof.proofs.rtl.portfolio.deciding import decide

        claims = open_claims(manifest.interface, manifest.requirements, self.timeout)
        own = {claim.id: claim for claim in claims if _id(role, claim.id) in self.claims}
        decodable, folder = own.pop("decodable", None), self.traces and self.traces / role

        def tell(name: str, verdict: Verdict | None) -> None:
            self.progress(_id(role, name), verdict)

        for claim in (
            decide([*own.values()], manifest, system, self.job, folder, tell) if own else ()
        ):
            self._settle(role, claim)
        if decodable is not None:
            from dkproof.proofs.rtl.portfolio.products import decide_decodable

            claim = decide_decodable(decodable, system, self.job, folder)
            self._settle(role, self._unless_hanging(role, claim))

    def _unless_hanging(self, role: str, claim: Claim) -> Claim:
        """`decodable` and `round-trip` do not miss what an encoder never sends. `progress` does."""
        if not claim.holds or self.claims.get(_id(role, "progress")):
            return claim
        return replace(claim, scope=f"{claim.scope}, unless the encoder hangs")


def _id(role: str, claim: str) -> str:
    return f"{role}.{claim}" if role else claim
