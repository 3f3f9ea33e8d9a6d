"""The part of a counterexample's bits that shows its fault."""

import re
from typing import NamedTuple

from dkproof.spec.bits import common_prefix
from dkproof.spec.claims import Counterexample

_SYMBOL = re.compile("<[^<>]*>")


class BitLine(NamedTuple):
    label: str
    before: str
    fault: str
    after: str
    size: str
    """The whole line's length in words, if it is cut."""
    marked: bool = False


def bit_lines(example: Counterexample, width: int) -> list[BitLine]:
    """The inputs, the expected output and the output, each cut to about `width` characters."""
    taken, sent = ("channel", "data") if example.decoding else ("data", "channel")
    start, stop = example.mark or (_place_in_output(example),) * 2
    place = _place_in_input(example, stop)
    lines = [_excerpt(taken, example.input, place, place, width)]
    if example.other_input is not None:
        lines.append(_excerpt(f"other {taken}", example.other_input, place, place, width))
    longest = max(len(example.output), len(example.expected or ""))
    if example.expected is not None:
        lines.append(_excerpt("expected", example.expected, start, stop, width, longest))
    output = _excerpt(sent, example.output, start, stop, width, longest)
    return [*lines, output._replace(marked=example.mark is not None)]


def _place_in_output(example: Counterexample) -> int:
    """With nothing to compare, the fault is at the end: a counterexample is as short as can be."""
    return len(common_prefix([example.output, example.expected or example.output]))


def _place_in_input(example: Counterexample, place_in_output: int) -> int:
    """Where two inputs part. Else as far along as the fault is, which is exact at a fixed rate."""
    if example.other_input is not None:
        return len(common_prefix([example.input, example.other_input]))
    return min(
        len(example.input), len(example.input) * place_in_output // (len(example.output) or 1)
    )


def _excerpt(label: str, bits: str, start: int, stop: int, width: int, longest: int = 0) -> BitLine:
    """Lines that share `longest` are cut at the same places, so that they stay aligned."""
    longest = max(longest, len(bits))
    if not bits:
        return BitLine(label, "", "", "(empty)", "")
    if longest <= width:
        return BitLine(label, bits[:start], bits[start:stop], bits[stop:], "")
    fault, third = bits[start:stop], width // 3
    if stop - start > 2 * third + 1:
        fault = f"{fault[:third]}…{bits[stop - third : stop]}"
    room = width - min(stop - start, 2 * third + 1)
    first = max(0, min(start - room // 2, longest - (stop - start) - room))
    last = stop + room - (start - first)
    before = "…" * (first > 0) + bits[first:start]
    after = bits[stop:last] + "…" * (last < len(bits))
    count = len(_SYMBOL.sub("", bits))
    return BitLine(label, before, fault, after, f" ({count:,} bits)")
