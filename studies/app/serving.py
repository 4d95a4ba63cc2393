"""Starting and ending the server, which listens on this computer's loopback address alone."""

import logging
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import waitress

from studies.app.guards import LOOPBACK
from studies.app.routes import web_app
from studies.app.workspace import Workspace
from studies.common.errors import InputError
from studies.sheets import limits

# Each open page keeps one request waiting for news.
_THREADS = 16


def serve(ports: Sequence[int], opens_browser: bool) -> None:
    """Serves on the first of the ports that is free, until Ctrl-C. Port 0 stands for any."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with (
        _listening(ports) as listener,
        tempfile.TemporaryDirectory(prefix="soiluq-", ignore_cleanup_errors=True) as folder,
    ):
        port = listener.getsockname()[1]
        with closing(Workspace(Path(folder))) as workspace, suppress(KeyboardInterrupt):
            server = waitress.create_server(
                web_app(workspace, port),
                sockets=[listener],
                threads=_THREADS,
                max_request_body_size=2 * limits.FILE_BYTES,  # a file a little too large gets the readers' message
                ident="soiluq",
            )
            _on_leaving(workspace)
            address = f"http://{LOOPBACK}:{port}/"
            print(f"soiluq's page is at {address}", flush=True)
            print("Download what you want to keep, and then press Ctrl-C here to end it.", file=sys.stderr)
            if opens_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run()


def _listening(ports: Sequence[int]) -> socket.socket:
    for port in ports:
        try:
            return socket.create_server((LOOPBACK, port))
        except OSError as error:
            reason = str(error.strerror).partition(" (")[0]
    raise InputError(f"Cannot listen on port {ports[-1]}: {reason}. Choose another with --port, or leave --port out.")


def _on_leaving(workspace: Workspace) -> None:
    """However the server is told to end, it stops its calculations and removes the user's files from its folder."""

    def leave(*_: object) -> None:
        workspace.close()  # the server waits for its requests, and those wait for news
        raise KeyboardInterrupt

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), leave)
