"""What must be shown for some goals to hold, and the only place where a `Proof` is made."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

from dkproof.proofs.rtl.kernel.certificates.regions import Region, check_regions
from dkproof.proofs.rtl.kernel.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.kernel.claims.checker import Checker
from dkproof.proofs.rtl.kernel.claims.system import System
from dkproof.proofs.rtl.kernel.logic.model import Model
from dkproof.proofs.rtl.kernel.logic.signals import literals

_NEED_A_BUFFER = {"match", "ending"}


@dataclass(frozen=True)
class Proof:
    """No alarm of these goals can ever go off."""

    goals: frozenset[str]
    method: str


class Obligation:
    """If `alarm` is never true in `model`, the goals in `provable` hold.

    A search chooses the arguments, and no choice can make that false.
    """

    def __init__(
        self,
        system: System,
        sizes: Sizes,
        goals: Collection[str],
        inherit: bool = False,
        overflows: bool = True,
        prune: bool = False,
    ) -> None:
        """`inherit` derives what it can from `match`. Without `overflows`, a buffer may overflow.

        `prune` cuts a run off once nothing can go wrong in it any more, which saves states.
        """
        self.checker = checker = Checker(system, sizes)
        inherited = system.inherited if inherit and "match" in goals else frozenset()
        self.sought = set(goals) - inherited
        self.alarms = {
            alarm: signal
            for goal in self.sought
            for alarm, signal in checker.alarms_of(goal).items()
        }
        circuit = checker.circuit
        watched = [*self.alarms.values(), checker.overflow & overflows]
        self.alarm = circuit.some(literals(watched))
        if prune:
            circuit.start_again(circuit.all(*literals(map(checker.settled, self.sought))))
        self.model = Model(circuit, [self.alarm])
        self.provable = frozenset(goals)
        if sizes.buffer is Buffer.NONE or not overflows:
            self.provable -= _NEED_A_BUFFER | inherited
        if sizes.buffer is Buffer.UNCHECKED_INPUT:
            # It may see a wrong bit where there is none, and would stop judging there.
            self.provable &= _NEED_A_BUFFER if "match" in goals else set()
        self._discharged = False

    def check(self, regions: Sequence[Region], seconds_left: Callable[[], float]) -> Iterator[bool]:
        """Have Z3 check an invariant, a little at each step."""
        for holds in check_regions(self.model, self.alarm, regions, seconds_left):
            if not holds:
                return
            yield True
        self._discharged = True

    def proof(self, method: str) -> Proof | None:
        return Proof(self.provable, method) if self._discharged else None
