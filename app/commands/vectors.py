"""`dkproof vectors`: test vectors as JSON, and as memories for a Verilog test bench."""

import json
from pathlib import Path

import click

from dkproof.commands.options import file_option, json_option, print_json
from dkproof.commands.program_options import symbols_option
from dkproof.gate.readmemb import MARK, readmemb_files
from dkproof.gate.vectors import make_vectors, vectors_schema
from dkproof.impl.output.atomic_file import write_text
from dkproof.impl.output.overwriting import require_replaceable
from dkproof.runtime.errors import InputError


@click.command("vectors")
@click.argument("code", required=False)
@file_option("--output", "Write the JSON here, and not to standard output.")
@click.option(
    "--readmemb",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Write files for Verilog's $readmemb into this folder.",
)
@click.option("--word-bits", default=1, metavar="N", help="Use only whole words of N bits.")
@symbols_option
@click.option("--schema", is_flag=True, help="Give the JSON Schema of the vectors instead.")
@json_option
def command(
    code: str | None,
    output: Path | None,
    readmemb: Path | None,
    word_bits: int,
    symbols: str | None,
    schema: bool,
    as_json: bool,
) -> None:
    """Write valid and invalid cases for CODE, each with the fault that it hunts.

    The JSON goes to standard output, unless files are asked for.
    """
    if schema and readmemb:
        raise InputError("--schema gives no vectors, so it does not go with --readmemb")
    if schema:
        document = vectors_schema()
    elif code is None:
        raise InputError("name a CODE; `dkproof codes` lists them")
    else:
        document = make_vectors(code, word_bits=word_bits, symbols=symbols)
    if readmemb:
        files = readmemb_files(document)
        for name in files:
            require_replaceable(readmemb / name, [output] if output else [], mark=MARK)
        readmemb.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            write_text(readmemb / name, text)
    if output:
        write_text(output, json.dumps(document, indent=2) + "\n")
    if as_json or not (output or readmemb):
        print_json(document)
