"""The caveat for assumptions, and the caveats that a manifest accepts."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from dkproof.proofs.rtl.model.claims.caveats import tied_caveat, tied_inputs
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.sign_off_keys import SignOff
from dkproof.spec.claims import Caveat


def assumptions(asked: SignOff) -> Iterator[Caveat]:
    if keys := asked.keys("assume"):
        listed = "; ".join(f"{key.removeprefix('assume.')}: {asked.texts[key]}" for key in keys)
        yield Caveat(
            "assumed",
            f"Only runs in which these are always true were judged. {listed}. Prove them of the "
            "logic that drives this design.",
        )


def with_reasons(caveats: Iterable[Caveat], harness: Harness, used: set[str]) -> Iterator[Caveat]:
    """The entries of [accept] that match something are added to `used`."""
    reasons, netlist = harness.interface.sign_off.accepted, harness.netlist
    tied = tied_inputs(harness)
    keys = {
        netlist.spelling(key.partition(".")[2]): key
        for key in reasons
        if key.startswith("tied-input.")
    }
    for caveat in caveats:
        if tied and caveat == tied_caveat(tied):
            for port in filter(keys.__contains__, tied):
                used.add(keys[port])
                yield replace(tied_caveat([port]), accepted=reasons[keys[port]])
            if not (others := [port for port in tied if port not in keys]):
                continue
            caveat = tied_caveat(others)
        used.add(caveat.id)
        yield replace(caveat, accepted=reasons[caveat.id]) if caveat.id in reasons else caveat
