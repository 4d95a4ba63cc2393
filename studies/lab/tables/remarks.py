"""What titles and other text around a table state: the cell pressure, the specimen's size, the kind of test."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from studies.lab.quantities import FACTORS
from studies.lab.tables import vocabulary
from studies.lab.tables.headings import recognise
from studies.lab.tables.spelling import ANY_UNIT, UNIT_WORD, plain, unit_named

_AMOUNT = re.compile(
    r"(?<![a-z0-9.'])(?<!sigma[ _])(?<!sigma'[ _])(?<!sig[ _])(?P<number>-?\d+(?:[.,]\d+)*)(?![\d'/]|-\d)"
    rf"(?:[ _,;]*[(\[]?(?P<unit>{ANY_UNIT}|m|in)(?![a-z0-9])[)\]]?)?"
)
_LONE_PRESSURE = re.compile(rf"(?<![\d.,])(\d+(?:\.\d+)?)[ _-]?({ANY_UNIT})(?![a-z])")
_SIZES = {
    "height": re.compile(r"height|length|hohe|hoogte|hauteur|altura|altezza|높이|^[hl]_?[0oc]?\b"),
    "diameter": re.compile(r"diamet|durchmesser|직경|지름|^d_?[0oc]?\b"),
}
_NOT_AT_START = re.compile(r"final|failure|\bram\b|change|\bend|\bmax|\bmin|precons")
_DILATION = "(?:dilat|dilan|expan|swell|팽창)"
_CONTRACTION = "(?:compress|kompress|contract|kontrakt|압축|수축)"
_PLUS, _MINUS = r"[^,;]{0,14}?(?:positi|\+|양)", r"[^,;]{0,14}?(?:negati|-ve|음)"


class Stated(NamedTuple):
    value: float
    unit: str | None
    text: str


def stated_amounts(remarks: Iterable[str]) -> dict[str, Stated]:
    """Each "label, number, unit" whose label is known. A later one replaces an earlier."""
    found = {}
    for remark in remarks:
        text, start = plain(remark), 0
        for amount in _AMOUNT.finditer(text):
            label, start = text[start : amount.start()].strip(" =:,;|#*"), amount.end()
            listed = not amount["unit"] and re.match(r"(?:[,;] | ?/ ?| and )\d", text[start:])
            if not listed and (meaning := _meaning(label)) and (value := _number(amount["number"])) is not None:
                unit = unit_named(amount["unit"]) if amount["unit"] else recognise(label).unit
                found[meaning] = Stated(value, unit, remark)
    return found


def lone_pressure(names: Iterable[str]) -> Stated | None:
    """A pressure with no label, as in a sheet called "CD 100 kPa". The last name that has one wins."""
    for name in reversed(list(names)):
        text = plain(name)
        found = {(float(number), unit_named(unit)) for number, unit in _LONE_PRESSURE.findall(text)}
        pressures = [(value, unit) for value, unit in found if unit in FACTORS["stress"]]
        labelled = stated_amounts([name]).keys() - {"deviator"} or re.search(r"\d(?:, | and |/)\d", text)
        if len(pressures) == 1 and not labelled:
            return Stated(*pressures[0], name)
    return None


def stated_units(remarks: Iterable[str], dimension: str) -> set[str]:
    units = (unit_named(word) for remark in remarks for word in UNIT_WORD.findall(plain(remark)))
    return {unit for unit in units if unit and unit in FACTORS[dimension]}


def stated_kind(remarks: Sequence[str]) -> str | None:
    text = " ".join(map(plain, remarks)).replace("_", " ")
    return next((kind for kind, words in vocabulary.KIND_WORDS.items() if re.search(words, text)), None)


def stated_volume_sign(text: str) -> int | None:
    """1 if contraction is said to be positive, -1 if dilation is."""
    words = plain(text)
    for sign, positive, negative in ((1, _CONTRACTION, _DILATION), (-1, _DILATION, _CONTRACTION)):
        if re.search(rf"{positive}{_PLUS}|{negative}{_MINUS}|(?:\+|positive?) ?(?:=|for|in|is)? ?{positive}", words):
            return sign
    return None


def _meaning(label: str) -> str | None:
    label = re.split(r"[;|]|, (?=.{3})| - ", label)[-1].strip()[-80:]
    if not label or _NOT_AT_START.search(label):
        return None
    if size := next((size for size, words in _SIZES.items() if words.search(label)), None):
        return size
    words = label.split()
    endings = (" ".join(words[-count:]) for count in (1, 2, 3))
    for text in (label, *endings):
        quantity = recognise(text).quantity
        # CP 1 is a specimen in Portuguese, and Cell 1 a piece of apparatus.
        if quantity not in (None, "test", "stage", "stress") and text not in ("cp", "cell"):
            return quantity
    return None


def _number(text: str) -> float | None:
    if re.fullmatch(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?", text):
        return float(text.replace(",", ""))
    return float(text.replace(",", ".")) if re.fullmatch(r"-?\d+(?:[.,]\d+)?", text) else None
