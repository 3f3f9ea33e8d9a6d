"""An encoder as a map between endless streams, in a form that every implementation shares.

Two right programs may send a bit at different times, and end a line in different ways. Sending each
bit as soon as it is certain removes the first difference, and endless input removes the second.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from dkproof.gate.reference import Reference
from dkproof.gate.suites.suite import all_lines
from dkproof.impl.automata.eager_machines import certain_bits, first_equivalents
from dkproof.spec.transducer import Row

_MOST_STATES = 320
_MOST_STEPS = 20_000

Steps = dict[int, dict[str, Row]]


class Unsuitable(Exception):
    """No complete suite can be built. The message says why."""


@dataclass(frozen=True)
class StreamMachine:
    """Its states are numbered as the reference's are."""

    steps: Steps
    """For each state and input, the bits that become certain."""
    leads: dict[int, str]
    """For each state, the bits that are certain and that the reference has not sent yet."""
    access: dict[int, str]
    """The shortest way to one state of each class of equivalent states."""

    def certain(self, state: int, inputs: tuple[str, ...]) -> str:
        sent = []
        for word in inputs:
            output, state = self.steps[state][word]
            sent.append(output)
        return "".join(sent)


def stream_machine(reference: Reference, width: int, symbols: Sequence[str]) -> StreamMachine:
    """The machine that takes `width` data bits a step, or one of the control symbols."""
    steps, access = _by_word(reference, width, symbols)
    rows_of = {state: rows.values() for state, rows in steps.items()}
    if (leads := certain_bits(rows_of, 4 * reference.most_padding)) is None:
        raise Unsuitable("the code's output stops depending on its data")
    eager = {
        state: {
            word: Row((output + leads[target])[len(leads[state]) :], target)
            for word, (output, target) in rows.items()
        }
        for state, rows in steps.items()
    }
    first = first_equivalents(
        eager, lambda state, names: tuple((sent, names[to]) for sent, to in eager[state].values())
    )
    return StreamMachine(eager, leads, {s: access[s] for s in eager if first[s] == s})


def _by_word(
    reference: Reference, width: int, symbols: Sequence[str]
) -> tuple[Steps, dict[int, str]]:
    steps: Steps = {}
    pending, access = [0], {0: ""}
    for state in pending:
        if len(access) > _MOST_STATES or len(access) * (2**width + len(symbols)) > _MOST_STEPS:
            raise Unsuitable("the machine is too large")
        inputs = (*all_lines(width), *symbols)
        steps[state] = {word: reference.follow(word, state) for word in inputs}
        for word, (_, target) in steps[state].items():
            if target not in access:
                access[target] = access[state] + word
                pending.append(target)
    return steps, access
