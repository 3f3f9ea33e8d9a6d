"""For each claim, one run of the programs on a batch, and the first fault in their answers."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from dkproof.gate.function_reference import AnyReference, FunctionReference
from dkproof.gate.messages import bit_count, items, whole_words
from dkproof.gate.programs import Answers, Lines, Program
from dkproof.gate.reference import PADDING_BITS, Mismatch, first_difference
from dkproof.gate.target import Target
from dkproof.gate.wires import REJECT
from dkproof.spec.claims import Counterexample
from dkproof.spec.rules import Rule

_SHOWN_BITS = 200
_LIKELY_PADDING = 8
_SUSPECTS_PER_RUN = 32


@dataclass(frozen=True)
class Fault:
    note: str
    lines: Lines
    """The lines that show it, as far as is known. The last is the one at fault."""
    programs: tuple[Program, ...]
    """The pipeline that the lines go through."""
    example: Counterexample = field(compare=False)
    broken: bool = False
    """The program broke the protocol, as against giving a wrong answer."""


def _breach(programs: tuple[Program, ...], lines: Lines, answers: Answers) -> Fault:
    """Output may have died in a buffer, so any line may be the cause."""
    index = min(len(answers.lines), len(lines) - 1)
    example = Counterexample(
        lines[index], "".join(answers.lines[index:])[:_SHOWN_BITS], raised=answers.raised
    )
    return Fault(f"the {programs[-1].role} {answers.failure}", lines, programs, example, True)


@dataclass
class Obeys:
    """The claims `runs`, `balance` and `marks` differ only in their rules."""

    target: Target
    encoder: Program
    rules: list[Rule]
    bits_seen: int = 0

    def __call__(self, batch: Lines, short_timeout: bool) -> Fault | None:
        answers = self.encoder.ask(batch, short_timeout)
        if answers.failure:
            return _breach((self.encoder,), batch, answers)
        self.bits_seen += sum(map(len, answers.lines))
        for data, line in zip(batch, answers.lines, strict=True):
            for violation in self.target.violations(self._unfilled(data, line), data, self.rules):
                example = Counterexample(data, line, mark=violation.span)
                return Fault(violation.text, (data,), (self.encoder,), example)
        return None

    def _unfilled(self, data: str, line: str) -> str:
        """The line without the bits that may only fill its last byte."""
        if not self.target.wire.packed:
            return line
        owed = len(self.target.reference.encode(data)) if self.target.reference else 0
        return line[: max(owed, len(line) - self.target.wire.fill_bits)]


@dataclass
class Match:
    reference: AnyReference
    encoder: Program
    exact: bool
    own_ending: Counterexample | None = None
    """The first line that was right, yet ended otherwise than the reference's."""

    def __call__(self, batch: Lines, short_timeout: bool) -> Fault | None:
        answers = self.encoder.ask(batch, short_timeout)
        if answers.failure:
            return _breach((self.encoder,), batch, answers)
        sources: dict[tuple[int, str], str] = {}
        for data, line in zip(batch, answers.lines, strict=True):
            expected = self.reference.expected(data, line, self.encoder.wire.fill_bits)
            filler = len(line) - len(expected)
            if not (line.startswith(expected) and filler <= self.encoder.wire.fill_bits):
                example = Counterexample(data, line, expected)
                if mismatch := self._mismatch(data, line, expected):
                    example = replace(example, mark=(mismatch.position, mismatch.position + 1))
                    return Fault(mismatch.reason, (data,), (self.encoder,), example)
                self.own_ending = self.own_ending or example
            other = sources.setdefault((len(items(data)), line), data)
            if other != data and self._must_differ(data, other):
                note = "two messages of one length give one line, so the end of the data is lost"
                example = Counterexample(data, line, other_input=other)
                return Fault(note, (other, data), (self.encoder,), example)
        return None

    def _mismatch(self, data: str, line: str, expected: str) -> Mismatch | None:
        mismatch = self.reference.mismatch(data, line)
        if self.exact and not mismatch:
            reason = "the line ends otherwise than the code's, which --exact forbids"
            return Mismatch(reason, first_difference(line, expected))
        return mismatch

    def _must_differ(self, data: str, other: str) -> bool:
        reference = self.reference
        if reference.encode(data) == reference.encode(other):
            return False
        owed = min(len(reference.recoverable(data)), len(reference.recoverable(other)))
        return first_difference(data, other) < owed


@dataclass
class RoundTrip:
    target: Target
    encoder: Program
    decoder: Program
    own_encoder: bool
    """False where the code's encoder stands in."""

    def __call__(self, batch: Lines, short_timeout: bool) -> Fault | None:
        sent = self.encoder.ask(batch, short_timeout)
        if sent.failure:
            return _breach((self.encoder,), batch, sent)
        programs, back = (self.encoder, self.decoder), self.decoder.ask(sent.lines, short_timeout)
        if back.failure:
            fault = _breach(programs, batch, back)
            line = sent.lines[batch.index(fault.example.input)]
            return replace(fault, example=replace(fault.example, output=line))
        for data, line, decoded in zip(batch, sent.lines, back.lines, strict=True):
            if decoded != data and (note := self._loss(data, line, decoded)):
                details = {"decoded": decoded} if len(decoded) <= _SHOWN_BITS else {}
                return Fault(note, (data,), programs, Counterexample(data, line, details=details))
        return None

    def _loss(self, data: str, line: str, decoded: str) -> str:
        if decoded == REJECT:
            source = "the encoder" if self.own_encoder else "the code"
            return f"the decoder rejects a line that {source} sends"
        reference, word_bits = self.target.reference, self.target.word_bits
        owed = reference.recoverable(data) if reference else data
        count, back = bit_count(data), bit_count(decoded)
        if not decoded.startswith(owed if owed == data else whole_words(owed, word_bits)):
            place = first_difference(data, decoded)
            if data.startswith("<", place):
                return f"the symbol {items(data[place:])[0]} does not come back"
            if place == len(decoded):
                return f"the decoder gives back {back:,} of {count:,} data bits"
            return f"data bit {bit_count(data[:place])} comes back changed"
        unknown_word = PADDING_BITS + (self.target.constraint.k or 0)
        most = reference.most_decoded(data, line) if reference else count + unknown_word
        if back > self.target.whole(most):
            return f"the decoder gives back {back:,} bits for {count:,} data bits"
        if reference and decoded.count("<") > data.count("<") and line == reference.encode(data):
            return "the decoder gives back a control symbol that was not sent"
        return ""


@dataclass
class Accepts:
    """Its batches must hold only lines of the code."""

    reference: FunctionReference
    decoder: Program

    def __call__(self, batch: Lines, short_timeout: bool) -> Fault | None:
        answers = self.decoder.ask(batch, short_timeout)
        if answers.failure:
            fault = _breach((self.decoder,), batch, answers)
            return replace(fault, example=replace(fault.example, decoding=True))
        for line, decoded in zip(batch, answers.lines, strict=True):
            data = self.reference.code.decode(line)
            if decoded != data:
                verb = "rejects" if decoded == REJECT else "gives other data for"
                example = Counterexample(line, decoded, data, decoding=True)
                return Fault(f"the decoder {verb} a right frame", (line,), (self.decoder,), example)
        return None


@dataclass
class Rejects:
    """Its batches must hold only lines that the code cannot produce."""

    target: Target
    reference: AnyReference
    encoder: Program | None
    decoder: Program
    has_rejected: bool = False

    def __call__(self, batch: Lines, short_timeout: bool) -> Fault | None:
        answers = self.decoder.ask(batch, short_timeout)
        if answers.failure:
            fault = _breach((self.decoder,), batch, answers)
            return replace(fault, example=replace(fault.example, decoding=True))
        accepted = [pair for pair in zip(batch, answers.lines, strict=True) if pair[1] != REJECT]
        self.has_rejected |= len(accepted) < len(batch)
        for line, data in self._unexplained(accepted):
            violation = self.target.violation(line)
            why = violation.text if violation else self.reference.flaw(line)
            example = Counterexample(line, data, REJECT, decoding=True)
            return Fault(
                f"the decoder accepts a line, though {why}", (line,), (self.decoder,), example
            )
        return None

    def _unexplained(self, accepted: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
        """The accepted lines that are not the work of the encoder's own way to pad."""
        if isinstance(self.reference, FunctionReference):
            yield from accepted
            return
        suspects = self._not_sent(accepted, _LIKELY_PADDING)
        most_padding = self.reference.most_padding + max(self.reference.word_lengths)
        for start in range(0, len(suspects), _SUSPECTS_PER_RUN):
            yield from self._not_sent(suspects[start : start + _SUSPECTS_PER_RUN], most_padding)

    def _not_sent(self, accepted: list[tuple[str, str]], padding: int) -> list[tuple[str, str]]:
        """Ask the encoder: a line that it sends comes from the decoded data, less its padding."""
        sources = {
            (source, line): None
            for line, data in accepted
            if not self.target.violation(line[: len(line) - self.target.wire.fill_bits])
            for source in _beginnings(data, padding)
            if bit_count(source) % self.target.word_bits == 0
            and self.target.well_formed(source)
            and not self.reference.mismatch(source, line)
        }
        if not sources or not self.encoder:
            return accepted
        answers = self.encoder.ask(tuple(data for data, _ in sources)).lines
        sent = {line for (_, line), answer in zip(sources, answers, strict=False) if answer == line}
        return [pair for pair in accepted if pair[0] not in sent]


def _beginnings(data: str, most_dropped: int) -> Iterator[str]:
    parts = items(data)
    return ("".join(parts[:n]) for n in range(max(0, len(parts) - most_dropped), len(parts) + 1))
