"""The gate: send every suite to a program, and give each claim its verdict."""

import shlex
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from random import Random

from dkproof.gate.advice import advice
from dkproof.gate.diagnosis import diagnosis
from dkproof.gate.judges import Fault, Match, Rejects, RoundTrip, Runs
from dkproof.gate.programs import Function, Program, Runnable, as_program
from dkproof.gate.reference import Reference
from dkproof.gate.shrink import Judge, shrunk
from dkproof.gate.suites import cover, illegal, lengths
from dkproof.gate.suites.complete import complete_suite
from dkproof.gate.suites.sampled import sampled_messages
from dkproof.gate.suites.suite import Suite
from dkproof.gate.target import CodeOrConstraint, Target, require_range
from dkproof.spec.claims import Claim, Report, Verdict
from dkproof.spec.errors import InputError, quoted
from dkproof.spec.time_limit import require_timeout

CLAIMS = ("runs", "match", "round-trip", "rejects")
DEFAULT_TIMEOUT = 30.0


def run_gate(
    subject: CodeOrConstraint,
    encoder: Runnable | None = None,
    decoder: Runnable | None = None,
    *,
    word_bits: int = 1,
    length: int | None = None,
    states: int | None = None,
    longest: int | None = None,
    exact: bool = False,
    skip: Collection[str] = (),
    seed: int = 0,
    timeout: float = DEFAULT_TIMEOUT,
) -> Report:
    """Test an encoder, a decoder or both against a code, or a bare constraint such as `"2,7"`.

    A program is a command that speaks the line protocol, or a function from one line to one line.
    The options are those of `dkproof gate`. `timeout` limits each run of a command.

    >>> report = run_gate("fm", lambda data: "".join("1" + bit for bit in data))
    >>> report.verdict.value
    'checked'
    >>> report = run_gate("fm", lambda data: "".join(bit + "1" for bit in data))
    >>> report["runs"].verdict.value, report["match"].counterexample.input
    ('checked', '0')
    """
    require_range("--length", length, 0, lengths.MAX_LENGTH)
    require_range("--states", states, 1, 10**6)
    require_timeout(timeout)
    skipped = {skip} if isinstance(skip, str) else set(skip)
    for unknown in sorted(skipped.difference(CLAIMS)):
        raise InputError(f"there is no claim {quoted(unknown)}; the claims are {', '.join(CLAIMS)}")
    target = Target.of(subject, word_bits, longest)
    if not target.reference and (encoder is None or exact or states):
        raise InputError(
            "a bare constraint needs --encoder, and takes neither --exact nor --states"
        )
    if encoder is None and decoder is None:
        raise InputError("give the program to test with --encoder, --decoder or both")
    growth = 4 * (16 * target.cost + (target.reference.most_padding if target.reference else 64))
    gate = _Gate(
        target,
        None if encoder is None else as_program("encoder", encoder, timeout, growth),
        None if decoder is None else as_program("decoder", decoder, timeout, growth),
        _Effort(length, states, exact, seed),
    )
    attempts = (attempt() for name, attempt in gate.attempts().items() if name not in skipped)
    if not (claims := tuple(claim for claim in attempts if claim is not None)):
        raise InputError("no claim is left to test")
    return Report(target.name, claims)


@dataclass(frozen=True)
class _Effort:
    length: int | None
    states: int | None
    exact: bool
    seed: int


@dataclass
class _Gate:
    target: Target
    encoder: Program | None
    decoder: Program | None
    effort: _Effort
    _shrunk: dict[Fault, Fault] = field(default_factory=dict)
    """An encoder that crashes fails three claims in one way, which is shrunk once."""

    def attempts(self) -> dict[str, Callable[[], Claim | None]]:
        """The claims that the programs and the target allow."""
        encoder, decoder, reference = self.encoder, self.decoder, self.target.reference
        attempts: dict[str, Callable[[], Claim | None]] = {}
        if encoder:
            attempts["runs"] = lambda: self._runs(encoder)
        if encoder and reference:
            attempts["match"] = lambda: self._match(reference, encoder)
        if encoder and decoder:
            attempts["round-trip"] = lambda: self._round_trip(encoder, decoder)
        if decoder and reference:
            # A code that has no decoder is refused before any program runs.
            reference.produces("")
            shell_text = shlex.join(["dkproof", "filter", "encode", self.target.name])
            stand_in = Function("encoder", reference.encode, shell_text)
            attempts.setdefault("round-trip", lambda: self._round_trip(stand_in, decoder))
            attempts["rejects"] = lambda: self._rejects(reference, decoder)
        return attempts

    @cached_property
    def _suites(self) -> list[Suite]:
        """Short before long, since the first fault ends a claim."""
        target, random = self.target, Random(self.effort.seed)
        suites = [lengths.short_messages(target, self.effort.length)]
        if reference := target.reference:
            suites.append(cover.row_messages(target, reference, random))
            suites.append(cover.step_messages(target, reference, random))
        suites.append(lengths.run_messages(target, random))
        suites.append(sampled_messages(target, self.effort.seed))
        return [*suites, lengths.long_messages(target, random)]

    def _runs(self, encoder: Program) -> Claim:
        judge = Runs(self.target, encoder)
        statement = f"Every line that the encoder sends meets {self.target.constraint}."
        claim = self._claim("runs", statement, judge, self._suites)
        if claim.verdict is Verdict.REFUTED:
            return claim
        if not judge.bits_seen:
            return replace(claim, verdict=Verdict.UNKNOWN, note="The encoder sent no bits at all.")
        if self.target.reference or self.decoder:
            return claim
        return replace(claim, note="Legal lines can still lose data. Add --decoder to test that.")

    def _match(self, reference: Reference, encoder: Program) -> Claim:
        judge = Match(reference, encoder, self.effort.exact)
        suites = [*self._suites, complete_suite(self.target, reference, self.effort.states)]
        claim = self._claim("match", f"The encoder is {self.target.name}.", judge, suites)
        if claim.verdict is Verdict.REFUTED:
            if not any(fault.broken for fault in self._shrunk.values()):
                found = diagnosis(self.target, reference, encoder)
                return replace(claim, note=f"{claim.note} {found}".strip())
        elif own := judge.own_ending:
            data, sent, expected = (quoted(bits) for bits in (own.input, own.output, own.expected))
            note = f"It pads in its own way: {data} gives {sent}, where the code sends {expected}."
            return replace(claim, note=note)
        return claim

    def _round_trip(self, encoder: Program, decoder: Program) -> Claim:
        source = "the encoder's" if encoder is self.encoder else "the code's"
        statement = f"The decoder gives back the data from {source} lines."
        judge = RoundTrip(self.target, encoder, decoder, encoder is self.encoder)
        return self._claim("round-trip", statement, judge, self._suites)

    def _rejects(self, reference: Reference, decoder: Program) -> Claim | None:
        unit = illegal.line_unit(self.target, reference, self.encoder)
        suite = illegal.illegal_lines(self.target, reference, Random(self.effort.seed), unit)
        if not suite.lines:
            return None
        return self._claim(
            "rejects",
            f"The decoder rejects lines that {self.target.name} cannot produce.",
            Rejects(self.target, reference, self.encoder, decoder),
            [suite],
            unit,
            lambda line: not reference.produces(line),
        )

    def _claim(
        self,
        name: str,
        statement: str,
        judge: Judge,
        suites: list[Suite],
        unit: int = 0,
        admits: Callable[[str], bool] = lambda line: True,
    ) -> Claim:
        started = time.monotonic()
        for batch in filter(None, (suite.lines for suite in suites)):
            if fault := judge(batch, False):
                if fault not in self._shrunk:
                    step = unit or self.target.word_bits
                    self._shrunk[fault] = shrunk(fault, batch, judge, step, admits)
                fault = self._shrunk[fault]
                hint = advice(self.target, judge, fault)
                note = f"{fault.note[0].upper()}{fault.note[1:]}. {hint}".strip()
                found = (time.monotonic() - started, fault.example, note)
                return Claim(name, statement, Verdict.REFUTED, "one input", "testing", *found)
        scope = "; ".join(suite.scope for suite in suites if suite.scope)
        details = {key: value for suite in suites for key, value in suite.details.items()}
        details["lines"] = sum(len(suite.lines) for suite in suites)
        seconds = time.monotonic() - started
        return Claim(name, statement, Verdict.CHECKED, scope, "testing", seconds, details=details)
