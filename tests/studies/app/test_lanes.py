"""The background calculations, in real worker processes."""

import os

import pytest

from studies.app.lanes import CANCELLED, Lane
from studies.app.news import News
from studies.app.worker import Call
from tests.studies.app.work import do


@pytest.mark.slow
def test_a_lane_outlives_refusals_faults_crashes_and_cancelling(tmp_path):
    lane = Lane(tmp_path, news := News())

    def ask(wait=True, **tasks):
        with news.lock:
            lane.ask({key: Call(do, task) for key, task in tasks.items()})
        news.wait_until(lambda: not lane.pending if wait else lane.progress == "waiting", 120)
        return lane.outcomes

    try:
        found = ask(a="refuse", b="fail", c="crash", d="name the process")
        assert found["a"].error == "Give less."
        assert "unexpected error, ZeroDivisionError" in found["b"].error
        assert "ended without an answer" in found["c"].error
        process = found["d"].value
        assert ask(wait=False, d="wait")["d"].value == process  # the earlier answer stays on show
        with news.lock:
            lane.cancel()
        assert lane.outcomes["d"].error == CANCELLED
        with pytest.raises(ProcessLookupError):
            os.kill(process, 0)
        assert ask(d="name the process")["d"].value != process
    finally:
        lane.stop_worker()
