"""What is to be proved: the claims of some manifests, their caveats, and the designs in harness."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.model.claims.caveats import caveats_of, caveats_of_drain
from dkproof.proofs.rtl.model.claims.statements import open_claims, round_trip_claim
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.proofs.rtl.model.products.round_trip import Link, caveats_of_pair
from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.runtime.processes import Job
from dkproof.spec.claims import Caveat, Claim


def claim_id(role: str, name: str) -> str:
    return f"{role}.{name}" if role else name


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
        self.systems: dict[str, System] = {}
        for role in roles:
            self.claims |= self._claims_of(role)
        if len(roles) == 2:
            self.claims["round-trip"] = round_trip_claim(timeout)
        self._choose(only)

    def build(self, netlists: Iterable[Netlist]) -> None:
        for (role, manifest), netlist in zip(self.manifests.items(), netlists, strict=True):
            harness = Harness(manifest.interface, netlist)
            for caveat in (*caveats_of(harness, manifest.requirements), *manifest.caveats):
                # A round trip speaks of the data.
                if not (role and caveat.id == "no-code"):
                    text = f"In the {role}: " * bool(role) + caveat.text
                    self.caveats.append(replace(caveat, text=text))
            self.use(role, harness)
        if "round-trip" in self.claims:
            encoder, decoder = self.systems.values()
            self.link = Link(encoder.harness, decoder.harness, encoder.requirements.code)
            interfaces = encoder.harness.interface, decoder.harness.interface
            self.caveats += caveats_of_pair(self.link, *interfaces, bool(decoder.requirements.code))
            self.claims["round-trip"] = replace(self.claims["round-trip"], scope=self.link.scope)

    def role_and_goal(self, claim: str) -> tuple[str, str]:
        role, _, goal = claim.partition(".")
        return (role, goal) if role in self.manifests else ("", claim)

    def use(self, role: str, harness: Harness) -> None:
        requirements = self.manifests[role].requirements
        self.systems[role] = System(harness, requirements, self.job.seconds_left)

    def allow_silence(self) -> None:
        """State the decoder's claims again, without asking for output while input remains."""
        manifest = self.manifests["decoder"]
        lenient = replace(manifest.requirements, owes_output=False)
        self.manifests["decoder"] = replace(manifest, requirements=lenient)
        decoder = self.systems["decoder"]
        if decoder.answer:
            drains = caveats_of_drain(decoder.harness, lenient)
            self.caveats += [caveat for caveat in drains if caveat.id == "no-drain"]
        self.use("decoder", decoder.harness)
        restated = self._claims_of("decoder")
        self.claims = {name: restated.get(name, claim) for name, claim in self.claims.items()}

    def _claims_of(self, role: str) -> dict[str, Claim]:
        manifest = self.manifests[role]
        claims = open_claims(manifest.interface, manifest.requirements, self.timeout)
        return {(name := claim_id(role, c.id)): replace(c, id=name) for c in claims}

    def _choose(self, only: Sequence[str]) -> None:
        def picked(names: Iterable[str]) -> list[str]:
            wanted = {name.strip().lower() for name in names}
            return [known for known in self.claims if wanted & {known, *known.split(".")}]

        for name in only:
            if not picked([name]):
                near = suggestion(name, self.claims) or f"; the claims are {', '.join(self.claims)}"
                raise InputError(f"this manifest has no claim {quoted(name)}{near}")
        if only and (others := [name for name in self.claims if name not in picked(only)]):
            self.claims = {name: self.claims[name] for name in picked(only)}
            text = f"These claims were not tried: {', '.join(others)}. Leave out --only."
            self.caveats.append(Caveat("some-claims", text))
