"""A constraint's rule as gates. They are the table of its `step`, so no rule has logic here."""

from functools import lru_cache
from itertools import product

from dkproof.proofs.rtl.circuit.bit_queue import Bits
from dkproof.proofs.rtl.circuit.lookup import Lookup, binary
from dkproof.proofs.rtl.circuit.signals import Number, Signal, constant
from dkproof.runtime.errors import InputError
from dkproof.spec.rules import Rule

MAX_STATE_BITS = 17


def breaks(rule: Rule, sent: Bits, restart: Signal, afresh: Signal) -> Signal:
    """A bit sent in this cycle breaks the rule. A line ends at `restart`, or begins `afresh`."""
    circuit, columns = sent.circuit, _columns(rule)
    latches = Number(circuit, [circuit.latch() for _ in columns[1:]])
    state, broken = latches.unless(afresh & sent.reaches(0), 0), constant(circuit, False)
    for place in range(len(sent)):
        lookup = Lookup(circuit, [*state.word, sent.ones[place]])
        rejects, *following = map(lookup.column, columns)
        broken |= sent.reaches(place) & Signal(circuit, rejects)
        state = state.unless(sent.reaches(place), Number(circuit, following))
    latches.becomes(state.unless(restart, 0))
    return broken


@lru_cache(64)
def _columns(rule: Rule) -> list[str]:
    """Whether the rule rejects, and then each bit of its next state, for every state and bit."""
    widths = [top.bit_length() for top in rule.tops]
    if sum(widths) > MAX_STATE_BITS:
        raise InputError(f"{rule.claim}: its monitor is past the limit of {MAX_STATE_BITS} bits")
    # A number that is past its field's top cannot occur, and stands for the top.
    fields = [[min(n, top) for n in range(1 << top.bit_length())] for top in reversed(rule.tops)]
    rows = []
    for bit, *state in product((0, 1), *fields):
        after = rule.step(tuple(reversed(state)), bit)
        rows.append("01"[after is None] + "".join(map(binary, after or rule.start, widths)))
    return ["".join(bits) for bits in zip(*rows, strict=True)]
