"""Labels that state a specimen's size, mass or density, and the moment of the test that they refer to."""

import re
from functools import lru_cache
from typing import NamedTuple

from studies.lab.quantities import FACTORS, STRAINS
from studies.lab.tables import vocabulary
from studies.lab.tables.spelling import plain, unit_named

_GRAVITY = 9.80665
_MASSES = {"g": 1.0, "gr": 1.0, "kg": 1000.0, "lb": 453.59237}
_DENSITIES = dict.fromkeys(("g/cm3", "g/cc", "mg/m3", "t/m3", "tf/m3", "gf/cm3"), 1.0) | {"kg/m3": 1e-3}
_DENSITIES |= {"kn/m3": 1 / _GRAVITY} | dict.fromkeys(("pcf", "lb/ft3"), 0.01601846)
_AREAS = {"mm2": 1.0, "cm2": 100.0, "m2": 1e6, "in2": 25.4**2}
STATE_UNIT = "|".join((*_DENSITIES, *_MASSES, *_AREAS))
STATE_FACTORS = {
    **dict.fromkeys(("height", "diameter"), FACTORS["length"]),
    **dict.fromkeys(("volume", "volume_change", "back_volume"), FACTORS["volume"]),
    **dict.fromkeys(("mass", "dry_mass", "tare", "mass_with_tare", "dry_mass_with_tare"), _MASSES),
    **dict.fromkeys(("bulk_density", "dry_density", "specific_gravity"), _DENSITIES),
    **dict.fromkeys(("void_ratio", "e_max", "e_min", "porosity", "relative_density"), FACTORS["ratio"]),
    **dict.fromkeys(("water_content", "specific_volume", "void_change", "void_share", *STRAINS), FACTORS["ratio"]),
    "area": _AREAS,
}
"""The factors that convert each unit to mm, mm2, mm3, g, Mg/m3 or a fraction."""
CHANGES = (*STRAINS, "volume_change", "back_volume", "void_change", "void_share")
"""These mean nothing until it is said in which stage they happened."""

_MASS = "(?:mass[ae]?|weight|wt|gewicht|poids|peso|질량|무게|중량|質量|质量)"
_DENSITY = "(?:densi[a-z]+|dichte|wichte|dichtheid|unitweight|massevolumique|pesoespecifico|밀도|단위중량|密度)"
_DRY = "(?:dry|trocken|dro+ge?|seche|sec[ao]?|secc[ao]|건조|乾燥|干)"
_VOIDS = vocabulary.PHRASES["void_ratio"]
_CHANGE = "(?:change|reduction|decrease|delta|variation|variacion|variacao)"
_TARE = "(?:tare|tara|container|can|tin|behalter|ring|mou?ld)"
# Each is a phrase, and a symbol. The first that is found wins.
_NAMES = {
    "e_max": (f"max[a-z]*(?:{_VOIDS})", "emax"),
    "e_min": (f"min[a-z]*(?:{_VOIDS})", "emin"),
    "void_share": ("d(?:elta)?ee[0oi]$", ""),
    "void_change": (
        f"{_CHANGE}(?:in|of|der|de)?(?:{_VOIDS})|(?:{_VOIDS})(?:{_CHANGE}|anderung|변화|変化|变化)|(?:^d|delta)ec?$",
        "",
    ),
    "void_ratio": (_VOIDS, "e"),
    "specific_volume": ("specificvolume", ""),
    "porosity": ("porosi|porenanteil|간극률", ""),
    "relative_density": ("relativedensity|densityindex|lagerungsdichte|densi[a-z]+relativ|상대밀도|相対密度", "dr"),
    "specific_gravity": (
        f"specificgravity|(?:particle|grain|solids?|korn|korrel|토립자|土粒子の?){_DENSITY}|"
        f"{_DENSITY}(?:of|des|de|dos)?(?:the)?(?:soil)?(?:solid|grain|particle|graos)|비중|比重",
        "gs|(?:rho|gamma)s",
    ),
    "dry_density": (f"{_DRY}{_DENSITY}|{_DENSITY}{_DRY}", "(?:rho|gamma|g)d"),
    "bulk_density": (_DENSITY, "rho|gamma|g"),
    "water_content": (
        "(?:water|moisture)content|wassergehalt|watergehalte|teneureneau|h?um[ei]dad|함수비|含水",
        "wn?|mc",
    ),
    "dry_mass_with_tare": (f"{_DRY}.*(?:with|and|plus|mit|und){_TARE}", ""),
    "mass_with_tare": (f"{_MASS}.*(?:with|and|plus|mit|und){_TARE}", ""),
    "tare": (f"{_TARE}{_MASS}|{_MASS}(?:of)?{_TARE}|^tar[ae]$", ""),
    "dry_mass": (f"{_DRY}.*{_MASS}|{_MASS}.*(?:{_DRY}|solids)", "[mw][ds]"),
    "mass": (_MASS, "m"),
    "back_volume": ("backvol|burette|bureta", ""),
    "volumetric_strain": (
        vocabulary.PHRASES["volumetric_strain"] + "|d(?:elta)?vv[0o]?$",
        vocabulary.SYMBOLS["volumetric_strain"],
    ),
    "axial_strain": ("(?:axial|vertical)strain|axialdehnung", "(?:epsilon|eps)[1a]"),
    "radial_strain": ("(?:radial|lateral)strain|radialdehnung", "(?:epsilon|eps)[3r]"),
    "volume_change": (vocabulary.PHRASES["volume_change"] + "|volumelos[st]", "d(?:elta)?v"),
    "height": ("height|length|ho+e?he|hoogte|hauteur|altura|altezza|높이|高さ|高度", "h|l"),
    "area": ("^(?:specimen|sample|crosssection(?:al)?)?(?:area|flache)$|querschnitt|단면적|断面積", "a"),
    "diameter": ("diamet|durchm|직경|지름|直径", "d|dia|diam|ø"),
    "volume": ("^(?:specimen|sample|total|proben)?volumen?(?:of(?:specimen|sample))?$|^체적$|^부피$|^体[積积]$", "v"),
}
_TAIL = ".{0,20}$(?<!test)(?<!no)(?<!number)(?<!series)(?<!sigma.)(?<!stress)(?<!pressure)"
"""What may follow a phrase. Otherwise the number belongs to some later word."""
_OF_SOMETHING_ELSE = re.compile(
    r"\b(?:ram|piston|rod|gauge|borehole|pile|core|tube|cell|cap|platen|membrane|sieve|grain size|"
    r"particle (?:size|diam)|optimum|critical|crit|target|skeleton|inter(?:granular|fine)|equivalent|range|"
    r"in.?situ|(?:of )?water (?:dens|unit)|(?:density|weight|mass) of water|precons)|"
    r"\b(?:max|min|d?elta ?[hld]\b|change (?:in|of) [hld]|(?:height|length|diameter) change)"
)
_CONSOLIDATION = r"(?:[ck]onsol[a-z]*|\bcons\b\.?|isotropic compression|adensamento|압밀|圧密|固[结結])"
_SATURATION = r"(?:satura[a-z]*|sattigung[a-z]*|verzadig[a-z]*|\bsat\b\.?|포화|飽和|饱和)"
_SHEAR = r"(?:shear[a-z]*|(?:ab)?scher[a-z]*|cisaillement|cisalhamento|전단|せん断|剪切)"
_AFTER = r"\b(?:after|end|ende|post|following|nach|na|apres|despues|apos|dopo|fin)\b[a-z .-]{0,10}?"
_BEFORE = r"\b(?:before|pre|prior|start|beginning|onset|vor|voor|avant|antes|prima)[a-z .-]{0,12}?"
_PHASES = {
    "prepared": rf"{_BEFORE}(?:{_CONSOLIDATION}|{_SATURATION})|(?:{_CONSOLIDATION}) ?[전前]|as.(?:prepared|placed|"
    r"compacted|mou?lded)|(?:after|at) (?:prepar|compact|deposit)[a-z]*|einbau",
    "consolidated": rf"{_AFTER}{_CONSOLIDATION}|{_CONSOLIDATION} ?[후後后]|{_BEFORE}{_SHEAR}|{_SHEAR} ?[전前]|"
    r"\b(?:consolidated|konsolidiert[a-z]*)\b(?!.{0,3}(?:un)?drain)",
    "saturated": rf"{_AFTER}{_SATURATION}",
    "final": rf"{_AFTER}{_SHEAR}|{_AFTER}test|failure|\bpeak|residual|bruch|ruptur|파괴",
    "end": r"\bfinal[a-z]*|\bende?\b|최종|最終",
    "start": r"\bini[tcz]ial[a-z]*|\bstart[a-z]*|anfangs?|\bbegin[a-z]*|초기|初期|初始",
    "consolidation": rf"{_CONSOLIDATION}(?! ?(?:test|ring))",
    "saturation": _SATURATION,
}
_SUBSCRIPTS = {"": "", "0": "start", "o": "start", "i": "start", "ini": "start", "init": "start", "f": "end"}
_SUBSCRIPTS |= {"c": "consolidated", "0c": "consolidated"}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_FILLER = r"(?:specimen|sample|stage|phase|data|conditions?|state|values?|details|isotropic|at|of|the|\d|\W)*"
_SECTIONS = _PHASES | {"shear": _SHEAR, "start": _PHASES["start"] + "|preparation|probenherstellung"}


class StateLabel(NamedTuple):
    name: str
    """A key of `STATE_FACTORS`."""
    phase: str
    """A key of `_PHASES`, or empty."""
    unit: str | None
    is_letter: bool
    """Whether it is one bare letter, which may stand for anything."""


@lru_cache(maxsize=4096)
def state_label(label: str) -> StateLabel | None:
    words, unit = _without_unit(plain(label).replace("⌀", "ø").replace("_", " ").replace("+", " plus ").strip(" =:,"))
    phase = phase_in(words)
    for pattern in _PHASES.values():
        words = re.sub(pattern, " ", words)
    tokens = [token for token in re.findall(r"[^\W_]+", words) if token not in ("at", "the", "during", "in")]
    symbols = (
        (name, subscript, len(symbol) == 1 and not phase)
        for symbol in ("".join(tokens[-count:]) for count in (2, 1))
        for name, (_, pattern) in _NAMES.items()
        if (subscript := _subscript(pattern, symbol)) is not None
    )
    name, subscript, is_letter = next(symbols, ("", "", False))
    phrase = next(
        (each for each, (words, _) in _NAMES.items() if re.search(f"(?:{words}){_TAIL}", "".join(tokens))), ""
    )
    # In "medium density sand e0" the symbol counts, and in "dry weight W" the words.
    if phrase and (name not in ("void_ratio", "specific_gravity") or phrase in (name, "e_max", "e_min", *CHANGES)):
        name, subscript, is_letter = phrase, subscript if name == phrase else "", False
    if not name or (_OF_SOMETHING_ELSE.search(words) and name not in ("e_max", "e_min")):
        return None
    if name == "void_share":  # a measure of disturbance, which is always that of consolidation
        phase = "consolidated"
    return StateLabel(name, subscript if subscript == "consolidated" else phase or subscript, unit, is_letter)


def phase_in(words: str) -> str:
    return next((phase for phase, pattern in _PHASES.items() if re.search(pattern, words)), "")


@lru_cache(maxsize=4096)
def section_named(text: str) -> str | None:
    """The phase, if a plain text is only a heading such as "After consolidation" or "Shear stage"."""
    found = (phase for phase, words in _SECTIONS.items() if re.fullmatch(f"{_FILLER}(?:{words}){_FILLER}", text))
    return next(found, None) if len(text) < 50 else None


def state_unit(text: str) -> str | None:
    return text if re.fullmatch(STATE_UNIT, text) else unit_named(text)


def _subscript(symbols: str, token: str) -> str | None:
    found = re.fullmatch(f"(?:{symbols})({'|'.join(_SUBSCRIPTS)})", token) if symbols else None
    return _SUBSCRIPTS[found[1]] if found else None


def _without_unit(words: str) -> tuple[str, str | None]:
    for bracket in _BRACKETED.finditer(words):
        if unit := state_unit(bracket[1].strip()):
            return f"{words[: bracket.start()]} {words[bracket.end() :]}", unit
    rest, _, last = words.rpartition(" ")
    return (rest, unit) if rest and (unit := state_unit(last)) and last not in ("s", "h", "min") else (words, None)
