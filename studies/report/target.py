"""Whether a report may be written at a path."""

from pathlib import Path

from studies.common.files import check_writable

_GENERATOR_TAG = b'<meta name="generator" content="soiluq'


def check_report_path(path: Path, force: bool) -> None:
    """An earlier report may be replaced. Any other file needs `force`."""
    check_writable(path, force, replaceable=_GENERATOR_TAG)
