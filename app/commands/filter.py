"""`dkproof filter`: the constrained encoder or decoder alone, speaking the line protocol."""

import io
import sys
from collections.abc import Iterator
from typing import cast

import click

from dkproof.impl.automata.stream import run
from dkproof.impl.codes import load_code
from dkproof.spec.constraint import require_bits
from dkproof.spec.errors import Rejected, errors_about
from dkproof.spec.symbols import items_of
from dkproof.spec.text_files import detect_encoding


@click.command("filter")
@click.argument("direction", type=click.Choice(["encode", "decode"], case_sensitive=False))
@click.argument("code")
def command(direction: str, code: str) -> None:
    """Read lines of 0 and 1, and write one line for each. There is no DT.

    Every line is a separate message. Decoding writes `reject` for a line that the encoder cannot
    produce. A control symbol is written as <NAME>, between data words: <K28.5>10110101.
    """
    loaded = load_code(code)
    stepper = loaded.encoder if direction == "encode" else loaded.decoder
    for number, line in enumerate(_input_lines(), 1):
        message = line.strip()
        (items_of if direction == "encode" else require_bits)(message, f"line {number}")
        try:
            with errors_about(f"line {number}"):
                click.echo(run(stepper, message))
        except Rejected:
            click.echo("reject")


def _input_lines() -> Iterator[str]:
    raw = cast(io.BufferedReader, sys.stdin.buffer)
    return io.TextIOWrapper(raw, detect_encoding(raw.peek(4)), errors="replace")
