"""A frame as the items that its code takes: put together from the data, and taken apart again."""

from collections.abc import Sequence
from typing import NamedTuple

from dkproof.spec.link.crc import Crc
from dkproof.spec.link.fields import Free, Pad
from dkproof.spec.link.frame import END, Frame
from dkproof.spec.symbols import Item

Items = Sequence[Item]


class Step(NamedTuple):
    """One part of one frame."""

    part: int
    items: Items = ()
    """Of a frame that is yet to be filled in, only the bits of `any` fields are given."""


def filled_in(frame: Frame, steps: Sequence[Step], data: Items) -> list[Step]:
    """The items of each step. Where an `any` field has none, it gets zeros."""
    done: list[Step] = []
    for at, given in steps:
        part = frame.parts[at]
        items: Items = data if at == frame.data else part.items
        if isinstance(part.field, Pad):
            items = [0] * (part.field.bits - len(data))
        elif isinstance(part.field, Free):
            items = given or [0] * part.field.bits
        elif isinstance(crc := part.field, Crc):
            covered = (step.items for step in done if step.part in frame.covered[part.text])
            items = crc.sent(crc.step(crc.first, [int(bit) for bits in covered for bit in bits]))
        done.append(Step(at, items))
    return done


def joined(steps: Sequence[Step]) -> list[Item]:
    return [item for step in steps for item in step.items]


def reading(frame: Frame, items: Items) -> list[Step] | None:
    """How the items fit the frame, CRCs aside. DATA takes in the padding."""
    if len(frame.parts) == 1:
        return [Step(frame.data, items)]
    heads = _walk(frame, frame.first, frame.follows, items, 1)
    tails = _walk(frame, frame.precedes[END], frame.precedes, items[::-1], -1)
    for start, head in sorted(heads.items(), reverse=True):
        tail_size = max((size for size in tails if start + size <= len(items)), default=None)
        if tail_size is None:
            continue
        data = items[start : len(items) - tail_size]
        if not any(isinstance(item, str) for item in data):
            return [*_unwound(head)[::-1], Step(frame.data, data), *_unwound(tails[tail_size])]
    return None


def header_read(frame: Frame, items: Items) -> list[Step] | None:
    """The longest header that the items begin with."""
    heads = _walk(frame, frame.first, frame.follows, items, 1)
    return _unwound(heads[max(heads)])[::-1] if heads else None


class _Trail(NamedTuple):
    step: Step
    before: "_Trail | None"


def _walk(
    frame: Frame, first: Sequence[int], follows: Sequence[Sequence[int]], items: Items, way: int
) -> dict[int, _Trail | None]:
    """From one end of the frame up to DATA: each number of items that can be read, and how."""
    found: dict[int, _Trail | None] = {}
    pending: list[tuple[int, int, _Trail | None]] = [(at, 0, None) for at in first]
    seen = set()
    for at, place, trail in pending:
        if at == frame.data:
            found.setdefault(place, trail)
        elif (at, place) not in seen:
            seen.add((at, place))
            part = frame.parts[at]
            read = tuple(items[place : place + part.size])[::way]
            bits = len(read) == part.size and not any(isinstance(item, str) for item in read)
            if read == part.items or (part.field and bits):
                longer = _Trail(Step(at, read), trail)
                pending += [(to, place + part.size, longer) for to in follows[at]]
    return found


def _unwound(trail: _Trail | None) -> list[Step]:
    """The steps, from DATA outwards."""
    steps = []
    while trail:
        steps.append(trail.step)
        trail = trail.before
    return steps
