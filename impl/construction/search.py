"""Split and merge several times, with other choices each time, and keep the best encoder."""

from itertools import cycle
from math import inf
from random import Random
from typing import Any, NamedTuple

from dkproof.impl.construction.data_words import Table, assign_data_words, decoder_window
from dkproof.impl.construction.rates import Planner, Rate, RateCost
from dkproof.impl.construction.splitting import encoder_graph
from dkproof.impl.construction.windows import Overlaps, Window
from dkproof.spec.constraint import Constraint

_MOST_ATTEMPTS = 200
_WORK = 150_000
"""Attempts are counted against this, and never timed, so that every machine gives one answer."""


class Encoder(NamedTuple):
    table: Table
    window: Window | None
    anticipation: int

    @property
    def cost(self) -> tuple[float, ...]:
        """An error that can spread without bound is worse than any number of states."""
        codewords = self.window.codewords if self.window else inf
        return codewords == inf, len(self.table), codewords, self.anticipation


def best_encoder(planner: Planner, rate: Rate, size: RateCost) -> Encoder:
    random, spaces, top = Random(0), planner.spaces(rate), size.least_states
    work = size.most_rows * size.most_states + planner.graph.size**2
    # The first attempt has the weights that `size` promises, so there is always a result.
    first = min(((space, space.merged(top)) for space in spaces), key=lambda each: each[1].sum())
    others = ((space, space.merged(top, random)) for space in cycle(spaces))
    best: Encoder | None = None
    for attempt in range(min(1 + _WORK // work, _MOST_ATTEMPTS)):
        space, weights = next(others) if attempt else first
        if weights.sum() > 2 * size.most_states:
            continue
        graph = encoder_graph(space, weights, random)
        if len(graph) > (len(best.table) if best and best.window else size.most_states):
            continue
        table = assign_data_words(graph, space.data_words, random)
        found = Encoder(table, decoder_window(table), Overlaps(table).anticipation)
        best = found if best is None or found.cost < best.cost else best
        if best.cost == (False, top, 1, 0):
            break
    assert best is not None
    return best


def code_document(constraint: Constraint, rate: Rate, encoder: Encoder) -> dict[str, Any]:
    """The encoder as the tables of a code file."""

    def codeword(word: int) -> str:
        return f"{word:0{rate.channel_bits}b}"

    # A sliding-block decoder may look further ahead than one that tracks the state.
    look_ahead = encoder.window.after if encoder.window else encoder.anticipation

    def flush(state: int) -> str:
        """What more zeros of data would send, until the last real word is settled."""
        sent = ""
        for _ in range(look_ahead):
            word, state = encoder.table[state][0]
            sent += codeword(word)
        return sent

    states = {
        f"s{state}": {
            f"{data:0{rate.data_bits}b}": [codeword(word), f"s{target}"]
            for data, (word, target) in enumerate(edges)
        }
        for state, edges in enumerate(encoder.table)
    }
    finish = {name: flush(state) for state, name in enumerate(states)}
    return {
        "description": f"Rate {rate} code for {constraint}, by state splitting",
        **constraint.to_table(),
        "start": "s0",
        "states": states,
        **({"finish": finish} if look_ahead else {}),
    }
