"""Guessing a checker's sizes from a run, and enlarging those that prove too small."""

from dkproof.proofs.rtl.engines.sweeping import CYCLES
from dkproof.proofs.rtl.kernel.cut import Cut
from dkproof.proofs.rtl.model.claims.alignment import Buffer, Sizes
from dkproof.proofs.rtl.model.claims.function_reference import FunctionReference
from dkproof.proofs.rtl.model.claims.goals import WAITS, BadState
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.portfolio.memories import memory_cells
from dkproof.proofs.rtl.portfolio.pacing import long_waits
from dkproof.proofs.rtl.portfolio.registers import registers_of
from dkproof.proofs.rtl.traces.replay.judge import Extremes

MAX_LAG = 1024
"""The most bits, beyond a few words' worth, that a queue grows to hold."""
_FIRST_LAG = 48


class Sizing:
    def __init__(
        self, system: System, buffer: Buffer, sample: Extremes, slack: int, cut: Cut | None = None
    ) -> None:
        """The waits that the sample saw are multiplied by `slack`."""
        self._system, self._buffer, self._cut = system, buffer, cut
        width = len(system.harness.wires.word)
        reference = system.reference
        function = reference if isinstance(reference, FunctionReference) else None
        burst = reference.longest_output if reference and not function else 0
        spare = burst + 1 if burst and buffer is Buffer.OUTPUT else width + 2
        self._capacity = min(self._lag(sample), _FIRST_LAG + width * spare) + spare
        self._most = MAX_LAG + 4 * width * burst
        if cut:
            # The sample's lag was mostly the buffer's, in front of the cut.
            self._capacity = width + spare
        if buffer is Buffer.ONE_WORD:
            # Only a counter grows with it, so it can come to cover all that the design could hold.
            stored = len(memory_cells(system, system.model))
            self._capacity = (
                stored + 2 * sample.output_lag + max(burst, len(system.harness.wires.sent))
            )
            self._most += (len(system.harness.lowering.latches) + 2 * width) * max(4, burst)
        waits = {bad: self._wait(bad, sample) for bad in WAITS}
        # The sample's input is legal, so it says nothing of the error flag.
        waits[BadState.NO_ERROR] = max(waits.values())
        if function:
            # A run that fills a smaller bound may be too rare for any search to find.
            self._capacity, long = function.capacity, long_waits(system)
            least = {bad: function.longest_wait if bad in long else CYCLES for bad in WAITS}
            waits = {bad: max(wait, least[bad]) for bad, wait in waits.items()}
        if buffer is Buffer.ROWS:
            self._capacity = len(registers_of(system.harness)["queue"])
            waits = dict.fromkeys(WAITS, self._capacity + CYCLES)
        self.waits = {bad: self._bound(slack * wait + slack // 2) for bad, wait in waits.items()}

    @property
    def sizes(self) -> Sizes:
        return Sizes(self._buffer, self._capacity, dict(self.waits))

    def _lag(self, most: Extremes) -> int:
        reads_late = self._buffer in (Buffer.INPUT, Buffer.UNCHECKED_INPUT)
        return most.input_lag if reads_late else most.output_lag

    def _wait(self, bad: BadState, most: Extremes) -> int:
        # A run that hung says nothing of the waits that the other claims need.
        if max(most.waits.values()) > self._system.requirements.patience:
            return 0
        blind = bad is BadState.NO_SEND and self._buffer not in (Buffer.OUTPUT, Buffer.ONE_WORD)
        return most.silence if blind else most.waits[bad]

    def _bound(self, wait: int) -> int:
        """The next number that fills a counter, since that costs no more than a smaller one."""
        return min((1 << (wait + 1).bit_length()) - 1, self._system.requirements.patience)

    def wait_longer(self, bad: BadState, seen: Extremes) -> bool:
        """False if the bound is the patience already."""
        before = self.waits[bad]
        self.waits[bad] = self._bound(max(before, self._wait(bad, seen)))
        return self.waits[bad] > before

    def hold_more(self, seen: Extremes) -> bool:
        """False if the buffer may grow no further."""
        growth = 3 if self._buffer is Buffer.ONE_WORD else 1.5
        capacity = max(0 if self._cut else self._lag(seen), int(self._capacity * growth) + 1)
        if fits := capacity <= self._most:
            self._capacity = capacity
        return fits
