"""Columns that are read only where a table has no better one, such as the specimen's height for its displacement."""

import re

import numpy as np

from studies.lab.draft import extent, spread
from studies.lab.quantities import DIMENSIONS, FORMS, RATIOS, UNIT_DIMENSIONS, base
from studies.lab.tables.headings import CHOSEN, Heading, bare_name, recognise
from studies.lab.tables.state_words import state_label
from studies.sheets.numbers import decimal_mark, is_number, parse_number, unit_after

_SIGMA = "(?:sigma|sig|s)"
_DEVIATOR = f"(?:q|deviator(?:ic)?(?:stress)?|{_SIGMA}d|{_SIGMA}1{_SIGMA}3|deltasigma1?)"
_AT_START = f"(?:{_SIGMA}(?:3|[3rv]?[c0o])|p[c0oi]|(?:cell|confining|consolidation)(?:pressure|stress))"
_LOADS = {"deviator", "half_deviator", "load", "sigma1", "stress", *RATIOS}
_STRAINS = {"axial_strain", "displacement", "void_ratio"}
# Each has its spellings, and the quantities that make it needless. The first that fits wins.
_STAND_INS = {
    "deviator_ratio": (f".*?{_DEVIATOR}/{_SIGMA}(?:'[3r]|[3r]')", _LOADS),
    "stress_ratio": (f".*?{_DEVIATOR}/(?:p|mean[a-z]*)", _LOADS),
    "normalised_deviator": (f".*?{_DEVIATOR}/{_AT_START}|normali[sz]ed{_DEVIATOR}", _LOADS),
    "mohr_ratio": (f"(?:stressratio)?t/s|sinphi(?:m|mob)?|{_SIGMA}1{_SIGMA}3/{_SIGMA}1{_SIGMA}3", _LOADS),
    "pore_pressure_ratio": (
        f"ru|.*?(?:delta|d|^)u/{_AT_START}|(?:excess)?(?:pore(?:water)?pressure|pwp)ratio(?:ru)?",
        {"pore_pressure", "excess_pore_pressure"},
    ),
    "shear_strain": ("(?:shear|deviatoric|distortional)strain.{0,8}|(?:epsilon|eps|e)[qs]", _STRAINS - {"void_ratio"}),
    "displacement_increment": (
        "increment(?:al|of)?(?:settlement|compression|displacement|deformation)|"
        "(?:settlement|compression|displacement|deformation)(?:increment|(?:per|in|of)(?:each|the)?(?:step|stage))",
        _STRAINS,
    ),
    "specimen_height": ("", _STRAINS),
    "volume_change": ("", {"volume_change", "volumetric_strain", "void_ratio"}),
}
_SIZES = {"specimen_height": "height", "volume_change": "volume"}


def with_stand_ins(headings: list[Heading], sample: list[list[str]]) -> list[Heading]:
    """`sample` holds the cells of the first readings."""
    cells = [[row[column] for row in sample if column < len(row)] for column in range(len(headings))]
    headings = [_with_unit_of_cells(each, own) for each, own in zip(headings, cells, strict=True)]
    if any(_differs_by_row(each, own) for each, own in zip(headings, cells, strict=True)):
        return headings
    headings = [_unless_increments(each, own, headings, cells) for each, own in zip(headings, cells, strict=True)]
    for name, (spellings, better) in _STAND_INS.items():
        known = {base(each.quantity) for each in headings if each.quantity}
        if known & better or not known & _company(name):
            continue
        for column, each in enumerate(headings):
            if each.text and not each.quantity and each.rank != CHOSEN and _fits(name, spellings, each, cells[column]):
                headings[column] = each._replace(quantity=FORMS.get(name, name), form=name if name in FORMS else "")
    return headings


def _company(name: str) -> set[str]:
    """The quantities of which one must also be in the table. A shear box has a shear strain too, but no deviator."""
    if name == "shear_strain":
        return {"deviator", *RATIOS}
    return _LOADS if DIMENSIONS[FORMS.get(name, name)] == "length" else _STRAINS


def _fits(name: str, spellings: str, heading: Heading, cells: list[str]) -> bool:
    if UNIT_DIMENSIONS.get(str(heading.unit), "ratio") != DIMENSIONS[FORMS.get(name, name)]:
        return False
    if name in _SIZES:
        fact = state_label(heading.text)
        is_current = fact is not None and fact.name == _SIZES[name] and fact.phase in ("", "end")
        return is_current and len(set(filter(is_number, cells))) > 2
    words = re.sub(r"[^\w/']|_", "", bare_name(heading.text))
    return any(re.fullmatch(spellings, each) for each in (words, words.replace("'", "")))


def _unless_increments(heading: Heading, own: list[str], headings: list[Heading], cells: list[list[str]]) -> Heading:
    """Drops a column of settlement if a column of heights shows that it holds only each step's increment."""
    if heading.quantity != "displacement" or heading.rank == CHOSEN or len(own) < 4:
        return heading
    steps = np.abs(_numbers(own)[1:])
    for other, heights in zip(headings, cells, strict=True):
        is_height = len(heights) == len(own) and _fits("specimen_height", "", other, heights)
        if is_height and np.allclose(np.abs(np.diff(_numbers(heights))), steps, atol=0.02 * extent(steps)):
            return Heading(heading.text)
    return heading


def _numbers(cells: list[str]) -> np.ndarray:
    mark = decimal_mark(cells) or "."
    return np.array([parse_number(cell, mark) for cell in cells])


def _with_unit_of_cells(heading: Heading, cells: list[str]) -> Heading:
    """The unit may decide the quantity: a "deformation" of "0.2 mm" is no strain."""
    unit = next(filter(None, (unit_after(cell) for cell in cells if is_number(cell))), None)
    if not unit or heading.unit or not heading.text or heading.rank == CHOSEN:
        return heading
    return recognise(f"{heading.text} [{unit}]")._replace(text=heading.text)


def _differs_by_row(heading: Heading, cells: list[str]) -> bool:
    """Whether a column shows that each row is another specimen."""
    if heading.quantity == "test":
        return len(set(cells)) == len(cells) and all(cells)
    if base(str(heading.quantity)) != "sigma3":
        return False
    start = _numbers(cells[:2])
    return spread(start) > (0.3 if heading.quantity == "sigma3_effective" else 0.1) * extent(start)
