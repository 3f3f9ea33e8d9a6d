"""The paper's codes, which their step functions define."""

from dataclasses import dataclass, field
from functools import cached_property

from dkproof.impl.automata.stream import Stepper
from dkproof.impl.automata.tabulate import by_word, tabulate
from dkproof.impl.codes.code import Code
from dkproof.impl.paper.chains import cuts_of
from dkproof.impl.paper.families import CHAINS, TREE, require_runs_only, steppers
from dkproof.runtime.errors import InputError
from dkproof.spec.constraint import Constraint
from dkproof.spec.split_tree import PhraseTree, SplitTree
from dkproof.spec.transducer import Transducer


@dataclass(frozen=True)
class PaperCode(Code):
    """One of the paper's codes, `chain` or `tree`. Its table is read off its step functions."""

    family: str
    constraint: Constraint
    j: int = 0
    """The sliding index: 0 for bit stuffing, and 1 for bit flipping."""
    after: bool = False
    given_tree: PhraseTree | None = field(default=None, repr=False)
    """For `tree`: one to use in place of the search's, such as the one that a file stores."""

    def __post_init__(self) -> None:
        require_runs_only(self.constraint, f"the code {self.family}")

    @property
    def name(self) -> str:
        index = f",{self.j}" if self.family == "sliding" else ""
        return f"{self.family}:{self.constraint.parameters}{index}{',after' if self.after else ''}"

    @cached_property
    def phrase_tree(self) -> PhraseTree | None:
        """The tree of a `tree` code, shown to reach capacity. None for the other families."""
        if self.family != TREE or self.constraint.k is None:
            return None
        # Imported here, since the other families need no FLINT to encode.
        from dkproof.impl.trees.exact import reaches_capacity
        from dkproof.impl.trees.search import best_tree

        tree = self.given_tree or best_tree(self.constraint.d, self.constraint.k)
        if reaches_capacity(tree, self.constraint):
            return tree
        if self.given_tree:
            raise InputError(f"its tree does not reach the capacity of {self.constraint}")
        raise ArithmeticError(f"the tree that was found for {self.constraint} misses capacity")

    @property
    def splits_by_weight(self) -> bool:
        """Whether each node's bias is its share of the weight, and not one bias fitted to all."""
        return bool(self.cuts or self.phrase_tree)

    @cached_property
    def _steppers(self) -> tuple[Stepper, Stepper]:
        if tree := self.phrase_tree:
            from dkproof.impl.trees.steps import TreeDecoder, TreeEncoder

            parameters = self.constraint.d, self.constraint.d + len(tree.splits), self.after, tree
            return TreeEncoder(*parameters), TreeDecoder(*parameters)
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
        """The size of the first part of each block size, a DT each. Empty if there is no chain."""
        if self.family not in CHAINS or self.constraint.k is None:
            return {}
        chain = CHAINS[self.family](self.constraint.k - self.constraint.d + 1)
        return dict(sorted(cuts_of(chain).items(), reverse=True))

    @cached_property
    def tree(self) -> SplitTree:
        """Stream 0 is at the root. The others of a chain follow `cuts`, by falling block size."""
        stream_of_size = {size: stream for stream, size in enumerate(self.cuts)}
        phrases, stream_at = {}, {}
        pending = [("", self.encoder.start)]
        for node, state in pending:
            if self.phrase_tree:
                stream_at[node] = self.phrase_tree.split_of[state].stream
            else:
                stream_at[node] = stream_of_size[state.size] if self.cuts else 0
            for bit in (0, 1):
                following, sent = self.encoder.step(state, bit)
                if str(sent):
                    phrases[node + str(bit)] = str(sent)
                else:
                    pending.append((node + str(bit), following))
        return SplitTree(phrases, stream_at)
