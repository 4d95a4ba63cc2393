"""The headings of a table of statistics, and the names of distributions, as people write them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_HEADINGS = {
    "mean": "(?:sample|arithmetic|arith)?mean(?:value)?|average(?:value)?|avg|ave|expectedvalue|expectation|\u03bcx|"
    "mittel(?:wert)?|mw|gemiddelde|(?:valeur)?moyenne|durchschnitt|media|valore?medio|promedio|"
    "среднее(?:значение)?|평균[값치]?|平均[值値]?|均值",
    "value": "values?|(?:best)?estimate|wert|waarde|valeur|valore?|값",
    "sd": r"sd|(?:sample|population)?st(?:d|an\w{0,5})?(?:dev\w{0,7})?[sp]?|s?dev(?:iation)?|1?(?:sigma|\u03c3x?)|1sd|"
    r"st(?:andar)?d?abw(?:eichung)?|standaard(?:afwijking|deviatie)|ecarttype|desviacion(?:estandar|tipica)|"
    r"desviopadrao|deviazionestandard|(?:станд|средне)\w+отклонение|표준편차|"
    "标准偏?差|標準偏?差",
    "cov": r"co?v|coef(?:f|ficient)?(?:of|de)?var(?:iation)?|variationcoefficient|variationskoeffizient|rsd|"
    r"rel(?:ative)?s(?:d|t\w+)|(?:sd|\u03c3)(?:mean|\u03bc)|variatiecoefficient|coeficientedevaria(?:cion|cao)|"
    "коэффициентвариации|변동계수|变异系数|變異係數|変動係数",
    "variance": "var(?:iance|ianz|ianza|iantie)?|(?:sigma|\u03c3)2|분산|方差",
    "error": r"se|sem|error|st(?:d|andard)?err(?:or)?(?:of(?:the)?mean)?|(?:standard)?uncertainty|"
    "standardfehler|표준오차",
    "distribution": "(?:probability|typeof)?dist(?:r|ribution)?(?:type)?|pdf|marginal|verteilung|"
    "verdeling|loi|distribucion|distribuicao|distribuzione|(?:확률)?분포(?:형태?)?|分布",
    "lower": "lower(?:bound|limit)?|lb|untergrenze|ondergrens|하한값?|下限",
    "upper": "upper(?:bound|limit)?|ub|obergrenze|bovengrens|상한값?|上限",
    "min": "min(?:imum|imo)?(?:value)?|최소값?|최솟값|最小[值値]?",
    "max": "max(?:imum|imo)?(?:value)?|최대값?|최댓값|最大[值値]?",
    "mode": "mode|mostlikely(?:value)?|likeliest|최빈값",
    "shape": "shape",
    "scale": "scale",
    "rate": "rate",
    "unit": "units?|einheit|eenheid|unite|unidade?|unita|단위|单位|単位",
    "other": "count|n(?:umber|o)?of(?:tests|specimens|samples|data)|n(?:tests|samples)|samplesize|anzahl|개수|"
    r"total|totaal|sum|summe|gesamt|합계|合計|合计|median|range|skew(?:ness)?|kurtosis|default|\d\d",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _HEADINGS.items()}
SCATTER = {"sd", "cov", "variance", "error"}
PLUS_MINUS = re.compile(r"\s*(?:±|\+/?-)\s*")
_BRACKET = re.compile(r"[(\[]([^)\]]*)[)\]]")
_SYMBOLS = ("", "\u03bc", "mu", "m", "x", "s", "v", "\u03b4", "1")
_DISTRIBUTIONS = {
    "fixed": "fixed|const(?:ant)?|det(?:erministic)?|assumed|none|konstant|fest|고정|상수",
    "normal": "n|norm|gauss(?:ian)?|normale|normaal|정규|正态|正規",
    "lognormal": "ln|logn(?:orm(?:al|ale|aal)?)?|(?:대수|로그)정규|对数正态|対数正規",
    "truncated-normal": "tn|normaltruncated",
    "uniform": "u|uniforme|rectangular|gleich|균등|균일",
    "triangular": "triangle|triang|dreieck|삼각",
}
_MATRICES = {
    "other": r"^\W*(?:p\W?values?|significance|r2|r\W?squared|coefficients? of determination)\b",
    "kendall": "kendall",
    "spearman": r"spearman|^ranks?$|\brank\W*(?:order|corr)|of ranks|rang(?:korr|corr)|순위",
    "covariance": "[ck]ovarian|공분산|协方差|共分散",
    "correlation": r"pearson|[ck]orr?el|\bcorr\b|^(?:rho|\u03c1|r)$|상관|相关|相関",
}


class Heading(NamedTuple):
    role: str
    unit: str = ""
    second: str = ""
    """The heading's name for a second figure in each cell, as in "mean ± sd" and "mean (COV)"."""


def folded(text: str) -> str:
    """Lower case, with no accents."""
    letters = unicodedata.normalize("NFKD", text[:200]).casefold()
    return unicodedata.normalize("NFC", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def letters(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))


def split_bracket(text: str) -> tuple[str, list[str]]:
    """The text without its brackets, and what each holds."""
    text = unicodedata.normalize("NFKC", text)
    return _BRACKET.sub(" ", text).strip(), [inside.strip() for inside in _BRACKET.findall(text)]


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading | None:
    """The statistic that a heading names, or None. A statistic of the logarithm, such as "sd (ln)", gives None.

    A bracket holds either a unit or a symbol, as in "Mean (μ)".
    """
    text = re.sub(r"^(?:[xX][\u0304\u0305]|E[(\[][xX][)\]])", "mean", text[:200])
    text, *after = PLUS_MINUS.split("sd" if text == "±" else text.lstrip("± "), maxsplit=1)
    outside, brackets = split_bracket(text.rstrip("(["))
    words = re.sub(r"\b(?:in )?percent\b|\bpct\b|\bin ?(?=%)", "%", folded(outside).replace("_", " "))
    role = _role(words) or _role(re.sub(r"[\s,]+\D$", "", words.strip("% ")))
    if role is None or any(re.search(r"\b(?:log|ln)", inside.lower()) for inside in brackets):
        return None
    second = "".join(after) or next((each for each in brackets if _role(each) in SCATTER), "")
    brackets = [each for each in brackets if each != second or role in SCATTER]
    if after and role_of(second) != "cov":  # the unit after "mean ± sd" is that of both
        brackets += split_bracket("".join(after))[1]
    units = [each for each in brackets if letters(each) not in _SYMBOLS and not _role(each) and "=" not in each]
    in_percent = "%" in words + "".join(brackets) or "percent" in map(letters, units)
    return Heading(role, "%" if in_percent else units[0] if units else "", second.strip())


def role_of(text: str) -> str | None:
    heading = heading_of(text)
    return heading.role if heading else None


def _role(text: str) -> str | None:
    spelled = letters(text)
    if spelled.isdigit() and "%" not in text:  # a specimen's number, and not a percentile
        return None
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(spelled)), None)


def distribution_spelled(text: str) -> str:
    """A distribution's name as a soil file spells it, or "fixed" for a constant."""
    spelled = re.sub(r"(?<=.)(?:distribution|verteilung|verdeling|분포|分布)$", "", letters(text))
    return next((kind for kind, pattern in _DISTRIBUTIONS.items() if re.fullmatch(pattern, spelled)), spelled)


def matrix_kind(text: str) -> str | None:
    return next((kind for kind, pattern in _MATRICES.items() if re.search(pattern, folded(text))), None)
