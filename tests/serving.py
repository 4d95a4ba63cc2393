"""Starting `soiluq app` on loopback, and using its page in Chromium."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

from tests.browser import chromium
from tests.places import ROOT

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 375, "height": 700}
_PATIENCE_MS = 600_000


@contextmanager
def served(temporary, **settings):
    """Gives the page's address. The server keeps its files under `temporary`, and has `settings` in its environment."""
    environment = os.environ | {"TMPDIR": str(temporary), **settings}
    command = [sys.executable, "-m", "studies", "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        finally:
            server.terminate()
        assert server.wait(60) == 0


@contextmanager
def opened(address):
    """At the end, the page must have raised no error or dialog, and asked for nothing but its own server."""
    from playwright.sync_api import sync_playwright

    faults, executable = [], chromium()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"]).new_page(viewport=LAPTOP)
        page.set_default_timeout(60_000)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto(address)
        yield page
    assert faults == []


def wait_for_answers(page):
    page.wait_for_selector("body:not([data-sending]):not(:has(progress))", timeout=_PATIENCE_MS)
