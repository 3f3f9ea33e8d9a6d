"""Marks: patterns of the line, such as a sync word, that only certain control symbols may hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from dkproof.spec.automaton import State
from dkproof.spec.rules import Forbidden, Span, Violation, lies_inside, occurrences


def matched_after(pattern: str, matched: int, bit: int) -> int:
    """How long a beginning of the pattern ends the line, given how long a one did a bit ago."""
    tail = pattern[:matched] + str(bit)
    while not pattern.startswith(tail):
        tail = tail[1:]
    return len(tail)


@dataclass(frozen=True)
class Mark(Forbidden):
    """The pattern occurs, at any offset, only wholly inside the bits of one of its holders.

    The view is always `zeros`, which is the line as it is. A state is the bits matched. Bits are
    `exempt` if they are a holder's.
    """

    holders: tuple[str, ...]
    claim: ClassVar[str] = "marks"

    def advance(self, state: State, bit: int) -> tuple[State, bool]:
        """The next state, and False if the pattern ends at this bit."""
        matched = matched_after(self.pattern, state[0], bit)
        if matched < len(self.pattern):
            return (matched,), True
        # The next occurrence may overlap this one.
        overlaps = (n for n in range(matched) if self.pattern.endswith(self.pattern[:n]))
        return (max(overlaps),), False

    def read(self, state: State, bits: str, exempt: bool = False) -> State | None:
        for sent, bit in enumerate(bits, 1):
            state, absent = self.advance(state, int(bit))
            if not absent and not (exempt and sent >= len(self.pattern)):
                return None
        return state

    def violations(self, line: str, exempt: Sequence[Span] = ()) -> Iterator[Violation]:
        for place in occurrences(self.pattern, line):
            if not lies_inside((place, place + len(self.pattern)), exempt):
                yield self.describe(place)

    def describe(self, place: int) -> Violation:
        names = " or ".join(f"<{name}>" for name in self.holders)
        text = f"the mark {self.pattern} occurs at channel bit {place}"
        text += f", not inside {names}" if names else ", and no symbol may hold it"
        return Violation(self.claim, "false-mark", text, (place, place + len(self.pattern)))
