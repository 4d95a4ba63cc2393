"""`assess` on the measured groups, nested: the test that is predicted takes no part in the fits or in the choice.

The usual sds and the models' records are learnt again for each soil without it. The records from all soils are printed
first, as studies/analyses/assess/record.toml holds them. The figures are those of docs/evidence/assess.md.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import models
import studies
from benchmarks.error_sizes import quick_fit, weights_of
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.lab_groups import Groups, drained_groups, soil_of, undrained_groups
from benchmarks.left_out import SYMBOLS, learn, scores, show
from studies.analyses.assess.record import Record, records
from studies.analyses.assess.result import Assessment
from studies.fitting.errors.usual import LEARNT
from uq.inference.standings import scatter_between_cases

LADE = ("lade-single", "lade-double")
RECOMMENDED = "recommended"
# A score beyond twice or half the usual one counts as that, so that one failure does not make a record.
FURTHEST = np.log(2)
# A record starts as one soil's worth of: level with the others, give or take this.
FIRST_SPREAD = 0.3
SIX_SETS = ("Fraser", "Hochstetten", "Modena", "miniSoilLAB", "Franco")


def record_of(tables: dict[str, pd.DataFrame]) -> Record:
    """From each group's (test, model) scores."""
    weights = pd.Series(weights_of(tables), list(tables))
    logs = pd.DataFrame({group: np.log(table.mean()) for group, table in tables.items()}).T
    logs = logs.sub(logs.dropna(axis=1).median(axis=1), axis=0).clip(-FURTHEST, FURTHEST)
    total = logs.notna().mul(weights, axis=0).sum() + 1
    mean = logs.mul(weights, axis=0).sum() / total
    spread = np.sqrt((((logs - mean) ** 2).mul(weights, axis=0).sum() + FIRST_SPREAD**2) / total)
    scatter = [np.median(scatter_between_cases(table.to_numpy())) for table in tables.values()]
    return Record({name: (mean[name], spread[name]) for name in sorted(logs)}, np.average(scatter, weights=weights))


def record_text(learnt: dict[str, Record]) -> str:
    lines = []
    for kind, record in learnt.items():
        lines += [f"\n[{kind}]", f"scatter = {record.scatter:.2f}", f"\n[{kind}.models]"]
        lines += [f"{name} = {{ mean = {mean:z.2f}, sd = {sd:.2f} }}" for name, (mean, sd) in record.standings.items()]
    return "\n".join(lines)


def assessed(tests: list[studies.LabTest], sizes: dict, known: dict[str, Record]) -> Assessment:
    """With no advice on the next test, which would only take time."""
    with (
        patch.dict(LEARNT, sizes),
        patch("studies.analyses.assess.choice.records", lambda: known),
        patch("studies.analyses.assess.study.advice_for", lambda *_: None),
    ):
        return studies.assess(tests)


def nested(groups: Groups, sizes: dict, tables: dict[str, pd.DataFrame], everywhere: list[str]) -> Iterator[dict]:
    for group, tests in groups.items():
        soil = soil_of(group)
        known = {"drained": record_of({name: table for name, table in tables.items() if soil_of(name) != soil})}
        for test in tests:
            rest = [other for other in tests if other is not test]
            found = assessed(rest, sizes[soil], known)
            # The recommended model's own fit is widened for the choice, and a single model's would not be.
            single = {name: found.trials[name].fit.soil for name in everywhere}
            if found.recommended in single:
                with patch.dict(LEARNT, sizes[soil]):
                    single[found.recommended] = quick_fit(found.recommended, rest)[1]
            for name, fitted in (single | {RECOMMENDED: found.soil}).items():
                row = {"group": group, "soil": soil, "model": name, "choice": found.recommended}
                with patch.dict(LEARNT, sizes[soil]):
                    bands = studies.validate(fitted, [test]).bands
                for band in bands:
                    row[f"{SYMBOLS[band.output]} error"] = 100 * band.scores()["rmse"] / band.readings.scale
                    row |= scores(SYMBOLS[band.output], band, band.low, band.high, slice(band.scored))
                yield row
        print(f"{group} is done", flush=True)


def lade_covs(found: Assessment) -> dict[str, float]:
    """The FOSM COV of axial strain at 40% to 80% of the strength, in the middle of the pressures tested."""
    cell, covs = float(np.exp(np.mean(np.log([test.sigma3 for test in found.tests])))), {}
    soils = {name: quick_fit(name, list(found.tests))[1] for name in LADE}
    at_no_load = models.DrainedTriaxial(cell, deviator=0)
    strength = min(float(at_no_load.strength(soil.model, soil.parameters.means)[0]) for soil in soils.values())
    test = models.DrainedTriaxial(cell, deviator=strength * np.array([0.4, 0.6, 0.8]))
    for name, soil in soils.items():
        for scope in ("mean", "specimen"):
            frame = studies.predict(soil, test, scope=scope).to_frame()
            covs[f"{name} {scope}"] = frame.loc[frame["output"] == "axial_strain", "cov"].mean()
    return covs


def run() -> list[Figure]:
    if not (folder := os.environ.get("SOILUQ_LAB_DATA")):
        print("The nested assessment: skipped, because SOILUQ_LAB_DATA names no folder.")
        return []
    sizes = learn(Path(folder))[0]
    groups = {"drained": drained_groups(Path(folder)), "undrained": undrained_groups(Path(folder))}
    whole = {
        kind: {group: assessed(tests, sizes[soil_of(group)], records()) for group, tests in own.items()}
        for kind, own in groups.items()
    }
    tables = {kind: {group: each.choice.scores for group, each in own.items()} for kind, own in whole.items()}
    print(record_text({kind: record_of(own) for kind, own in tables.items()}), flush=True)
    for kind, own in whole.items():
        for group, found in own.items():
            print(f"{group}, {kind}: {found.recommended}", (100 * found.choice.scores.mean()).round(1).to_dict())

    covs = pd.DataFrame({group: lade_covs(found) for group, found in whole["drained"].items()}).T
    print("Median COV of axial strain:", covs.median().round(3).to_dict())
    for scope in ("mean", "specimen"):
        lower = (covs[f"{LADE[0]} {scope}"] < covs[f"{LADE[1]} {scope}"]).sum()
        print(f"In the scope {scope}, the single surface has the lower COV in {lower} of {len(covs)} groups.")
    better = sum(table[LADE[0]].mean() < table[LADE[1]].mean() for table in tables["drained"].values())
    print(f"The single surface has the better score in {better} of {len(covs)} groups.", flush=True)

    everywhere = sorted(set.intersection(*(set(table) for table in tables["drained"].values())))
    rows = pd.DataFrame(nested(groups["drained"], sizes, tables["drained"], everywhere))
    columns = [f"{symbol} {figure}" for symbol in ("q", "ev") for figure in ("error", "+-", "held", "score")]
    ours = rows[rows["model"] == RECOMMENDED]
    show(rows, ["model"], columns)
    show(rows[rows["soil"].isin(SIX_SETS)], ["model"], columns)
    show(rows[rows["model"].isin([RECOMMENDED, *LADE])].sort_values("soil", kind="stable"), ["soil", "model"], columns)
    print("Recommended:", ours["choice"].value_counts().to_dict())
    return list(figures_of(rows))


def figures_of(rows: pd.DataFrame) -> Iterator[Figure]:
    means = rows.groupby("model").mean(numeric_only=True)
    ours, singles = means.loc[RECOMMENDED], means.drop(RECOMMENDED)
    for symbol in ("q", "ev"):
        gap, ratio = abs(ours[f"{symbol} held"] - 90), ours[f"{symbol} score"] / singles[f"{symbol} score"].min()
        yield Figure(f"assess, nested: gap of the coverage of {symbol} from 90%, points", gap, 5, least_noise=1.5)
        yield Figure(f"assess, nested: interval score of {symbol} over the best model's", ratio, 1, noise=SEEDED_NOISE)
    six = rows[(rows["model"] == RECOMMENDED) & rows["soil"].isin(SIX_SETS)]["q error"].mean()
    yield Figure("assess, nested: error of q on six sets, % of the peak", six, 8, noise=SEEDED_NOISE)
