"""What the commands on a design share: its manifests, its sources, and the user's options."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from dkproof.proofs.rtl.frontend.frontend import Reading
from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.kernel.request import Progress, Request
from dkproof.proofs.rtl.model.manifest.reader import Manifest, read_manifest
from dkproof.proofs.rtl.model.manifest.settings import Keys
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Job, OutOfTime, open_job
from dkproof.runtime.time_limit import require_timeout

DEFAULT_TIMEOUT = 300.0

File = str | os.PathLike[str]


@contextmanager
def open_request(
    timeout: float, only: Sequence[str], progress: Progress | None
) -> Iterator[Request]:
    with open_job(require_timeout(timeout)) as job:
        request = Request(job, timeout, [only] if isinstance(only, str) else only)
        yield request._replace(progress=progress) if progress else request


def read_manifests(files: Sequence[File], settings: Keys | None = None) -> list[Manifest]:
    """One, or an encoder's and then its decoder's."""
    if len(files) not in (1, 2):
        raise InputError("give one manifest, or those of an encoder and its decoder")
    manifests = [read_manifest(path, len(files) == 2, settings) for path in files]
    if len({manifest.requirements.decoding for manifest in manifests}) < len(manifests):
        raise InputError('of two manifests, one and only one must have role = "decoder"')
    return sorted(manifests, key=lambda manifest: manifest.requirements.decoding)


class Netlists:
    """The sources are read in other processes, from now on, while the solvers load in this one."""

    def __init__(self, manifests: Sequence[Manifest], job: Job) -> None:
        self.read: list[Netlist] = []
        """Those that were read in time."""
        self._count, self._readings = len(manifests), []
        with suppress(OutOfTime):
            self._readings = [Reading(manifest.sources, job) for manifest in manifests]

    def __iter__(self) -> Iterator[Netlist]:
        if len(self._readings) < self._count:
            raise OutOfTime
        for reading in self._readings[len(self.read) :]:
            self.read.append(reading.netlist())
        return iter(self.read)
