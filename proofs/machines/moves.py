"""An encoder as the line sees it: steps that send nothing are joined to the one that does."""

from typing import NamedTuple

from dkproof.impl.automata.tabulate import TooManyStates, tabulate
from dkproof.impl.codes import Code
from dkproof.spec.symbols import spelt

MAX_MOVES = 1_000_000

ENDED = -1
"""The state after the end of input."""


class Move(NamedTuple):
    bits: str
    target: int
    symbol: str
    """The control symbol whose bits these are, or empty."""


Moves = dict[int, dict[Move, str]]
"""For each state, its moves, each with a shortest input that makes it. State 0 is the start."""


def moves_of(code: Code) -> Moves:
    encoder = tabulate(code.encoder)
    moves: Moves = {0: {}, ENDED: {}}
    pending, steps = [0], 0
    for origin in pending:
        silent, data_to = [origin], {origin: ""}
        for state in silent:
            rows = {item: encoder.step(state, item) for item in encoder.inputs(state)}
            moves[origin].setdefault(Move(encoder.finish(state), ENDED, ""), data_to[state])
            for item, (target, bits) in rows.items():
                data, symbol = data_to[state] + spelt([item]), item if isinstance(item, str) else ""
                if bits or symbol:
                    moves[origin].setdefault(Move(bits, target, symbol), data)
                    if target not in moves:
                        moves[target] = {}
                        pending.append(target)
                elif target not in data_to:
                    data_to[target] = data
                    silent.append(target)
        if (steps := steps + len(silent)) > MAX_MOVES:
            raise TooManyStates(f"the encoder has more than {MAX_MOVES:,} moves")
    return moves
