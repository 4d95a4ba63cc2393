"""The tables of a fit."""

import numpy as np
import pandas as pd

from studies.analyses.fit.study import Fit
from studies.common.units import significant
from studies.fitting.errors.usual import usual_size
from studies.report.table import Column, Table, fixed, rounded
from studies.soils.error_model import EVERY_DIRECTION

_UNITS = {
    "strength": "% of the deviator",
    "stiffness": "% of the moduli",
    "dilatancy": "% of the axial strain",
    "void_ratio": "the error of measuring it",
    "dilation": "% of the axial strain",
    "deviator": "% of the strength",
    "volumetric_strain": "percentage points, at 5% of axial strain",
    "pore_pressure": "% of p' at the start",
    "isotropic": "% of the largest strain",
    "oedometer": "% of the largest strain",
    "lateral_stress": "% of the largest load",
    "peak_angle": "degrees",
}


def fitted_parameters(fit: Fit) -> Table:
    frame = fit.to_frame()
    columns = [
        Column("parameter", list(frame["parameter"]), numeric=False),
        Column("mean", rounded(frame["mean"], 4)),
        Column("sd", rounded(frame["sd"], 2)),
        Column("COV", fixed(frame["cov"], 3)),
    ]
    if (frame["unit"] != "-").any():
        columns.append(Column("unit", list(frame["unit"]), numeric=False))
    if fit.method != "classical" and fit.classical:
        columns.append(Column("classical", rounded(frame["classical"], 4)))
    columns.append(Column("rests on", list(frame["rests_on"]), numeric=False))
    return Table(f"{fit.soil.name}: {fit.soil.description}", columns, fit.notes)


def intermediate_tables(fit: Fit) -> list[Table]:
    """The intermediate tables of the classical determination."""
    tables = []
    for title, rows in fit.classical.tables.items() if fit.classical else ():
        columns = [
            Column(name, rounded(cells, 4)) if cells.dtype.kind == "f" else Column(name, list(cells), numeric=False)
            for name, cells in pd.DataFrame(rows).items()
        ]
        tables.append(Table(title, columns))
    return tables


def posterior_tables(fit: Fit) -> list[Table]:
    if not fit.posterior:
        return []
    frame = fit.posterior.summary()
    intervals = [
        Column(f"{level}%", [significant(value, 3) for value in frame[f"{prefix}q{level:02}"]], group)
        for group, prefix in (("prior", "prior_"), ("posterior", ""))
        for level in (5, 50, 95)
    ]
    columns = [
        Column("parameter", list(frame["parameter"]), numeric=False),
        *intervals,
        Column("width left%", fixed(100 * frame["narrowing"], 0)),
        Column("R-hat", fixed(frame["r_hat"], 3)),
        Column("ESS", fixed(frame["ess"], 0)),
    ]
    width = (
        "\"Width left\" is the posterior's sd over the prior's. Near 100%, the tests say nothing of that parameter. "
        "R-hat and ESS check the sampling: R-hat should be close to 1, and ESS is the effective number of "
        "independent draws."
    )
    return [Table("The soil's mean behaviour: prior against posterior", columns, (width,))]


def departure_tables(fit: Fit) -> list[Table]:
    """What a new specimen adds to the soil's mean behaviour."""
    if not (fit.soil.fit and (errors := fit.soil.fit.errors)):
        return []
    sizes = {
        name: size for name, size in errors.sizes.items() if name in errors.directions or name not in EVERY_DIRECTION
    }
    scales = np.array([1 if name in ("peak_angle_misfit", "void_ratio") else 100 for name in sizes])
    sds, doubts = np.array(list(sizes.values())).T
    columns = [
        Column(
            "source",
            ["specimens differ" if name in EVERY_DIRECTION else "the model misses" for name in sizes],
            numeric=False,
        ),
        Column("in", [name.removesuffix("_misfit").replace("_", " ") for name in sizes], numeric=False),
        Column("sd", rounded(pd.Series(scales * sds), 2)),
        Column("usual", rounded(pd.Series(scales * [usual_size(name)[0] for name in sizes]), 2)),
        Column("unit", [_UNITS[name.removesuffix("_misfit")] for name in sizes], numeric=False),
        Column("known to a factor of", fixed(list(np.exp(doubts)), 1)),
    ]
    note = (
        '"Usual" is the median over measured soils. With few tests, an sd stays near the usual value and is poorly '
        "known. The last column is its uncertainty, as a factor either way (one standard deviation)."
    )
    return [Table("What a new specimen adds to the soil's mean behaviour", columns, (note,))]
