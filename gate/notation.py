"""The hint for a program that may be right, but reads and writes another notation."""

import re
from collections.abc import Iterator
from random import Random

from dkproof.gate.commands import Command
from dkproof.gate.messages import whole_words
from dkproof.gate.programs import Program
from dkproof.gate.suites.packed import lengthened
from dkproof.gate.target import Target, random_bits
from dkproof.gate.wires import BIT_ORDERS, Wire

_MESSAGES = 3
_MESSAGE_BITS = 192
_WORDS = {"bits": "lines of 0 and 1", "hex": "lines of hex", "bytes": "raw bytes"}


def notation_hint(target: Target, program: Program) -> str:
    """A sentence, or nothing."""
    pairs = list(_sample(target, program.role == "decoder"))
    if not pairs or _understands(target, program, pairs):
        return ""
    # A function has no time-out, so it is never given input that it does not expect.
    if isinstance(program, Command) and (hint := _by_trial(target, program, pairs)):
        return hint
    stray = program.ask(tuple(sent for sent, _ in pairs), True).stray
    return "" if stray is None else _by_appearance(stray, program.wire)


def _by_trial(target: Target, program: Command, pairs: list[tuple[str, str]]) -> str:
    name = target.reference.code.base.name if target.reference else ""
    usual = Wire.parse("hex", None, name).bit_order
    orders = sorted(BIT_ORDERS, key=lambda order: order != usual)
    for wire in [Wire(), *(Wire(name, order) for name in ("hex", "bytes") for order in orders)]:
        if wire != program.wire and _understands(target, program.on_wire(wire), pairs):
            options = f"--wire {wire.notation}"
            if wire.packed and wire.bit_order != usual:
                options += f" --bit-order {wire.bit_order}"
            form = _WORDS[wire.notation] + f", {wire.bit_order} first" * wire.packed
            return f"The {program.role} passes a sample as {form}: give {options}."
    return ""


def _sample(target: Target, decoding: bool) -> Iterator[tuple[str, str]]:
    """What to send, and what the answer must begin with."""
    random, reference = Random(0), target.reference
    size = min(_MESSAGE_BITS, target.longest or _MESSAGE_BITS) // 8 * 8
    size = target.whole(max(size, target.shortest))
    for data in (random_bits(size, random) for _ in range(_MESSAGES * bool(size))):
        if not decoding:
            yield data, reference.fixed(data) if reference else ""
        elif reference and (whole := lengthened(target, reference, data, random, 8)) is not None:
            yield reference.encode(whole), whole_words(reference.recoverable(whole), 8)


def _understands(target: Target, program: Program, pairs: list[tuple[str, str]]) -> bool:
    answers = program.ask(tuple(sent for sent, _ in pairs), True)
    if answers.failure:
        return False
    if target.reference:
        return all(
            line.startswith(due) for line, (_, due) in zip(answers.lines, pairs, strict=True)
        )
    return all(len(line) > 8 and not target.violation(line[:-7]) for line in answers.lines)


def _by_appearance(text: str, wire: Wire) -> str:
    if not text.isprintable() or "\ufffd" in text:
        return "It seems to write raw bytes: if so, give --wire bytes."
    if wire.packed:
        return ""
    if re.fullmatch(r"(0b|[01,_'\"\[\]()\s])+", text):
        return "Write only the characters 0 and 1, with nothing around or between them."
    return "It seems to write hex: if so, give --wire hex." if Wire("hex").read(text) else ""
