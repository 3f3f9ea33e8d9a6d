"""What `rtl prove` hands to discovery: what the user knows, and a way to reach the prover."""

import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.reader import Manifest
from dkproof.spec.claims import Report


class Known(NamedTuple):
    sources: Sources
    settings: Mapping[str, Any]
    """Keys of the manifest that the user knows, the code among them."""
    wave: str | os.PathLike[str] | None = None
    scope: str | None = None


class Draft(NamedTuple):
    manifest: str | None
    """None if the time ran out. Its paths are as they were given."""
    code: str | None
    """None if no code fits."""
    notes: tuple[str, ...] = ()
    question: str | None = None
    """What only the user can settle, if anything."""


class Trial(NamedTuple):
    """A proof that only tests a manifest. It writes no file and seeks no hint."""

    seconds: float
    only: tuple[str, ...] = ()
    """Some of the manifest's claims. The default is all."""


Prover = Callable[[Manifest, Netlist, Trial | None], Report]
"""Without a trial, it is the proof that the user asked for, with all their options."""
