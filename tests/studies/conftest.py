import os
from pathlib import Path

import pytest

import studies

SOIL = """\
format = 1
name = "Test sand"
model = "lade-single"

[parameters]
Kur = { mean = 348, sd = 16 }
n = 0.741
nu = 0.28
C = { mean = 0.00064, cov = 0.136 }
p = 1.865
eta1 = { mean = 33, sd = 1 }
m = { mean = 0.13, sd = 0.01, distribution = "lognormal" }
psi2 = -3.353
mu = 2.22
h = 0.676
alpha = 0.146

[correlation]
names = ["Kur", "m"]
matrix = [[1, -0.06], [-0.06, 1]]
"""


@pytest.fixture
def soil_file(tmp_path):
    """Writes the sample soil file, with each (old, new) replacement made."""

    def write(*changes, name="soil.toml", encoding="utf-8"):
        text = SOIL
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def baekma():
    return studies.compare([studies.load_soil("baekma-double"), studies.load_soil("baekma-single")], samples=20_000)


@pytest.fixture
def write(tmp_path):
    def write(content, name="synthetic.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def lab_data():
    if not os.environ.get("SOILUQ_LAB_DATA"):
        pytest.skip("SOILUQ_LAB_DATA does not name the folder of measured files, which cannot be shipped")
    return Path(os.environ["SOILUQ_LAB_DATA"])
