"""Frames that parse, and still make no sense."""

from collections.abc import Iterable, Sequence
from itertools import product

from dkproof.runtime.errors import InputError, quoted
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.fields import Free, Pad
from dkproof.spec.link.frame import END, Frame
from dkproof.spec.symbols import Item

MAX_PAIRS = 200_000
_Place = tuple[int, int]
"""A part, and one of its items."""


def check_fields(frame: Frame, names: Iterable[str]) -> None:
    for name in names:
        if name not in frame.fields:
            raise InputError(f"fields.{name} is not in the frame")
    for at, part in enumerate(frame.parts):
        twice = part.text in (earlier.text for earlier in frame.parts[:at])
        if twice and part.field and not isinstance(part.field, Free):
            raise InputError(f"frame has {part} a second time; write a CRC or padding once")
        if isinstance(part.field, Pad) and at < frame.data:
            raise InputError(f"frame has {part}, but padding must come after DATA")
        if isinstance(part.field, Crc):
            _check_over(frame, part.text, part.field)


def _check_over(frame: Frame, name: str, crc: Crc) -> None:
    where, parts = f"fields.{name}.over", [frame.parts[at] for at in sorted(frame.covered[name])]
    for word in crc.over or [""]:
        if word.startswith("<"):
            raise InputError(f"{where} has the symbol {quoted(word)}, which has no bits to sum")
        if word.upper() not in (part.text.upper() for part in parts):
            raise InputError(f"{where} has {quoted(word)}, and the frame has none before {name}")
    for part in parts:
        if (part.field.bits if isinstance(part.field, Pad) else part.size) % crc.reflect:
            raise InputError(
                f"{where} has {part}, which is not whole groups of the {crc.reflect} bits "
                "that the CRC reflects"
            )


def check_unambiguous(frame: Frame) -> None:
    """Read one frame in two ways at once. They must agree on which of its bits are data.

    Padding counts as data, and a field as any bits.
    """
    if all(len(options) == 1 for options in (frame.first, *frame.follows)):
        return

    def entered(parts: Sequence[int]) -> list[_Place]:
        places = [(at, 0) for at in parts if at in (END, frame.data) or frame.parts[at].size]
        skipped = [at for at in parts if at != END and not frame.parts[at].size]
        return places + [place for at in skipped for place in entered(frame.follows[at])]

    def after(at: int, item: int) -> list[_Place]:
        if item + 1 < frame.parts[at].size:
            return [(at, item + 1)]
        return entered([at] if at == frame.data else frame.follows[at])

    def options(at: int, item: int) -> set[Item]:
        return set() if at == END else set(frame.parts[at].items[item : item + 1] or (0, 1))

    # With each pair goes the first part that just one of the readings took for data.
    pending: list[tuple[list[_Place], list[_Place], int | None]] = []
    pending.append((entered(frame.first), entered(frame.first), None))
    seen, tried = set(), 0
    for ones, others, doubtful in pending:
        if (tried := tried + len(ones) * len(others)) > MAX_PAIRS:
            raise InputError("frame has too many choices, or too much after DATA, to be checked")
        for one, other in map(sorted, product(ones, others)):
            if one[0] == other[0] == END and doubtful is not None:
                edge = "begin" if doubtful < frame.data else "end"
                raise InputError(
                    f"frame is ambiguous: {frame.parts[doubtful]} could also be data, "
                    f"so DATA could {edge} in two places"
                )
            if (one, other, doubtful is None) not in seen and options(*one) & options(*other):
                seen.add((one, other, doubtful is None))
                parts = {one[0], other[0]}
                now = min(parts - {frame.data}, default=None) if frame.data in parts else None
                pending.append((after(*one), after(*other), now if doubtful is None else doubtful))
