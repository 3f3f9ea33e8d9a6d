"""Words for a run to offer. Any inputs are a run, so no verdict rests on this."""

from random import Random

from dkproof.proofs.rtl.circuit.model import Inputs
from dkproof.proofs.rtl.circuit.signals import literals
from dkproof.proofs.rtl.model.claims.system import System
from dkproof.proofs.rtl.model.manifest.source import Source

_SHARE_OF_SYMBOLS = 0.2


def offer(source: Source, word: str, last: bool) -> Inputs:
    """The inputs that choose this word. The source ignores them while it holds another."""
    flags = [letter in "oi" for letter in word[:: source.lane_width]]
    lanes = len(source.controls)
    empties = [at >= len(flags) for at in range(lanes)]
    flags = [*flags, *[False] * lanes][: lanes * bool(source.spellings)]
    values = [last, *(letter in "1i" for letter in word.ljust(len(source.word))), *flags, *empties]
    return dict(zip(literals(source.fresh), map(int, values), strict=False))


def random_word(
    system: System, state: int, random: Random, ones: float, ends: bool
) -> tuple[str, bool]:
    """A word that is legal after this state of a decoder's acceptor, and if it is the last."""
    source, reference = system.harness.source, system.acceptor
    bits = ["01"[random.random() < ones] for _ in source.word]
    if reference is None:
        symbols, lane = [*source.spellings.values()], source.lane_width
        for first in range(0, len(bits), lane) if symbols else ():
            if random.random() < _SHARE_OF_SYMBOLS:
                bits[first : first + lane] = random.choice(symbols)
        lanes = random.randint(1, len(source.controls))
        keeps = ends and system.harness.interface.input.keeps
        return "".join(bits[: lanes * lane if keeps else None]), ends
    last = False
    for place, wanted in enumerate(bits):
        finals = [ends, not ends] if place == len(bits) - 1 else [False]
        moves = [(bit, final) for final in finals for bit in (wanted, "10"[int(wanted)])]
        for bit, final in moves:
            if row := reference.step(state, bit, final):
                bits[place], last, state = bit, final, row.target
                break
    return "".join(bits), last
