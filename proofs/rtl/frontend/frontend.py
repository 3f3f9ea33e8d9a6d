"""Having a child process read the sources, so that a time-out or a crash ends only that."""

import pickle
import sys
from pathlib import Path

from dkproof.proofs.rtl.frontend.netlist import Netlist
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.runtime.errors import InputError, quoted
from dkproof.runtime.processes import Job

_CHILD = "dkproof.proofs.rtl.frontend.child"


class Reading:
    """The child starts at once, and works while the caller does other things."""

    def __init__(self, sources: Sources, job: Job) -> None:
        self._job, self._folder = job, job.new_folder()
        (self._folder / "sources").write_bytes(pickle.dumps(sources))
        command = [sys.executable, "-P", "-m", _CHILD, str(self._folder)]
        self._child = job.start(command, Path(), has_children=True)

    def netlist(self) -> Netlist:
        self._job.wait_for(self._child)
        if self._child.status:
            last_line = self._child.output.strip().rpartition("\n")[2]
            cause = quoted(last_line, 200) if last_line else "the design may be too large"
            raise InputError(f"reading the sources stopped without a result: {cause}")
        result: Netlist | InputError = pickle.loads((self._folder / "result").read_bytes())
        if isinstance(result, InputError):
            raise result
        return result
