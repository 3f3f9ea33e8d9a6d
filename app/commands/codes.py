"""`dkproof codes`: the names that other commands take."""

import click

from dkproof.commands.options import json_option, print_json
from dkproof.impl.codes.names import BLOCKS, BUILT_IN, load_code
from dkproof.reports.terminal import print_table
from dkproof.runtime.errors import InputError, quoted, suggestion
from dkproof.spec.claims import Table
from dkproof.spec.code_file import CLASSIC_CODES, LINK_FILES

_PAPER_CODES = {
    "stuffing:D,K": "Bit stuffing",
    "flipping:D,K": "Bit flipping",
    "sliding:D,K,J": "Symbol sliding; without J, the best index",
    "interleaved:D,K": "Interleaving, by the prime factors of K-D+1",
    "multi-dt:D,K": "One DT for each of K-D states",
    "chain:D,K": "One DT for each step of a short addition chain",
    "tree:D,K": "At capacity, with the fewest DTs that dkproof can find",
}


@click.command("codes")
@click.argument("name", required=False)
@json_option
def command(name: str | None, as_json: bool) -> None:
    """List the codes. With the NAME of a built-in table, print its code file."""
    if name is not None:
        if name.lower() == BLOCKS:
            raise InputError(f"{BLOCKS} has too many rows for a code file")
        if name.lower() not in (files := {**CLASSIC_CODES, **LINK_FILES}):
            hint = suggestion(name.lower(), files)
            raise InputError(f"there is no classic code {quoted(name)}{hint}")
        text = files[name.lower()].read_text()
        if as_json:
            print_json({"code": name.lower(), "file": text})
        else:
            click.echo(text, nl=False)
        return
    rows = [(form, "(D,K)", summary) for form, summary in _PAPER_CODES.items()]
    symbols = {}
    for code in map(load_code, BUILT_IN):
        rows.append((code.name, str(code.constraint), code.description))
        symbols[code.name] = code.control
    columns = ("code", "constraint", "description")
    if as_json:
        listed = [
            {**dict(zip(columns, row, strict=True)), "control": symbols.get(row[0], {})}
            for row in rows
        ]
        print_json({"codes": listed})
    else:
        print_table(Table("", columns, tuple(rows)))
        for classic, control in symbols.items():
            if control:
                click.echo(f"Control symbols of {classic}: {' '.join(control)}")
        click.echo("K may be inf. A last parameter `after` puts the stuffed zeros after each one.")
        click.echo("A path ending in .toml is a code file; `dkproof codes mfm` prints an example.")
