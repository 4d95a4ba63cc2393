"""Whether a report may be written at a path."""

from pathlib import Path

from studies.errors import InputError

GENERATOR_TAG = '<meta name="generator" content="soiluq'


def check_report_path(path: Path, force: bool) -> None:
    """An earlier report may be replaced. Any other file needs `force`."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file for the report, such as {path / 'report.html'}.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it, or put the report elsewhere.")
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Name a file for the report, such as report.html.")
        with path.open("rb") as file:
            head = file.read(1000)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    if head and GENERATOR_TAG.encode() not in head and not force:
        raise InputError(f"{path} exists and is not a soiluq report. Choose another name, or add --force.")
