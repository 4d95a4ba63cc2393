"""The `soiluq` command: it lists the analyses and starts the one asked for."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from studies.app.command import command as page_command
from studies.common.errors import InputError
from studies.common.hidden_packages import HiddenPackageError, own_packages
from studies.terminal.collector import collect_rarely
from studies.terminal.help import PlainCommand, PlainGroup
from studies.terminal.plugins import with_plugins
from studies.terminal.wildcards import expanded

# Each is a folder of studies/analyses. The help lists them in this order.
COMMANDS = (
    "assess",
    "predict",
    "compare",
    "rank",
    "reliability",
    "settle",
    "characteristic",
    "contrast",
    "design",
    "analyse",
    "inspect",
    "fit",
    "validate",
    "reproduce",
    "export",
    "list",
)
BAD_INPUT = 2

app = typer.Typer(
    cls=PlainGroup,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"soiluq {version('soiluq')}")
        raise typer.Exit


@app.callback()
def root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How far to trust a soil model's predictions.

    Start with `soiluq assess FILE...`, or `soiluq app` for a web page. `soiluq compare` shows a published study.
    """


app.command("app", cls=PlainCommand)(page_command)  # the page takes no plug-in
for _name in COMMANDS:
    app.command(_name, cls=PlainCommand)(with_plugins(import_module(f"studies.analyses.{_name}.command").command))


def _arguments() -> list[str]:
    if sys.platform != "win32":
        return sys.argv[1:]
    commands = typer.main.get_group(app).commands.values()
    options = (each for command in commands for each in command.params if not getattr(each, "is_flag", True))
    return expanded(sys.argv[1:], {flag for each in options for flag in each.opts})


def main() -> None:
    # Redirected output would otherwise be in Windows' code page, which cannot hold every name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    collect_rarely()
    try:
        with own_packages():
            app(_arguments(), prog_name="soiluq", windows_expand_args=False)
    except (InputError, HiddenPackageError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
