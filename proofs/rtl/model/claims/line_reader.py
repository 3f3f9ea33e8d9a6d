"""A grammar read from the line: follow every path that fits, and give the data that all agree on.

This is the subset construction. It is a decoder's reference. It also judges an encoder that has a
choice of lines, whose output is read back and compared with its input.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dkproof.proofs.rtl.model.claims.grammar import Grammar, Node
from dkproof.proofs.rtl.model.claims.reference import MAX_STATES, Reference, State
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Check
from dkproof.spec.bits import common_prefix
from dkproof.spec.link.frame import END
from dkproof.spec.transducer import BitMachine, Row

_MAX_UNDECIDED = 256
_AMBIGUOUS = (
    "with this frame, fill and start, one line can stand for two different inputs; "
    "name the start state, or take out what may repeat"
)


class _Path(NamedTuple):
    data: str
    """Of its finished codewords, beyond what all paths agree on."""
    line: str
    """What remains of its present codeword."""
    codeword_data: str
    node: Node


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
    subsets = [frozenset(_Path("", "", "", node) for node in grammar.starts)]
    number = {subsets[0]: 0}
    steps, endings, undecided, hunting, next_frame = [], [], [], [], []

    def start_at(nodes: list[Node]) -> int:
        found = row([_Path("", "", "", node) for node in nodes])
        return found.target if found else 0

    def row(paths: list[_Path]) -> Row | None:
        if not paths:
            return None
        agreed = common_prefix([path.data for path in paths])
        subset = frozenset(
            [_Path(path.data[len(agreed) :], *path[1:]) for path in paths] if agreed else paths
        )
        if subset not in number:
            if len(subsets) == MAX_STATES or any(len(p.data) > _MAX_UNDECIDED for p in subset):
                raise InputError(_AMBIGUOUS)
            number[subset] = len(subsets)
            subsets.append(subset)
        return Row(agreed, number[subset])

    recovery = start_at(grammar.recoveries)
    for subset in subsets:
        check_time()
        resting = [path for path in subset if not path.line]
        begun = [
            _Path(p.data, e.line, e.data, e.target) for p in resting for e in grammar.paths(p.node)
        ]
        by_bit: dict[str, list[_Path]] = {"0": [], "1": []}
        for data, line, more, node in *subset, *begun:
            if line:
                rest = line[1:]
                after = _Path(data, rest, more, node) if rest else _Path(data + more, "", "", node)
                by_bit[line[0]].append(after)
        steps.append((row(by_bit["0"]), row(by_bit["1"])))
        finished = [p for p in (*resting, *begun) if p.node.part == END and not p.line]
        ends = {path.data + path.codeword_data for path in finished}
        if len(ends) > 1:
            raise InputError(_AMBIGUOUS)
        endings.append(ends.pop() if ends else None)
        undecided.append(max((len(path.data) for path in resting), default=0))
        hunting.append(any(path.node.is_hunting for path in subset))
        next_frame.append(start_at(grammar.after_end(path.node for path in finished)))
    machine = BitMachine(tuple(steps), tuple(endings))
    return LineReader(machine, tuple(undecided), tuple(hunting), tuple(next_frame), recovery)
