"""The void ratio at the start of a test, from the best evidence that its file has."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from studies.lab.draft import Draft, first, spread
from studies.lab.record import SHEARED, LabTest
from studies.lab.state.consolidation import Shrinkage, after_consolidation, after_saturation
from studies.lab.state.facts import POSSIBLE, Facts, known
from studies.lab.state.prepared import AGREEMENT, Prepared, lacking, prepared_void_ratio
from studies.sheets.notes import Notes, quoted

_VOLUME_STRAINS = {"oedometer": "axial_strain", "k0": "axial_strain", "undrained": ""}
_SOFT = 1.0
"""Above this void ratio, consolidation is likely to take much of the volume."""
_FIX = "To set the void ratio at the start of shear, give --void-ratio NAME=VALUE."


@dataclass
class Start:
    """The void ratio at the start of a test, and where it came from.

    Its notes are kept apart from the test's, since they are dropped if the user gives another value.
    """

    value: float = math.nan
    source: str = ""
    notes: Notes = field(default_factory=Notes)
    is_settled: bool = True
    """False if consolidation may yet have to be allowed for."""
    is_column: bool = False
    """Whether the readings already have the void ratios that follow from it."""


def starting_void_ratio(test: LabTest, draft: Draft, facts: Facts, column: float | None) -> Start:
    """`column` is the first value in the test's column of void ratios."""
    if test.kind == "summary":
        return Start()  # each row is another specimen, with a void ratio of its own
    notes = Notes()
    prepared = prepared_void_ratio(facts, notes)
    if test.kind in SHEARED:
        found = _at_start_of_shear(prepared, facts, draft, notes)
    elif prepared:
        ratio = after_saturation(facts) * (1 - ((draft.earlier and draft.earlier.volumetric_strain) or 0.0))
        source = prepared.source if ratio == 1 else f"{prepared.source}, after the earlier stages"
        found = Start(_scaled(prepared.value, ratio), source, notes)
    elif not draft.consolidates and test.kind != "isotropic" and (value := known(facts, "consolidated_void_ratio")):
        found = Start(value, facts["consolidated_void_ratio"].place)  # a template that speaks of shear in any test
    else:
        found = Start(notes=notes, is_settled=False)
    if column is not None:
        found = _by_column(test, column, draft.channels["void_ratio"].heading, found, prepared)
    if math.isnan(found.value) and (needed := lacking(facts)):
        found.notes.infer(f"Its void ratio cannot be worked out without {needed}.")
    return found


def consolidated(start: float, source: str, shrinkage: Shrinkage, notes: Notes) -> Start:
    value = _scaled(start, shrinkage.ratio)
    notes.infer(
        f"The void ratio is {start:.3f} before consolidation, from {source}. According to {shrinkage.evidence}, the "
        f"specimen {'lost' if shrinkage.ratio <= 1 else 'gained'} {abs(1 - shrinkage.ratio):.1%} of its volume before "
        "shear."
    )
    return Start(value, f"{source}, less consolidation", notes)


def with_start(test: LabTest, start: Start) -> LabTest:
    """The test with this void ratio, and with a column of void ratios that follows from it."""
    readings, notes, value = test.readings, start.notes.copy(), start.value
    strain = readings.get(_VOLUME_STRAINS.get(test.kind, "volumetric_strain"))
    if not math.isnan(value) and not start.is_column:
        voids = value if strain is None else value - (1 + value) * strain
        if (least := np.min(voids)) < POSSIBLE["void_ratio"][0]:
            notes.warn(
                f"Starting from the void ratio of {value:.3g} ({start.source}), the test's strains would bring it "
                f"down to {least:.3g}, which no soil has, so that void ratio is not used. {_FIX}"
            )
            value = math.nan
        elif strain is not None:
            readings = readings.drop(columns="void_ratio", errors="ignore")
            readings.insert(readings.columns.get_loc(strain.name) + 1, "void_ratio", voids)
        elif "void_ratio" in readings:
            readings = readings.assign(void_ratio=value)
    if not math.isnan(value):
        notes.inferences.insert(0, f"The void ratio at the start is from {start.source}.")
    notes.inferences[:0], notes.warnings[:0] = test.inferences, test.warnings
    return replace(
        test,
        readings=readings,
        void_ratio=value,
        void_ratio_source="" if math.isnan(value) else start.source,
        inferences=tuple(notes.inferences),
        warnings=tuple(notes.warnings),
    )


def _scaled(void_ratio: float, volume_ratio: float) -> float:
    return void_ratio if volume_ratio == 1 else (1 + void_ratio) * volume_ratio - 1


def _at_start_of_shear(prepared: Prepared | None, facts: Facts, draft: Draft, notes: Notes) -> Start:
    multistage = bool(draft.earlier and draft.earlier.sheared)
    if not multistage and (stated := _stated_after_consolidation(facts)):
        return Start(stated[0], f"{stated[1]}, after consolidation")
    if prepared is None:
        return Start(notes=notes, is_settled=False)
    if shrinkage := after_consolidation(facts, draft.earlier):
        if (known(facts, "consolidated_volumetric_strain") or 0) < 0 and "strain" in shrinkage.evidence:
            notes.warn(f"The strain of consolidation is negative, and is taken as a loss of volume. {_FIX}")
        return consolidated(prepared.value, prepared.source, shrinkage, notes)
    unused = next((each for name, each in facts.items() if name.startswith("consolidated_")), None)
    about = f"The void ratio, {prepared.value:.3f} from {prepared.source},"
    if unused or draft.earlier:
        hint = quoted(unused.text) if unused else "the record of its earlier stages"
        notes.warn(f"{about} may not allow for consolidation: {hint} gives no loss of volume that can be used. {_FIX}")
    elif prepared.before_consolidation:
        notes.warn(
            f"{about} is from before consolidation, and the change of volume during consolidation is not stated. {_FIX}"
        )
    elif prepared.value > _SOFT:
        notes.warn(
            f"{about} is too high if it is from before consolidation, and the file does not say when it was measured. "
            f"{_FIX}"
        )
    else:
        notes.infer("Nothing says that its void ratio is from before consolidation, so it is taken as it is.")
    return Start(prepared.value, prepared.source, notes, is_settled=False)


def _stated_after_consolidation(facts: Facts) -> tuple[float, str] | None:
    gravity = known(facts, "specific_gravity")
    if value := known(facts, "consolidated_void_ratio"):
        return value, facts["consolidated_void_ratio"].place
    if porosity := known(facts, "consolidated_porosity"):
        return porosity / (1 - porosity), "the porosity"
    if gravity and (density := known(facts, "consolidated_dry_density")):
        return gravity / density - 1, "the dry density and Gs"
    loosest, densest, relative = (known(facts, name) for name in ("e_max", "e_min", "consolidated_relative_density"))
    if loosest and densest and relative is not None:
        return loosest - relative * (loosest - densest), "the relative density, e_max and e_min"
    if gravity and (water := known(facts, "consolidated_water_content")):
        return water * gravity, "the saturated water content and Gs"
    return None


def _by_column(test: LabTest, column: float, heading: str, stated: Start, prepared: Prepared | None) -> Start:
    strain = test.readings.get(_VOLUME_STRAINS.get(test.kind, "volumetric_strain"))
    changes = spread(test.readings["void_ratio"].to_numpy()) > 0 if "void_ratio" in test.readings else False
    # A first reading that is already under load has lost some of its voids.
    if changes and strain is not None and spread(strain.to_numpy()) and abs(lost := first(strain.to_numpy())) > 1e-3:
        column = (column + lost) / (1 - lost)
    found = Start(column, f"column {quoted(heading)}", is_column=changes)
    if test.kind not in SHEARED or not stated.is_settled or abs(column - stated.value) < AGREEMENT * (1 + column) / 4:
        return found
    if prepared and abs(column - prepared.value) < 0.003:
        stated.notes.warn(
            f"{quoted(heading)} starts at the value from before consolidation, so {stated.value:.3f} is used. {_FIX}"
        )
        return stated
    if abs(column - stated.value) > AGREEMENT * (1 + column):
        found.notes.warn(
            f"{quoted(heading)} starts at {column:.3f}, which is used, but {stated.value:.3f} follows from "
            f"{stated.source}. {_FIX}"
        )
    return found
