"""What is to be proved: the claims of some manifests, their caveats, and the designs in harness."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.model.claims.caveats import caveats_of, caveats_of_drain
from dkproof.proofs.rtl.model.claims.statements import open_claims, round_trip_claim
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.model.products.round_trip import Link, caveats_of_pair
from dkproof.proofs.rtl.model.sign_off.accepting import assumptions, with_reasons
from dkproof.proofs.rtl.model.sign_off.statements import (
    not_asked,
    require_monitors,
    sign_off_claims,
)
from dkproof.runtime.errors import InputError, errors_about, quoted, suggestion
from dkproof.runtime.processes import Job
from dkproof.spec.claims import Caveat, Claim, NotAsked


def claim_id(role: str, name: str) -> str:
    return f"{role}.{name}" if role else name


def _about(role: str) -> str:
    return f"In the {role}: " if role else ""


def _names_for(claim: str) -> set[str]:
    """`encoder.assert.shut` is picked by any of its parts, or by its last two."""
    return {claim.lower(), claim.lower().partition(".")[2], *claim.lower().split(".")} - {""}


class Statement:
    link: Link
    """The pair as `round-trip` drives it."""

    def __init__(
        self, manifests: Sequence[Manifest], only: Sequence[str], job: Job, timeout: float
    ) -> None:
        """One manifest, or an encoder's and then its decoder's. `only` picks some claims."""
        roles = ["encoder", "decoder"] if len(manifests) == 2 else [""]
        self.manifests = dict(zip(roles, manifests, strict=True))
        self.job, self.timeout = job, timeout
        self.subject = " and ".join(str(manifest.sources.top) for manifest in manifests)
        self.claims: dict[str, Claim] = {}
        """As they stand if the time runs out."""
        self.caveats: list[Caveat] = []
        self.not_asked: list[NotAsked] = []
        self.systems: dict[str, System] = {}
        self._used = {role: set[str]() for role in roles}
        """The entries of [accept] that have met their caveat."""
        for role in roles:
            self.claims |= self._claims_of(role)
        if len(roles) == 2:
            self.claims["round-trip"] = round_trip_claim(timeout)
        self._choose(only)

    def build(self, netlists: Iterable[Netlist]) -> None:
        for (role, manifest), netlist in zip(self.manifests.items(), netlists, strict=True):
            harness = Harness(manifest.interface, netlist)
            self.use(role, harness)
            require_monitors(self.systems[role])
            found = [*caveats_of(harness, manifest.requirements), *manifest.caveats]
            # A round trip speaks of the data.
            found = [caveat for caveat in found if not (role and caveat.id == "no-code")]
            self._add(role, [*found, *assumptions(harness.interface.sign_off)])
            self.not_asked += [
                replace(each, text=_about(role) + each.text)
                for each in not_asked(self.systems[role])
            ]
        if "round-trip" in self.claims:
            encoder, decoder = self.systems.values()
            self.link = Link(encoder.harness, decoder.harness, encoder.requirements.code)
            interfaces = encoder.harness.interface, decoder.harness.interface
            of_pair = caveats_of_pair(self.link, *interfaces, bool(decoder.requirements.code))
            for role, system in self.systems.items():
                of_pair = with_reasons(of_pair, system.harness, self._used[role])
            self.caveats += of_pair
            self.claims["round-trip"] = replace(self.claims["round-trip"], scope=self.link.scope)

    def _add(self, role: str, caveats: Iterable[Caveat]) -> None:
        for caveat in with_reasons(caveats, self.systems[role].harness, self._used[role]):
            self.caveats.append(replace(caveat, text=_about(role) + caveat.text))

    @property
    def notes(self) -> list[str]:
        return [
            f"{_about(role)}[accept] names {quoted(key)}, and this report has no such caveat."
            for role in self.systems
            for key in self.manifests[role].interface.sign_off.accepted
            if key not in self._used[role]
        ]

    def role_and_goal(self, claim: str) -> tuple[str, str]:
        role, _, goal = claim.partition(".")
        return (role, goal) if role in self.manifests else ("", claim)

    def use(self, role: str, harness: Harness) -> None:
        requirements = self.manifests[role].requirements
        trusted = None
        if reference := requirements.reference:
            with errors_about("reference"):
                trusted = Harness(
                    reference.interface, Reading(reference.sources, self.job).netlist()
                )
        self.systems[role] = System(harness, requirements, self.job.seconds_left, trusted)

    def allow_silence(self) -> None:
        """State the decoder's claims again, without asking for output while input remains."""
        manifest = self.manifests["decoder"]
        lenient = replace(manifest.requirements, owes_output=False)
        self.manifests["decoder"] = replace(manifest, requirements=lenient)
        decoder = self.systems["decoder"]
        if decoder.answer:
            drains = caveats_of_drain(decoder.harness, lenient)
            self._add("decoder", [caveat for caveat in drains if caveat.id == "no-drain"])
        self.use("decoder", decoder.harness)
        restated = self._claims_of("decoder")
        self.claims = {name: restated.get(name, claim) for name, claim in self.claims.items()}

    def _claims_of(self, role: str) -> dict[str, Claim]:
        manifest = self.manifests[role]
        asked = manifest.interface, manifest.requirements, self.timeout
        claims = [*open_claims(*asked), *sign_off_claims(*asked)]
        if manifest.interface.sign_off.resets_again:
            claims = [replace(claim, scope=f"{claim.scope}, after every reset") for claim in claims]
        return {(name := claim_id(role, c.id)): replace(c, id=name) for c in claims}

    def _choose(self, only: Sequence[str]) -> None:
        def picked(names: Iterable[str]) -> list[str]:
            wanted = {name.strip().lower() for name in names}
            return [known for known in self.claims if wanted & _names_for(known)]

        for name in only:
            if not picked([name]):
                near = suggestion(name, self.claims) or f"; the claims are {', '.join(self.claims)}"
                raise InputError(f"this manifest has no claim {quoted(name)}{near}")
        if only and (others := [name for name in self.claims if name not in picked(only)]):
            self.claims = {name: self.claims[name] for name in picked(only)}
            text = f"These claims were not tried: {', '.join(others)}. Leave out --only."
            self.caveats.append(Caveat("some-claims", text))
