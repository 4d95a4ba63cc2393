"""The steps from a draft to a test, in order."""

import math
from dataclasses import replace

import pandas as pd

from studies.lab.draft import Draft, NoTestError, first
from studies.lab.mechanics import compression
from studies.lab.mechanics.kinds import SHEAR, broad_kind
from studies.lab.mechanics.plausibility import check_readings
from studies.lab.mechanics.preparation import prepare
from studies.lab.mechanics.scales import Columns
from studies.lab.mechanics.shear import read_shear
from studies.lab.mechanics.specimen import Specimen
from studies.lab.options import ReadOptions
from studies.lab.pressures import GivenPressures
from studies.lab.quantities import base
from studies.lab.record import LabTest
from studies.lab.state.series import Reading
from studies.lab.state.void_ratio import starting_void_ratio
from studies.lab.tables.headings import bare_name

_READERS = {
    "isotropic": compression.read_isotropic,
    "oedometer": compression.read_oedometer,
    "k0": compression.read_k0,
    "summary": compression.read_summary,
}


def interpret(draft: Draft, name: str, file: str, options: ReadOptions, pressures: GivenPressures) -> Reading:
    specimen = prepare(draft, name, options)
    try:
        kind, sigma3, readings = _read(specimen, name, pressures)
    except NoTestError:
        if specimen.faults:  # the column that was left out is needed after all
            raise specimen.faults[0] from None
        raise
    check_readings(kind, readings, specimen.notes)
    notes = specimen.notes
    inferences, warnings = (tuple(dict.fromkeys(texts)) for texts in (notes.inferences, notes.warnings))
    test = LabTest(name, kind, pd.DataFrame(readings), sigma3, file, inferences, warnings)
    test = replace(test, in_total_stress=draft.in_total_stress)
    column = first(specimen.columns["void_ratio"]) if "void_ratio" in specimen.columns else None
    return Reading(test, starting_void_ratio(test, specimen.draft, specimen.facts, column), draft.consolidates)


def _read(specimen: Specimen, name: str, pressures: GivenPressures) -> tuple[str, float, Columns]:
    draft, kind = specimen.draft, specimen.given_kind
    if kind == draft.kind == "summary" and not draft.compression_positive:
        specimen.notes.infer("The table is a summary: each row is one specimen at failure.")
    broad = kind or broad_kind(specimen.columns, specimen.titled or _kind_in_headings(draft), specimen.notes)
    if broad in (SHEAR, "drained", "undrained"):
        return read_shear(specimen, kind, name, pressures)
    return broad, math.nan, _READERS[broad](specimen)


def _kind_in_headings(draft: Draft) -> str | None:
    """The kind that the headings suggest, for a table with one pressure.

    A bare p may be an oedometer's load, but "mean stress" in words means an isotropic test.
    """
    for quantity, channel in draft.channels.items():
        words = bare_name(channel.heading)
        if base(quantity) == "mean_stress" and len(words) > 5:
            return "isotropic"
        if base(quantity) == "sigma3" and "onsolid" in words and "volumetric_strain" not in draft.channels:
            return "oedometer"
    return None
