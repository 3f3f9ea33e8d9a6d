"""k-induction. There is nothing to search for, so the answer is a guess that the check decides."""

from dkproof.proofs.rtl.engines.interface import Task
from dkproof.proofs.rtl.kernel.induction import Induction

_CYCLES = 3


def k_induction(task: Task) -> Induction:
    return Induction(_CYCLES)
