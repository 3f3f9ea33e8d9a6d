"""The suites of a code with no table. It has no rows to cover, so each kind names its own cases."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from math import gcd
from random import Random

from dkproof.gate.function_reference import FunctionReference
from dkproof.gate.messages import bit_count
from dkproof.gate.suites import blocks, frames, illegal, lengths
from dkproof.gate.suites.sampled import sampled_messages
from dkproof.gate.suites.suite import Suite, shortest_first, within
from dkproof.gate.target import Target, random_bits
from dkproof.impl.codes.block_code import BlockCode
from dkproof.impl.codes.link_code import LinkCode

_BUDGET = 300_000
"""In channel bits, for each suite."""
_EVERY_LENGTH = 640
_DAMAGED_BITS = (0, 8, 24, 64, 200, 504)


def message_suites(
    target: Target, reference: FunctionReference, length: int | None, seed: int
) -> list[Suite]:
    random = Random(seed)
    if length is None:
        # Each message brings a whole frame with it.
        length = min(12, (_BUDGET // (reference.most_padding + 32)).bit_length() - 1)
    short = lengths.short_messages(target, length)
    runs = lengths.run_messages(target, random)
    suites = [
        short if len(short.lines) > 1 else replace(short, scope=""),
        rare_messages(target, reference, random),
        replace(runs, lines=_spread(reference, runs.lines)),
        every_length(target, random),
        sampled_messages(target, seed),
        lengths.long_messages(target, random),
    ]
    if not target.shortest:
        return suites
    longer = [replace(s, lines=shortest_first(map(target.lengthened, s.lines))) for s in suites]
    remark = f"zeros before any message of under {target.shortest:,} bits"
    return [*longer, Suite((), remark, {"shortest_bits": target.shortest})]


def rare_messages(target: Target, reference: FunctionReference, random: Random) -> Suite:
    code, what = reference.code, "messages that reach rare states"
    found: Iterable[str] = code.rare_messages()
    if reference.symbols and isinstance(code.base, BlockCode):
        found, what = blocks.each_format(code.control, random), "messages of every block format"
    elif isinstance(code, LinkCode):
        found, what = frames.rare_frames(target, code, random), "rare frames"
    whole = (data if "<" in data else target.filled(data, random) for data in found)
    lines = shortest_first(filter(target.well_formed, filter(target.takes, whole)))
    scope = f"{len(lines):,} {what}" if lines else ""
    if reference.whole_code.control and len(reference.symbols) < len(reference.whole_code.control):
        scope = f"{scope}; only {', '.join(reference.symbols) or 'data'}".removeprefix("; ")
    return Suite(lines, scope, {"rare_messages": len(lines)})


def every_length(target: Target, random: Random) -> Suite:
    sizes = range(0, min(_EVERY_LENGTH, target.longest or _EVERY_LENGTH) + 1, target.word_bits)
    return Suite(tuple(random_bits(size, random) for size in sizes), "")


def other_forms(target: Target, reference: FunctionReference, random: Random) -> Suite:
    """Right lines that the code's own encoder does not send, since it takes the fewest items."""
    if not isinstance(code := reference.code, LinkCode) or not code.link.frame.has_choice:
        return Suite((), "")
    sample = _sample(target, random, 64)
    found = {line for data in sample for line in frames.other_lines(code, data, random)}
    lines = shortest_first(line for line in found if not target.wire.packed or len(line) % 8 == 0)
    lines = _spread(reference, lines, framed=True)
    return Suite(lines, f"{len(lines):,} frames with random choices")


def illegal_lines(target: Target, reference: FunctionReference, random: Random) -> Suite:
    code, sample = reference.code, _sample(target, random, 2)
    unit = 1
    if target.word_bits > 1:
        unit = gcd(*(len(reference.encode(data)) for data in _sample(target, random, 16))) or 1
    groups: list[Iterable[str]] = []
    if isinstance(code, LinkCode) and code.link.adds_words:
        groups.append(chain(*(frames.wrong_fields(code, data, random) for data in sample)))
        groups.append(chain(*(_damaged_frames(code, data, random) for data in sample)))
    elif isinstance(code.base, BlockCode):
        groups.append(blocks.invalid_lines(code, random))
    else:
        right = map(reference.encode, sample)
        groups.append(chain(*(_edits(line, range(len(line) + 1), random) for line in right)))
    lines: set[str] = set()
    for group in groups:
        fitting = [line for line in dict.fromkeys(group) if len(line) % unit == 0]
        for line in _spread(reference, fitting, framed=True):
            filled = line + "0" * (-len(line) % 8) * target.wire.packed
            if illegal.is_illegal(target, reference, filled, 1):
                lines.add(filled)
    longest = max(map(len, lines), default=0)
    scope = f"{len(lines):,} illegal lines of up to {longest:,} bits"
    return Suite(shortest_first(lines), scope, {"longest_bits": longest})


def _edits(line: str, places: range, random: Random) -> Iterator[str]:
    chosen = {*places[:24], *places[-48:], *random.sample(places, min(len(places), 24))}
    return (edit for place in sorted(chosen) for edit in illegal.edits(line, place))


def _damaged_frames(code: LinkCode, data: str, random: Random) -> Iterator[str]:
    """Sound receivers take a frame with bits after it, as USB's dribble. Many do not look at the
    bit before the closing flag, if that is a stuff bit. Such lines are left out."""
    line, body = frames.body(code, data)
    head, rest = line[: body.stop], line[body.stop :]
    excused = [kept + bit + rest for kept in (head, head[:-1]) for bit in ("", "0", "1") if rest]
    return (e for e in _edits(line, body, random) if e not in excused and not e.startswith(line))


def _sample(target: Target, random: Random, rounds: int) -> list[str]:
    """Short messages, some of them rich in ones."""
    pieces = ["0" * 8, "1" * 8, "", "", ""]
    sample = [
        "".join(random.choice(pieces) or random_bits(8, random) for _ in range(size // 8))
        for _ in range(rounds)
        for size in _DAMAGED_BITS
    ]
    whole = (target.lengthened(target.filled(data, random)) for data in sample)
    return [data for data in dict.fromkeys(whole) if target.takes(data)]


def _spread(
    reference: FunctionReference, lines: Iterable[str], framed: bool = False
) -> tuple[str, ...]:
    """As many as the budget allows, chosen evenly."""
    lines = list(lines)
    Random(0).shuffle(lines)
    extra = 0 if framed else reference.most_padding
    return shortest_first(within(_BUDGET, lines, lambda line: bit_count(line) + extra))
