"""`dkproof decode`: channel bits back into the file, or the place where they are damaged."""

import click

from dkproof.commands.codec_options import Run, working
from dkproof.commands.options import json_option, print_json
from dkproof.spec.claims import ExitCode


@click.command("decode")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--code", metavar="CODE", help="The code of a --text file, which does not name it.")
@json_option
def command(source: str, target: str, code: str | None, as_json: bool) -> int:
    """Turn the channel bits in IN back into the file.

    If IN is damaged, say where and exit 1, and leave OUT as it was. `-` is standard input or
    output.
    """
    from dkproof.impl.codec.errors import Damaged
    from dkproof.impl.codec.files import decode_file

    run = Run(source, target, as_json)
    try:
        with working("decoding") as progress:
            summary = decode_file(run.source, run.target, code=code, progress=progress)
    except Damaged as error:
        if as_json:
            print_json({"damage": str(error)})
        cause = "is damaged" if code is None else "is damaged, or has another code"
        click.echo(f"dkproof: the input {cause}: {error}", err=True)
        return ExitCode.REFUTED
    run.report(
        summary,
        f"{summary.code}: {summary.data_bytes:,} bytes from {summary.channel_bits:,} channel bits",
    )
    return ExitCode.HOLDS
