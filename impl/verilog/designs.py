"""A code's encoder and decoder as tables that are small enough to be hardware."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from dkproof.impl.automata.tabulate import TooManyStates, tabulate
from dkproof.impl.codes import Code
from dkproof.spec.errors import InputError
from dkproof.spec.transducer import BitMachine

MAX_STATES = 8192
MAX_ROW_BITS = 4096

_LONGEST_PLAIN_RUN = 8
_LONGEST_NOTE = 60


@dataclass(frozen=True)
class Design:
    role: str
    """`encoder` or `decoder`. It names the module and its files too."""
    machine: BitMachine
    notes: tuple[str, ...]
    """For each state, what it stands for."""

    @cached_property
    def row_bits(self) -> int:
        """The width of the output register: the most bits that one step sends."""
        outputs = [row.output for rows in self.machine.steps for row in rows if row]
        return max(1, *(len(bits or "") for bits in [*outputs, *self.machine.endings]))

    @property
    def count_bits(self) -> int:
        return self.row_bits.bit_length()

    @property
    def state_bits(self) -> int:
        return max(1, (len(self.machine.steps) - 1).bit_length())


def designs(code: Code) -> tuple[Design, Design]:
    """The encoder and the decoder. A code past the limits is refused."""
    # The encoder goes first, as it is quicker to refuse.
    return _within_row_limit(_encoder(code), code), _within_row_limit(_decoder(code), code)


def _encoder(code: Code) -> Design:
    transducer = code.transducer
    if len(transducer.places) > MAX_STATES:
        raise _too_many_states("encoder", code)
    notes = []
    for state, read in transducer.places:
        where = f"in state {transducer.names[state]}, " if len(transducer.names) > 1 else ""
        notes.append(where + (f"the word so far is {_short(read)}" if read else "between words"))
    return Design("encoder", transducer.by_bit, tuple(notes))


def _decoder(code: Code) -> Design:
    try:
        machine = tabulate(code.decoder, MAX_STATES)
    except TooManyStates:
        raise _too_many_states("decoder", code) from None
    # States are numbered breadth first, so the first line to reach one is a shortest.
    lines = {0: ""}
    for state, rows in enumerate(machine.steps):
        for bit, row in enumerate(rows):
            if row:
                lines.setdefault(row.target, lines[state] + str(bit))
    notes = (f"as after {_short(line)}" if line else "as at the start" for line in lines.values())
    return Design("decoder", machine, tuple(notes))


def _short(bits: str) -> str:
    """Bits for a comment.

    >>> _short("01" + "0" * 12 + "1")
    '01 0^12 1'
    """
    runs = ("".join(run) for _, run in groupby(bits))
    parts = (f" {run[0]}^{len(run)} " if len(run) > _LONGEST_PLAIN_RUN else run for run in runs)
    text = " ".join("".join(parts).split())
    return text if len(text) <= _LONGEST_NOTE else f"{text[:_LONGEST_NOTE]}..."


def _too_many_states(role: str, code: Code) -> InputError:
    return InputError(f"the {role} of {code.name} is past the limit of {MAX_STATES:,} states")


def _within_row_limit(design: Design, code: Code) -> Design:
    if design.row_bits > MAX_ROW_BITS:
        raise InputError(
            f"the {design.role} of {code.name} sends {design.row_bits:,} bits in one step, "
            f"which is past the limit of {MAX_ROW_BITS:,}"
        )
    return design
