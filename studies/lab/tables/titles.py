"""What a title says of the whole test: its kind, its units, its signs, or a pressure with no label."""

import re
from collections.abc import Iterable, Sequence

from studies.lab.draft import Stated
from studies.lab.quantities import FACTORS, STRESSES
from studies.lab.tables import vocabulary
from studies.lab.tables.remarks import stated_amounts
from studies.lab.tables.spelling import ANY_UNIT, UNIT_WORD, plain, unit_named

_LONE_PRESSURE = re.compile(rf"(?<![\d.,])(\d+(?:\.\d+)?)[ _-]?({ANY_UNIT})(?![a-z]| ?=)")
_ALSO_A_WORD = ("psi", "bar", "bars", "pa", "atm", "tsf", "psf", "ksf", "ksi", "gpa")
_BEFORE_A_UNIT = re.compile(r"(?:[\d(\[/]|\b(?:in|en|em|units?|stress(?:es)?|pressures?|q|p'?|sigma ?\w?'?)[:,=]?) ?$")
_ABOUT_STRESS = re.compile(rf"{vocabulary.STRESS}|sigma|unit|einheit|value|\ball\b|\b[pq]\b")
_NOT_THE_READINGS = re.compile(
    r"(?:modul|stiff|capacity|range|hardness|state|dilat|angle|\b(?:[egk](?:0|50|ur|oed|max)?|hs) ?[=:])[^,;]*$"
)
_DILATION = "(?:dilat|dilan|expan|swell|팽창)"
_CONTRACTION = "(?:compress|kompress|contract|kontrakt|압축|수축)"
_PLUS, _MINUS = r"[^,;]{0,14}?(?:positi|\+|양)", r"[^,;]{0,14}?(?:negati|-ve|음)"


def lone_pressure(names: Iterable[str]) -> Stated | None:
    """A pressure with no label, as in a sheet called "CD 100 kPa". The last name that has one wins."""
    for name in reversed(list(names)):
        text = plain(name)
        found = {(float(number), unit_named(unit)) for number, unit in _LONE_PRESSURE.findall(text)}
        pressures = [(value, unit) for value, unit in found if unit in FACTORS["stress"]]
        labelled = (stated_amounts([name]).keys() - {"deviator"}) & {*STRESSES} or re.search(
            r"\d(?:, | and |/)\d", text
        )
        if len(pressures) == 1 and not labelled:
            return Stated(*pressures[0], name)
    return None


def stated_stress_units(remarks: Iterable[str], starts: Sequence[float]) -> set[str]:
    """The units of stress that the text gives for the readings. A modulus's unit and the symbol psi do not count.

    `starts` are the first values of the normal stresses, which a pressure with no known label must match.
    """
    units = (
        unit_named(word[0])
        for remark, text in ((each, plain(each)) for each in remarks)
        for word in UNIT_WORD.finditer(text)
        if not _NOT_THE_READINGS.search(text[: word.start()])
        and _may_be_of_the_readings(text, word, starts)
        and (not _may_be_a_word(word[0], remark) or word[0] == text or _is_used_as_unit(text, word))
    )
    return {unit for unit in units if unit and unit in FACTORS["stress"]}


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


def _may_be_of_the_readings(text: str, word: re.Match[str], starts: Sequence[float]) -> bool:
    amount = re.search(r"(\d+(?:[.,]\d+)?)[ _-]?$", text[: word.start()])
    if not (amount and starts) or unit_named(word[0]) == "kPa" or stated_amounts([text]).keys() & {*STRESSES}:
        return True
    return any(abs(float(amount[1].replace(",", ".")) - start) < 0.1 * start for start in starts)


def _may_be_a_word(unit: str, remark: str) -> bool:
    return unit in _ALSO_A_WORD or (unit == "mpa" and "MPA" in remark)  # a German testing institute


def _is_used_as_unit(text: str, word: re.Match[str]) -> bool:
    before = text[: word.start()]
    # "Tailings (TSF)" and "Sampled in PA" are about no stress.
    is_about_stress = re.search(r"\d ?$", before) or _ABOUT_STRESS.search(text) or not before.strip("([ ")
    return bool(is_about_stress and _BEFORE_A_UNIT.search(before)) and not re.match(r"_?0? ?=", text[word.end() :])
