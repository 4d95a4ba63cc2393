"""The options of `soiluq app`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from studies.common.errors import InputError

USUAL_PORT, _HIGHEST_PORT = 8642, 65535
_NEEDS = ("flask", "waitress")


def command(
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help=f"The port of the page's address. By default it is {USUAL_PORT}, or any free one if that is taken.",
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the page's address, and do not open it in a browser.")
    ] = False,
) -> None:
    """Work in a web page in place of the terminal. It runs on this computer, and sends nothing anywhere.

    Example: soiluq app
    """
    if port is not None and not 0 <= port <= _HIGHEST_PORT:
        raise InputError(f"--port is {port}. Give a number from 1 to {_HIGHEST_PORT}, or 0 for any free port.")
    if missing := [name for name in _NEEDS if not find_spec(name)]:
        raise InputError(
            f"The page needs {' and '.join(missing)}, which come with soiluq's extra named app. In soiluq's folder, "
            'install it with: pip install ".[app]"'
        )
    from studies.app.serving import serve

    serve([USUAL_PORT, 0] if port is None else [port], opens_browser=not no_browser)
