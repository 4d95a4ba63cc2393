"""From bytes to text."""

import codecs
import re

from studies.common.errors import InputError
from studies.sheets.notes import Notes

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 2**16
_KOREAN_OR_SYMBOL = re.compile("[\uac00-\ud7a3\u0370-\u03ff\u2010-\u22ff\u3380-\u33df\uff01-\uff5e\u00b0-\u00b9]")


def decode(content: bytes, encoding: str | None, notes: Notes) -> str:
    encoding = encoding or next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None:
        encoding = _detect(content)
        if encoding != "utf-8":
            notes.infer(f"The text is read as {encoding}. If that is wrong, give --encoding.")
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"Unknown --encoding {encoding!r}. Use a name such as utf-8, cp1252 or cp949.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line} is not valid {encoding}. Give --encoding, such as cp1252 or cp949.") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(
            f"line {line} holds a NUL byte, so this is neither text nor a workbook. Export the readings again as CSV, "
            "or give --encoding."
        )
    return text


def _detect(content: bytes) -> str:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decodes(content, "utf-8"):
        return "utf-8"
    # Statistical detectors misjudge a file of numbers with a few accents, so the two usual code pages come first.
    sample = b" ".join(re.findall(rb"[^\n\x80-\xff]{0,12}[\x80-\xff][^\n]*", content[:_SAMPLE]))
    if _decodes(content, "cp949") and _decodes(sample, "euc-kr"):
        foreign = [letter for letter in sample.decode("cp949") if not letter.isascii()]
        if sum(bool(_KOREAN_OR_SYMBOL.match(letter)) for letter in foreign) > 0.8 * len(foreign):
            return "cp949"
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if (match := from_bytes(sample).best()) and _decodes(content, match.encoding):
            return match.encoding
    return "cp1252" if _decodes(content, "cp1252") else "latin-1"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
