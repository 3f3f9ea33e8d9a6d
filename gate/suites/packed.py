"""Suites for programs that read and write whole bytes."""

from collections.abc import Iterator, Sequence
from random import Random

from dkproof.gate.function_reference import AnyReference, FunctionReference
from dkproof.gate.messages import bit_count
from dkproof.gate.reference import Reference
from dkproof.gate.suites.suite import Suite, shortest_first, within
from dkproof.gate.target import Target, random_bits

_BUDGET = 200_000
_MOST_ADDED_WORDS = 64
_MESSAGES = 160
"""For each claim, where each message takes a process."""


def byte_endings(target: Target, reference: Reference) -> Suite:
    """An end of input in each state, with the last bit of the line alone in its byte.

    Anywhere else, the fill can stand in for a last bit that is missing.
    """

    def messages() -> Iterator[str]:
        pending, seen = [(0, "", 0)], {(0, 0, 0)}
        for state, data, sent in pending:
            for bit in "01":
                output, after = reference.steps[state][bit]
                place = after, (len(data) + 1) % target.word_bits, (sent + len(output)) % 8
                if place[1] == 0 and len(reference.encode(data + bit)) % 8 == 1:
                    yield data + bit
                if place not in seen and len(seen) < _BUDGET // 8:
                    seen.add(place)
                    pending.append((after, data + bit, place[2]))

    lines = within(_BUDGET / target.cost, filter(target.takes, messages()))
    return Suite(shortest_first(lines), "")


def lengthened(
    target: Target, reference: AnyReference, data: str, random: Random, word_bits: int
) -> str | None:
    """The data, with words added until its line is whole bytes. None if that does not happen."""
    if isinstance(reference, FunctionReference):
        # Each try codes all of the data again, so a long message gets few.
        for _ in range(min(_MOST_ADDED_WORDS // 4, 1 + _BUDGET // (1 + len(data)))):
            if len(reference.encode(data)) % 8 == 0:
                return data if target.takes(data) else None
            data = target.filled("1" * random.randrange(word_bits + 1), random) + data
        return None
    codewords, state = reference.follow(data)
    sent = len(codewords)
    for _ in range(_MOST_ADDED_WORDS):
        if (sent + len(reference.endings[state])) % 8 == 0:
            return data if target.takes(data) else None
        # Runs make a stuffer add the bits that chance would not.
        word = random.choice(["0" * word_bits, "1" * word_bits, random_bits(word_bits, random)])
        output, state = reference.follow(word, state)
        data, sent = data + word, sent + len(output)
    return None


def in_whole_bytes(target: Target, reference: AnyReference, suites: list[Suite]) -> list[Suite]:
    """For a decoder without its encoder: only that one knows how it fills the last byte."""
    random = Random(0)
    longer = [
        [lengthened(target, reference, data, random, target.word_bits) for data in suite.lines]
        for suite in suites
    ]
    batches = [shortest_first(data for data in lines if data is not None) for lines in longer]
    return _recounted(batches, "each made long enough that its line is whole bytes")


def thinned(suites: Sequence[Suite], noun: str = "messages") -> list[Suite]:
    """An even sample of each suite, from its shortest line to its longest."""
    batches = [suite.lines for suite in suites if suite.lines]
    share = _MESSAGES // max(1, len(batches))
    samples = [
        shortest_first(lines[(len(lines) - 1) * n // (share - 1)] for n in range(share))
        for lines in batches
    ]
    reason = "a sample only, as --wire bytes starts the program for each"
    return _recounted(samples, reason, noun)


def _recounted(batches: list[tuple[str, ...]], remark: str, noun: str = "messages") -> list[Suite]:
    """The suites' own scopes no longer hold."""
    lines = {line for batch in batches for line in batch}
    longest = max(map(bit_count, lines), default=0)
    scope = f"{len(lines):,} {noun} of up to {longest:,} bits, {remark}"
    return [*(Suite(batch, "") for batch in batches), Suite((), scope, {"longest_bits": longest})]
