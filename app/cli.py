"""The `dkproof` command: it finds the subcommand, and turns errors into exit codes."""

import os
import sys
import traceback
from contextlib import suppress
from typing import NoReturn

import click

from dkproof.commands.lazy_group import LazyGroup
from dkproof.commands.signals import Stopped, stopping_cleanly
from dkproof.runtime.errors import InputError
from dkproof.runtime.memory import is_out_of_memory, memory_limit
from dkproof.spec.claims import ExitCode

COMMANDS = {
    "prove": "Prove the reference encoders and the paper, or one code.",
    "codes": "List the codes.",
    "filter": "Run a constrained encoder or decoder on lines of bits.",
    "capacity": "Give the capacity of a constraint, every digit correct.",
    "rates": "Give the best bias and rate of each sliding index.",
    "design": "Compare all constructions, and recommend one.",
    "optimal": "Decide whether your own construction reaches capacity.",
    "construct": "Build a fixed-rate code by state splitting, and prove it.",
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
    is wrong, 3 something is unknown or memory ran out, 4 a fault in dkproof itself.
    """


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit code. A command returns its own, or None for 0."""
    try:
        with stopping_cleanly():
            return int(dkproof.main(arguments, "dkproof", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return ExitCode.BAD_INPUT
    except click.ClickException as error:
        return _fail(error.format_message(), ExitCode.BAD_INPUT)
    except Stopped as stop:
        cause = "interrupted" if stop.signal.name == "SIGINT" else f"stopped by {stop.signal.name}"
        return _fail(cause, 128 + stop.signal)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", _INTERRUPTED)
    except Exception as error:
        return _explain(error)


def _explain(error: Exception) -> int:
    if is_out_of_memory(error):
        return _out_of_memory()
    if isinstance(error, InputError):
        return _fail(str(error), ExitCode.BAD_INPUT)
    if isinstance(error, OSError) and error.strerror:
        return _fail(f"{error.filename or 'input or output'}: {error.strerror}", ExitCode.BAD_INPUT)
    traceback.print_exception(error)
    return _fail("this is a fault in dkproof itself, and no verdict", ExitCode.INTERNAL_FAULT)


def _out_of_memory() -> int:
    limit = memory_limit()
    cause = f" under the limit of {limit >> 20:,} MB (ulimit -v or -d)" if limit else ""
    return _fail(f"ran out of memory{cause}, so there is no result", ExitCode.UNKNOWN)


def _fail(message: str, status: int) -> int:
    # After a hang-up there is no terminal to write to.
    with suppress(OSError):
        click.echo(f"dkproof: {message}", err=True)
    return status


def main() -> NoReturn:
    # A terminal that lacks λ or ≤ must not turn a verdict into a crash.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if memory_limit() is None:
        sys.exit(run(sys.argv[1:]))
    from dkproof.commands.supervisor import supervised

    status = supervised(lambda: run(sys.argv[1:]))
    sys.exit(_out_of_memory() if status is None else status)
