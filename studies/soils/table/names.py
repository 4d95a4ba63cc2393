"""Parameters as a table names them, and the model that has them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import models
from models.core.errors import suggestion
from studies.common.errors import InputError
from studies.sheets.notes import quoted
from studies.soils.table.words import distribution_spelled, letters, split_bracket

Model = type[models.SoilModel]
_GREEK = {
    code: unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda")
    for code in (*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA))
} | {ord("\N{GREEK CAPITAL LETTER MU}"): "M", ord("\N{INCREMENT}"): "delta"}
_GREEK |= dict.fromkeys(map(ord, "\N{LATIN SMALL LETTER PHI}Øø\N{EMPTY SET}"), "phi")
_ALIASES = {"v": "nu", "deltaphi": "dphi", "phio": "phi0", "eo": "e0", "ko": "K0", "lamda": "lambda"} | dict.fromkeys(
    ("phicv", "phics", "phic"), "phicrit"
)
_USUAL_MEANINGS = {
    "nu": ("poissonratio", "poisson", "querdehnzahl", "포아송비"),
    "e0": ("initialvoidratio", "initialvoidsratio", "voidratio", "초기간극비"),
    "c": ("effectivecohesion", "cohesionintercept", "kohasion", "점착력"),
    "phi": (
        "effectivefrictionangle",
        "angleofinternalfriction",
        "internalfrictionangle",
        "reibungswinkel",
        "내부마찰각",
    ),
    "Dr": ("상대밀도",),
    "OCR": ("overconsolidationratio", "과압밀비"),
}
_MODIFIED_INDEX = re.compile(r"(\u03bb|\u03ba|lambda|kappa)\^?[*\u2217]", re.IGNORECASE)
"""lambda* and kappa* are not lambda and kappa, but smaller by the factor 1 + e. Any other star marks a footnote."""
_NO_NAME = re.compile(r"^\d+ ?%")
"""Such as "10% silt", which names a specimen."""


class Label(NamedTuple):
    symbol: str
    """In its own case, with Greek letters spelled out and no underscores."""
    unit: str = ""


def symbol_of(text: str) -> str:
    spelled = _MODIFIED_INDEX.sub(r"\1star", unicodedata.normalize("NFKC", text)).translate(_GREEK).replace("\\var", "")
    return re.sub(r"[\s_{}$\\'\u2032\u2019*:]", "", spelled)


class Glossary:
    """The parameters of all these models, by symbol and by meaning."""

    def __init__(self, known: Iterable[Model]) -> None:
        self._words: dict[str, set[str]] = defaultdict(set)
        self._meanings: dict[str, set[str]] = defaultdict(set)
        self._seen: dict[str, Label | None] = {}
        for model in known:
            for name, about in model.parameters().items():
                self._words[_key(name)] |= _long_words(about.meaning)
                self._meanings[letters(re.split("[,;]", about.meaning)[0])].add(symbol_of(name))
        for symbol, meanings in _USUAL_MEANINGS.items():
            self._meanings |= {meaning: {symbol} for meaning in meanings}

    def label(self, text: str) -> Label | None:
        if text not in self._seen:
            self._seen[text] = self._read(text) if len(text) < 120 and not _NO_NAME.search(text) else None
        return self._seen[text]

    def _read(self, text: str) -> Label | None:
        """The label in a text such as "φ0", "c (kPa)", "c, kPa", "Cohesion", "Cohesion c" or "Cohesion (c)"."""
        outside, brackets = split_bracket(re.sub(r"^\(?\d\d?[.)]\s*", "", text))
        if found := re.fullmatch(r"(.+?)[\s,/_]+([kMG]?Pa|[kM]N/m.{1,2}|psi|psf|bar|deg(?:rees?)?|rad|°|%)", outside):
            outside, brackets = found[1], [*brackets, found[2]]
        words, pieces = _long_words(outside), re.split(r"[\s,]+", outside)
        meant = self._meanings.get(letters(outside), set())
        described = [each for each in (*brackets, pieces[-1], pieces[0]) if words & self._words.get(_key(each), set())]
        for each in (outside, *described, *(meant if len(meant) == 1 else ())):
            if _key(each) in self._words:
                units = [inside for inside in brackets if not self._describes(inside, _key(each))]
                return Label(_usual_symbol(each), units[-1] if units else "")
        return None

    def _describes(self, bracket: str, key: str) -> bool:
        """Whether a bracket holds the parameter's symbol, its meaning or a remark, and so no unit."""
        meaning = len(bracket) >= 10 or _long_words(bracket) & self._words[key]
        return bool(meaning) or _key(bracket) == key or distribution_spelled(bracket) == "fixed"


def _long_words(text: str) -> set[str]:
    return set(re.findall(r"[a-z]{4,}", text.lower()))


def _usual_symbol(text: str) -> str:
    symbol = symbol_of(text)
    return _ALIASES.get(symbol.lower(), symbol)


def _key(text: str) -> str:
    return _usual_symbol(text).lower()


def matched(symbols: Collection[str], names: Iterable[str], optional: Collection[str] = ()) -> dict[str, str]:
    """The name that each symbol stands for. Case decides first, so that M and m stay apart."""
    names = {_usual_symbol(name): name for name in names}
    found = {symbol: names[symbol] for symbol in symbols if symbol in names}
    recased = {}
    for symbol in (each for each in symbols if each not in found):
        free = [name for key, name in names.items() if key.lower() == symbol.lower() and name not in found.values()]
        if not free and symbol.lower() == "phi" and "dphi" in symbols:
            free = [name for name in names.values() if name == "phi0" and name not in found.values()]
        if len(free) == 1:
            recased[symbol] = free[0]
    # If the table writes the other names in their proper case, a B is Skempton's or a remark, and not the optional b.
    careless = any(name not in optional for name in recased.values())
    return found | {symbol: name for symbol, name in recased.items() if careless or len(symbol) > 1}


def parameters_named(symbols: Collection[str], model: Model) -> dict[str, str]:
    about = model.parameters()
    return matched(symbols, about, [name for name in about if about[name].default is not None])


def forms_of(model: Model) -> list[Model]:
    """The model, and the variants that other sets of names turn it into."""
    others = [each for each in models.registered_models().values() if model.variant(each.parameters()) is each]
    return list(dict.fromkeys([model, *others]))


def fitting_model(symbols: Collection[str], unknown: Collection[str], asked: Model | None) -> Model:
    """The model that has the most of these names, so that a table with one missing is not taken for a smaller model."""
    candidates = forms_of(asked) if asked else list(models.registered_models().values())
    used = {model: set(parameters_named(symbols, model).values()) for model in candidates}
    missing = {
        model: [name for name, about in model.parameters().items() if about.default is None and name not in names]
        for model, names in used.items()
    }
    best = [model for model in candidates if len(used[model]) == max(map(len, used.values()))]
    complete = [model for model in best if not missing[model]]
    if len(complete) == 1 or (asked and complete):
        return complete[0]
    if complete:
        raise InputError(
            f"Its parameters fit several models: {', '.join(model.name for model in complete)}. Choose one with "
            "--model (in Python, model=)."
        )
    nearest = min(best, key=lambda model: len(missing[model]))
    about = nearest.parameters()
    wanted = "; ".join(f"{name} ({about[name].meaning})" for name in missing[nearest])
    hints = {text: suggestion(text, missing[nearest]) for text in unknown}
    typos = [
        f" {quoted(text)} is not known.{hints[text]}" for text in sorted(hints, key=lambda text: not hints[text])[:3]
    ]
    if any(f"{name}star" in symbols for name in missing[nearest]):
        typos.insert(0, " Multiply a modified index (lambda* or kappa*) by 1 + e0, and remove the star from its name.")
    opening = (
        nearest.name if asked else f"Its parameters are not a complete set for any model. The nearest, {nearest.name},"
    )
    raise InputError(
        f"{opening} is missing a value for {wanted}.{''.join(typos)} Add what is missing"
        + ("." if asked else ", or name the model with --model (in Python, model=).")
    )
