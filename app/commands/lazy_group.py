"""A group of commands that imports only the one that is called."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import click

from dkproof.runtime.errors import InputError, quoted, suggestion


class LazyGroup(click.Group):
    """`rtl prove` is the `command` of the module `rtl_prove`, and `prove` that of `prove`.

    The summaries are given here so that `--help` imports no command, and so no solver.
    """

    def __init__(self, *, summaries: Mapping[str, str], prefix: str = "", **options: Any) -> None:
        super().__init__(**options)
        self._summaries, self._prefix = summaries, prefix

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._summaries)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        words = self._prefix + cmd_name
        if cmd_name not in self._summaries:
            near = suggestion(cmd_name, self._summaries)
            raise InputError(f"there is no command {quoted(words)}{near}")
        module = import_module(f"dkproof.commands.{words.replace(' ', '_')}")
        command: click.Command = module.command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(self._summaries.items()))
