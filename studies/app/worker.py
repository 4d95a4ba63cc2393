"""A process that does the page's calculations. Ending it is the one sure way to cancel a compilation.

The process imports this file first, so this file must not import JAX before the cache is set up.
"""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from studies.common.errors import InputError
from studies.terminal.cache import keep_compiled_models
from studies.terminal.collector import collect_rarely

Tell = Callable[[str], None]
"""Takes a few words on the progress."""


class Call(NamedTuple):
    """The function is called with the arguments and a `Tell`. Equal calls give equal results."""

    function: Callable[..., Any]
    arguments: Any


class Outcome(NamedTuple):
    call: Call
    value: Any = None
    error: str = ""
    is_cut_short: bool = False
    """Whether it was cancelled or its process died, so that asking again may succeed."""


class Worker:
    def __init__(self, folder: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, folder), daemon=True)
        self._process.start()
        theirs.close()

    def run(self, call: Call, tell: Tell) -> Outcome:
        try:
            self._pipe.send(call)
            while isinstance(message := self._pipe.recv(), str):
                tell(message)
        except (EOFError, OSError):
            error = (
                "The calculation ended without an answer. The computer may have run out of memory: close other "
                "programs, and try again."
            )
            return Outcome(call, error=error, is_cut_short=True)
        return Outcome(call, *message)

    def stop(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(pipe: Any, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which ends its workers
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    collect_rarely()
    if (cache := os.environ.get("SOILUQ_CACHE", "")).lower() not in ("", "off"):
        os.environ["SOILUQ_CACHE"] = os.path.abspath(cache)  # it may be relative to the folder that we leave
    keep_compiled_models()
    os.chdir(folder)
    lock = threading.Lock()

    def send(message: object) -> None:
        with lock:  # the fits report from several threads
            pipe.send(message)

    while True:
        try:
            call = pipe.recv()
        except EOFError:
            return
        send(_result(call, send))


def _result(call: Call, tell: Tell) -> tuple[Any, str]:
    try:
        return call.function(call.arguments, tell), ""
    except InputError as error:
        return None, str(error)
    except Exception as error:  # the page must hear of it, and go on
        traceback.print_exc()
        return None, (
            f"soiluq failed with an unexpected error, {type(error).__name__}: {error}\nThis is a fault of the program, "
            "and not of your input. The terminal that started the page has the details."
        )


def _end_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)
