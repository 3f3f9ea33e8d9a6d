"""The gate's claims: send every suite to a program, and give each claim its verdict."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from random import Random

from dkproof.gate.advice import advice
from dkproof.gate.diagnosis import diagnosis, wrong_state
from dkproof.gate.function_reference import AnyReference, FunctionReference
from dkproof.gate.judges import Accepts, Fault, Match, Obeys, Rejects, RoundTrip
from dkproof.gate.link_diagnosis import link_diagnosis
from dkproof.gate.notation import notation_hint
from dkproof.gate.programs import Program
from dkproof.gate.shrink import Judge, Shape, shrunk
from dkproof.gate.stand_in import StandIn
from dkproof.gate.suites import functions, illegal, packed, tables
from dkproof.gate.suites.complete import complete_suite
from dkproof.gate.suites.suite import Suite
from dkproof.gate.target import Target
from dkproof.impl.codes import PaperCode
from dkproof.runtime.errors import quoted
from dkproof.spec.claims import Claim, Verdict

CLAIMS = ("runs", "balance", "marks", "match", "round-trip", "accepts", "rejects")
_AS_SENT = Shape(1, 1, lambda line: False)
"""A frame is not shrunk: with bits taken out, it would show another fault than its own."""


@dataclass(frozen=True)
class Effort:
    length: int | None
    states: int | None
    exact: bool
    seed: int


@dataclass
class Gate:
    target: Target
    encoder: Program | None
    decoder: Program | None
    effort: Effort
    _shrunk: dict[Fault, Fault] = field(default_factory=dict)
    """An encoder that crashes fails several claims in one way, which is shrunk once."""
    _hints: dict[Program, str] = field(default_factory=dict)

    def attempts(self) -> dict[str, Callable[[], Claim | None]]:
        """The claims that the programs and the target allow."""
        encoder, decoder, reference = self.encoder, self.decoder, self.target.reference
        attempts: dict[str, Callable[[], Claim | None]] = {}
        if encoder:
            for name in dict.fromkeys(rule.claim for rule in self.target.rules()):
                attempts[name] = partial(self._obeys, name, encoder)
        if encoder and reference:
            attempts["match"] = partial(self._match, reference, encoder)
        if encoder and decoder:
            attempts["round-trip"] = partial(self._round_trip, encoder, decoder)
        if decoder and reference:
            # A code that has no decoder is refused before any program runs.
            reference.produces("")
            attempts.setdefault("round-trip", partial(self._decodes, reference, decoder))
            if isinstance(reference, FunctionReference):
                attempts["accepts"] = partial(self._accepts, reference, decoder)
            attempts["rejects"] = partial(self._rejects, reference, decoder)
        return attempts

    @property
    def _a_process_each(self) -> bool:
        return self.target.wire.notation == "bytes"

    @cached_property
    def _suites(self) -> list[Suite]:
        """Short before long, since the first fault ends a claim."""
        target, length, seed = self.target, self.effort.length, self.effort.seed
        if isinstance(target.reference, FunctionReference):
            suites = functions.message_suites(target, target.reference, length, seed)
        else:
            suites = tables.message_suites(target, target.reference, length, seed)
        if not self._a_process_each:
            return suites
        asked_for = suites[: self.effort.length is not None]
        remarks = [suite for suite in suites if not suite.lines]
        return [*asked_for, *packed.thinned(suites[len(asked_for) :]), *remarks]

    def _obeys(self, name: str, encoder: Program) -> Claim:
        target, suites = self.target, self._suites
        if target.wire.packed:
            fill = "the fill of the last byte" if target.reference else "the last 7 bits"
            suites = [*suites, Suite((), f"not {fill}")]
        judge = Obeys(target, encoder, target.rules(name))
        claim = self._claim(name, _statement(name, target), judge, suites)
        if claim.verdict is Verdict.REFUTED:
            return claim
        if not judge.bits_seen:
            return replace(claim, verdict=Verdict.UNKNOWN, note="The encoder sent no bits at all.")
        if target.reference or self.decoder or name != "runs":
            return claim
        note = "Legal lines can still lose data. Add --decoder to test that."
        return replace(claim, note=f"{claim.note} {note}".strip())

    def _match(self, reference: AnyReference, encoder: Program) -> Claim:
        judge = Match(reference, encoder, self.effort.exact)
        if isinstance(reference, FunctionReference) or (
            self._a_process_each and self.effort.states is None
        ):
            complete = Suite((), "no complete suite", {"complete_for_states": None})
        else:
            complete = complete_suite(self.target, reference, self.effort.states)
        statement = f"The encoder is {self.target.name}."
        claim = self._claim("match", statement, judge, [*self._suites, complete])
        if example := claim.counterexample:
            if any(fault.broken for fault in self._shrunk.values()) or self._hints.get(encoder):
                return claim
            if isinstance(reference, FunctionReference):
                found = link_diagnosis(self.target, reference, encoder)
            else:
                found = diagnosis(self.target, reference, encoder)
                if not found and not isinstance(reference.code, PaperCode):
                    found = wrong_state(reference, example.input, example.output)
            return replace(claim, note=f"{claim.note} {found}".strip())
        if own := judge.own_ending:
            data, sent, expected = (quoted(bits) for bits in (own.input, own.output, own.expected))
            note = f"It pads in its own way: {data} gives {sent}, where the code sends {expected}."
            return replace(claim, note=f"{claim.note} {note}".strip())
        return claim

    def _round_trip(self, encoder: Program, decoder: Program) -> Claim:
        judge = RoundTrip(self.target, encoder, decoder, own_encoder=True)
        statement = "The decoder gives back the data from the encoder's lines."
        return self._claim("round-trip", statement, judge, self._suites)

    def _decodes(self, reference: AnyReference, decoder: Program) -> Claim:
        target, suites, shape = self.target, self._suites, self._messages
        if target.wire.packed:
            suites = packed.in_whole_bytes(target, reference, suites)
            shape = shape._replace(
                admits=lambda data: (
                    target.well_formed(data) and len(reference.encode(data)) % 8 == 0
                )
            )
        judge = RoundTrip(target, StandIn(reference, target.wire), decoder, own_encoder=False)
        statement = "The decoder gives back the data from the code's lines."
        return self._claim("round-trip", statement, judge, suites, shape)

    def _accepts(self, reference: FunctionReference, decoder: Program) -> Claim | None:
        suite = functions.other_forms(self.target, reference, Random(self.effort.seed))
        if not suite.lines:
            return None
        return self._claim(
            "accepts",
            "The decoder takes a frame whatever choices its sender made.",
            Accepts(reference, decoder),
            packed.thinned([suite], "frames") if self._a_process_each else [suite],
            _AS_SENT,
        )

    def _rejects(self, reference: AnyReference, decoder: Program) -> Claim | None:
        target, random = self.target, Random(self.effort.seed)
        if isinstance(reference, FunctionReference):
            suite, shape = functions.illegal_lines(target, reference, random), _AS_SENT
        else:
            encoder = None if target.wire.packed else self.encoder
            unit = illegal.line_unit(target, reference, encoder)
            suite = illegal.illegal_lines(target, reference, random, unit)
            step = illegal.sent_unit(target, unit)
            shape = Shape(step, step, partial(illegal.is_illegal, target, reference, unit=unit))
        if not suite.lines:
            return None
        return self._claim(
            "rejects",
            f"The decoder rejects lines that {target.name} cannot produce.",
            Rejects(target, reference, self.encoder, decoder),
            packed.thinned([suite], "illegal lines") if self._a_process_each else [suite],
            shape,
        )

    @property
    def _messages(self) -> Shape:
        return Shape(self.target.word_bits, self.target.block_bits, self.target.well_formed)

    def _claim(
        self,
        name: str,
        statement: str,
        judge: Judge,
        suites: list[Suite],
        shape: Shape | None = None,
    ) -> Claim:
        started, note = time.monotonic(), ""
        for batch in filter(None, (suite.lines for suite in suites)):
            # Runs that overlap may spoil each other, as through a file that they share.
            if (fault := judge(batch, False)) and self._run_alone():
                note = f"While runs overlapped, {fault.note}. That did not recur one at a time."
                fault = judge(batch, False)
            if fault:
                if fault not in self._shrunk:
                    self._shrunk[fault] = shrunk(fault, batch, judge, shape or self._messages)
                fault = self._shrunk[fault]
                hint = self._notation_hint(fault) or advice(self.target, judge, fault)
                note = f"{fault.note[0].upper()}{fault.note[1:]}. {hint}".strip()
                found = (time.monotonic() - started, fault.example, note)
                return Claim(name, statement, Verdict.REFUTED, "one input", "testing", *found)
        scope = "; ".join(suite.scope for suite in suites if suite.scope)
        details = {key: value for suite in suites for key, value in suite.details.items()}
        details["lines"] = sum(len(suite.lines) for suite in suites)
        seconds = time.monotonic() - started
        return Claim(
            name, statement, Verdict.CHECKED, scope, "testing", seconds, note=note, details=details
        )

    def _run_alone(self) -> bool:
        overlapped = [program.run_alone() for program in (self.encoder, self.decoder) if program]
        return any(overlapped)

    def _notation_hint(self, fault: Fault) -> str:
        for program in fault.programs:
            if program not in self._hints and not isinstance(program, StandIn):
                self._hints[program] = notation_hint(self.target, program)
            if hint := self._hints.get(program):
                return hint
        return ""


def _statement(claim: str, target: Target) -> str:
    constraint, start = target.constraint, "Every line that the encoder sends"
    if claim == "balance":
        return f"{start} keeps its running sum in a band {constraint.swing} wide."
    if claim == "marks" and target.reference:
        marks = " and ".join(target.reference.code.marks)
        return f"{start} has {marks} only inside a control symbol that may hold it."
    return f"{start} meets {replace(constraint, swing=None)}."
