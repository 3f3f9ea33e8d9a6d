"""Frames that chance would miss, frames with other choices, and frames with one flaw."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from random import Random

from dkproof.gate.target import Target, random_bits
from dkproof.impl.codes.frame_items import Step, joined
from dkproof.impl.codes.framer import Framer
from dkproof.impl.codes.link_code import LinkCode
from dkproof.runtime.errors import InputError
from dkproof.spec.link.crc import Crc
from dkproof.spec.link.fields import Free, Pad
from dkproof.spec.link.frame import END
from dkproof.spec.symbols import items_of, spelt

_LONGEST_RUN = 8
_TRIES = 32
_MOST_STEPS = 64


def rare_frames(target: Target, code: LinkCode, random: Random) -> Iterator[str]:
    framer, word = code.framer, target.word_bits
    for at in framer.frame.shortest:
        field = framer.frame.parts[at].field
        if isinstance(field, Crc) and framer.frame.data in framer.frame.covered[_name(framer, at)]:
            yield from _chosen_crcs(target, framer, at, random)
        elif isinstance(field, Pad):
            sizes = (field.bits + words * word for words in range(-5, 5))
            yield from (bit * size for size in sizes for bit in "01" if size >= 0)
    if code.link.scrambler:
        # Data that undoes the scrambler, so that the code meets its longest runs.
        header = joined([step for step in framer.steps("") if step.part < framer.frame.data])
        for size in (target.whole(64), target.whole(1024)):
            for pattern in ("0", "1", "01"):
                coded = [*framer.scrambled(header), *items_of((pattern * size)[:size])]
                yield spelt(framer.scrambled(coded, back=True)[len(header) :])
    symbols = [f"<{name}>" for name in code.control]
    for symbol in symbols * 8:
        pieces = (random_bits(target.whole(random.choice([0, 8, 24])), random) for _ in range(4))
        yield symbol + "".join(piece + random.choice(symbols) for piece in pieces)


def _name(framer: Framer, at: int) -> str:
    return framer.frame.parts[at].text


def _chosen_crcs(target: Target, framer: Framer, at: int, random: Random) -> Iterator[str]:
    """Frames with a run near k at each place in the last word of data and in the CRC."""
    width, tail = framer.frame.parts[at].size, target.whole(8)
    k = min(target.constraint.k or _LONGEST_RUN, _LONGEST_RUN)
    lead = target.whole(8 * k + 8) if target.takes("0" * (8 * k + 2 * width + 64)) else 0
    lead = max(lead, target.shortest)
    steer = _steering(framer, at, lead, target.whole(width + 8), tail)

    def with_run(bit: str, length: int, end: int, ones: int = 0) -> str:
        other = "10"[int(bit)]
        before = (random_bits(end, random) + other + bit * length)[-end:]
        wanted = (before + other + random_bits(tail + width, random))[: tail + width]
        return steer(("1" * ones + "0" + random_bits(lead, random))[:lead], wanted)

    for bit in "01":
        for end in range(1, tail + width):
            yield from (with_run(bit, length, end) for length in (k, k + 1))
        for length in sorted({*range(1, k + 3), 2 * k, width, tail + width}):
            # A lost last bit shows only where it would be alone in its byte or word.
            by_place: dict[int, str] = {}
            for attempt in range(_TRIES):
                data = with_run(bit, length, tail + width, attempt % 8 * k)
                by_place.setdefault(len(framer.encode(data)) % 8, data)
                if len(by_place) == 8 or (attempt == 3 and len(by_place) == 1):
                    break
            yield from by_place.values()


def _steering(
    framer: Framer, at: int, lead: int, free: int, tail: int
) -> Callable[[str, str], str]:
    """From the first bits of the data, and the wanted last ones and CRC, to all of the data.

    For data of one length the CRC is an affine function over GF(2), scrambled or not. So
    elimination finds the `free` bits in between.
    """

    def crc_of(data: str) -> int:
        steps = [step for step in framer.steps(data) if step.part <= at]
        return int(spelt(framer.scrambled(joined(steps))[-len(steps[-1].items) :]), 2)

    def message(first: str, middle: int, last: str) -> str:
        return f"{first}{middle:0{free}b}{last}"

    offset = crc_of("0" * (lead + free + tail))
    pivots: dict[int, tuple[int, int]] = {}

    def reduced(change: int, middle: int) -> tuple[int, int]:
        while change.bit_length() in pivots:
            effect, cause = pivots[change.bit_length()]
            change, middle = change ^ effect, middle ^ cause
        return change, middle

    for cause in (1 << place for place in range(free)):
        change, middle = reduced(crc_of(message("0" * lead, cause, "0" * tail)) ^ offset, cause)
        if change:
            pivots[change.bit_length()] = change, middle

    def steer(first: str, wanted: str) -> str:
        change = crc_of(message(first, 0, wanted[:tail])) ^ int(wanted[tail:], 2)
        return message(first, reduced(change, 0)[1], wanted[:tail])

    return steer


def other_lines(code: LinkCode, data: str, random: Random) -> Iterator[str]:
    """The data in a few frames with random choices."""
    frame = code.link.frame
    for _ in range(4):
        steps: list[Step] = []
        options = frame.first
        while (at := random.choice(options)) != END and len(steps) < _MOST_STEPS + len(frame.parts):
            field = frame.parts[at].field
            free = random_bits(field.bits, random) if isinstance(field, Free) else ""
            steps.append(Step(at, items_of(free)))
            options = frame.follows[at]
        if at == END:
            # 64b/66b has no block type for some choices.
            with suppress(InputError):
                yield code.framer.line_of(code.framer.steps(data, steps))


def wrong_fields(code: LinkCode, data: str, random: Random) -> Iterator[str]:
    """Well coded frames in which a CRC is wrong, or the padding is missing."""
    framer = code.framer
    steps = framer.steps(data)
    for index, (at, items) in enumerate(steps):
        field = framer.frame.parts[at].field
        places = range(len(items))
        if isinstance(field, Pad) and items:
            yield framer.line_of(framer.steps(data, [*steps[:index], *steps[index + 1 :]]))
        if not isinstance(field, Crc):
            is_covered = any(at in parts for parts in framer.frame.covered.values())
            places = places[:: max(1, len(places) // 8)] if is_covered else range(0)
        for place in places:
            flipped = [int(bit) ^ (n == place) for n, bit in enumerate(items)]
            yield framer.line_of([*steps[:index], Step(at, flipped), *steps[index + 1 :]])


def body(code: LinkCode, data: str) -> tuple[str, range]:
    """The data's line, and where DATA and the fields lie in it.

    A receiver may well take a frame with a damaged preamble, so only these bits are damaged.
    """
    framer = code.framer
    steps = framer.steps(data)
    inside = [n for n, step in enumerate(steps) if not framer.frame.parts[step.part].items]
    line = framer.line_of(steps)
    start, stop = (len(framer.line_of(steps[:n])) for n in (inside[0], inside[-1] + 1))
    return line, range(start, min(stop, len(line)))
