"""The widths of a code's ports, and how data and control symbols stand on them."""

from dataclasses import dataclass
from typing import NamedTuple

from dkproof.impl.codes import Code
from dkproof.spec.symbols import items_of


class Port(NamedTuple):
    """One stream. A beat is what moves in one cycle: the control flag, if any, and the data."""

    width: int = 1
    control: bool = False
    one_bit: bool = False
    """A beat of data has only its lowest bit. The others are there for the symbols' values."""
    lanes: int = 1
    """So many beats move at once. The highest is the first."""
    partial: bool = False
    """A frame's last word may be short."""

    @property
    def bits(self) -> int:
        return self.lanes * self.width

    @property
    def beat_bits(self) -> int:
        return self.control + self.width

    def beats(self, text: str, code: Code) -> str:
        """Bits and `<NAME>`s as beats, end to end."""
        if not self.control:
            return text
        beats, bits = [], ""
        for item in items_of(text):
            if isinstance(item, str):
                beats.append(f"1{code.control[item]:0{self.width}b}")
            elif len(bits := bits + str(item)) == (1 if self.one_bit else self.width):
                beats.append(bits.zfill(self.beat_bits))
                bits = ""
        return "".join(beats)


@dataclass(frozen=True)
class Module:
    """What every kind of design has. Each adds the figures that its template needs."""

    role: str
    """`encoder` or `decoder`. It names the module and its files too."""
    takes: Port
    sends: Port

    @property
    def template(self) -> str:
        raise NotImplementedError

    @property
    def keys(self) -> dict[str, object]:
        """What its manifest needs beyond the ports."""
        return {}


def block_shape(code: Code) -> tuple[int, int] | None:
    """The data bits and channel bits of every row, if a word in each cycle can carry the code."""
    table = code.transducer
    taken = {len(word) for rows in table.rows for word in rows}
    sent = {len(row.output) for rows in table.all_rows for row in rows.values()}
    distinct = all(len({row.output for row in r.values()}) == len(r) for r in table.all_rows)
    if len(taken) > 1 or len(sent) > 1 or not distinct or any(table.finish):
        return None
    return (min(taken), min(sent)) if _value_bits(code) <= min(taken) else None


def data_width(code: Code) -> int:
    """Enough for each symbol's value, and whole data words if those all have one length."""
    lengths = {len(word) for rows in code.transducer.rows for word in rows}
    unit = min(lengths) if len(lengths) == 1 else 1
    return -(-_value_bits(code) // unit) * unit


def _value_bits(code: Code) -> int:
    return max([1, *code.control.values()]).bit_length()
