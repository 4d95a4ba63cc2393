"""The bytes of a file, and whether they are a workbook."""

from pathlib import Path

from studies.common.errors import InputError
from studies.sheets import limits

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def file_content(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"this is a folder. Name the files in it, such as {path / '*.csv'}.")
        with path.open("rb") as file:
            # A pipe states no size, so the read is bounded too.
            content = b"" if path.stat().st_size > limits.FILE_BYTES else file.read(limits.FILE_BYTES + 1)
        if max(path.stat().st_size, len(content)) > limits.FILE_BYTES:
            raise InputError(limits.too_large())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path.") from None
    if not content.strip():
        raise InputError("the file is empty.")
    return content


def is_workbook(content: bytes) -> bool:
    return content.startswith(_WORKBOOK_STARTS)
