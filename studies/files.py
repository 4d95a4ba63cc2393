"""Writing a user's file so that a failure loses nothing."""

import os
from pathlib import Path

from studies.errors import InputError


def write_atomically(path: Path, text: str) -> None:
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        try:
            draft.write_text(text, encoding="utf-8", newline="\n")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None


def check_writable(path: Path, force: bool, replaceable: bytes | None = None) -> None:
    """Refuse a path that cannot be written, or that holds a file, unless that file has `replaceable` near its top."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it, or write elsewhere.")
        if not path.exists():
            return
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Name one.")
        with path.open("rb") as file:
            head = file.read(1000)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    if not (force or (replaceable and (replaceable in head or not head))):
        raise InputError(f"{path} exists. Choose another name, or add --force to replace it.")
