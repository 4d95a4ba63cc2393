"""One laboratory test, as every reader gives it."""

import math
from dataclasses import dataclass

import pandas as pd

KINDS = ("drained", "undrained", "isotropic", "oedometer", "k0", "summary")
SHEARED = ("drained", "undrained")


@dataclass(frozen=True, eq=False)
class LabTest:
    """One laboratory test, as `read_tests` returns it.

    Stresses are effective and in kPa. Strains are fractions, counted from the start of loading. Compression is
    positive.

    The columns of `readings` depend on the kind of test. Those that a kind always has hold no NaN.

    - `drained` always has axial_strain and deviator. It may have volumetric_strain, sigma3, mean_stress and void_ratio.
    - `undrained` always has axial_strain and deviator. It may have pore_pressure (the excess), sigma3 and mean_stress.
    - `isotropic` always has mean_stress and volumetric_strain. It may have void_ratio.
    - `oedometer` always has vertical_stress. It has axial_strain, void_ratio or both.
    - `k0` always has vertical_stress and horizontal_stress. It may have axial_strain and void_ratio.
    - `summary` has a row for each specimen, at failure. It may have sigma3, deviator, axial_strain and void_ratio.
    """

    name: str
    """The test's name, which is unique among the tests read together."""
    kind: str
    """The kind of test, which is `drained`, `undrained`, `isotropic`, `oedometer`, `k0`, or `summary` for a table of
    failure points.
    """
    readings: pd.DataFrame
    """The readings, a row for each, in the order of the test."""
    sigma3: float = math.nan
    """The effective cell pressure in kPa, during shear in a drained test and at the start of shear in an undrained
    test. It is NaN for other kinds.
    """
    file: str = ""
    """The path of the file that the test was read from. It is empty for a test from a data frame."""
    inferences: tuple[str, ...] = ()
    """A sentence for each thing that the file does not state and that was worked out, such as a unit or a sign."""
    warnings: tuple[str, ...] = ()
    """A sentence for each doubt about the readings or about how they were read."""
    void_ratio: float = math.nan
    """The void ratio at the point from which the strains count. In a shear test that is after consolidation. It is NaN
    if it is not known, and in a summary.
    """
    void_ratio_source: str = ""
    """Where `void_ratio` came from, such as "column 'e'"."""
    in_total_stress: bool = False
    """Whether the test is a summary whose cell pressures are known to be total stresses, as in a quick undrained
    test.
    """

    @property
    def peak_row(self) -> int | None:
        """The row of `readings`, counted from 0, with the largest absolute deviator. It is None except in a drained or
        undrained test.
        """
        if self.kind not in SHEARED:
            return None
        return int(self.readings["deviator"].abs().to_numpy().argmax())

    @property
    def peak_deviator(self) -> float:
        """The deviator stress at `peak_row`, in kPa. It is negative in extension, and NaN if there is no peak row."""
        return self._at_peak("deviator")

    @property
    def strain_at_peak(self) -> float:
        """The axial strain at `peak_row`, as a fraction. It is NaN if there is no peak row."""
        return self._at_peak("axial_strain")

    def _at_peak(self, column: str) -> float:
        return math.nan if (row := self.peak_row) is None else float(self.readings[column].iat[row])
