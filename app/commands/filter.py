"""`dkproof filter`: the constrained encoder or decoder alone, speaking the line protocol."""

import io
import sys
from collections.abc import Iterator
from typing import cast

import click

from dkproof.commands.program_options import wire_options
from dkproof.gate.messages import SYMBOL
from dkproof.gate.stand_in import decoded, encoded
from dkproof.gate.wires import REJECT, REJECT_STATUS, Wire
from dkproof.impl.codes import load_code
from dkproof.runtime.errors import InputError, Rejected, errors_about, quoted
from dkproof.runtime.text_files import detect_encoding
from dkproof.spec.constraint import require_bits
from dkproof.spec.symbols import items_of


@click.command("filter")
@click.argument("direction", type=click.Choice(["encode", "decode"], case_sensitive=False))
@click.argument("code")
@wire_options
def command(direction: str, code: str, wire: str, bit_order: str | None) -> int:
    """Read lines of 0 and 1, and write one line for each. There is no DT.

    Every line is a separate message. Decoding writes `reject` for a line that the encoder cannot
    produce. A control symbol is written as <NAME>, between data words: <K28.5>10110101.
    """
    loaded, encoding = load_code(code), direction == "encode"
    chosen = Wire.parse(wire, bit_order, loaded.base.name)
    # A code that has no decoder, or a frame that does not fit, is refused even with no input.
    (loaded.encoding if encoding else loaded.decoding)()

    def answer(text: str, place: str) -> str:
        message = _message(text, place, chosen, encoding)
        try:
            with errors_about(place):
                return chosen.write((encoded if encoding else decoded)(loaded, message, chosen))
        except Rejected:
            return REJECT

    if chosen.notation != "bytes":
        for number, line in enumerate(_input_lines(), 1):
            click.echo(answer(line.strip(), f"line {number}"))
        return 0
    digits = answer(sys.stdin.buffer.read().hex(), "the input")
    if digits == REJECT or SYMBOL.search(digits):
        return REJECT_STATUS
    sys.stdout.buffer.write(bytes.fromhex(digits))
    return 0


def _message(text: str, place: str, wire: Wire, takes_symbols: bool) -> str:
    if not wire.packed:
        (items_of if takes_symbols else require_bits)(text, place)
        return text
    message = wire.read(text)
    if message is None or ("<" in message and not takes_symbols):
        raise InputError(f"{place} is {quoted(text)}, which is not whole bytes in hex")
    return message


def _input_lines() -> Iterator[str]:
    raw = cast(io.BufferedReader, sys.stdin.buffer)
    return io.TextIOWrapper(raw, detect_encoding(raw.peek(4)), errors="replace")
