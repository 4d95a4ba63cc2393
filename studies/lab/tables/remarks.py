"""The amounts that titles and other text around a table state, such as the cell pressure or the specimen's size."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from studies.lab.draft import Stated
from studies.lab.quantities import FACTORS, STRESSES
from studies.lab.tables import vocabulary
from studies.lab.tables.headings import recognise
from studies.lab.tables.spelling import ANY_UNIT, plain, unit_named
from studies.lab.tables.state_words import (
    CHANGES,
    STATE_FACTORS,
    STATE_UNIT,
    StateLabel,
    phase_in,
    section_named,
    state_label,
    state_unit,
)
from studies.sheets.numbers import is_number

# In "e0 = 0.7 psi = -0.08", psi is a symbol.
_AMOUNT = re.compile(
    r"(?<![a-z0-9.'])(?<!sigma[ _])(?<!sigma'[ _])(?<!sig[ _])(?P<number>-?\d+(?:[.,]\d+)*)(?![\d'/]|-\d)"
    rf"(?:[ _,;]*[(\[]?(?!(?:psi|pa|g|m) ?=)(?P<unit>{STATE_UNIT}|{ANY_UNIT}|m|in)(?![a-z0-9/])[)\]]?)?"
)
_NEXT_OF_A_LIST = r"(?:[,;] | ?/ ?| and )\d| -?\d+(?:[.,]\d+)?(?![\d.,:/-])"
_SUBSCRIPT = re.compile(r"(?<=[a-z'])_0(?![\d.,]*\d)|(?<=\be)\(0\)|(?<=\b[a-z]) 0(?= ?[(\[=:])")
_NOT_AT_START = re.compile(r"final|failure|\bram\b|change|\bend|\bmax|\bmin|precons")
_TWO_VOID_RATIOS = re.compile(r"(?<!delta )\be ?[-/] ?e\w*")
"""Such as e/e0, or the state parameter e - ec."""
_VALUE = r"(\d+(?:[.,]\d+)?)"
_TWO_MOMENTS = re.compile(rf"^([^()]+)\(([^()/]+)/([^()/]+)\)[ :=]*{_VALUE} ?/ ?{_VALUE}$")
_TWO_SIZES = re.compile(
    rf"((?:[a-z]+ )?(?:size|dimension|abmessung|specimen|probe|치수|크기)[^\d;]{{0,25}})"
    rf"{_VALUE} ?(?:mm|cm|in)? ?x ?{_VALUE} ?(mm|cm|in)\b"
)
_OTHER_SIZE = re.compile("tube|core|cell|box|block|mou?ld|grain|particle|membrane")
_HIGHEST_RING = 32.0
"""In mm."""
_ASIDE = re.compile(r" ?\(([^()]*)\)")
_NOT_OF_THE_START = re.compile(r"final|failure|peak|critical|max|min|rate|range|skeleton|intergranular")
_DEFORMATION = re.compile(r"strain|dehnung|deform|vol|height|settle|water|epsilon|percent|mm\b|cm3|ml\b")
_MOMENTS = ("prepared", "saturated", "consolidated")
_END_OF = {"saturation": "saturated", "consolidation": "consolidated"}
_MAY_BE_0 = ("tare", "water_content", "relative_density", *CHANGES)


def stated_amounts(remarks: Iterable[str]) -> dict[str, Stated]:
    """A later statement replaces an earlier."""
    return dict(all_statements(tuple(remarks)))


@lru_cache(maxsize=64)
def all_statements(remarks: tuple[str, ...]) -> tuple[tuple[str, Stated], ...]:
    """`statements`, cached because the tests of a long table all have the same title."""
    return tuple(statements(remarks))


def statements(remarks: Iterable[str]) -> Iterator[tuple[str, Stated]]:
    """Each "label, number, unit" whose label is known, with its meaning.

    The meaning is a quantity, or a key of `STATE_FACTORS`. Such a key begins with `prepared_`, `saturated_` or
    `consolidated_` where the label, or a heading above it, says when.
    """
    section, seen = "", set()
    for remark in remarks:
        text, start = _written_out(_TWO_VOID_RATIOS.sub("other", _SUBSCRIPT.sub("0", plain(remark)))), 0
        if named := section_named(text):
            section = named
            continue
        for amount in _AMOUNT.finditer(text):
            label, start = text[start : amount.start()].strip(" =:,;|#*"), amount.end()
            rest, value = text[start:], _number(amount["number"])
            more = rf" -?[\d.,]+ ?{re.escape(amount['unit'])}" if amount["unit"] else _NEXT_OF_A_LIST
            if value is None or re.match(more, rest):
                continue
            aside = _ASIDE.match(rest)
            if aside and phase_in(aside[1]):
                label, start = f"{aside[1]} {label}", start + aside.end()
            fact = _state_label(label)
            unit = state_unit(amount["unit"]) if amount["unit"] else fact.unit if fact else None
            if fact and (fact.name, unit) == ("volume_change", "percent"):
                fact = fact._replace(name="volumetric_strain")
            if fact and _is_meant(fact, unit, amount["number"]):
                moment = _moment(fact, section, fact.name in seen)
                if moment is not None and (value or fact.name in _MAY_BE_0):
                    seen.add(fact.name)
                    yield moment + fact.name, Stated(value, unit, remark)
            elif meaning := _quantity(label):
                unit = unit_named(amount["unit"]) if amount["unit"] else recognise(label).unit
                yield meaning, Stated(value, unit, remark)


@lru_cache(maxsize=4096)
def hints_at_consolidation(remark: str, is_listed: bool) -> bool:
    """Whether it gives a number about consolidation or the void ratio that is not understood.

    `is_listed` says that a table of specimens gave the void ratio, which accounts for a row of them.
    """
    text = plain(remark)
    if not re.search(r"\d", text) or _NOT_OF_THE_START.search(text) or stated_amounts([remark]).keys() - {*STRESSES}:
        return False
    is_void_ratio = not is_listed and re.search(vocabulary.PHRASES["void_ratio"], text.replace(" ", ""))
    return bool(is_void_ratio or (phase_in(text) in ("consolidation", "consolidated") and _DEFORMATION.search(text)))


def is_amount(cell: str) -> bool:
    """Whether a cell is one number, with or without a unit."""
    return is_number(cell) or bool(_AMOUNT.fullmatch(plain(cell)))


def label_meaning(label: str) -> str | None:
    words = _SUBSCRIPT.sub("0", plain(label)).strip(" =:,;|#*")
    return fact.name if (fact := _state_label(words)) else _quantity(words)


def _written_out(text: str) -> str:
    """Rewrites a label with two numbers as two statements: "size 50 x 100 mm", "e (initial/final) 0.9/0.8"."""
    if pair := _TWO_MOMENTS.search(text):
        label, one, other, earlier, later = pair.groups()
        return f"{one} {label} = {earlier}; {other} {label} = {later}" if phase_in(one) and phase_in(other) else text
    if not (size := _TWO_SIZES.search(text)):
        return text
    label, one, other, unit = size.groups()
    sizes = sorted((_number(each) or 0.0) * FACTORS["length"][unit] for each in (one, other))
    # An oedometer's ring is wider than high, and a triaxial specimen the other way round.
    diameter, height = sizes if sizes[0] > _HIGHEST_RING else sizes[::-1]
    if _OTHER_SIZE.search(label):
        return text
    return f"{text[: size.start()]}; diameter = {diameter:g} mm; height = {height:g} mm; {text[size.end() :]}"


def _pieces(label: str) -> list[str]:
    return [piece.strip()[-80:] for piece in re.split(r"[;|]|, (?=.{3})| - ", label)]


def _state_label(label: str) -> StateLabel | None:
    *before, last = _pieces(label)
    # In "void ratio, after consolidation" the last piece alone says nothing.
    carries_on = before and not state_label(last) and not _quantity(last) and (phase_in(last) or state_unit(last))
    return state_label(f"{before[-1]} {last}" if carries_on else last)


def _is_meant(fact: StateLabel, unit: str | None, number: str) -> bool:
    """The E of "Sample E 2" is no void ratio, and the L of "L 3" no length."""
    if unit is not None:
        return unit in STATE_FACTORS[fact.name]
    return not fact.is_letter or (fact.name == "void_ratio" and not number.isdigit())


def _moment(fact: StateLabel, section: str, repeated: bool) -> str | None:
    """The prefix that says when a value applies, such as `consolidated_`, or None for during or after shear."""
    phase, changes = fact.phase, fact.name in CHANGES
    if fact.name in ("specific_gravity", "e_max", "e_min") or (fact.name == "dry_mass" and not repeated):
        return ""
    if phase in _END_OF and (changes or not section):
        phase = _END_OF[phase] if changes or repeated or fact.name == "void_ratio" else ""
    elif phase in ("", "start", "end", *_END_OF):
        if section in _END_OF and phase == "start":
            phase = "saturated" if section == "consolidation" and fact.name == "back_volume" else phase
        elif section in _END_OF and (phase or changes or repeated):
            phase = _END_OF[section]
        elif section == "shear" and repeated:
            phase = "consolidated" if phase == "start" else "final"
        elif not phase and section in (*_MOMENTS, "final", "end"):
            phase = section
    if phase in _MOMENTS:
        return f"{phase}_" if phase != "prepared" or fact.name == "void_ratio" else None if changes else ""
    return None if changes or phase in ("final", "end") else ""


def _quantity(label: str) -> str | None:
    label = _pieces(label)[-1]
    if not label or _NOT_AT_START.search(label):
        return None
    words = label.split()
    endings = (" ".join(words[-count:]) for count in (1, 2, 3))
    for text in (label, *endings):
        quantity = recognise(text).quantity
        # CP 1 is a specimen in Portuguese, and Cell 1 a piece of apparatus.
        if quantity not in (None, "test", "stage", "stress", "void_ratio") and text not in ("cp", "cell"):
            return quantity
    return None


def _number(text: str) -> float | None:
    if re.fullmatch(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?", text):
        return float(text.replace(",", ""))
    return float(text.replace(",", ".")) if re.fullmatch(r"-?\d+(?:[.,]\d+)?", text) else None
