"""What a code demands of another program, and what it leaves free."""

import re
from functools import cached_property
from math import ceil
from typing import NamedTuple, cast

from dkproof.gate.messages import bit_count, items
from dkproof.impl.automata.tabulate import TooManyStates
from dkproof.impl.codes import Code
from dkproof.runtime.errors import Rejected
from dkproof.spec.bits import common_prefix
from dkproof.spec.rules import Span, occurrences
from dkproof.spec.transducer import Row

PADDING_BITS = 64
"""A program may fill its last machine word, beyond finishing the last data word."""


class Mismatch(NamedTuple):
    reason: str
    position: int


def first_difference(left: str, right: str) -> int:
    """The first index at which two texts differ, or the length of the shorter."""
    return len(common_prefix([left, right]))


class Reference:
    """A code's encoder as a table. Its states are those of `Transducer.by_bit`."""

    def __init__(self, code: Code, whole_code: Code | None = None) -> None:
        """`code` has only the control symbols that are sent. No line of `whole_code` is illegal."""
        self.code, self.whole_code = code, whole_code or code
        self.transducer = code.transducer
        self.symbols = [f"<{name}>" for name in code.control]
        machine = self.transducer.by_bit
        # Only a decoder's table has gaps.
        self.steps = [
            dict(zip("01", cast(tuple[Row, Row], rows), strict=True))
            | {f"<{name}>": row for name, row in symbols.items()}
            for rows, symbols in zip(machine.steps, machine.control_rows, strict=True)
        ]
        self.endings = cast(tuple[str, ...], machine.endings)
        sizes = [(len(w), len(row.output)) for t in self.transducer.rows for w, row in t.items()]
        self.word_lengths = {taken for taken, _ in sizes}
        self.expansion = max(1, *(ceil(sent / taken) for taken, sent in sizes))
        """The most channel bits for one data bit."""
        longest_ending = max(sent for _, sent in sizes) + max(map(len, self.transducer.finish))
        self.most_padding = longest_ending + PADDING_BITS * self.expansion

    def follow(self, data: str, state: int = 0) -> Row:
        """The codewords of the complete data words, and the state after them."""
        steps, sent = self.steps, []
        for item in items(data):
            output, state = steps[state][item]
            sent.append(output)
        return Row("".join(sent), state)

    def encode(self, data: str) -> str:
        codewords, state = self.follow(data)
        return codewords + self.endings[state]

    def fixed(self, data: str) -> str:
        """What the line begins with, however a program pads."""
        return self.follow(data).output

    def expected(self, data: str, line: str, fill_bits: int) -> str:
        return self.encode(data)

    def flaw(self, line: str) -> str:
        return "" if self.produces(line) else "no data gives it"

    def produces(self, line: str) -> bool:
        try:
            self.whole_code.decode(line)
        except Rejected:
            return False
        return True

    def word_end(self, state: int, count: int, word_bits: int) -> str | None:
        """The least data after `count` bits that ends a word of the code and of the program."""
        pending, seen = [(state, "")], {(state, count % word_bits)}
        for state, data in pending:
            if not self.transducer.places[state][1] and (count + len(data)) % word_bits == 0:
                return data
            for bit in "01":
                place = self.steps[state][bit].target, (count + len(data) + 1) % word_bits
                if place not in seen:
                    seen.add(place)
                    pending.append((place[0], data + bit))
        return None

    def symbol_spans(self, line: str, data: str | None) -> list[tuple[str, Span]]:
        """Where the control symbols lie in a line that may be wrong.

        Each symbol of the data is where its bits are nearest to their due place, so that a bit lost
        before a flag is not also a false flag. With no data, only holders of marks are sought.
        """
        if data is None:
            found = re.finditer("|".join(self._holders) or "(?!)", line)
            return [(self._holders[bits[0]], bits.span()) for bits in found]
        expected, due = self.encode(data), self.code.symbol_spans(data)
        if not due or line.startswith(expected):
            return due
        spans, slip, free = [], 0, 0
        for name, (start, end) in due:
            places = (free + place for place in occurrences(expected[start:end], line[free:]))
            if distances := [(abs(place - start - slip), place) for place in places]:
                slip = min(distances)[1] - start
                free = end + slip
                spans.append((name, (start + slip, free)))
        return spans

    @cached_property
    def _holders(self) -> dict[str, str]:
        """The bits of each symbol that may hold a mark, with its name."""
        code = self.whole_code
        names = [name for holders in code.marks.values() for name in holders]
        rows = ((name, table[name]) for table in code.transducer.control_rows for name in names)
        return {row.output: name for name, row in rows if row.output}

    def mismatch(self, data: str, line: str) -> Mismatch | None:
        """Why the line is not the data's, even allowing for another way to pad."""
        codewords, state = self.follow(data)
        if not line.startswith(codewords):
            position = first_difference(line, codewords)
            if position == len(line):
                return Mismatch("the line stops before its last codeword is complete", position)
            return Mismatch(f"channel bit {position} differs from the code's", position)
        tail = line[len(codewords) :]
        if len(tail) > self.most_padding:
            reason = f"{len(tail):,} bits follow the last codeword, too many to be padding"
            return Mismatch(reason, len(codewords))
        word_state, unfinished = self.transducer.places[state]
        if unfinished and not tail and not self._may_be_silent(word_state, unfinished):
            return Mismatch("nothing is sent for the unfinished last data word", len(codewords))
        if not unfinished and not self._closes(word_state, tail):
            return Mismatch("the bits owed at the end of the input are not sent", len(codewords))
        return None

    def _may_be_silent(self, state: int, unfinished: str) -> bool:
        rows, finish = self.transducer.rows[state], self.transducer.finish
        endings = (row for word, row in rows.items() if word.startswith(unfinished))
        return any(not (row.output or finish[row.target]) for row in endings)

    def _closes(self, state: int, tail: str) -> bool:
        """Whether the tail has the state's closing bits, perhaps after some words of padding."""
        pending, seen = [(state, 0)], {(state, 0)}
        for state, position in pending:
            if tail.startswith(self.transducer.finish[state], position):
                return True
            for output, target in self.transducer.rows[state].values():
                following = (target, position + len(output))
                if tail.startswith(output, position) and following not in seen:
                    seen.add(following)
                    pending.append(following)
        return False

    def recoverable(self, data: str) -> str:
        """The part of the data that its line must give back.

        That is all of it, unless the code needs look-ahead and has no rule for the end of input.
        """
        if self._open_end == 0:
            return data
        if self._open_end is None:
            return ""
        settled = len(self.encode(data)) - self._open_end
        state = length = read = 0
        for item in items(data):
            output, state = self.steps[state][item]
            settled, read = settled - len(output), read + len(item)
            if settled < 0:
                break
            if not self.transducer.places[state][1]:
                length = read
        return data[:length]

    def most_decoded(self, data: str, line: str) -> int:
        """The bits of the data, with all the padding that a decoder may find in the line."""
        most = bit_count(data) + max(self.word_lengths) - 1
        return (
            most if self._open_end == 0 and line == self.encode(data) else most + self.most_padding
        )

    @cached_property
    def _open_end(self) -> int | None:
        """How many of a line's last bits may leave their data unsettled. None if unbounded."""
        code = self.whole_code
        try:
            # Looking ahead for a symbol leaves nothing open where the line ends.
            if code.transducer.closes_messages or (
                code.control and not code.pair_graph.ends_collide
            ):
                return 0
            return code.pair_graph.look_ahead
        except TooManyStates:
            return None
