"""The tables of a contrast."""

import pandas as pd

from studies.analyses.contrast.study import Contrast
from studies.report.labels import display_scale, point_columns, quantity_label
from studies.report.table import Column, Table, aligned


def by_size_of_part(frame: pd.DataFrame) -> list[str]:
    return list(frame["part"].abs().groupby(frame["parameter"]).sum().sort_values(ascending=False).index)


def contrast_tables(study: Contrast, unit: str) -> list[Table]:
    tables = []
    for index, test in enumerate(study.tests):
        for output, frame in study.rows_of(index, unit).groupby("output", sort=False):
            scale, names = display_scale(output), by_size_of_part(frame)
            points = frame[:: len(names)]
            columns = point_columns(points, test, unit)
            headings = {"first": study.soils[0].name, "second": study.soils[1].name, "difference": "difference"}
            columns += [Column(heading, aligned(scale * points[key])) for key, heading in headings.items()]
            cells = pd.Series(aligned(scale * frame["part"]), frame.index)
            columns += [Column(name, list(cells[frame["parameter"] == name]), "part due to") for name in names]
            tables.append(Table(f"{test.title.capitalize()}: {quantity_label(output, unit)}", columns))
    return tables
