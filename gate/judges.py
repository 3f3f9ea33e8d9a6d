"""For each claim, one run of the programs on a batch, and the first fault in their answers."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from dkproof.gate.programs import REJECT, Answers, Lines, Program
from dkproof.gate.reference import PADDING_BITS, Mismatch, Reference, first_difference
from dkproof.gate.target import Target
from dkproof.spec.claims import Counterexample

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
    example = Counterexample(lines[index], "".join(answers.lines[index:])[:_SHOWN_BITS])
    return Fault(f"the {programs[-1].role} {answers.failure}", lines, programs, example, True)


@dataclass
class Runs:
    target: Target
    encoder: Program
    bits_seen: int = 0

    def __call__(self, batch: Lines, hurried: bool) -> Fault | None:
        answers, constraint = self.encoder.ask(batch, hurried), self.target.constraint
        if answers.failure:
            return _breach((self.encoder,), batch, answers)
        self.bits_seen += sum(map(len, answers.lines))
        for data, line in zip(batch, answers.lines, strict=True):
            for run in constraint.bad_runs(line):
                example = Counterexample(data, line, mark=constraint.span(run))
                return Fault(constraint.describe(run), (data,), (self.encoder,), example)
        return None


@dataclass
class Match:
    reference: Reference
    encoder: Program
    exact: bool
    own_ending: Counterexample | None = None
    """The first line that was right, yet ended otherwise than the reference's."""

    def __call__(self, batch: Lines, hurried: bool) -> Fault | None:
        answers = self.encoder.ask(batch, hurried)
        if answers.failure:
            return _breach((self.encoder,), batch, answers)
        sources: dict[tuple[int, str], str] = {}
        for data, line in zip(batch, answers.lines, strict=True):
            expected = self.reference.encode(data)
            if line != expected:
                example = Counterexample(data, line, expected)
                if mismatch := self._mismatch(data, line, expected):
                    example = replace(example, mark=(mismatch.position, mismatch.position + 1))
                    return Fault(mismatch.reason, (data,), (self.encoder,), example)
                self.own_ending = self.own_ending or example
            other = sources.setdefault((len(data), line), data)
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

    def __call__(self, batch: Lines, hurried: bool) -> Fault | None:
        sent = self.encoder.ask(batch, hurried)
        if sent.failure:
            return _breach((self.encoder,), batch, sent)
        programs, back = (self.encoder, self.decoder), self.decoder.ask(sent.lines, hurried)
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
        if not decoded.startswith(owed[: len(owed) - len(owed) % word_bits]):
            position = first_difference(data, decoded)
            if position == len(decoded):
                return f"the decoder gives back {position:,} of {len(data):,} data bits"
            return f"data bit {position} comes back changed"
        unknown_word = PADDING_BITS + (self.target.constraint.k or 0)
        most = reference.most_decoded(data, line) if reference else len(data) + unknown_word
        if len(decoded) > self.target.whole(most):
            return f"the decoder gives back {len(decoded):,} bits for {len(data):,} data bits"
        return ""


@dataclass
class Rejects:
    """Its batches must hold only lines that the code cannot produce."""

    target: Target
    reference: Reference
    encoder: Program | None
    decoder: Program
    has_rejected: bool = False

    def __call__(self, batch: Lines, hurried: bool) -> Fault | None:
        answers = self.decoder.ask(batch, hurried)
        if answers.failure:
            fault = _breach((self.decoder,), batch, answers)
            return replace(fault, example=replace(fault.example, decoding=True))
        accepted = [pair for pair in zip(batch, answers.lines, strict=True) if pair[1] != REJECT]
        self.has_rejected |= len(accepted) < len(batch)
        for line, data in self._unexplained(accepted):
            run = next(self.target.constraint.bad_runs(line), None)
            why = self.target.constraint.describe(run) if run else "no data gives it"
            example = Counterexample(line, data, REJECT, decoding=True)
            return Fault(
                f"the decoder accepts a line, though {why}", (line,), (self.decoder,), example
            )
        return None

    def _unexplained(self, accepted: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
        """The accepted lines that are not the work of the encoder's own way to pad."""
        suspects = self._not_sent(accepted, _LIKELY_PADDING)
        most_padding = self.reference.most_padding + max(self.reference.word_lengths)
        for start in range(0, len(suspects), _SUSPECTS_PER_RUN):
            yield from self._not_sent(suspects[start : start + _SUSPECTS_PER_RUN], most_padding)

    def _not_sent(self, accepted: list[tuple[str, str]], padding: int) -> list[tuple[str, str]]:
        """Ask the encoder: a line that it sends comes from the decoded data, less its padding."""
        sources = {
            (data[:length], line): None
            for line, data in accepted
            if self.target.constraint.allows(line)
            for length in range(max(0, len(data) - padding), len(data) + 1)
            if length % self.target.word_bits == 0
            and not self.reference.mismatch(data[:length], line)
        }
        if not sources or not self.encoder:
            return accepted
        answers = self.encoder.ask(tuple(data for data, _ in sources)).lines
        sent = {line for (_, line), answer in zip(sources, answers, strict=False) if answer == line}
        return [pair for pair in accepted if pair[0] not in sent]
