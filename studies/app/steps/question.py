"""The question that is put to a soil: a test and a limit. It is answered by `predict`, `rank` and `reliability`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace

from models.core.quantities import is_strain
from models.paths.named import PATHS, Path
from studies.app.folder import Folder
from studies.app.forms import Form, choice, text
from studies.app.lanes import Lane
from studies.app.news import News
from studies.app.running import Arguments, given
from studies.app.steps.soils import KnownSoil
from studies.app.views.studies import Answer, covs, prediction, probability, ranking
from studies.app.worker import Call
from studies.common.scopes import SCOPES
from studies.common.units import KPA_PER_UNIT, significant

FAILURE = "failure"
_SHARES_OF_THE_PEAK = (0.4, 0.6, 0.8)
_VIEWS = {"prediction": prediction, "covs": covs, "probability": probability, "ranking": ranking}
"""In the order in which they are calculated."""
_LISTS = {
    "path": PATHS,
    "by": ("stress", "strain"),
    "relation": (">", "<"),
    "scope": SCOPES,
    "method": ("fosm", "mc"),
    "unit": KPA_PER_UNIT,
}


@dataclass(frozen=True)
class Fields:
    """As typed. Each kind of load has a field of its own, so that no stress is ever taken for a strain."""

    path: str = "drained"
    sigma3: str = "100"
    by: str = "strain"
    deviator: str = "50, 100, 150"
    stress: str = "200, 400, 800"
    strain: str = "1, 2, 5"
    void_ratio: str = ""
    limit_on: str = "axial_strain"
    relation: str = ">"
    strain_limit: str = "3"
    stress_limit: str = "200"
    scope: str = "mean"
    method: str = "fosm"
    unit: str = "kPa"
    ocr: str = ""
    k0: str = ""
    b: str = ""
    cov: str = ""


class Question:
    def __init__(self, folder: Folder, news: News, soils: Callable[[], Mapping[str, KnownSoil]]) -> None:
        self._soils = soils
        self.lane = Lane(folder.path, news)
        self.soil: KnownSoil | None = None
        self.fields = Fields()
        self.resets = 0
        """How often the fields were filled in for the user, whose browser must then show the new values."""

    @property
    def path(self) -> Path:
        return PATHS[self.fields.path]

    @property
    def load(self) -> str:
        """The option that gives the load. It is empty for a model that gives the peak strength alone."""
        if self.soil and self.soil.model.can_follow("peaks"):
            return ""
        if self.has_no_cell:
            return "stress"
        return "strain" if self.fields.by == "strain" else "deviator" if "deviator" in self.path.outputs else "stress"

    @property
    def has_no_cell(self) -> bool:
        return self.soil is not None and self.soil.model.can_follow("k0")

    @property
    def outputs(self) -> list[str]:
        """Those on which a limit can be set: what the test gives, and does not control."""
        if not self.load or self.has_no_cell:
            return ["horizontal_stress" if self.has_no_cell else "deviator"]
        return [name for name in self.path.outputs if name != self.path.outputs[self.load != "strain"]]

    @property
    def limit_field(self) -> str:
        return "strain_limit" if is_strain(self.fields.limit_on) else "stress_limit"

    @property
    def answers(self) -> dict[str, Answer]:
        return {key: outcome.value for key, outcome in self.lane.outcomes.items() if outcome.value}

    @property
    def errors(self) -> list[str]:
        """Each once, since the commands refuse the same input in the same words."""
        pending = self.lane.pending
        return list(
            dict.fromkeys(each.error for key, each in self.lane.outcomes.items() if each.error and key not in pending)
        )

    def take(self, soil: KnownSoil | None) -> None:
        """Starts on a soil with a question that suits it."""
        self.soil, self.fields, self.resets = soil, _first_fields(soil), self.resets + 1
        self.lane.outcomes.clear()
        self._ask()

    def change(self, form: Form) -> None:
        soil = self._soils().get(choice(form, "soil", ("", *self._soils())))
        if not (soil and self.soil):
            return self.take(soil)
        if soil != self.soil:
            self.soil = soil
            self.lane.outcomes.clear()
        sent = (each.name for each in fields(Fields) if each.name in form)
        changed = {name: choice(form, name, _LISTS[name]) if name in _LISTS else text(form, name) for name in sent}
        before, self.fields = self.fields, replace(self.fields, **changed)
        self._ask(before.limit_on)

    def commands(self) -> dict[str, Arguments]:
        if not self.soil:
            return {}
        typed = self.fields
        test = (self.soil.source, *self.soil.options, *self._test())
        test += given(cov=typed.cov, scope=_unless("mean", typed.scope), unit=_unless("kPa", typed.unit))
        limit = getattr(typed, self.limit_field)
        limit = typed.limit_on + typed.relation + (_in_percent(limit) if is_strain(typed.limit_on) else limit)
        return {
            "prediction": ("predict", *test, *given(method=_unless("fosm", typed.method))),
            "ranking": ("rank", *test, *["--sampled"] * (typed.method == "mc")),
            "probability": ("reliability", *test, *given(limit="" if typed.limit_on == FAILURE else limit)),
        }

    def _test(self) -> Arguments:
        typed = self.fields
        if self.has_no_cell:
            return given(stress=_as_list(typed.stress))
        loads = _as_list(getattr(typed, self.load)) if self.load else ""
        return given(
            path=_unless("drained", typed.path),
            sigma3=_as_list(typed.sigma3),
            **{self.load or "none": _in_percent(loads) if self.load == "strain" else loads},
            void_ratio=_as_list(typed.void_ratio),
            ocr=typed.ocr,
            k0=typed.k0,
            b=typed.b if None in self.path.held else "",
        )

    def _ask(self, earlier_limit: str = "") -> None:
        output = self.fields.limit_on if self.fields.limit_on in (FAILURE, *self.outputs) else self.outputs[0]
        if output != earlier_limit:  # it is too little strength, and too much of anything else, that does harm
            self.fields = replace(self.fields, limit_on=output, relation="<" if output == "deviator" else ">")
        commands = self.commands()
        commands |= {"covs": commands["prediction"]} if commands else {}
        self.lane.ask({key: Call(view, commands[key]) for key, view in _VIEWS.items() if commands})


def _first_fields(soil: KnownSoil | None) -> Fields:
    """An assessed soil starts at the pressure and the loads of one of its own tests."""
    if not (soil and (test := soil.typical_test)):
        return Fields()
    first = Fields(void_ratio=f"{test.void_ratio:.3f}" if test.void_ratio and soil.model.needs_void_ratio else "")
    first = replace(first, path=test.kind if test.kind in PATHS else first.path, by="stress")
    if not (test.sigma3 and test.peak_deviator):
        return first
    deviators = ", ".join(significant(share * abs(test.peak_deviator), 2) for share in _SHARES_OF_THE_PEAK)
    return replace(first, sigma3=significant(test.sigma3, 3), deviator=deviators)


def _unless(usual: str, value: str) -> str:
    return "" if value == usual else value


def _as_list(typed: str) -> str:
    """Spaces beside a comma are dropped. Those between digits are refused, since 1 000 may be one number or two."""
    return re.sub(r"\s*([,;])\s*", r"\1", typed).strip(",")


def _in_percent(typed: str) -> str:
    return re.sub(r"[^,;]+", lambda number: number[0].rstrip("% ") + "%", typed)
