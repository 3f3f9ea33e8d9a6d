"""A table's encoder and decoder for several rows in each cycle, or for whole rows bit by bit."""

from dataclasses import dataclass
from functools import cached_property

from dkproof.impl.automata.sliding_block import SlidingBlock
from dkproof.impl.verilog.designs import Design
from dkproof.impl.verilog.ports import Module, Port


@dataclass(frozen=True)
class Lanes(Module):
    """It looks up one row of a table after another, and queues what they send."""

    table: Design

    @property
    def template(self) -> str:
        return "lanes.v.j2"

    @property
    def gathers(self) -> bool:
        """A row's input comes a bit at a time."""
        return self.takes.bits < self.table.takes.bits

    @cached_property
    def aligned(self) -> bool:
        """Every row sends as much, and each cycle's rows fill whole words."""
        sizes = {len(row.output) for rows in self.table.steps for row in rows.values()}
        word = self.sends.lanes * self.sends.beat_bits
        return len(sizes) == 1 and not self.takes.partial and self.burst % word == 0

    @cached_property
    def burst(self) -> int:
        """The most bits that one word of input can give."""
        return max(1, *sent_by(self.table, self.takes.lanes, most=True))

    @property
    def longest_row(self) -> int:
        return max(1, *sent_by(self.table, 1, most=True))

    @property
    def queue_bits(self) -> int:
        """Room for the most that is added at once, behind what is less than a word."""
        added = max(self.burst, *(len(bits or "") for bits in self.table.endings))
        return added + (0 if self.aligned else (self.sends.lanes - 1) * self.sends.beat_bits)


def sent_by(table: Design, beats: int, most: bool) -> list[int]:
    """For each state, the most or the fewest bits that so many beats can send."""
    sent, pick = [0] * len(table.steps), max if most else min
    for _ in range(beats):
        sent = [
            pick((len(row.output) + sent[row.target] for row in rows.values()), default=0)
            for rows in table.steps
        ]
    return sent


@dataclass(frozen=True)
class WindowDecoder(Module):
    code: SlidingBlock

    @property
    def template(self) -> str:
        return "window_decoder.v.j2"

    @property
    def keys(self) -> dict[str, object]:
        return {"sliding_block": True}


def window_decoder(code: SlidingBlock, lanes: int | None) -> WindowDecoder:
    """With no lanes, both ports are serial."""
    if lanes is None:
        return WindowDecoder("decoder", Port(), Port(), code)
    takes, sends = (
        Port(bits, lanes=lanes, partial=lanes > 1) for bits in (code.channel_bits, code.data_bits)
    )
    return WindowDecoder("decoder", takes, sends, code)
