"""The comparison for an encoder that has a choice of lines: read its line, and expect its input."""

from dkproof.proofs.rtl.circuit.bit_queue import Store
from dkproof.proofs.rtl.circuit.signals import constant
from dkproof.proofs.rtl.model.claims.line_reader import LineReader
from dkproof.proofs.rtl.model.claims.reference_logic import Walk
from dkproof.proofs.rtl.model.claims.skew import Comparison, Feeding
from dkproof.proofs.rtl.model.manifest.wires import Wires


def read_back(wires: Wires, reader: LineReader, capacity: int, word_data: int) -> Comparison:
    """`word_data` is how much data is sure to fill a word of the output port."""
    circuit, sent, endings = wires.sent.circuit, wires.sent, reader.machine.endings
    never, feeding = constant(circuit, False), Feeding(wires)
    store = Store(circuit, capacity, flagged=any(wires.word.flags))
    walk = Walk(circuit, reader.reference, len(sent) if len(set(sent.present)) == 1 else 1)

    undecided = walk.text(lambda state: "0" * reader.undecided[state])
    may_end = walk.is_in(lambda state: endings[state] is not None)
    complete = may_end & store.bits.equals(walk.text(lambda state: endings[state] or ""))

    data = walk.read(sent, never)
    walk.keep(~never, wires.restart)
    # The frame's last data may be decided only by the end of its line.
    ending = walk.text(lambda state: endings[state] or "")
    needed = (data + ending.only_if(wires.closing)).longer_than(store.bits)
    expected = store.bits + wires.word.only_if(feeding.feed(needed))
    left = expected.dropped(data.present)
    return Comparison(
        illegal=never,
        lapsed=never,
        wrong=walk.rejects | ~data.begins(expected),
        overflow=store.keep(left, wires.restart),
        owed=feeding.closed.choose(~complete, store.bits.longer_than(undecided)),
        word_owed=store.bits.longer_than(undecided, by=word_data),
        advances=data.reaches(0),
        whole=feeding.closes & walk.is_in(lambda s: endings[s] is not None) & left.equals(ending),
        buffered=store.bits.ones,
    )
