"""One call of ABC's `pdr`. Nothing that it says is believed: it gives a trace or an invariant."""

import math

from dkproof.proofs.rtl.kernel.certificates.obligation import Obligation, Proof
from dkproof.proofs.rtl.kernel.certificates.regions import Cube, Region
from dkproof.proofs.rtl.kernel.logic.model import Inputs
from dkproof.proofs.rtl.kernel.processes import Job, yosys_folder


class Pdr:
    method = "abc pdr, z3"

    def __init__(self, job: Job, obligation: Obligation) -> None:
        self._obligation, self.model = obligation, obligation.model
        self._job, self._folder = job, job.new_folder()
        (self._folder / "model.aig").write_bytes(self.model.aiger(obligation.alarm))
        # ABC's own limit ends it even if this process is killed outright.
        limit = math.ceil(job.seconds_left()) + 1
        script = (
            f"read_aiger model.aig; pdr -F 1000000 -T {limit} -d -I invariant.pla; "
            "write_cex -a trace.txt"
        )
        self.child = job.start([yosys_folder() / "yosys-abc", "-s", "-q", script], self._folder)

    @property
    def finished(self) -> bool:
        return self.child.status is not None

    def stop(self) -> None:
        self.child.stop()

    def proof(self) -> Proof | None:
        region = Region(ties=(), barred=self._invariant(), successors=[0])
        all(self._obligation.check([region], self._job.seconds_left))
        return self._obligation.proof(self.method)

    def _lines(self, name: str) -> list[str]:
        path = self._folder / name
        return path.read_text().splitlines() if path.exists() else []

    def trace(self) -> list[Inputs]:
        """Empty if there is none."""
        rows = [line.partition("#")[0] for line in self._lines("trace.txt")[1:] if line[:1] != "#"]
        return [dict(zip(self.model.inputs, map(int, row), strict=True)) for row in rows]

    def _invariant(self) -> list[Cube]:
        """The states that are said to be out of reach."""
        latches: list[int] = []
        cubes = []
        for line in self._lines("invariant.pla"):
            if line.startswith(".ilb"):
                latches = [self.model.latches[int(name[2:])][0] for name in line.split()[1:]]
            elif line.startswith(("0", "1", "-")):
                values = zip(latches, line.split()[0], strict=True)
                cubes.append(tuple(latch ^ (bit == "0") for latch, bit in values if bit != "-"))
        return cubes
