"""What a manifest says, in three parts, so that each stage takes only the part that it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from dkproof.impl.codes import Code
from dkproof.proofs.rtl.model.manifest.expressions import BUILT_INS, Expression
from dkproof.proofs.rtl.model.manifest.framing import Framing
from dkproof.spec.constraint import Constraint
from dkproof.spec.rules import Rule

T = TypeVar("T")


@dataclass(frozen=True)
class InputStream:
    """How words reach the design."""

    data: str
    width: int | None
    """Given if `data` is not a port, but a name for [drive] to use."""
    lsb_first: bool
    valid: str | None
    """The port that says a word is on offer. Without it, one always is."""
    ready: Expression
    """The design takes the word on offer."""
    repeats: bool
    length: int | None = None
    """The words in each frame, if that is fixed."""
    lanes: int = 1
    """The parts of a word, each of which is data or a control symbol."""
    symbols: Mapping[str, int] = field(default_factory=dict)
    """The control symbols among the words, with their values."""
    lanes_reversed: bool = False
    """The lanes come in the other order than the bits within each."""


@dataclass(frozen=True)
class OutputStream:
    """How words leave the design."""

    data: Expression
    lsb_first: bool
    valid: Expression
    """The design shows a word."""
    ready: str | None
    """The port that says the word is taken. Without it, each is taken at once."""
    count: Expression | None
    control: Expression | None
    until: Expression | None
    error: Expression | None
    lanes_reversed: bool = False
    error_with_word: bool = False

    @property
    def marker(self) -> Expression | None:
        """If `until` waits for `ready`, it marks the word on the port. This is it, unstalled."""
        if self.until and self.ready and self.ready in self.until.names:
            return self.until.with_one_for(self.ready)
        return None

    @property
    def word_flag(self) -> Expression | None:
        """If `error` is tied to its word, it holds through a stall. This is it, unstalled."""
        if self.error and self.ready and self.error_with_word:
            return self.error.with_one_for(self.ready)
        return None

    @property
    def error_in_order(self) -> bool:
        """The flag leaves the design with the words, so it is the oldest frame's."""
        return self.error_with_word or bool(self.error and self.error.names & self.valid.names)


def reordered(bits: Sequence[T], stream: InputStream | OutputStream, lanes: int) -> list[T]:
    """From a port's bits, the lowest first, to the order of time, or back."""
    ordered, width = list(bits if stream.lsb_first else bits[::-1]), len(bits) // lanes
    firsts = range(0, len(bits), width)[:: -1 if stream.lanes_reversed else 1]
    return [bit for first in firsts for bit in ordered[first : first + width]]


@dataclass(frozen=True)
class Interface:
    """The design's surroundings: all that the harness needs."""

    clock: str | None
    reset_cycles: int
    zero_init: bool
    initial_values: bool
    drives: Mapping[str, Expression]
    input: InputStream
    output: OutputStream
    expressions: Mapping[str, Expression]
    """All of the above again, by their keys in the manifest, such as `out.when`."""
    one_at_a_time: bool = False

    @cached_property
    def nodes(self) -> list[Expression]:
        return [node for tree in self.expressions.values() for node in tree.walk()]

    def uses(self, built_in: str) -> bool:
        return any(node.kind == built_in for node in self.nodes)

    @cached_property
    def framed(self) -> bool:
        return self.uses("last") or self.uses("more") or self.input.length is not None

    @property
    def has_until(self) -> bool:
        return self.output.until is not None

    @property
    def must_recover(self) -> bool:
        """A decoder must take an illegal frame to its end, so that the next can be judged."""
        return self.input.repeats and self.input.valid is not None

    @cached_property
    def shows_pulses(self) -> bool:
        """The input can pause and out.until is the design's alone, so a pulse shows as one."""
        until = self.output.until
        if until is None or self.input.valid is None:
            return False
        paced = any(node.kind in BUILT_INS for node in until.walk())
        return not (paced or until.names & self.drives.keys())

    @cached_property
    def overlapping(self) -> bool:
        """A frame may be on offer before the output of the one before it has ended."""
        waits = self.one_at_a_time or self.input.valid is None or self.uses("more")
        return self.input.repeats and not waits


@dataclass(frozen=True)
class Requirements:
    """What is claimed of the two streams."""

    code: Code | None
    """From its start state, and with only the control symbols that can be on the line."""
    constraint: Constraint
    decoding: bool
    patience: int
    framing: Framing
    symbols: Mapping[str, int]
    """The control symbols that pass through the design as words, with their values."""
    unused_symbols: tuple[str, ...]
    """The code's others, but for those that `framing` has."""
    decodable: bool
    frames_end: bool
    """There is no code, and so no `ending`, but `progress` asks that out.until comes."""
    owes_output: bool = True
    """With no code, `progress` asks for output while input remains. A round trip asks better."""

    @property
    def rules(self) -> tuple[Rule, ...]:
        """What the bits sent must meet."""
        if self.decoding:
            return ()
        return self.code.rules if self.code else self.constraint.rules

    def depends_on_symbols(self, rule: Rule) -> bool:
        """The rule passes over some control symbols, and bits alone do not show where they are."""
        return bool(self.code and self.code.exempt(rule))
