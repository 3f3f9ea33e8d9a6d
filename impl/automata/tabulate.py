"""A step function as a table, found by running it in every state that it can reach."""

from dkproof.impl.automata.stream import Stepper
from dkproof.runtime.errors import Rejected
from dkproof.spec.transducer import BitMachine, Row, Transducer

MAX_STATES = 2**17


class TooManyStates(Exception):
    """The machine is infinite, or too large to hold as a table."""


def tabulate(stepper: Stepper, limit: int = MAX_STATES) -> BitMachine:
    if isinstance(stepper, BitMachine):
        return stepper
    states, number = [stepper.start], {stepper.start: 0}

    def row(state: object, bit: int) -> Row | None:
        try:
            target, output = stepper.step(state, bit)
        except Rejected:
            return None
        if target not in number:
            if len(states) == limit:
                raise TooManyStates(f"the machine has more than {limit:,} states")
            number[target] = len(states)
            states.append(target)
        return Row(str(output), number[target])

    def ending(state: object) -> str | None:
        try:
            return str(stepper.finish(state))
        except Rejected:
            return None

    # The list of states grows while it is read.
    steps = tuple((row(state, 0), row(state, 1)) for state in states)
    return BitMachine(steps, tuple(map(ending, states)))


def by_word(encoder: BitMachine) -> Transducer:
    """Gather an encoder's bits into words. A word ends where something is sent."""
    states, tables = [0], []
    for state in states:
        rows: dict[str, Row] = {}
        pending = [(state, "")]
        while pending:
            place, prefix = pending.pop()
            if len(prefix) > len(encoder.steps) or len(rows) > MAX_STATES:
                raise TooManyStates("the encoder can take data for ever and send nothing")
            for bit in (0, 1):
                target, output = encoder.step(place, bit)
                if not output:
                    pending.append((target, prefix + str(bit)))
                    continue
                if target not in states:
                    states.append(target)
                rows[prefix + str(bit)] = Row(output, states.index(target))
        tables.append(dict(sorted(rows.items())))
    names = tuple(f"s{number}" for number in range(len(states)))
    return Transducer(tuple(tables), tuple(map(encoder.finish, states)), names)
