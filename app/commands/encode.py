"""`dkproof encode`: a file through the distribution transformer and the constrained encoder."""

import sys

import click

from dkproof.commands.codec_options import Run, working
from dkproof.commands.options import json_option
from dkproof.runtime.errors import InputError


@click.command("encode")
@click.argument("code")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--text", is_flag=True, help="Write only the channel bits, as 0 and 1.")
@json_option
def command(code: str, source: str, target: str, text: bool, as_json: bool) -> None:
    """Turn the file IN into channel bits, at the rate that is proved for CODE.

    CODE is one of the paper's, such as sliding:1,3,2 or chain:2,7. OUT is written atomically.
    `-` is standard input or output.
    """
    from dkproof.impl.codec.files import encode_file

    run = Run(source, target, as_json)
    if target == "-" and not text and sys.stdout.isatty():
        raise InputError("packed bits are not for a terminal; use --text, or redirect the output")
    with working("encoding") as progress:
        summary = encode_file(code, run.source, run.target, text=text, progress=progress)
    run.report(
        summary,
        f"{summary.code}: {summary.data_bytes:,} bytes in {summary.channel_bits:,} channel bits\n"
        f"rate {summary.rate:.6g} (ideal {summary.ideal_rate:.6g}), "
        f"efficiency {summary.efficiency:.3f}% of capacity {summary.capacity:.6g}",
    )
