"""An accumulator code in software: a data bit, or a channel bit, at a time."""

from typing import NamedTuple

from dkproof.impl.accumulator.schedule import Schedule
from dkproof.impl.accumulator.steps import Held, Reading, Sending, Settled, Steps
from dkproof.runtime.errors import Rejected
from dkproof.spec.accumulator import AccumulatorFile


class _Coder:
    def __init__(self, code: AccumulatorFile, steps: Steps) -> None:
        self._steps = steps
        self._schedule = [slot for (slot,) in Schedule(code, 1).rows]


class Encoder(_Coder):
    """A data bit sends the channel bits up to the phase at which it enters x."""

    start = 0, Sending()

    def step(self, state: tuple[int, Sending], bit: int) -> tuple[tuple[int, Sending], str]:
        (phase, sending), line, shifts = state, "", False
        while not shifts:
            limit, shifts = self._schedule[phase]
            sending, one = self._steps.send(sending, limit, shifts, bit)
            phase, line = (phase + 1) % len(self._schedule), line + "01"[one]
        return (phase, sending), line

    def finish(self, state: tuple[int, Sending]) -> str:
        """The ones take up what is left in x, so the decoder needs no carry for the data."""
        line = ""
        for _ in range(self._steps.sum_bits):
            state, sent = self.step(state, 1)
            line += sent
        return line


class Decoding(NamedTuple):
    phase: int = 0
    read: Reading = Reading()
    held: Held = Held()


class Decoder(_Coder):
    start = Decoding()

    def step(self, state: Decoding, bit: int) -> tuple[Decoding, str]:
        following, data, illegal = self.step_anyway(state, bit)
        if illegal:
            raise Rejected("no data gives a line that continues this way")
        return following, data

    def step_anyway(self, state: Decoding, bit: int) -> tuple[Decoding, str, bool]:
        """As the hardware does, it flags an illegal bit and goes on."""
        limit, shifts = self._schedule[state.phase]
        read, illegal = self._steps.receive(state.read, limit, shifts, bit == 1)
        held, settled = self._steps.settle(state.held, read)
        phase = (state.phase + 1) % len(self._schedule)
        return Decoding(phase, Reading(read.most, read.forced), held), _text(settled), illegal

    def finish(self, state: Decoding) -> str:
        _, after_data_bit = self._schedule[state.phase - 1]
        if not (after_data_bit and self._steps.may_end(state.held, state.read)):
            raise Rejected("the line does not end with the code's finish")
        return self.rest(state)

    def rest(self, state: Decoding) -> str:
        """The data that is still held, if no carry comes."""
        held = state.held
        return _text(Settled(True, held.head, held.head_size, held.ones, False))


def _text(settled: Settled) -> str:
    if not settled.now:
        return ""
    head = f"{settled.head:0{settled.size}b}"[-settled.size :] if settled.size else ""
    return head + "10"[settled.carry] * int(settled.repeats)
