"""Starts an installed `soiluq app` on loopback, and checks that it reads its example and predicts."""

import re
import subprocess
import sys
import time
from urllib.request import ProxyHandler, Request, build_opener


def fetch(address: str, form: bytes | None = None) -> str:
    with build_opener(ProxyHandler({})).open(Request(address, form, {"X-Soiluq": "check"}), timeout=60) as response:
        return response.read().decode()


with subprocess.Popen([sys.argv[1], "app", "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
    try:
        address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        assert "patch.js" in fetch(f"{address}static/app.js")
        assert ".finding" in fetch(f"{address}style.css")
        fetch(f"{address}files/example", b"")
        fetch(f"{address}files/soil", b"soil=baekma-single")
        deadline, page = time.monotonic() + 600, ""
        while not ("5 tests read" in page and 'id="prediction-plot-1"' in page):
            assert time.monotonic() < deadline, "The page gave no answer in ten minutes."
            assert 'class="error" role' not in page, page
            time.sleep(0.5)
            page = fetch(address)
    finally:
        server.terminate()
