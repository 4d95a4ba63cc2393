"""What the titles and notes around a table say: the model, the unit of stress, and fixed values."""

import re
from collections.abc import Collection, Sequence

import models
from studies.sheets.notes import Notes, quoted
from studies.soils.table.cells import is_figure
from studies.soils.table.names import Model
from studies.soils.table.pages import Page
from studies.soils.table.panels import Panel
from studies.soils.table.words import letters, matrix_kind, role_of

_MODEL_LABEL = re.compile(r"\W*(?:(?:soil |constitutive )?modell?|모델)\b\W*(.*)", re.IGNORECASE | re.DOTALL)
_STRESS_UNIT = re.compile(
    r"(?:\b(?:stresses|cohesion|values|c)\b[^.;:]{0,30}\bin|(?:\bunits?|einheit|단위)(?: of stress)? ?[:=]) ?[(\[]?"
    r"(MPa|Pa|MN/m[2²]|N/mm[2²]|kgf?/cm[2²]|tf?/m[2²]|ps[if]|[kt]sf|bar)(?!\w)",
    re.IGNORECASE,
)
_EQUATION = re.compile(r"([^\s=(,;:]{1,12}) ?= ?([-+.,\d]*\d)(?=$|[,;.)](?!\d)| (?:\(|is|was|for|in all|and|assumed))")
_READINGS = re.compile(
    r"strain|deviator|displacement|\beps|\u03b5|settlement|\bload\b|\btime\b|dehnung|setzung|spannung|변형",
    re.IGNORECASE,
)


def stated_model(pages: Sequence[Page]) -> Model | None:
    """The model named after the word "model": in the same cell, the next one, or the one below."""
    known = {letters(name): model for name, model in models.registered_models().items()}
    for page in pages:
        for (row, column), text in page.texts.items():
            if found := _MODEL_LABEL.fullmatch(text):
                for words in (found[1], page.texts.get((row, column + 1), ""), page.texts.get((row + 1, column), "")):
                    if letters(words) in known:
                        return known[letters(words)]
    return None


def noted_unit(panel: Panel, notes: Notes) -> str:
    """The unit of stress in a note such as "Stresses are in MPa". kPa is the default, so it is not looked for."""
    for text in panel.page.remarks().values():
        if found := _STRESS_UNIT.search(text[:500]):
            notes.warn(f"A stress with no unit of its own is read in {found[1]}, because of the note {quoted(text)}.")
            return found[1]
    return ""


def noted_values(pages: Sequence[Page], tabled: Collection[str]) -> dict[str, tuple[float, str]]:
    """The values that notes such as "OCR = 2" state, by symbol, each with its place.

    A symbol of one letter is ignored, since it may mean anything, as in "n = 12".
    """
    values = {}
    for page in pages:
        for place, text in page.remarks().items():
            for name, number in _EQUATION.findall(text[:500]):
                label = page.glossary.label(name)
                if label and len(label.symbol) > 1 and label.symbol.lower() not in tabled and is_figure(number):
                    values[label.symbol] = page.parsed(number, place)[0], page.where(place)
    return values


def look_like_readings(pages: Sequence[Page]) -> bool:
    texts = {text for page in pages for text in page.texts.values()}
    return any(map(_READINGS.search, texts)) and not {"mean", "sd"} <= set(map(role_of, texts))


def mention_lost_correlations(pages: Sequence[Page], notes: Notes) -> None:
    for page in pages:
        titles = [
            place for place, text in page.texts.items() if len(text) > 3 and matrix_kind(text) not in (None, "other")
        ]
        titled = titles or (page.sheet and matrix_kind(page.sheet))
        if titled and any(map(page.has_figure, page.cells)):
            notes.warn(
                f"{page.where(titles[0]) if titles else f'sheet {quoted(page.sheet)}'} mentions correlations, but "
                "none were found, so the parameters are taken as independent. Write the parameters' names along the "
                "top and down the side of the matrix."
            )
