"""The reference machine as gates, for any number of steps in one cycle."""

from collections.abc import Callable, Iterable, Sequence

from dkproof.proofs.rtl.circuit.bit_queue import Bits, parts_of
from dkproof.proofs.rtl.circuit.circuit import Circuit, Word
from dkproof.proofs.rtl.circuit.lookup import Lookup, binary
from dkproof.proofs.rtl.circuit.signals import (
    Number,
    Signal,
    constant,
    literals,
    signals,
    some,
)
from dkproof.proofs.rtl.model.claims.reference import Reference
from dkproof.proofs.rtl.model.manifest.source import spells
from dkproof.spec.transducer import Row

_MAX_TABLE_ROWS = 2**17

OneHot = dict[int, Signal]


class Walk:
    """The machine's latches, and where it stands after the steps taken so far in this cycle.

    Its input comes in parts of `width` bits, so it rests only in the states between such parts.
    What it sends means nothing once it `rejects`.
    """

    def __init__(
        self, circuit: Circuit, reference: Reference, width: int = 1, entries: Iterable[int] = ()
    ) -> None:
        """`entries` are the states that it may `jump` to."""
        self._circuit, self._reference, self._width = circuit, reference, width
        self._resting = _between_words(reference, width, entries := {0, *entries})
        self._stride = _stride(reference, width, self._resting, entries)
        self._number = Number.register(circuit, len(self._resting) - 1)
        self._at: OneHot = {state: self._number.equals(n) for n, state in enumerate(self._resting)}
        self.early = self.text(lambda state: "0" * reference.states[state].early)
        """As long as the bits that are settled ahead of the code's own timing, before any step."""
        self.rejects = self._never = constant(circuit, False)

    @property
    def states(self) -> OneHot:
        return self._at

    def jump(self, condition: Signal, state: int) -> None:
        self._at = self._either(condition, {state: ~self._never}, self._at)

    def is_in(self, holds: Callable[[int], bool]) -> Signal:
        return some(self._circuit, (at for state, at in self._at.items() if holds(state)))

    def text(self, of_state: Callable[[int], str]) -> Bits:
        """The string that belongs to the present state."""
        holders: dict[str, Signal] = {}
        for state, at in self._at.items():
            holders[of_state(state)] = at | holders.get(of_state(state), False)
        options = (Bits.literally(self._circuit, text).only_if(at) for text, at in holders.items())
        return Bits.one_of(self._circuit, options)

    def step(self, bit: Signal, final: Signal, enabled: Signal) -> Bits:
        """One bit, for a walk of width 1."""
        return self.read(Bits.of([enabled], [bit], [self._never]), final)

    def read(self, word: Bits, last: Signal) -> Bits:
        """The word has whole parts. Those that it does not reach are passed over."""
        output = Bits.literally(self._circuit, "")
        for first in range(0, len(word), self._width):
            final = last & ~word.reaches(first + self._width)
            bits = signals(self._circuit, word.ones[first : first + self._width])
            control = Signal(self._circuit, word.flags[first])
            output += self._read_part(bits, control, final, word.reaches(first))
        return output

    def _read_part(
        self, bits: list[Signal], control: Signal, last: Signal, enabled: Signal
    ) -> Bits:
        before, at, rejects = self._at, self._at, self._never
        output = Bits.literally(self._circuit, "")
        values = [binary(value, self._stride) for value in range(1 << self._stride)]
        for first in range(0, len(bits), self._stride):
            final = last if first + self._stride == len(bits) else self._never
            at, sent, illegal = self._move(at, bits[first : first + self._stride], values, final)
            output, rejects = output + sent, rejects | illegal
        if control.possible:
            symbols = self._reference.symbols
            index = _encoded(self._circuit, [spells(bits, symbol) for symbol in symbols])
            padded = [*symbols, *[symbols[-1]] * ((1 << len(index)) - len(symbols))]
            after, sent, illegal = self._move(before, index, padded, last)
            at, output = self._either(control, after, at), output.unless(control, sent)
            rejects = control.choose(illegal, rejects)
        self._at = self._either(enabled, at, before)
        self.rejects |= enabled & rejects
        return output.only_if(enabled)

    def _either(self, condition: Signal, then: OneHot, otherwise: OneHot) -> OneHot:
        chosen = {
            state: condition.choose(then.get(state, False), otherwise.get(state, False))
            for state in then | otherwise
        }
        return {state: at for state, at in chosen.items() if at.possible}

    def _move(
        self, at: OneHot, address: list[Signal], words: Sequence[str], final: Signal
    ) -> tuple[OneHot, Bits, Signal]:
        """Read the word at the address: the next state, the output, and whether it is illegal."""
        circuit, reference = self._circuit, self._reference
        finals = [False, True] if final.possible else [False]
        lookup = Lookup(circuit, literals([*address, final][: len(address) + final.possible]))
        tables = {
            state: [_row(reference, state, word, last) for last in finals for word in words]
            for state in at
        }
        legal = [row for rows in tables.values() for row in rows if row] or [Row("", 0)]
        size = max(len(row.output) for row in legal)
        parts = {row.output: parts_of(row.output, size) for row in legal}
        following: OneHot = {}
        rejects, outputs = self._never, []
        for state, rows in tables.items():
            # An illegal word borrows a legal one's output, so that a fixed length stays fixed.
            outputs.append(lookup.columns([parts[(row or legal[0]).output] for row in rows]))
            targets = [row.target if row else None for row in rows]
            for target in dict.fromkeys(targets):
                column = lookup.column("".join(["01"[other == target] for other in targets]))
                taken = at[state] & Signal(circuit, column)
                if target is None:
                    rejects |= taken
                else:
                    following[target] = taken | following.get(target, False)
        places = zip(*outputs, strict=True)
        sent = [_selected(circuit, literals(at.values()), options) for options in places]
        return following, Bits.from_parts(circuit, sent), rejects

    def keep(self, condition: Signal, restart: Signal) -> None:
        """The next cycle starts from here if the condition holds, and otherwise as this one did."""
        now = _encoded(self._circuit, [self._at.get(s, self._never) for s in self._resting])
        self._number.becomes(self._number.unless(condition, Number.of(now)).unless(restart, 0))


def _row(reference: Reference, state: int, word: str, last: bool) -> Row | None:
    rows = reference.read(state, word, last)
    return Row("".join([row.output for row in rows]), rows[-1].target) if rows else None


def _selected(circuit: Circuit, one_hot: Word, options: Sequence[int]) -> int:
    if len(set(options)) == 1:
        return options[0]
    return circuit.some(circuit.both(*pair) for pair in zip(one_hot, options, strict=True))


def _encoded(circuit: Circuit, one_hot: Sequence[Signal]) -> list[Signal]:
    return [
        some(circuit, (bit for index, bit in enumerate(one_hot) if index >> place & 1))
        for place in range(max(1, (len(one_hot) - 1).bit_length()))
    ]


def _between_words(reference: Reference, width: int, entries: set[int]) -> list[int]:
    """The states that whole words of this width lead to, the start first."""

    def after(states: Iterable[int], letters: Iterable[str]) -> set[int]:
        rows = (reference.step(state, letter) for letter in letters for state in states)
        return {row.target for row in rows if row}

    known, fresh = set[int](), entries
    while fresh:
        known |= fresh
        marked = after(fresh, reference.symbols)
        for _ in range(width):
            fresh = after(fresh, "01")
        fresh = (fresh | marked) - known
    return sorted(known)


def _stride(reference: Reference, width: int, resting: list[int], entries: set[int]) -> int:
    """The bits to look up at once. A block code's whole word has no states inside it."""
    for stride in range(1, width + 1):
        if len(resting) << stride > _MAX_TABLE_ROWS:
            break
        if width % stride == 0 and _between_words(reference, stride, entries) == resting:
            return stride
    return 1
