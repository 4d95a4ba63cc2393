import io

import pytest

from studies.app.guards import OWN_REQUEST
from studies.app.lanes import Lane
from studies.app.routes import web_app
from studies.app.views.files import _read, survey
from studies.app.worker import Outcome
from studies.app.workspace import Workspace

PORT = 8642


class InProcess:
    """In place of a worker process. It reads files, and leaves the studies to the browser's tests."""

    def run(self, call, tell):
        return (
            Outcome(call, survey(call.arguments, tell)) if call.function is survey else Outcome(call, error="not run")
        )


class Visitor:
    """Uses the page's addresses as its script does, with no socket."""

    def __init__(self, work):
        self.work, self.client = work, web_app(work, PORT).test_client()

    def get(self, address, **headers):
        return self.client.get(address, base_url=f"http://127.0.0.1:{PORT}", headers=headers)

    def post(self, address, data=None, headers=None, **options):
        headers = {OWN_REQUEST: "page"} if headers is None else headers
        response = self.client.post(address, base_url=f"http://127.0.0.1:{PORT}", data=data, headers=headers, **options)
        self.work.news.wait_until(lambda: not any(lane.pending for lane in self.work.lanes.values()), 120)
        return response

    def upload(self, name, text):
        return self.post("/files/add", input_stream=io.BytesIO(text.encode()), query_string={"name": name})


@pytest.fixture
def visitor(tmp_path, monkeypatch):
    def start(lane):
        lane._worker = lane._worker or InProcess()
        return lane._worker

    (folder := tmp_path / "work").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(Lane, "start_worker", start)
    monkeypatch.setattr(Lane, "stop_worker", lambda lane: None)
    _read.cache_clear()
    return Visitor(Workspace(folder))
