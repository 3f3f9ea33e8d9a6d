"""Measuring how much data one wrong channel bit spoils, in a decoder that goes on after it."""

from random import Random
from typing import NamedTuple

from dkproof.impl.accumulator.steppers import Decoder, Encoder
from dkproof.impl.automata.stream import run

_TRIALS = 1000


class Spread(NamedTuple):
    """In data bits, from the first wrong one to the last. The data is random: this is no bound."""

    mean: float
    most: int
    trials: int


def measure_spread(encoder: Encoder, decoder: Decoder) -> Spread:
    """Each of the first channel bits of one message is inverted in turn."""
    data = f"{Random(0).getrandbits(2 * _TRIALS):0{2 * _TRIALS}b}"
    line, states, given = run(encoder, data), [decoder.start], [0]
    for bit in line:
        state, sent = decoder.step(states[-1], int(bit))
        states.append(state)
        given.append(given[-1] + len(sent))

    def spoilt(place: int) -> int:
        state, decoded = states[place], ""
        for at in range(place, len(line)):
            state, sent, _ = decoder.step_anyway(state, int(line[at]) ^ (at == place))
            decoded += sent
            if state == states[at + 1]:
                break
        pairs = enumerate(zip(decoded, data[given[place] :], strict=False))
        wrong = [index for index, (got, sent) in pairs if got != sent]
        return wrong[-1] - wrong[0] + 1 if wrong else 0

    spans = [spoilt(place) for place in range(_TRIALS)]
    return Spread(sum(spans) / _TRIALS, max(spans), _TRIALS)
