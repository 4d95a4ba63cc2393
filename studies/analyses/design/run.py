"""Running `design`."""

import shlex
import sys
from pathlib import Path
from typing import Any

import pandas as pd

import uq
from studies.analyses.rank.run import players_asked
from studies.common.errors import at_place, warnings_held
from studies.common.files import check_writable, write_atomically
from studies.soils.library import load_soil
from studies.soils.soil import Soil
from studies.terminal import output, parsing
from studies.terminal.request import soil_options


def run_design(given: dict[str, Any]) -> None:
    is_for_surrogate = given["method"] == "surrogate"
    out, samples = Path(given["out"]), parsing.sample_count(given["samples"] or ("40" if is_for_surrogate else "256"))
    check_writable(out, given["force"])
    with warnings_held():
        soil = load_soil(given["soil"], **soil_options(given))
    soil.require_scatter()
    with at_place(soil.name):
        design = uq.OutsideDesign.draw(
            soil.parameters, samples, given["method"], groups=players_asked(given, soil), seed=given["seed"]
        )
    output.warn([*soil.warnings, *map(str, soil.parameters.repairs), *out_of_range(design.to_frame(), soil)])
    write_atomically(out, design.to_csv())
    surrogate = f" --surrogate {shlex.quote(given['soil'])}" if is_for_surrogate else ""
    print(
        f"{len(design):,} runs written to {out}, with stresses in kPa. Run your program for each row, and put the "
        f"row's id and the outputs in a CSV file. Then run: soiluq analyse {out} RESULTS.csv{surrogate}",
        file=sys.stderr,
    )


def out_of_range(rows: pd.DataFrame, soil: Soil) -> list[str]:
    """A warning for each parameter that some of these runs have outside its admissible range."""
    about = soil.model.parameters()
    outside = {name: int((~about[name].admits(rows[name].to_numpy())).sum()) for name in soil.parameters.names}
    return [
        f"{count} rows break {about[name].admissible_range(name)}, so the model cannot run them. In your results, "
        "give those rows the word inadmissible in a column headed status."
        for name, count in outside.items()
        if count
    ]
