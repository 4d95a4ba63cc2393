"""Reading a user's text file, and writing a file so that a failed write leaves the old one intact."""

import codecs
import os
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from studies.common.errors import InputError


def read_text(path: str | Path, what: str, largest: int) -> str:
    """`what` completes "Give the path of ...", and `largest` is in bytes."""
    return as_text(read_bytes(path, what, largest), path)


def read_bytes(path: str | Path, what: str, largest: int) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give the path of {what}.") from None
    if len(data) > largest:
        raise InputError(f"{path} is over {largest / 1e6:.0f} MB, which is too large for {what}. Check the path.")
    return data


def as_text(data: bytes, path: str | Path) -> str:
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8 text. Save the file as UTF-8.") from None


def parse_toml(text: str, advice: str = "") -> dict[str, Any]:
    """`advice` says what is most often wrong in this kind of file."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"Not valid TOML: {error}. Correct that line{f': {advice}' if advice else '.'}") from None


def write_atomically(path: Path, text: str) -> None:
    replace_atomically(path, lambda draft: draft.write_text(text, encoding="utf-8", newline="\n"))


def replace_atomically(path: Path, write: Callable[[Path], object]) -> None:
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        try:
            write(draft)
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
            raise InputError(f"{path} is not an ordinary file. Give the path of an ordinary file.")
        with path.open("rb") as file:
            head = file.read(1000)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    if not (force or (replaceable and (replaceable in head or not head))):
        raise InputError(f"{path} exists. Choose another name, or add --force to replace it.")
