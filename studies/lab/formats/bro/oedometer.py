"""The load steps of an oedometer test."""

from xml.etree.ElementTree import Element

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Channel, Draft
from studies.lab.formats.bro.values import last_reading, number
from studies.sheets.notes import Notes


def oedometer_draft(test: Element) -> Draft:
    notes = Notes(["The strain of each load step is its last reading."])
    steps = test.findall(".//{*}determinationStep")
    numbers = np.array([number(step, "stepNumber", notes) for step in steps])
    order = np.arange(len(steps)) if np.isnan(numbers).any() else np.argsort(numbers, kind="stable")
    stress = np.array([number(steps[place], "verticalStress", notes) for place in order])
    strain = np.array([last_reading(steps[place], "heightChangeDuringSettlement", 2, notes) for place in order])
    if np.isfinite(stress + strain).sum() < 2:
        raise InputError(
            "it has fewer than two load steps with readings. Tests at a constant rate of strain (CRS) are not read."
        )
    channels = {
        "sigma1_effective": Channel("verticalStress", stress, "kPa"),
        "axial_strain": Channel("heightChangeDuringSettlement", strain, "percent"),
    }
    return Draft((), channels, np.arange(len(steps)) + 1, notes, kind="oedometer", compression_positive=True)
