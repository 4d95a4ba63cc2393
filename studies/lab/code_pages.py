"""Choosing among the East Asian text encodings, by which of them gives headings that are recognised."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from studies.common.errors import InputError
from studies.lab.draft import Draft, NoTestError
from studies.lab.options import ReadOptions
from studies.lab.sources import file_drafts
from studies.sheets.opening import file_content

_CODE_PAGES = ("cp950", "gb18030", "cp932", "cp949")
"""A few words of Chinese are valid text in most of these, so the bytes alone cannot tell."""


def drafts_in_any_code_page(path: Path, options: ReadOptions) -> list[Draft]:
    try:
        return file_drafts(path, options)
    except NoTestError:
        for encoding in (
            _CODE_PAGES if path.is_file() and not (options.encoding or _is_utf8(file_content(path))) else ()
        ):
            with suppress(InputError):
                drafts = file_drafts(path, replace(options, encoding=encoding))
                for draft in drafts:
                    draft.notes.infer(
                        f"The text is read as {encoding}, because its headings are recognised in that encoding."
                    )
                return drafts
        raise


def _is_utf8(content: bytes) -> bool:
    return content.decode(errors="ignore").encode() == content
