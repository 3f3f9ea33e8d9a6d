"""The paper's codes, which their step functions define."""

from dataclasses import dataclass
from functools import cached_property

from dkproof.impl.automata.stream import Stepper
from dkproof.impl.automata.tabulate import by_word, tabulate
from dkproof.impl.codes.code import Code
from dkproof.impl.paper.chains import cuts_of
from dkproof.impl.paper.families import CHAINS, require_runs_only, steppers
from dkproof.spec.constraint import Constraint
from dkproof.spec.split_tree import SplitTree
from dkproof.spec.transducer import Transducer


@dataclass(frozen=True)
class PaperCode(Code):
    """One of the paper's codes. Its step functions define it, and its table is read off them."""

    family: str
    constraint: Constraint
    j: int = 0
    """The sliding index: 0 for bit stuffing, and 1 for bit flipping."""
    after: bool = False

    def __post_init__(self) -> None:
        require_runs_only(self.constraint, f"the code {self.family}")

    @property
    def name(self) -> str:
        index = f",{self.j}" if self.family == "sliding" else ""
        return f"{self.family}:{self.constraint.parameters}{index}{',after' if self.after else ''}"

    @cached_property
    def _steppers(self) -> tuple[Stepper, Stepper]:
        return steppers(self.family, self.constraint.d, self.constraint.k, self.j, self.after)

    @property
    def encoder(self) -> Stepper:
        return self._steppers[0]

    @property
    def decoder(self) -> Stepper:
        return self._steppers[1]

    @cached_property
    def transducer(self) -> Transducer:
        return by_word(tabulate(self.encoder))

    @cached_property
    def cuts(self) -> dict[int, int]:
        """The size of the first part of each block size, a DT each. Empty for the one-DT codes."""
        if self.family not in CHAINS or self.constraint.k is None:
            return {}
        chain = CHAINS[self.family](self.constraint.k - self.constraint.d + 1)
        return dict(sorted(cuts_of(chain).items(), reverse=True))

    @cached_property
    def tree(self) -> SplitTree:
        """Stream 0 is at the root, and the others follow `cuts`, by falling block size."""
        stream_of_size = {size: stream for stream, size in enumerate(self.cuts)}
        phrases, stream_at = {}, {}
        pending = [("", self.encoder.start)]
        for node, state in pending:
            stream_at[node] = stream_of_size[state.size] if self.cuts else 0
            for bit in (0, 1):
                following, sent = self.encoder.step(state, bit)
                if str(sent):
                    phrases[node + str(bit)] = str(sent)
                else:
                    pending.append((node + str(bit), following))
        return SplitTree(phrases, stream_at)
