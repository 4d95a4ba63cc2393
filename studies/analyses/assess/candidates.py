"""Which models an assessment tries on some tests, why it passes over the others, and which tests it leaves out."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

import models
from models.classical.curves.drained import new_highs
from models.solvers.drained import solve
from studies.analyses.assess.trial import Folds, Terms
from studies.analyses.fit.request import model_taking
from studies.common.errors import InputError, at_place
from studies.fitting.curves import first_void_ratio
from studies.fitting.programme import Programme
from studies.lab.record import SHEARED, LabTest

Model = type[models.SoilModel]
# With more tests, several are left out at a time, so that the work grows only in step with their number.
MOST_FOLDS = 8
_DILATION = 0.002
# Of p' at the start. A soft clay's effective stress only falls in undrained shear.
_REGAINED = 0.15
_TO_TRY_IT = "To try it, name it in --models."


class Candidates(NamedTuple):
    tried: tuple[Model, ...]
    """Those that take longest to compile come first, so that the others share the time that they take."""
    passed_over: dict[str, str]
    """The reason for each."""
    folds: Folds


def dilates(test: LabTest) -> bool:
    """Whether it expands in drained shear, or regains effective stress in undrained shear."""
    if test.kind not in SHEARED:
        return False
    loading = test.readings[new_highs(test.readings["axial_strain"].abs().to_numpy())]  # unloading swells any soil
    if test.kind == "drained" and "volumetric_strain" in loading:
        volume = loading["volumetric_strain"].dropna().to_numpy()
        return bool(volume.size and np.max(np.maximum.accumulate(volume) - volume) > _DILATION)
    if test.kind == "undrained" and "pore_pressure" in loading:
        mean = (loading["deviator"] / 3 - loading["pore_pressure"]).dropna().to_numpy()
        return bool(mean.size and mean[-1] - mean.min() > _REGAINED * test.sigma3 and mean[-1] > mean[0])
    return False


def is_dilating(tests: Sequence[LabTest]) -> bool:
    """Whether at least half of the specimens that could show it do."""
    gauged = [t for t in tests if t.kind in SHEARED and {"volumetric_strain", "pore_pressure"} & set(t.readings)]
    return bool(gauged) and 2 * sum(map(dilates, gauged)) >= len(gauged)


def named_models(named: Sequence[str | Model], fix: Mapping[str, float]) -> list[Model]:
    with at_place("--models"):
        laws = list(dict.fromkeys(model_taking(each, fix) for each in ([named] if isinstance(named, str) else named)))
    if not laws:
        raise InputError("--models names no model. Name one or more, or leave it out to try all that suit the tests.")
    return laws


def require_known(fix: Mapping[str, float], laws: Sequence[Model]) -> None:
    for name in fix.keys() - {name for law in laws for name in law.parameters()}:
        raise InputError(f"--fix names {name!r}, which none of the models has. Correct it.")


def candidates_for(terms: Terms, named: Sequence[str | Model] | None) -> Candidates:
    """The models to try on these tests. One that the user names is tried if it can use any of them."""
    laws = list(models.registered_models().values()) if named is None else named_models(named, terms.fix)
    require_known(terms.fix, laws)
    programmes, passed_over = {}, {}
    for law in laws:
        if reason := (named is None and _unsuited(law, terms.tests)) or _lacks_void_ratios(law, terms.tests):
            passed_over[law.name] = reason
            continue
        try:
            programmes[law] = terms.request(law).task.programme
        except InputError as error:
            passed_over[law.name] = re.sub(rf"^(The fit: )?{re.escape(law.name)} ", "It ", " ".join(str(error).split()))
    if not programmes:
        raise InputError(
            "\n".join(["No model can use these tests. `soiluq inspect` shows what was read.", *by_reason(passed_over)])
        )
    tried = sorted(programmes, key=lambda law: (not law.ratios(), not solve.is_direct(law)))
    fullest = max(programmes.values(), key=lambda programme: len(programme.experiments))
    return Candidates(tuple(tried), passed_over, folds_of(fullest))


def by_reason(reasons: Mapping[str, str]) -> list[str]:
    """Each reason once, after the names of the models that it is about."""
    grouped: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        grouped.setdefault(reason, []).append(name)
    return [
        f"{', '.join(names)}: {re.sub('^It ', 'Each ', reason) if len(names) > 1 else reason}"
        for reason, names in grouped.items()
    ]


def _unsuited(model: Model, tests: Sequence[LabTest]) -> str | None:
    kinds = {test.kind for test in tests}
    if curves := sorted(kinds - {"summary", "k0"}):
        if model.can_follow("k0"):
            return "It gives only the horizontal stress at rest, and not the curves of these tests."
        if model.can_follow("peaks"):
            return "It gives only the peak strength, and not the curves of these tests."
        if lacking := [kind for kind in curves if not model.can_follow(kind)]:
            return f"It cannot simulate the {' and '.join(lacking)} tests."
    elif "summary" in kinds:
        if not (model.takes_failure_points or model.can_follow("peaks")):
            return "It needs stress-strain curves, and the files hold only failure points."
    elif not model.can_follow("k0"):
        return f"The files hold only K0 tests, for which there are simpler models. {_TO_TRY_IT}"
    if model.is_for_clay and is_dilating(tests):
        return f"It is written for soft clay, and these specimens dilate. {_TO_TRY_IT}"
    if other := vars(model).get("close_form_of"):  # a user's own subclass is no close form
        return f"It hardly differs from {other}, which is tried in its place. {_TO_TRY_IT}"
    return None


def _lacks_void_ratios(model: Model, tests: Sequence[LabTest]) -> str | None:
    lacking = [test.name for test in tests if test.kind != "summary" and np.isnan(first_void_ratio(test))]
    if not (model.follows_void_ratio and lacking) or model.void_ratio_follows_from_ocr:
        return None
    which = "the files give none" if len(lacking) == len(tests) else f"there is none for {', '.join(lacking)}"
    return f"It needs each specimen's void ratio, and {which}. Give them with --void-ratio."


def folds_of(programme: Programme) -> Folds:
    """Divide the tests into the groups (folds) that are left out in turn.

    A lone triaxial or compression test stays in every fit, because no other test could predict it. Each fold takes its
    tests from the whole range of pressure.
    """
    curves = [test for test in programme.experiments if not test.independent]
    alike = Counter(test.control == "axial_strain" for test in curves)
    scored = [test for test in curves if alike[test.control == "axial_strain"] > 1]
    names = [test.name for test in sorted(scored, key=lambda t: (t.kind, np.nan_to_num(t.sigma3), t.name))]
    return tuple(tuple(names[first::MOST_FOLDS]) for first in range(min(len(names), MOST_FOLDS)))
