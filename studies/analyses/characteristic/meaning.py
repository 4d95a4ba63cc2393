"""Which of Eurocode 7's characteristic values a fractile is, in words."""

from studies.fitting.errors.departures import Departures
from studies.sheets.notes import counted
from studies.soils.soil import Soil

FRACTILE = 0.05
_ENOUGH_TESTS = 6
SIDES = ("low", "high")
TYPE_OF_SCOPE = {"mean": "A", "specimen": "B"}
WHICH_TYPE = (
    "Type A is a cautious estimate of the mean. It suits a limit state that involves a large volume of ground, in "
    "which weak and strong spots average out. Type B is the value that only one new specimen in twenty would fall "
    "beyond. It suits a limit state that one small volume can bring about."
)
ONE_SCOPE = (
    "This soil records no fit to tests, so it has only the scatter stated for its parameters, and one fractile of each "
    "result. If that scatter is between specimens, the 5% fractile is of type B, but with no allowance for how few "
    "specimens were tested. It is of type A only if the scatter is the uncertainty of the soil's mean."
)


def has_both_scopes(soil: Soil) -> bool:
    return Departures.of(soil) is not None


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def soil_meaning(soil: Soil) -> str:
    return WHICH_TYPE if has_both_scopes(soil) else ONE_SCOPE


def few_tests(soil: Soil) -> list[str]:
    """A warning if the fit had too few tests to match Eurocode 7's formulas: see docs/evidence/characteristic.md."""
    if not soil.fit or not 0 < (count := len(soil.fit.sigma3)) < _ENOUGH_TESTS:
        return []
    return [
        f"The soil was fitted to only {counted(count, 'triaxial test')}, which cannot show how much specimens differ. "
        "These values may be less cautious than those of Eurocode 7's formulas, so compare them with what this "
        "command gives for a table of the test results."
    ]
