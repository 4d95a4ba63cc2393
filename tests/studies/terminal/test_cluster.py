"""Sampling on a real Dask cluster, whose scheduler and two worker processes listen on loopback alone."""

import os
import re
import signal
import socket
import sys
import threading
from functools import partial
from pathlib import Path

import dask
import numpy as np
import pandas as pd
import pytest
from distributed import get_task_stream

import models
import studies
import uq

pytestmark = pytest.mark.slow
LOADS = ["--sigma3", "100", "--deviator", "150,290", "--method", "mc"]
TEST = models.DrainedTriaxial(100, deviator=[150, 290])
PAIR = uq.JointDistribution({"x": uq.Normal(0, 1), "y": uq.LogNormal(2, 0.4)}, {("x", "y"): 0.4})


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.to_frame(), other.to_frame(), check_exact=True)
    pd.testing.assert_frame_equal(one.kept_parameters, other.kept_parameters, check_exact=True)


def test_the_command_prints_the_same_digits(soiluq, client):
    command = ["predict", "baekma-single", *LOADS, "--samples", "150000", "--seed", "4", "--format", "csv"]
    alone, shared = soiluq(*command), soiluq(*command, "--scheduler", client.scheduler.address)
    assert alone.frame["failed"].max() > 0
    assert shared.out == alone.out


@pytest.mark.parametrize(
    "command",
    [
        "rank --deviator 150,290 --sampled --groups --samples 5000",
        "rank --deviator 150 --method sobol --correlation independent --samples 4096 --output axial_strain",
        "rank --deviator 150 --method morris --correlation independent --samples 2500",
        "rank --deviator 150 --method dgsm --correlation independent --samples 3000",
        "reliability --deviator 240,250,290 --limit axial_strain>5% --method form,importance,subset,mc --samples 9000",
    ],
)
def test_ranking_and_reliability_print_the_same_digits(soiluq, client, command):
    name, *options = command.split()
    arguments = [name, "baekma-single", "--sigma3", 100, *options, "--seed", 2, "--format", "json"]
    with get_task_stream(client) as stream:
        alone, shared = soiluq(*arguments), soiluq(*arguments, "--scheduler", client.scheduler.address)
    assert (alone.code, shared.out) == (0, alone.out)
    assert any("_run_group" in str(task["key"]) for task in stream.data)


def test_uq_ranks_and_finds_probabilities_there_too(client):
    def margin(p):
        return 6 - p["x"] - p["y"]

    for method in (partial(uq.shapley, samples=3000), partial(uq.reliability, method="importance")):
        frames = [method(margin, PAIR, client=each).to_frame() for each in (None, client)]
        pd.testing.assert_frame_equal(*frames, check_exact=True)


def test_a_ranking_that_does_not_sample_refuses_a_cluster(soiluq, client):
    run = soiluq("rank", "baekma-single", "--scheduler", client.scheduler.address)
    assert (run.code, "Add --sampled" in run.err) == (2, True)


def test_a_worker_killed_midway_changes_nothing(client, soil_file):
    as_fitted = ("format = 1", "format = 1\nstay_in_range = true"), (', distribution = "lognormal"', "")
    soil, killed = studies.load_soil(soil_file(*as_fitted)), []
    options = {"samples": 300_000, "sampler": "sobol", "control_variate": True, "keep": 10}
    processes = client.run(os.getpid)

    def kill_a_busy_worker(done, total):
        busy = [worker for worker, tasks in client.processing().items() if tasks] or list(processes)
        if done > total / 5 and not killed:
            os.kill(processes[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))
            killed.append(busy[0])

    shared = studies.predict(soil, TEST, "mc", client=client, progress=kill_a_busy_worker, **options)
    assert killed
    assert killed[0] not in client.nthreads()
    assert_same(shared.result, studies.predict(soil, TEST, "mc", **options).result)


def test_a_model_from_the_users_own_script_reaches_the_workers(client):
    class Stiffer(models.LadeSingle):
        factor = models.parameter("scales the modulus", above=0, default=1.0)
        __annotations__ = {"factor": float}

        def elasticity(self, stress):
            modulus, poisson = super().elasticity(stress)
            return self.factor * modulus, poisson

    parameters = uq.JointDistribution(
        studies.load_soil("baekma-single").parameters.means | {"factor": uq.Uniform(1, 2)}
    )
    result = uq.monte_carlo(TEST.response(Stiffer, parts=True), parameters, 4096, sampler="sobol", client=client)
    usual = 150 / (348 * models.PA * (100 / models.PA) ** 0.741)
    assert result.mean["axial_strain_elastic"][0] == pytest.approx(usual * np.log(2), rel=1e-4)


def test_a_plain_function_runs_there_too(client):
    def function(p):
        return np.sqrt(p["x"]) * p["y"]

    assert_same(*(uq.monte_carlo(function, PAIR, 30_000, sampler="lhs", keep=0, client=c) for c in (None, client)))


def test_what_cannot_run_there_is_refused(client, tmp_path, monkeypatch):
    lock = threading.Lock()
    with pytest.raises(uq.UqError, match="cannot be sent to the cluster"):
        uq.monte_carlo(lambda p: p["x"] + lock.locked(), PAIR, 100, client=client)
    with pytest.raises(uq.UqError, match=r"Pass a dask\.distributed\.Client"):
        uq.monte_carlo(lambda p: p["x"], PAIR, 100, client="tcp://127.0.0.1:8786")

    Path(tmp_path, "only_here.py").write_text("def function(p):\n    return p['x']\n")
    monkeypatch.syspath_prepend(tmp_path)
    from only_here import function

    with pytest.raises(uq.UqError, match=r"A worker lacks a module.*only_here"):
        uq.monte_carlo(function, PAIR, 100, client=client)


def test_a_wrong_scheduler_option_exits_with_the_fix(soiluq, client, monkeypatch):
    def refusal(*options):
        run = soiluq("predict", "baekma-single", *LOADS, *options)
        assert (run.code, run.out) == (2, "")
        return run.err

    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        silent.bind(("127.0.0.1", 0))
        assert "no scheduler answers" in refusal("--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert "is empty" in refusal("--scheduler", "")
    assert "only with Monte Carlo" in refusal("--scheduler", client.scheduler.address, "--method", "fosm")
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[dask]" in refusal("--scheduler", client.scheduler.address)


def test_a_random_function_is_refused(client):
    noise = np.random.default_rng(0)
    with pytest.raises(uq.UqError, match="repeat each other's random numbers"):
        uq.monte_carlo(lambda p: p["x"] + noise.normal(), PAIR, 100, client=client)


def test_a_module_that_differs_on_the_workers_or_was_edited_since_is_refused(client, tmp_path, monkeypatch):
    source = "def function(p):\n    return {} * p['x']\n"
    for folder in ("here", "there"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "my_law.py").write_text(source.format(1))
    client.run(lambda folder: sys.path.append(folder), str(tmp_path / "there"))
    monkeypatch.syspath_prepend(tmp_path / "here")
    import my_law

    assert_same(*(uq.monte_carlo(my_law.function, PAIR, 100, client=each) for each in (None, client)))
    for folder in ("here", "there"):  # a worker that is not restarted keeps what it imported
        (tmp_path / folder / "my_law.py").write_text(source.format(2))
        with get_task_stream(client) as stream, pytest.raises(uq.UqError, match="other code for my_law"):
            uq.monte_carlo(lambda p: my_law.function(p), PAIR, 100, client=client)
        assert not stream.data


@pytest.mark.parametrize(("fault", "message"), [("other", "other code for soiluq"), ("none", "lacks a module.*soiluq")])
def test_a_worker_with_another_soiluq_or_none_is_refused_in_a_line(soiluq, client, fault, message):
    def spoil():
        from uq.sampling import same_code

        same_code.before = same_code.identity_when_loaded
        same_code.identity_when_loaded = (lambda name: name) if fault == "other" else None

    def mend():
        from uq.sampling import same_code

        same_code.identity_when_loaded = same_code.before

    one = list(client.nthreads())[:1]
    client.run(spoil, workers=one)
    try:
        run = soiluq("predict", "baekma-single", *LOADS, "--scheduler", client.scheduler.address)
    finally:
        client.run(mend, workers=one)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert re.search(message, run.err)
