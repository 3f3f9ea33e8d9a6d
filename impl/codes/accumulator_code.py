"""The codes that a rate and a list of thresholds define."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from dkproof.impl.accumulator.reach import Reach
from dkproof.impl.accumulator.steppers import Decoder, Encoder
from dkproof.impl.accumulator.steps import Steps
from dkproof.impl.codes.function_code import FunctionCode
from dkproof.spec.accumulator import AccumulatorFile

if TYPE_CHECKING:
    from dkproof.impl.accumulator.drain import Drain

_PAST_THE_DRAIN = 64


class AccumulatorCode(FunctionCode):
    """A code of fixed rate and no table. Its decoder gives back the data with no padding."""

    def __init__(self, name: str, definition: AccumulatorFile) -> None:
        self._name, self.definition = name, definition
        self.constraint, self.description = definition.constraint, definition.description
        self.reach = Reach(definition)
        self.steps = Steps(self.constraint.d, self.reach.x_bits)

    def __reduce__(self) -> tuple[type, tuple[str, AccumulatorFile]]:
        # The reach has lists too deep for pickle.
        return AccumulatorCode, (self._name, self.definition)

    @property
    def name(self) -> str:
        return self._name

    @cached_property
    def encoder(self) -> Encoder:
        return Encoder(self.definition, self.steps)

    @cached_property
    def decoder(self) -> Decoder:
        return Decoder(self.definition, self.steps)

    @cached_property
    def drain(self) -> "Drain | None":
        """None if the code breaks k, since nothing then bounds x."""
        # Imported here, since coding needs no numpy.
        from dkproof.impl.accumulator.drain import drain

        return None if self.reach.too_long else drain(self.definition, self.reach)

    @property
    def delay(self) -> int | None:
        """The most data bits that the decoder holds back. None if there is no bound."""
        if self.drain is None or self.drain.zeros is None:
            return None
        return max(self.drain.zeros, self.steps.sum_bits) + 1

    def slowest_message(self) -> str:
        """Data that leaves x in the state which zeros take longest to empty, and those zeros."""
        assert self.drain
        line = self.reach.lines[self.drain.place]
        data = line._replace(most=self.drain.x).data
        return data + "0" * ((self.drain.zeros or 0) + _PAST_THE_DRAIN)

    def rare_messages(self) -> Iterable[str]:
        """The largest x at the longest run, and the longest wait, with a carry and without."""
        yield self.reach.lines[max(self.reach.lines, key=lambda place: place.run)].data
        if self.drain:
            slowest = self.slowest_message()
            yield slowest
            yield f"{max(0, int(slowest, 2) - 1):0{len(slowest)}b}"
