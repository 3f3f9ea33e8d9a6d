"""What a manifest says, in three parts, so that each stage takes only the part that it needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from dkproof.impl.codes import Code
from dkproof.proofs.rtl.kernel.manifest.expressions import Expression
from dkproof.proofs.rtl.kernel.manifest.framing import Framing
from dkproof.spec.constraint import Constraint
from dkproof.spec.rules import Rule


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
    error_with_word: bool
    decodable: bool
    frames_end: bool
    """There is no code, and so no `ending`, but `progress` asks that out.until comes."""

    @property
    def rules(self) -> tuple[Rule, ...]:
        """What the bits sent must meet."""
        if self.decoding:
            return ()
        return self.code.rules if self.code else self.constraint.rules

    def depends_on_symbols(self, rule: Rule) -> bool:
        """The rule passes over some control symbols, and bits alone do not show where they are."""
        return bool(self.code and self.code.exempt(rule))
