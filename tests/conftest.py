import gc
import io
import os
import sys
from importlib.metadata import version
from typing import NamedTuple

import pytest
from hypothesis import settings

from studies.command import main

os.environ["SOILUQ_CACHE"] = "off"  # tests leave the user's cache folder alone

gc.set_threshold(100_000)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """Most of the time of the quick tests goes into compiling code that then runs once, so that is not optimised."""
    os.environ.setdefault("JAX_TRACEBACK_IN_LOCATIONS_LIMIT", "0")
    if version("jaxlib").startswith("0.10."):  # XLA aborts on a flag that it no longer knows
        level = 0 if config.option.markexpr == "not slow" else 3
        os.environ.setdefault(
            "XLA_FLAGS", f"--xla_cpu_use_fusion_emitters=false --xla_backend_optimization_level={level}"
        )


# Tests that run the same models share a process, which then traces each model once.
SHARING = {
    "studies/analyses/settle": "ground",
    "models/ground": "ground",
    "studies/analyses/assess": "fits",
    "studies/analyses/fit": "fits",
    "studies/analyses/validate": "fits",
    "studies/fitting": "fits",
    "studies/lab": "lab",
    "studies/": "commands",
    "test_examples": "commands",
    "test_released_files": "commands",
    "models/paths": "commands",
    "models/solvers": "solvers",
    "models/laws/test_state": "solvers",
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        file = item.nodeid.partition("::")[0].removeprefix("tests/")
        group = next((group for start, group in SHARING.items() if file.startswith(start)), file)
        item.add_marker(pytest.mark.xdist_group(group))
        # In pyproject.toml, this filter would make the process that only hands out the tests import JAX.
        item.add_marker(pytest.mark.filterwarnings("ignore::uq.UqWarning"), append=False)


def pytest_collection_finish():
    gc.freeze()  # Hypothesis and pytest call the collector, which need not search the imported modules each time


def pytest_sessionfinish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _compile_each_program_once(tmp_path_factory):
    """Fits trace the same programs again and again, and so do the processes that share the tests."""
    import jax

    base = tmp_path_factory.getbasetemp()
    of_this_run = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    jax.config.update("jax_compilation_cache_dir", str(of_this_run / "compiled"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def frame(self):
        import pandas as pd

        assert self.code == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


@pytest.fixture
def soiluq(monkeypatch, capsys):
    """Runs the command in this process, which keeps compiled models between tests."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["soiluq", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Run(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def client():
    """Of a real Dask cluster, with two worker processes, on loopback alone."""
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as connected:
        yield connected
