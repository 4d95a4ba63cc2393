import os
from pathlib import Path

import pytest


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
