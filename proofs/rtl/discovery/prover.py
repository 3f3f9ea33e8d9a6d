"""How discovery reaches the prover."""

from collections.abc import Callable
from typing import NamedTuple

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.spec.claims import Report


class Trial(NamedTuple):
    """A proof that only tests a manifest. It writes no file and seeks no hint."""

    seconds: float
    only: tuple[str, ...] = ()
    """Some of the manifest's claims. The default is all."""


Prover = Callable[[Manifest, Netlist, Trial | None], Report]
"""Without a trial, it is the proof that the user asked for, with all their options."""
