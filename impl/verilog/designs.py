"""A code's encoder and decoder as tables that are small enough to be hardware."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from dkproof.impl.automata.tabulate import TooManyStates, tabulate
from dkproof.impl.codes import Code
from dkproof.impl.codes.table_code import Variant
from dkproof.impl.verilog.ports import Module, Port, block_shape, data_width
from dkproof.runtime.errors import InputError
from dkproof.spec.published import PUBLISHED
from dkproof.spec.symbols import items_of
from dkproof.spec.transducer import Row

MAX_STATES = 8192
MAX_ROWS = 65_536
MAX_ROW_BITS = 4096

_LONGEST_PLAIN_RUN = 8
_LONGEST_NOTE = 60


@dataclass(frozen=True)
class Design(Module):
    steps: tuple[Mapping[str, Row], ...]
    """For each state and each legal beat, the beats to send and the next state."""
    endings: tuple[str | None, ...]
    """For each state, the beats to send if the frame ends there, or None if it may not."""
    notes: tuple[str, ...]
    """For each state, what it stands for."""

    @property
    def template(self) -> str:
        return "design.v.j2"

    @property
    def keys(self) -> dict[str, object]:
        return {"resets": "any"}

    @cached_property
    def row_bits(self) -> int:
        """The width of the output register: the most bits that one step sends."""
        outputs = [row.output for rows in self.steps for row in rows.values()]
        return max(self.sends.beat_bits, *(len(bits or "") for bits in [*outputs, *self.endings]))

    @property
    def count_bits(self) -> int:
        return (self.row_bits // self.sends.beat_bits).bit_length()

    @property
    def state_bits(self) -> int:
        return max(1, (len(self.steps) - 1).bit_length())


def has_word_ports(code: Code) -> bool:
    """With no width given. Other codes stay serial, so that their users' ports stay as they are."""
    published = Variant.split(code.name)[0] in PUBLISHED
    return bool((code.control or published) and block_shape(code))


def designs(code: Code) -> tuple[Design, Design]:
    """The encoder and the decoder. A code past the limits is refused."""
    if has_word_ports(code) and (shape := block_shape(code)):
        encoder, decoder = by_block(code, Port(shape[0], bool(code.control)), Port(shape[1]))
        return _within_row_limit(encoder, code), decoder
    data = Port(data_width(code), control=True) if code.control else Port()
    # The encoder goes first, as it is quicker to refuse.
    encoder = _within_row_limit(_encoder(code, data), code)
    return encoder, _within_row_limit(_decoder(code, data._replace(one_bit=True)), code)


def by_block(code: Code, data: Port, channel: Port) -> tuple[Design, Design]:
    """The code's own table, and the same read backwards."""
    table = code.transducer
    if len(table.rows) > MAX_STATES:
        raise _too_many_states("encoder", code)
    forwards = tuple(
        {data.beats(word, code): row for word, row in rows.items()} for rows in table.all_rows
    )
    backwards = tuple(
        {row.output: Row(beat, row.target) for beat, row in rows.items()} for rows in forwards
    )
    notes = tuple(f"in state {name}" for name in table.names)
    return (
        Design("encoder", data, channel, forwards, table.finish, notes),
        Design("decoder", channel, data, backwards, table.finish, notes),
    )


def _encoder(code: Code, data: Port) -> Design:
    transducer = code.transducer
    if len(transducer.places) > MAX_STATES:
        raise _too_many_states("encoder", code)
    machine = transducer.by_bit

    def row(state: int, text: str) -> Row:
        sent = ""
        for item in items_of(text):
            state, bits = machine.step(state, item)
            sent += bits
        if state not in number:
            number[state] = len(states)
            states.append(state)
        return Row(sent, number[state])

    # A beat of several bits skips some of the machine's states.
    states = list(range(len(machine.steps) if data.width == 1 else 1))
    number, steps, notes = {state: state for state in states}, [], []
    for state in states:
        if len(states) << data.width > MAX_ROWS:
            raise InputError(
                f"the encoder of {code.name} takes {data.width} bits at a time, "
                f"and its table is past the limit of {MAX_ROWS:,} rows"
            )
        words = [f"{word:0{data.width}b}" for word in range(2**data.width)]
        words += [f"<{name}>" for name in machine.control_rows[state]]
        steps.append({data.beats(word, code): row(state, word) for word in words})
        word_state, read = transducer.places[state]
        where = f"in state {transducer.names[word_state]}, " if len(transducer.names) > 1 else ""
        notes.append(where + (f"the word so far is {_short(read)}" if read else "between words"))
    endings = tuple(machine.endings[state] for state in states)
    return Design("encoder", data, Port(), tuple(steps), endings, tuple(notes))


def _decoder(code: Code, data: Port) -> Design:
    try:
        machine = tabulate(code.decoder, MAX_STATES)
    except TooManyStates:
        raise _too_many_states("decoder", code) from None
    # States are numbered breadth first, so the first line to reach one is a shortest.
    lines, steps = {0: ""}, []
    for state, rows in enumerate(machine.steps):
        legal = {str(bit): row for bit, row in enumerate(rows) if row}
        steps.append({bit: Row(data.beats(sent, code), to) for bit, (sent, to) in legal.items()})
        for bit, row in legal.items():
            lines.setdefault(row.target, lines[state] + bit)
    endings = tuple(sent and data.beats(sent, code) for sent in machine.endings)
    notes = (f"as after {_short(line)}" if line else "as at the start" for line in lines.values())
    return Design("decoder", Port(), data, tuple(steps), endings, tuple(notes))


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
