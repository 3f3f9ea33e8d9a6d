"""A design in its harness, with the machine that says what it must send."""

from functools import cached_property

from dkproof.impl.automata.tabulate import TooManyStates, tabulate
from dkproof.impl.codes import Code
from dkproof.proofs.rtl.circuit.model import Model
from dkproof.proofs.rtl.model.claims.answers import owed_to_each_word
from dkproof.proofs.rtl.model.claims.functions import function_reference
from dkproof.proofs.rtl.model.claims.grammar import (
    Grammar,
    Words,
    constraint_machine,
    decoder_machine,
    encoder_machine,
)
from dkproof.proofs.rtl.model.claims.inheritance import always_meets
from dkproof.proofs.rtl.model.claims.line_reader import LineReader, line_reader
from dkproof.proofs.rtl.model.claims.link import Chain, Link
from dkproof.proofs.rtl.model.claims.reference import MAX_STATES, Machine, Reference, eager
from dkproof.proofs.rtl.model.claims.scoreboard import piece_size
from dkproof.proofs.rtl.model.claims.trusted_design import against
from dkproof.proofs.rtl.model.manifest.description import Requirements
from dkproof.proofs.rtl.model.manifest.framing import Framing
from dkproof.proofs.rtl.model.manifest.harness import Harness
from dkproof.proofs.rtl.model.manifest.source import spellings
from dkproof.proofs.rtl.model.manifest.wires import literals_of
from dkproof.runtime.errors import InputError
from dkproof.runtime.processes import Check
from dkproof.spec.link.blocks import BLOCK_BITS, HEADER_BITS


class System:
    """With a code it has a `reference`, or a `reader` for an encoder that has a choice of lines.

    A `link` stands in for both where a table is not enough. Its gates join a copy of the harness.
    """

    def __init__(
        self,
        harness: Harness,
        requirements: Requirements,
        check_time: Check,
        trusted: Harness | None = None,
    ) -> None:
        """`trusted` is the design that the manifest's `reference` names."""
        self.harness, self.requirements, self.check_time = harness, requirements, check_time
        self.reference: Reference | None = None
        self.reader: LineReader | None = None
        self.link: Link | None = None
        if (code := requirements.code) is None:
            return
        self.reference = function_reference(harness, requirements)
        if self.reference:
            return
        if requirements.in_stages:
            self.harness = own = harness.forked()
            self.link = (
                against(trusted, own)
                if trusted
                else Chain(own, requirements, self.words, check_time).link()
            )
            return
        try:
            if requirements.framing.has_choice and not requirements.decoding:
                self.reader = line_reader(self.grammar, check_time)
                return
            self.reference = eager(self._machine(code), harness.interface.framed, check_time)
        except TooManyStates as error:
            raise InputError(f"{code.name} is too large for a checker: {error}") from None
        if self.reference is None:
            raise InputError(f"{code.name} can lose its data for ever; `dkproof prove` shows how")

    def _machine(self, code: Code) -> Machine:
        framing, framed = self.requirements.framing, self.harness.interface.framed
        if not self.requirements.decoding:
            return encoder_machine(code, framing, self.words, framed)
        if code.control or framing.text or framing.any_start:
            return decoder_machine(line_reader(self.grammar, self.check_time).machine, framed)
        return decoder_machine(tabulate(code.decoder, MAX_STATES), framed)

    @cached_property
    def acceptor(self) -> Reference | None:
        """What says whether a decoder's input is legal. With no code, that is its constraint."""
        if not self.requirements.decoding or self.link:
            return None
        if self.reference:
            return self.reference
        machine = constraint_machine(self.requirements.constraint, self.harness.interface.framed)
        return eager(machine, self.harness.interface.framed, self.check_time)

    @cached_property
    def words(self) -> Words:
        """Of the port that carries the data."""
        harness, output = self.harness, self.harness.interface.output
        if not self.requirements.decoding:
            return Words(piece_size(harness.wires.word), harness.source.spellings)
        symbols, lane = dict(self.requirements.symbols), harness.out_lane_width
        if self.requirements.framing.aligner:
            bits = self.requirements.data_bits or 1
            return Words(bits, spellings(symbols, bits, False, "the code"))
        if output.count and lane < len(harness.wires.sent):
            raise InputError("out.count cannot go with a control flag for each lane")
        return Words(
            1 if output.count else lane, spellings(symbols, lane, output.lsb_first, "out.data")
        )

    @cached_property
    def grammar(self) -> Grammar:
        code, framing = self.requirements.code, self.requirements.framing
        assert code
        pads = not self.requirements.decoding
        return Grammar(code, framing, self.words, self.harness.interface.framed, pads)

    @cached_property
    def word_data(self) -> int:
        """How many bits of data are sure to fill a word of an encoder's output port."""
        assert self.requirements.code
        if self.requirements.decoding or self.requirements.is_plain:
            return len(self.harness.wires.sent)
        if self.requirements.is_in_blocks:
            return -(-len(self.harness.wires.sent) // BLOCK_BITS) * (BLOCK_BITS - HEADER_BITS)
        machine = encoder_machine(self.requirements.code, Framing(), Words(1, {}), framed=False)
        encoder = Reference("", tuple(machine.values()))
        return encoder.steps_to_send(len(self.harness.wires.sent), limit=MAX_STATES)

    @cached_property
    def answer(self) -> int:
        """With no code, the bits that each word is owed even if no more input comes."""
        return owed_to_each_word(self.harness, self.requirements)

    @cached_property
    def model(self) -> Model:
        """What a replay simulates."""
        of_link = self.link.literals if self.link else []
        return Model(self.harness.circuit, [*literals_of(self.harness.wires), *of_link])

    @cached_property
    def inherited(self) -> frozenset[str]:
        """The claims that follow from `match`: what begins a line of the code meets its rules."""
        code, rules = self.requirements.code, self.requirements.rules
        any_start = self.requirements.framing.any_start
        broken = {
            rule.claim
            for rule in rules
            if not (code and always_meets(code, rule, any_start, self.check_time))
        }
        return frozenset(rule.claim for rule in rules) - broken
