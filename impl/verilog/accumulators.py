"""An accumulator code's encoder and decoder as hardware, for words of any width."""

from dataclasses import dataclass

from dkproof.impl.accumulator.schedule import Schedule
from dkproof.impl.accumulator.steps import Steps
from dkproof.impl.codes.accumulator_code import AccumulatorCode
from dkproof.impl.verilog.ports import Module, Port
from dkproof.runtime.errors import InputError


@dataclass(frozen=True)
class Accumulator(Module):
    rate: str
    steps: Steps
    schedule: Schedule
    delay: int

    @property
    def template(self) -> str:
        return f"accumulator_{self.role}.v.j2"

    @property
    def gain_bits(self) -> int:
        """Enough for a word of zeros, even where that is illegal."""
        largest = 0
        for row in self.schedule.rows:
            gain = 0
            for limit, shifts in row:
                gain = (gain + limit + 1) << shifts
            largest = max(largest, gain)
        return max(largest.bit_length(), self.steps.x_bits)


def accumulators(code: AccumulatorCode, width: int) -> tuple[Module, Module]:
    if code.delay is None:
        raise InputError(f"{code.name} has no decoder; `dkproof prove` shows why")
    rate = f"{code.definition.p}/{code.definition.q}"
    figures = rate, code.steps, Schedule(code.definition, width), code.delay
    whole, partial = Port(lanes=width), Port(lanes=width, partial=width > 1)
    return (
        Accumulator("encoder", whole, partial, *figures),
        Accumulator("decoder", partial, partial, *figures),
    )
