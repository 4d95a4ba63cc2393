"""The help of a command, without the Python types that Typer prints in it."""

import inspect
from typing import Any

from typer.core import TyperCommand, TyperGroup


def _without_types(parameters: list[Any]) -> list[Any]:
    """Recent versions of Typer print <bool> after a switch that has no metavar, and <str> after every argument."""
    for each in parameters:
        if getattr(each, "is_flag", False):
            each.metavar = ""
        elif each.param_type_name == "argument":
            each.display_type_rich = lambda ctx: None  # Typer has no setting for this
    return parameters


class PlainCommand(TyperCommand):
    """Give this to `app.command` as `cls`."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Each argument's metavar already shows whether it is optional and whether it repeats."""
        return ["[OPTIONS]", *(str(each.metavar) for each in self.params if each.param_type_name == "argument")]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        # Typer keeps a docstring's line breaks, which do not suit the width of the window.
        paragraphs = inspect.cleandoc(self.help or "").split("\n\n")
        self.help = "\n\n".join(each.replace("\n", " ") for each in paragraphs)
        super().format_help(ctx, formatter)


class PlainGroup(TyperGroup):
    """Give this to `typer.Typer` as `cls`."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))
