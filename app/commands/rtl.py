"""`dkproof rtl`: the commands for Verilog designs."""

from importlib import import_module

import click

from dkproof.spec.errors import InputError, quoted, suggestion

_COMMANDS = ("init", "prove", "emit")


class _LazyGroup(click.Group):
    """A proof does not wait for the imports of the other commands."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in _COMMANDS:
            near = suggestion(cmd_name, _COMMANDS)
            raise InputError(f"there is no command {quoted(f'rtl {cmd_name}')}{near}")
        found: click.Command = import_module(f"dkproof.commands.rtl_{cmd_name}").command
        return found


@click.group("rtl", cls=_LazyGroup)
def command() -> None:
    """Prove, write or describe a Verilog design."""
