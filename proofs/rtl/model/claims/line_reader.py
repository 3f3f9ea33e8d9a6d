"""A grammar read from the line: follow every path that fits, and give the data that all agree on.

It is a decoder's reference. It also judges an encoder that has a choice of lines,
whose output is read back and compared with its input.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dkproof.impl.automata.subsets import subset_of
from dkproof.proofs.rtl.model.claims.grammar import Grammar, Node
from dkproof.proofs.rtl.model.claims.reference import MAX_STATES, Reference, State
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Check
from dkproof.spec.link.frame import END
from dkproof.spec.transducer import BitMachine, Row

_MAX_UNDECIDED = 256
_AMBIGUOUS = (
    "with this frame, fill and start, one line can stand for two different inputs; "
    "name the start state, or take out what may repeat"
)


class _Place(NamedTuple):
    node: Node
    line: str = ""
    """What remains of the codeword that leads there."""
    data: str = ""
    """What that codeword stands for."""


_Path = tuple[_Place, str]
"""With the data of its finished codewords, beyond what all paths agree on."""


@dataclass(frozen=True)
class LineReader:
    machine: BitMachine
    undecided: tuple[int, ...]
    """For each state, the most data that the line may have carried beyond what was given."""
    hunting: tuple[bool, ...]
    """For each state, that the symbol which a receiver seeks has not come yet."""
    next_frame: tuple[int, ...]
    """For each state in which a frame may end, the state in which the next begins."""
    recovery: int
    """The state from which a receiver reads the symbol that it recovers at."""

    @cached_property
    def reference(self) -> Reference:
        """The machine for lines that go on."""
        rows = (zip("01", pair, strict=True) for pair in self.machine.steps)
        return Reference("", tuple(State({a: row for a, row in r if row}, {}) for r in rows))


def line_reader(grammar: Grammar, check_time: Check) -> LineReader:
    subsets = [frozenset((_Place(node), "") for node in grammar.starts)]
    number = {subsets[0]: 0}
    steps, endings, undecided, hunting, next_frame = [], [], [], [], []

    def start_at(nodes: list[Node]) -> int:
        found = row([(_Place(node), "") for node in nodes])
        return found.target if found else 0

    def row(paths: list[_Path]) -> Row | None:
        if not paths:
            return None
        subset, agreed = subset_of(paths)
        if subset not in number:
            if len(subsets) == MAX_STATES or any(len(d) > _MAX_UNDECIDED for _, d in subset):
                raise InputError(_AMBIGUOUS)
            number[subset] = len(subsets)
            subsets.append(subset)
        return Row(agreed, number[subset])

    recovery = start_at(grammar.recoveries)
    for subset in subsets:
        check_time()
        resting = [(at, data) for at, data in subset if not at.line]
        begun = [
            (_Place(edge.target, edge.line, edge.data), data)
            for at, data in resting
            for edge in grammar.paths(at.node)
        ]
        by_bit: dict[str, list[_Path]] = {"0": [], "1": []}
        for (node, line, more), data in *subset, *begun:
            if line:
                rest = line[1:]
                after = (_Place(node, rest, more), data) if rest else (_Place(node), data + more)
                by_bit[line[0]].append(after)
        steps.append((row(by_bit["0"]), row(by_bit["1"])))
        finished = [(at, d) for at, d in (*resting, *begun) if at.node.part == END and not at.line]
        ends = {data + at.data for at, data in finished}
        if len(ends) > 1:
            raise InputError(_AMBIGUOUS)
        endings.append(ends.pop() if ends else None)
        undecided.append(max((len(data) for _, data in resting), default=0))
        hunting.append(any(at.node.is_hunting for at, _ in subset))
        next_frame.append(start_at(grammar.after_end(at.node for at, _ in finished)))
    machine = BitMachine(tuple(steps), tuple(endings))
    return LineReader(machine, tuple(undecided), tuple(hunting), tuple(next_frame), recovery)
