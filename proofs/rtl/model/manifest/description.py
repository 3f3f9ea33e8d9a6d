"""What a manifest says, in three parts, so that each stage takes only the part that it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

from dkproof.impl.codes import Code
from dkproof.impl.codes.block_code import BlockCode
from dkproof.impl.codes.function_code import FunctionCode
from dkproof.proofs.rtl.frontend.sources import Sources
from dkproof.proofs.rtl.model.manifest.expressions import BUILT_INS, Expression
from dkproof.proofs.rtl.model.manifest.framing import Framing
from dkproof.proofs.rtl.model.manifest.sign_off_keys import SignOff
from dkproof.spec.constraint import Constraint
from dkproof.spec.link.blocks import BLOCK_BITS, HEADER_BITS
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
    keeps: bool = False
    """A frame's last word may have fewer lanes. The built-in `keep` has a bit for each."""
    in_blocks: bool = False
    """Each eight lanes have a block type of 64b/66b."""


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
    lane_errors: Expression | None = None
    """A flag for each lane. It is `error` too, which is high if any of them is."""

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
    sign_off: SignOff = field(default_factory=SignOff)
    one_at_a_time: bool = False
    whole_stream: bool = False
    """Where frames overlap, none is picked to be watched: the wires show them all."""
    unbroken: bool = False
    """Where a frame ends is read from the line."""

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
        if (
            until is None
            or self.unbroken
            or not (self.input.valid or self.is_strobed)
            or until.has(*BUILT_INS)
        ):
            return False
        driven = [tree for port, tree in self.drives.items() if port in until.names]
        return all(tree.kind == "any" and tree not in self.gaps for tree in driven)

    @cached_property
    def is_strobed(self) -> bool:
        """With no in.valid, the design learns of a word only from the port that in.when names."""
        strobe, drives = self.input.ready, self.drives
        others = (tree for port, tree in drives.items() if port != strobe.name)
        is_free = strobe.kind == "signal" and strobe.name in drives and bool(self.gaps)
        return is_free and not any(tree.has("more") for tree in others)

    def carries_input(self, tree: Expression) -> bool:
        return self.input.data in tree.names or tree.has("last", "control", "keep")

    @cached_property
    def noise(self) -> set[Expression]:
        """Each `any` that stands in for the input at times, and so stalls nothing."""
        choices = (node for node in self.nodes if node.kind == "?" and self.carries_input(node))
        return {arm for node in choices for arm in node.operands[1:] if arm.kind == "any"}

    @cached_property
    def gaps(self) -> list[Expression]:
        """Each `any` that does the job of in.valid. One in both `when`s is a clock enable."""
        if self.input.valid:
            return []
        own = self.input.ready.names - self.output.valid.names
        trees = [tree for port, tree in self.drives.items() if port in own or tree.has("more")]
        return [
            node
            for tree in (self.input.ready, *trees)
            for node in tree.walk()
            if node.kind == "any"
        ]

    @cached_property
    def stalling_ports(self) -> list[str]:
        """The free inputs that do the job of out.ready."""
        own = set() if self.output.ready else self.output.valid.names - self.input.ready.names
        return sorted(port for port, tree in self.drives.items() if port in own and tree.has("any"))

    @cached_property
    def overlapping(self) -> bool:
        """A frame may be on offer before the output of the one before it has ended."""
        waits = self.one_at_a_time or self.input.valid is None or self.uses("more")
        return self.input.repeats and not waits


class Trusted(NamedTuple):
    """The design that `reference` names."""

    sources: Sources
    interface: Interface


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
    reference: Trusted | None = None
    by_lane: bool = False
    """A decoder has an error flag for each lane."""
    tied: bool = False
    """Its flag is tied to its word."""
    sliding_block: bool = False
    """A decoder may wait for as many more codewords as the code's finish has."""

    @property
    def rules(self) -> tuple[Rule, ...]:
        """What the bits sent must meet."""
        if self.decoding or self.is_plain or self.is_in_blocks:
            return ()
        return self.code.rules if self.code else self.constraint.rules

    @property
    def is_plain(self) -> bool:
        """The code passes its bits on unchanged."""
        return self.code is not None and self.code.name == "none"

    @property
    def is_in_blocks(self) -> bool:
        return isinstance(self.code, BlockCode)

    @property
    def in_stages(self) -> bool:
        """No one table can say what is right, so the line is read by a chain of stages."""
        framing = self.framing
        of_sender = framing.continuous or framing.sums or framing.link.scrambler or self.reference
        of_receiver = framing.align or framing.recovers or framing.stateless or self.by_lane
        return bool(of_sender or of_receiver or self.is_in_blocks)

    @property
    def may_idle(self) -> bool:
        """Input that remains is no sign that output is owed."""
        return self.framing.has_choice or self.in_stages

    @cached_property
    def data_bits(self) -> int:
        """In each word of the code, or 0 if that varies."""
        if self.code is None or self.is_in_blocks:
            return BLOCK_BITS - HEADER_BITS
        sizes = {len(word) for rows in self.code.transducer.rows for word in rows}
        return sizes.pop() if len(sizes) == 1 else 0

    @cached_property
    def codeword_bits(self) -> int:
        """In each codeword, or 0 if that or `data_bits` varies."""
        if self.code is None or self.is_in_blocks:
            return BLOCK_BITS
        sizes = {len(row.output) for rows in self.code.transducer.all_rows for row in rows.values()}
        return sizes.pop() if len(sizes) == 1 and self.data_bits else 0

    def codewords_of(self, names: Sequence[str]) -> list[str]:
        tables = self.code.transducer.control_rows if self.code else ()
        return sorted({rows[name].output for rows in tables for name in names})

    @property
    def returns_recovery(self) -> bool:
        """The symbols that a receiver recovers at are among its output."""
        return bool(self.framing.recover) and self.symbols.keys() >= {*self.framing.recover}

    @property
    def doubts_recovery(self) -> bool:
        """Such a symbol may be flagged, since it need not fit the state that the error left."""
        return self.tied and self.code is not None and len(self.code.transducer.names) > 1

    def judges_past_errors(self, interface: Interface) -> bool:
        """The legal words in front of an illegal one must come out right.

        False for a code that is decoded through a window, where an error spreads backwards.
        """
        if self.framing.align or self.is_in_blocks:
            return not self.framing.align
        if self.sliding_block or isinstance(self.code, FunctionCode):
            return False
        by_table = self.code and self.decoding and not interface.output.error_with_word
        for rows in self.code.transducer.rows if self.code and by_table else ():
            lines = sorted(row.output for row in rows.values())
            sizes = {len(word) for word in rows if not word.strip("01")}
            if len(sizes) > 1 or any(b.startswith(a) for a, b in pairwise(lines)):
                return False
        return True

    def depends_on_symbols(self, rule: Rule) -> bool:
        """The rule passes over some control symbols, and bits alone do not show where they are."""
        return bool(self.code and self.code.exempt(rule))
