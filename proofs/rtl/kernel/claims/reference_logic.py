"""The reference machine as gates, for any number of steps in one cycle."""

from dkproof.proofs.rtl.kernel.claims.reference import Reference
from dkproof.proofs.rtl.kernel.logic import words
from dkproof.proofs.rtl.kernel.logic.bit_queue import Bits, one_of
from dkproof.proofs.rtl.kernel.logic.circuit import FALSE, TRUE, Circuit, Word


class Walk:
    """The machine's latches, and where it stands after the steps taken so far in this cycle."""

    def __init__(self, circuit: Circuit, reference: Reference) -> None:
        self._circuit, self._states = circuit, reference.states
        self._latches = words.register(circuit, len(self._states) - 1)
        self._at: Word = [
            circuit.all(*(latch ^ (~state >> i & 1) for i, latch in enumerate(self._latches)))
            for state in range(len(self._states))
        ]
        self.early = one_of(
            circuit, [(at, "0" * s.early) for at, s in zip(self._at, self._states, strict=True)]
        ).present
        """As long as the bits that are settled ahead of the code's own timing, before any step."""
        self.rejects = FALSE

    def step(self, bit: int, final: int, enabled: int = TRUE) -> Bits:
        circuit = self._circuit
        symbols = [circuit.all(enabled, final ^ f, bit ^ b) for f in (1, 0) for b in (1, 0)]
        following = [circuit.both(at, enabled ^ 1) for at in self._at]
        outputs = []
        for at, state in zip(self._at, self._states, strict=True):
            for symbol, row in zip(symbols, state.moves, strict=True):
                taken = circuit.both(at, symbol)
                if row is None:
                    self.rejects = circuit.either(self.rejects, taken)
                else:
                    following[row.target] = circuit.either(following[row.target], taken)
                    outputs.append((taken, row.output))
        self._at = following
        return one_of(circuit, outputs)

    def read(self, word: Word, last: int) -> list[Bits]:
        finals = [*[FALSE] * (len(word) - 1), last]
        return [self.step(bit, final) for bit, final in zip(word, finals, strict=True)]

    def keep(self, condition: int, restart: int) -> None:
        """The next cycle starts from here if the condition holds, and otherwise as this one did."""
        circuit = self._circuit
        number = [
            circuit.some(at for state, at in enumerate(self._at) if state >> i & 1)
            for i in range(len(self._latches))
        ]
        kept = words.choose(circuit, condition, number, self._latches)
        words.drive(circuit, self._latches, kept, clear=restart)
