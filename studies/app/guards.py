"""Keeping other web sites away from the page, since a browser will carry their requests to this computer too."""

from flask import Flask, Response, abort, request

LOOPBACK = "127.0.0.1"
OWN_REQUEST = "X-Soiluq"
"""A header that the page's script adds. A browser lets no other site add it."""
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; connect-src 'self'; "
        "form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(app: Flask, port: int) -> None:
    hosts = {name + ("" if port == 80 else f":{port}") for name in (LOOPBACK, "localhost")}

    @app.before_request
    def refuse_strangers() -> None:
        host = request.headers.get("Host", "")
        if host not in hosts:
            abort(403, f"This page answers only at http://{LOOPBACK}:{port}/. Open that address.")
        is_foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
        # A link from elsewhere may open the page, but may fetch nothing else.
        is_foreign |= (
            request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and request.path != "/"
        )
        if is_foreign or (request.method not in ("GET", "HEAD") and OWN_REQUEST not in request.headers):
            abort(403, f"This request did not come from soiluq's own page. Open http://{LOOPBACK}:{port}/.")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
