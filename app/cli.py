"""The `dkproof` command: it finds the subcommand, and turns errors into exit codes."""

import os
import sys
import traceback
from typing import NoReturn

import click

from dkproof.commands.lazy_group import LazyGroup
from dkproof.spec.claims import ExitCode
from dkproof.spec.errors import InputError

COMMANDS = {
    "prove": "Prove the reference encoders and the paper, or one code.",
    "codes": "List the codes.",
    "filter": "Run a constrained encoder or decoder on lines of bits.",
    "capacity": "Give the capacity of a constraint, every digit correct.",
    "rates": "Give the best bias and rate of each sliding index.",
    "design": "Compare all constructions, and recommend one.",
    "encode": "Turn a file into channel bits, at the proved rate.",
    "decode": "Turn channel bits back into the file.",
    "check": "Check captured bits against a constraint.",
    "gate": "Test another program against a code.",
    "vectors": "Write test vectors.",
    "rtl": "Prove, write or describe a Verilog design.",
}

_INTERRUPTED = 130
_BROKEN_PIPE = 141


class _TopGroup(LazyGroup):
    def invoke(self, ctx: click.Context) -> object:
        try:
            status = super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:
            # Click would exit 1, which means "refuted" here.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return _BROKEN_PIPE
        return status


@click.group(
    cls=_TopGroup, summaries=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(package_name="dkproof")
def dkproof() -> None:
    """Prove that a (d,k) run-length-limited encoder is right.

    Exit codes: 0 everything holds, 1 something is refuted or damaged, 2 the call or an input file
    is wrong, 3 something is unknown, 4 a fault in dkproof itself.
    """


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit code. A command returns its own, or None for 0."""
    try:
        return int(dkproof.main(arguments, "dkproof", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return ExitCode.BAD_INPUT
    except click.ClickException as error:
        click.echo(f"dkproof: {error.format_message()}", err=True)
        return ExitCode.BAD_INPUT
    except InputError as error:
        click.echo(f"dkproof: {error}", err=True)
        return ExitCode.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        click.echo("dkproof: interrupted", err=True)
        return _INTERRUPTED
    except OSError as error:
        click.echo(f"dkproof: {error.filename or 'input or output'}: {error.strerror}", err=True)
        return ExitCode.BAD_INPUT
    except Exception:
        traceback.print_exc()
        click.echo("dkproof: this is a fault in dkproof itself, and no verdict", err=True)
        return ExitCode.INTERNAL_FAULT


def main() -> NoReturn:
    # A terminal that lacks λ or ≤ must not turn a verdict into a crash.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
