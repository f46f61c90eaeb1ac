"""The commands that plugins add. They load only when one is called or all are listed."""

from typing import Any

import typer

from haigh.base.errors import InputError, failure
from haigh.cli.common import Group, group


class ProgramWithPlugins(Group):
    def __init__(self, **settings: Any) -> None:
        self._own: dict[str, Any] = {}
        self._of_plugins: dict[str, Any] | None = None
        super().__init__(**settings)

    @property
    def commands(self) -> Any:
        """No plugin can take the name of one of haigh's own."""
        if self._of_plugins is None:
            self._of_plugins = _load()
        return self._own | {name: command for name, command in self._of_plugins.items() if name not in self._own}

    @commands.setter
    def commands(self, own: Any) -> None:
        self._own = dict(own)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return self._own.get(cmd_name) or self.commands.get(cmd_name) or _unavailable(cmd_name)


def _load() -> dict[str, Any]:
    from haigh.extensions.registry import Registry

    commands = {}
    for name, plugin in Registry().every("command").items():
        try:
            commands[name] = _as_command(name, plugin.thing.run)
        except (Exception, SystemExit) as error:  # typer refuses an argument that it cannot parse
            commands[name] = _refusing(name, failure(f"the command {name}", error))
    return commands


def _unavailable(name: str) -> Any:
    """For a plugin that has changed or has failed to load, a command that says so."""
    from haigh.extensions.registry import Registry

    registry = Registry()
    registry.find("command", name)
    return _refusing(name, registry.failures[name]) if name in registry.failures else None


def _as_command(name: str, run: Any) -> Any:
    program = group()
    program.command(name, no_args_is_help=False)(run)
    return typer.main.get_command(program)


def _refusing(name: str, reason: str) -> Any:
    def refuse(arguments: list[str] | None = _ANY_ARGUMENTS) -> None:
        """This plugin's command cannot be used."""
        raise InputError.at("", "", reason)

    command = _as_command(name, refuse)
    command.context_settings = {"ignore_unknown_options": True}
    return command


_ANY_ARGUMENTS = typer.Argument(None)
