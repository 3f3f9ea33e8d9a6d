"""A link in software: the frame, then the scrambler, then the code."""

from collections.abc import Sequence
from contextlib import suppress
from math import lcm

from dkproof.impl.codes.block_code import BlockCode
from dkproof.impl.codes.code import Code
from dkproof.impl.codes.frame_items import Items, Step, filled_in, header_read, joined, reading
from dkproof.impl.codes.function_code import FunctionCode
from dkproof.runtime.errors import InputError, Rejected
from dkproof.spec.link.blocks import BLOCK_BITS, HEADER_BITS, LANES
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.fields import Pad
from dkproof.spec.link.frame import END, Frame
from dkproof.spec.link.keys import Link
from dkproof.spec.symbols import Item, items_of, spelt

WRONG_CRC = "a CRC is wrong"
_HEADER_SOUGHT = 1024


class Framer:
    def __init__(self, link: Link, base: Code) -> None:
        self.frame, self.base, self._scrambler = link.frame, base, link.scrambler
        self._blocks = isinstance(base, BlockCode)
        self.fewest = [Step(at) for at in self.frame.shortest]
        fields = self.frame.fields.values()
        self._padded = max((field.bits for field in fields if isinstance(field, Pad)), default=0)
        if self._scrambler and self._scrambler.seed is None:
            raise InputError('scrambler.seed = "any" is for a design; a program needs a number')
        word = _fitted_word(self.frame, base)
        if self._blocks and len(self.frame.parts) == 1:
            word *= LANES
        self._reflected = lcm(*(field.reflect for field in fields if isinstance(field, Crc)))
        self.word_bits = lcm(word, self._reflected)

    def takes(self, data: str) -> bool:
        if len(self.frame.parts) > 1:
            return "<" not in data and len(data) % self.word_bits == 0
        if isinstance(self.base, FunctionCode):
            return self.base.takes(data)
        try:
            self.encode(data)
        except InputError:
            return False
        return True

    def steps(self, data: str, choices: Sequence[Step] | None = None) -> list[Step]:
        """The items of each part. By default the frame has the fewest."""
        if self.frame.data < len(self.frame.parts) - 1 and len(data) % self.word_bits:
            raise InputError(
                f"this frame takes whole words of {self.word_bits} bits, not {len(data):,} bits"
            )
        return filled_in(self.frame, choices or self.fewest, items_of(data))

    def scrambled(self, items: Items, back: bool = False) -> list[Item]:
        """What the code takes for a frame's items, or the reverse. Symbols pass unchanged."""
        if not self._scrambler or self._blocks:
            return list(items)
        bits = iter(self._through([item for item in items if not isinstance(item, str)], back))
        return [item if isinstance(item, str) else next(bits) for item in items]

    def line_of(self, steps: Sequence[Step]) -> str:
        return self.payloads(self.base.encode(spelt(self.scrambled(joined(steps)))))

    def coded(self, data: str) -> str:
        return spelt(self.scrambled(joined(self.steps(data))))

    def encode(self, data: str) -> str:
        return self.line_of(self.steps(data))

    def decode(self, line: str) -> str:
        """DATA and its padding."""
        steps = self._read(self._items(line))
        data = spelt(next(step.items for step in steps if step.part == self.frame.data))
        # Only a CRC that leaves the padding out can tell where the data ends.
        sizes = [len(data)] if len(data) >= self._padded else []
        if len(data) == self._padded and self._padding_is_left_out:
            sizes = list(range(len(data.rstrip("0")), len(data) + 1))
        for size in (size for size in sizes if size % self._reflected == 0):
            if joined(filled_in(self.frame, steps, items_of(data[:size]))) == joined(steps):
                return data
        raise Rejected(WRONG_CRC if sizes else "the frame lacks its padding")

    def nearest_line(self, data: str, line: str) -> str:
        """The data's line, with the choices that this line makes, as far as they can be read."""
        choices = self.fewest
        if self.frame.has_choice:
            try:
                choices = self._read(self._items(line))
            except Rejected:
                if header := header_read(self.frame, self._first_items(line)):
                    choices = header + [step for step in choices if step.part >= self.frame.data]
        with suppress(InputError):
            return self.line_of(self.steps(data, choices))
        return self.encode(data)

    def part_at(self, line: str, position: int) -> str:
        """The part of a right line that sends this channel bit, as the frame writes it."""
        steps = self._read(self._items(line))
        ends = (len(self.line_of(steps[: count + 1])) for count in range(len(steps)))
        at = next((step.part for step, end in zip(steps, ends, strict=True) if end > position), END)
        return self.frame.parts[at].text

    @property
    def _padding_is_left_out(self) -> bool:
        data = self.frame.data
        return any((data in parts) != (data + 1 in parts) for parts in self.frame.covered.values())

    def _items(self, line: str) -> list[Item]:
        return self.scrambled(items_of(self.base.decode(self.payloads(line, back=True))), back=True)

    def _first_items(self, line: str) -> list[Item]:
        """What can be decoded before the line goes wrong."""
        stream, data = self.base.decoding(), []
        with suppress(Rejected):
            for bit in line[:_HEADER_SOUGHT]:
                data.append(stream.feed(bit))
        return self.scrambled(items_of("".join(data)), back=True)

    def _read(self, items: list[Item]) -> list[Step]:
        # Idles pad the last block of 64b/66b.
        for _ in range(LANES if self._blocks else 1):
            if steps := reading(self.frame, items):
                return steps
            items = items[:-1] if items[-1:] == ["I"] else items
        raise Rejected("the line is no frame")

    def payloads(self, line: str, back: bool = False) -> str:
        """Clause 49 scrambles the blocks of 64b/66b, all but their sync headers."""
        if not (self._scrambler and self._blocks):
            return line
        inside = [at % BLOCK_BITS >= HEADER_BITS for at in range(len(line))]
        bits = iter(self._through([int(b) for at, b in enumerate(line) if inside[at]], back))
        return spelt(next(bits) if inside[at] else int(bit) for at, bit in enumerate(line))

    def _through(self, bits: list[int], back: bool) -> list[int]:
        assert self._scrambler
        step = self._scrambler.descramble if back else self._scrambler.scramble
        return step(self._scrambler.first, bits)[1]


def _fitted_word(frame: Frame, base: Code) -> int:
    """The length of the code's words. A decoder must be able to find the parts of the frame."""
    last = frame.parts[-1]
    for at, part in enumerate(frame.parts):
        if isinstance(part.field, Pad) and frame.follows[frame.data] != (at,):
            raise InputError(f"frame has {part}; a program needs padding right after DATA")
    lengths = {8} if isinstance(base, BlockCode) else set()
    if isinstance(base, BlockCode) and last != frame.parts[0]:
        if any(not frame.parts[at].text.startswith("<") for at in frame.precedes[END]):
            raise InputError("frame must end with a symbol, such as <T>, in 64b66b")
    elif not isinstance(base, FunctionCode):
        table = base.transducer
        if table.closes_messages or not base.pair_graph.ends_collide:
            lengths = {len(word) for rows in table.rows for word in rows}
    if len(lengths) != 1:
        if last != frame.parts[frame.data]:
            raise InputError(
                f"frame has {last}, but the lines of {base.name} do not show where their data ends"
            )
        return 1
    _check_word_ends(frame, word := lengths.pop())
    return word


def _check_word_ends(frame: Frame, word: int) -> None:
    pending = [(at, 0) for at in frame.first]
    seen = set(pending)
    for at, phase in pending:
        part = frame.parts[at]
        is_symbol = part.text.startswith("<")
        size = part.field.bits if isinstance(part.field, Pad) else 0 if is_symbol else part.size
        after = (phase + size) % word
        if (phase and (is_symbol or at == frame.data)) or (after and END in frame.follows[at]):
            raise InputError(f"frame has {part}, where a word of {word} bits is left unfinished")
        fresh = {(to, after) for to in frame.follows[at] if to != END} - seen
        seen |= fresh
        pending += sorted(fresh)
