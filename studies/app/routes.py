"""The addresses of the page. Every change is a POST, which is answered with the regions that it has changed."""

import mimetypes
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from studies.app.forms import Form, choice
from studies.app.guards import guard
from studies.app.rendering import regions_of, style_sheet, whole_page
from studies.app.steps.soils import built_in
from studies.app.workspace import Workspace
from studies.common.errors import InputError
from studies.sheets import limits

_SECONDS_OF_WAITING = 20
_LARGEST_FORM = 5_000_000
_KNOWN_DIGESTS = "X-Digests"


def web_app(work: Workspace, port: int) -> Flask:
    mimetypes.add_type("text/javascript", ".js")  # Windows may call it plain text, which a browser will not run
    app = Flask(__name__)
    app.config.update(MAX_CONTENT_LENGTH=limits.FILE_BYTES, MAX_FORM_MEMORY_SIZE=_LARGEST_FORM)
    guard(app, port)
    actions = _actions(work)

    @app.get("/")
    def page() -> str:
        with work.news.lock:
            work.news.tell()  # it frees the request that the page left waiting before a reload
            return whole_page(work)

    @app.get("/style.css")
    def style() -> Response:
        return Response(style_sheet(), mimetype="text/css")

    @app.get("/news")
    def news() -> dict[str, Any]:
        """It is answered as soon as anything differs from what the browser has seen."""
        seen = request.args.get("after", type=int)
        work.news.wait_until(lambda: work.news.count != seen, _SECONDS_OF_WAITING)
        return _changes(work)

    @app.post("/files/add")
    def upload() -> dict[str, Any]:
        name = request.args.get("name", "")
        try:
            if (request.content_length or 0) > limits.FILE_BYTES:
                raise InputError(limits.too_large())
            received = work.folder.receive(request.stream)
        except InputError as error:
            abort(413, f"{name}: {error}")
        return _after(work, "files", lambda: work.files.add(received, name))

    @app.post("/<step>/<action>")
    def act(step: str, action: str) -> dict[str, Any]:
        if step in work.lanes and action == "cancel":
            return _after(work, step, work.lanes[step].cancel)
        if step in work.lanes and action == "again":
            return _after(work, step, lambda: work.lanes[step].ask(work.lanes[step].wanted))
        if not (change := actions.get(f"{step}/{action}")):
            abort(404)
        form = request.form
        return _after(work, step, lambda: change(form))

    @app.get("/download/<name>")
    def download(name: str) -> Response:
        with work.news.lock:
            if name not in work.results():
                abort(404, "The page has no such result. Go back to it, and reload it.")
            return send_file(work.folder.path / name, "application/octet-stream", as_attachment=True)

    @app.get("/everything.zip")
    def everything() -> Response:
        with work.news.lock:
            return send_file(work.archive(), "application/zip", as_attachment=True, download_name="soiluq-work.zip")

    @app.errorhandler(HTTPException)
    def refusal(error: HTTPException) -> Response:
        return Response(error.description, error.code, mimetype="text/plain")

    return app


def _actions(work: Workspace) -> dict[str, Callable[[Form], None]]:
    def remove_file(form: Form) -> None:
        work.files.remove(form)
        work.notice_uploaded_soils()

    return {
        "files/example": lambda form: work.files.add_example(),
        "files/soil": lambda form: work.take(built_in()[choice(form, "soil", built_in())]),
        "files/remove": remove_file,
        "files/correct": work.files.correct,
        "files/tests": work.files.choose_tests,
        "assessing/change": work.assessing.change,
        "assessing/start": work.assessing.start,
        "question/change": work.question.change,
        "footing/change": work.footing.change,
        "footing/start": work.footing.start,
        "downloads/result": work.downloads.make_result,
        "downloads/change": work.downloads.change_export,
        "downloads/export": work.downloads.make_export,
    }


def _after(work: Workspace, step: str, change: Callable[[], None]) -> dict[str, Any]:
    with work.news.lock:
        work.refusals.pop(step, None)
        try:
            change()
        except InputError as error:
            work.refusals[step] = str(error)
        work.news.tell()
        return _changes(work)


def _changes(work: Workspace) -> dict[str, Any]:
    known = request.headers.get(_KNOWN_DIGESTS, "").split(",")
    with work.news.lock:
        regions = {
            name: {"digest": digest, "html": None if f"{name}:{digest}" in known else text}
            for name, (digest, text) in regions_of(work).items()
        }
        return {"run": work.run, "count": work.news.count, "regions": regions}
