"""The tables of a fit."""

import numpy as np
import pandas as pd

from studies.analyses.fit.study import Fit
from studies.common.units import significant
from studies.report.table import Column, Table, fixed, rounded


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
    """Those of the classical determination."""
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
    frame, errors = fit.posterior.summary(), fit.posterior.errors()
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
    width = "Width left is the posterior's sd over the prior's. Near 100%, the tests say nothing of that parameter."
    scale = np.where(errors["readings"] == "peak_angle", 1, 100)
    sources = {"specimen": "between specimens", "misfit": "model's misfit", "noise": "reading noise"}
    sizes = [Column(heading, fixed(scale * errors[source], 3)) for source, heading in sources.items()]
    sizes.insert(1, Column("their stretch%", fixed(100 * errors["specimen_stretch"], 1)))
    units = (
        "These sds are in percent of the strength for the deviator, in points for volumetric strain, in degrees for "
        "angles, and otherwise in percent of the test's own scale. Stretch is how much their strains differ. "
        "The noise is never taken as under 0.5%, or 0.04 points."
    )
    kinds = Column("readings", [kind.replace("_", " ") for kind in errors["readings"]], numeric=False)
    return [
        Table("The soil's mean behaviour: prior against posterior", columns, (width,)),
        Table("What a new specimen adds to that", [kinds, *sizes], (units,)),
    ]
