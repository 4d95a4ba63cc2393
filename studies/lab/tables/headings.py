"""What one heading says: its quantity and its unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from studies.lab.quantities import DIMENSIONS, NORMAL_STRESSES, UNIT_DIMENSIONS
from studies.lab.tables import vocabulary
from studies.lab.tables.spelling import ANY_UNIT, UNIT_WORD, plain, unit_named

_BRACKETS = re.compile(r"[(\[<]([^()\[\]<>]*)[)\]>]")
_AMOUNT = re.compile(
    r"(?:(?:\bat|@)? ?(?:sigma|sig|s)_?[3c]'? ?= ?|(?<![a-z0-9.])(?<!sigma[_ ])(?<!sig[_ ])(?<!\bs[_ ])"
    r"(?=\d\d|\d\.\d))"
    rf"\d+(?:[.,]\d+)?[ _]?(?P<unit>{ANY_UNIT})(?![a-z0-9])"
)
_FOREIGN_UNIT = re.compile(r"[a-z]{1,5}/[a-z]{1,3}[23]|(?:mm|cm|in|m) ?h(?:g|2o)|torr|volts?|mv|div|x? ?1[0e][-+\d]+.*")
_DIVISIONS = {
    unit: re.compile(rf"[(\[]? ?(?:x ?|\* ?)?(?<![\d.,])(?:{pattern})(?![a-z0-9/])\.? ?[)\]]?")
    for unit, pattern in vocabulary.DIVISIONS.items()
}
_OVER_A_STRESS = re.compile("/(?:(?:sigma|sig|s|p)[03coirv]*$|cell|confin|consol|mean)")
_LETTER_DOUBT = 9  # some laboratories call half the deviator q, so "deviator stress" goes before it
_ONLY_ALONE = re.compile("e|eps|epsilon|strain|cell|t|s[a-z]?|[cp]p|pc|pm|e[cfhipr]")
_NEED_A_UNIT = ("half_deviator", "centre_stress")  # t alone is time
_SYMBOLS = {quantity: re.compile(pattern) for quantity, pattern in vocabulary.SYMBOLS.items()}
_PHRASES = {quantity: re.compile(pattern) for quantity, pattern in vocabulary.PHRASES.items()}
_SAME_IN_OTHER_UNITS = {
    ("axial_strain", "length"): "displacement",
    ("volumetric_strain", "volume"): "volume_change",
    ("displacement", "ratio"): "axial_strain",
    ("volume_change", "ratio"): "volumetric_strain",
    ("deviator", "force"): "load",
    ("mean_stress", "force"): "load",
    ("load", "stress"): "stress",
}


CHOSEN = (-2, 0)
"""The rank of a column that the user named."""


class Heading(NamedTuple):
    text: str
    quantity: str | None = None
    unit: str | None = None
    rank: tuple[int, int] = (0, 0)
    """Among columns of one quantity, the lowest is the best."""
    form: str = ""
    """A key of `FORMS`, if the column gives its quantity only indirectly."""


@lru_cache(maxsize=4096)
def recognise(text: str) -> Heading:
    words, unit = _without_unit(plain(text))
    basis = "_effective" if vocabulary.EFFECTIVE.search(words) else "_total" if vocabulary.TOTAL.search(words) else ""
    words = vocabulary.TOTAL.sub(" ", vocabulary.EFFECTIVE.sub("", words))
    quantity, left_over = _quantity(words)
    if quantity and unit in UNIT_DIMENSIONS and UNIT_DIMENSIONS[unit] != DIMENSIONS[quantity]:
        same = _SAME_IN_OTHER_UNITS.get((quantity, UNIT_DIMENSIONS[unit]))
        quantity = quantity if DIMENSIONS[quantity] == "label" and unit == "fraction" else same
    if quantity == "stress_ratio" and basis == "_total":
        quantity = None
    if quantity == "half_deviator" and "+" in words:
        quantity = "centre_stress"
    if quantity in _NEED_A_UNIT and unit is None and len(words.strip()) == 1:
        quantity = None
    if quantity in NORMAL_STRESSES:
        quantity = f"{quantity}{basis}"
    compact = _compact(words)
    choice = 1 if vocabulary.SECOND_CHOICE.search(compact) else -1 if vocabulary.CORRECTED.search(compact) else 0
    # a column beside a "total" displacement holds each step's increment
    if quantity == "displacement" and basis == "_total":
        choice = -1
    return Heading(text, quantity, unit, (choice, left_over))


def bare_name(text: str) -> str:
    """A heading without its unit, for comparing with what a user typed."""
    return " ".join(_without_unit(plain(text))[0].replace("_", " ").split())


def _without_unit(text: str) -> tuple[str, str | None]:
    for division, pattern in _DIVISIONS.items():
        if found := pattern.search(text):
            return f"{text[: found.start()]} {text[found.end() :]}", division
    # In "q at 100 kPa" the amount names the test, and is the column's unit only if no other is given.
    amount = _AMOUNT.search(text)
    if amount and (rest := _AMOUNT.sub(" ", text)).strip():
        words, unit = _without_unit(rest)
        if unit is None and _quantity(words)[0] == "deviator":
            unit = unit_named(amount["unit"])
        return words, unit
    for bracket in _BRACKETS.finditer(text):
        inside = bracket[1].strip()
        if unit := unit_named(inside) or (inside if _FOREIGN_UNIT.fullmatch(inside) else None):
            return f"{text[: bracket.start()]} {text[bracket.end() :]}", unit
    for word in reversed(list(UNIT_WORD.finditer(text))):
        before = text[: word.start()]
        if word[0] != "pa" or not before.endswith("/") or before.endswith(" /"):  # q/pa is a ratio
            return re.sub(r"(?:\b(?:in|en|em) |/ ?)$", "", before) + " " + text[word.end() :], unit_named(word[0])
    if (last := re.search(r"[ _](-|n|in)$", text)) and last.start():
        return text[: last.start()], unit_named(last[1])
    return text, None


def _compact(words: str) -> str:
    return re.sub(r"[^\w/]|_", "", words).rstrip("/")


def _quantity(words: str) -> tuple[str | None, int]:
    """The quantity that the words name, and the number of letters that the match leaves unexplained."""
    outside = _BRACKETS.sub(" ", words)
    name = _compact(outside.partition("=")[0])
    if quantity := _symbol(_compact(words)) or _symbol(name):
        return quantity, _LETTER_DOUBT if name == "q" else 0
    for quantity, phrase in _PHRASES.items():
        if found := phrase.search(name):
            described = quantity not in ("void_ratio", "principal_ratio") and vocabulary.UNWANTED.search(name)
            divided = quantity in ("deviator", "pore_pressure", "excess_pore_pressure") and _OVER_A_STRESS.search(name)
            return (None if described or divided else quantity), len(name) - len(found[0])
    if name == "stressratio" and not _BRACKETS.search(words):
        return "stress_ratio", len(name)
    if name == "stressratio" or not (vocabulary.UNWANTED.search(name) or "/" in outside.rstrip("/ ")):
        for piece in (*re.split("[,:;]", outside), *_BRACKETS.findall(words)):
            if (quantity := _symbol(_compact(piece))) and DIMENSIONS[quantity] != "label":
                return quantity, len(name)
        # A symbol and a qualifier: sigma3_used, q corrected, q2, Stauchung epsilon1.
        tokens = re.findall(r"[^\W_]+", outside)
        starts = ["".join(tokens[:count]) for count in range(min(len(tokens) - 1, 3), 0, -1)]
        last = [token for token in tokens[-1:] if re.fullmatch(r"(?:epsilon|sigma)\w", token)]
        for start in (*starts, *last, *re.findall(r"^(q|ea|ev|epsilon[av])\d+$", name)):
            quantity = _symbol(start)
            if quantity not in (None, "test", "stage", "stress", "load") and not _ONLY_ALONE.fullmatch(start):
                return quantity, len(name) - len(start)
    return None, 0


def _symbol(name: str) -> str | None:
    return next((quantity for quantity, symbol in _SYMBOLS.items() if symbol.fullmatch(name)), None)
