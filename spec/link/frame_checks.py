"""Frames that parse, and still make no sense."""

from collections.abc import Iterable, Sequence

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
    """DATA must have one beginning and one end. Padding counts as data."""
    spelling: list[Sequence[Item | None]] = [p.items or [None] * p.size for p in frame.parts]
    _check_side(frame, "begin", frame.first, frame.follows, spelling)
    _check_side(frame, "end", frame.precedes[END], frame.precedes, [s[::-1] for s in spelling])


def _check_side(
    frame: Frame,
    edge: str,
    first: Sequence[int],
    follows: Sequence[Sequence[int]],
    spelling: Sequence[Sequence[Item | None]],
) -> None:
    """Read the frame twice from one end. One reading must not be in DATA before the other."""

    def entered(parts: Iterable[int]) -> list[_Place]:
        places = []
        for at in parts:
            places += [(at, 0)] if spelling[at] or at == frame.data else entered(follows[at])
        return places

    def after(at: int, item: int) -> list[_Place]:
        if at == frame.data:
            return [(at, 0)]
        return [(at, item + 1)] if item + 1 < len(spelling[at]) else entered(follows[at])

    def fit(*places: _Place) -> bool:
        a, b = (spelling[at][item] if at != frame.data else None for at, item in places)
        return a == b or (None in (a, b) and not isinstance(a, str) and not isinstance(b, str))

    pending = [(entered(first), entered(first), END)]
    seen: set[tuple[_Place, _Place]] = set()
    tried = 0
    for ones, others, doubtful in pending:
        if (tried := tried + len(ones) * len(others)) > MAX_PAIRS:
            raise InputError("frame has too many choices; write it with fewer")
        for one, other in ((one, other) for one in ones for other in others):
            if one[0] == other[0] == frame.data:
                if doubtful != END:
                    raise InputError(
                        f"frame is ambiguous: {frame.parts[doubtful]} could also be data, "
                        f"so DATA could {edge} in two places"
                    )
            elif (one, other) not in seen and fit(one, other):
                seen.add((one, other))
                as_data = other[0] if one[0] == frame.data else END
                pending.append((after(*one), after(*other), as_data))
