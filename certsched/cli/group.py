"""The top-level command, which imports a subcommand only when it is named."""

from importlib import import_module

import click

_COMMANDS = ("schedule", "check", "audit", "solve", "theorems", "convert", "generate", "compare")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"certsched.cli.{cmd_name}"), cmd_name)
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="certsched")
def certsched() -> None:
    """Schedule task graphs on machines of different speeds, and prove what is claimed.

    Exit codes: 0 verified, 1 rejected, 2 invalid input, 3 undecided, 4 internal error.
    """
