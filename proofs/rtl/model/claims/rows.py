"""A table's encoder or decoder in its own timing, with its state and its queue as plain numbers.

A wide module of `rtl emit` keeps the same registers, so its long queue needs no search.
"""

from dkproof.impl.automata.tabulate import tabulate
from dkproof.proofs.rtl.circuit.lookup import Lookup, binary
from dkproof.proofs.rtl.circuit.naturals import Natural, choose, natural
from dkproof.proofs.rtl.circuit.signals import Signal, constant, latch
from dkproof.proofs.rtl.model.claims.function_reference import differs, keep, registers
from dkproof.proofs.rtl.model.claims.functions import port_word
from dkproof.proofs.rtl.model.claims.reference import MAX_STATES
from dkproof.proofs.rtl.model.claims.skew import Comparison
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.wires import Wires
from dkproof.spec.transducer import Row


def by_rows(wires: Wires, system: System, capacity: int) -> Comparison | None:
    """None unless the code is all that there is. It goes on comparing after an illegal word."""
    requirements, circuit, sent = system.requirements, wires.sent.circuit, wires.sent
    code, framing = requirements.code, requirements.framing
    if code is None or code.control or framing.adds_words or framing.has_choice:
        return None
    decodes, take, restart = requirements.decoding, wires.take, wires.restart
    machine = tabulate(code.decoder, MAX_STATES) if decodes else code.transducer.by_bit
    kept = state, queue, count = registers(
        circuit, max(1, len(machine.steps) - 1), 2**capacity - 1, capacity
    )

    def look_up(address: list[int], rows: list[Row | None]) -> tuple[Signal, list[Natural]]:
        """Whether there is no row; and its target, its length, and its bits from the top down."""
        rows = rows + [None] * ((1 << len(address)) - len(rows))
        size = max(len(row.output) for row in rows if row)
        fields = [
            (r.target, len(r.output), int(r.output.ljust(size, "0") or "0", 2)) if r else (0, 0, 0)
            for r in rows
        ]
        lookup, widths = Lookup(circuit, address), (len(state.word), size.bit_length(), size)
        target, length, bits = (
            Natural(circuit, lookup.columns([binary(field[n], width) for field in fields]))
            for n, width in enumerate(widths)
        )
        missing = Signal(circuit, lookup.column("".join("01"[row is None] for row in rows)))
        return missing, [target, length, (bits << capacity) >> size]

    word, rejects = port_word(system.harness).on(circuit), constant(circuit, False)
    after, length, bits = state, natural(circuit, 0), natural(circuit, 0)
    for place in range(len(word)):
        address = [word.ones[place], *(after.bit(n).literal for n in range(len(state.word)))]
        missing, (target, size, more) = look_up(address, [r for two in machine.steps for r in two])
        there = word.reaches(place)
        bits |= choose(there, more, 0) >> length
        after, length = choose(there & ~missing, target, after), length + choose(there, size, 0)
        rejects |= there & missing & decodes
    endings = [None if ending is None else Row(ending, 0) for ending in machine.endings]
    cannot_end, _ = look_up([after.bit(n).literal for n in range(len(state.word))], endings)
    unfinished, (_, end_length, end_bits) = look_up([*state.word], endings)

    gone = sum(choose(sent.reaches(place), 1, 0) for place in range(len(sent)))
    left, flushed = count - gone, latch(circuit)
    rest = choose(left < 1, 0, (queue << gone) & queue.top)
    flush, rejected = wires.ended & ~flushed & (left < len(sent)), latch(circuit)
    rejected.becomes((rejected | take & rejects | flush & unfinished & decodes) & ~restart)
    flushed.becomes((flushed | flush) & ~restart)
    cut_short = wires.last & cannot_end | wires.ended & ~flushed & unfinished
    steps = take & ~rejected & ~rejects
    ends = flush & ~rejected
    total = left + choose(steps, length, choose(ends, end_length, 0))
    added = choose(steps, bits, choose(ends, end_bits, 0)) >> left
    keep(kept, (choose(steps, after, state), rest | added, total), restart)
    owed = (count > len(sent) - 1) | wires.ended & ~(flushed & (count < 1))
    return Comparison(
        illegal=rejected | wires.offered & rejects | cut_short & decodes,
        lapsed=constant(circuit, False),
        wrong=differs(sent, queue, natural(circuit, capacity)) | (count < gone),
        overflow=(steps | ends) & (total > capacity),
        owed=owed | (count > 0),
        word_owed=owed,
        advances=sent.reaches(0),
        whole=wires.ended & flushed & (left < 1),
    )
