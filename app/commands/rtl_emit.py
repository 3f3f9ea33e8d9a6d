"""`dkproof rtl emit`: Verilog for a code's encoder and decoder, with their manifests."""

import shlex

import click

from dkproof.commands.options import json_option, print_json


@click.command("emit")
@click.argument("code")
@click.argument("folder", metavar="DIR")
@click.option("--width", type=int, metavar="N", help="The channel bits that move in each cycle.")
@json_option
def command(code: str, folder: str, width: int | None, as_json: bool) -> None:
    """Write a Verilog encoder and decoder for CODE, with manifests.

    CODE is a name such as sliding:2,5,3 or mfm, or a code file. DIR gets encoder.v, decoder.v,
    encoder.toml and decoder.toml. Files from an earlier run are replaced, and no others.
    """
    from dkproof.impl.codes import load_code
    from dkproof.impl.verilog.emit import emit_rtl

    loaded = load_code(code)
    paths = emit_rtl(loaded, folder, width)
    if as_json:
        print_json({"code": loaded.name, "files": [str(path) for path in paths]})
        return
    click.echo(f"{loaded.name}: wrote {', '.join(path.name for path in paths)}. To prove them:")
    for path in paths:
        if path.suffix == ".toml":
            argument = f"./{path}" if str(path).startswith("-") else str(path)
            click.echo(f"  dkproof rtl prove {shlex.quote(argument)}")
