"""Stresses that a table gives only as ratios."""

from studies.lab.draft import first
from studies.lab.mechanics import stresses
from studies.lab.mechanics.specimen import Specimen
from studies.lab.tables.headings import bare_name
from studies.sheets.notes import Notes, quoted

_OVER_START = {"normalised_deviator": "deviator", "pore_pressure_ratio": "excess_pore_pressure"}


def settle_ratios(specimen: Specimen) -> None:
    """Leaves q/p' under `stress_ratio`, and sigma1/sigma3 under `principal_ratio`."""
    columns, channels = specimen.columns, specimen.draft.channels
    if (channel := channels.get("pore_pressure_ratio")) and channel.unit == "percent":
        columns["pore_pressure_ratio"] = columns["pore_pressure_ratio"] / 100
    if (channel := channels.get("principal_ratio")) and channel.form:
        ratio, is_sine = columns["principal_ratio"], channel.form == "mohr_ratio"
        columns["principal_ratio"] = (1 + ratio) / (1 - ratio) if is_sine else 1 + ratio
        meaning = "t/s', the sine of the friction angle" if is_sine else "q over the current sigma3'"
        specimen.notes.infer(f"{quoted(channel.heading)} is {meaning}, which gives sigma1/sigma3.")
    # A heading that says only "stress ratio" may be q/p', which starts at 0, or sigma1/sigma3, which starts at 1.
    if not (channel := channels.get("stress_ratio")) or "stress_ratio" in specimen.options.columns:
        return
    if "ratio" not in (name := bare_name(channel.heading)) or set("/(") & set(name):
        return
    if {"deviator", "load", "principal_ratio"} & columns.keys() or stresses.any_basis(columns, "sigma1") is not None:
        del columns["stress_ratio"]
    elif first(columns["stress_ratio"]) > 0.9:
        columns["principal_ratio"] = columns.pop("stress_ratio")
        specimen.notes.infer(f"{quoted(channel.heading)} does not start near 0, so it is sigma1/sigma3 and not q/p'.")


def scale_by_start_pressure(specimen: Specimen) -> None:
    """Converts q and the excess pore pressure to kPa, where they are given divided by the consolidation pressure."""
    columns = specimen.columns
    if not (given := [name for name in _OVER_START if name in columns]):
        return
    others = (stresses.any_basis(columns, name) for name in ("mean_stress", "sigma1"))
    pressure = next(each for each in (stresses.effective_cell_pressure(columns, Notes()), *others) if each is not None)
    for name in given:
        columns[_OVER_START[name]] = columns.pop(name) * first(pressure)
        heading = specimen.draft.channels[name].heading
        say = specimen.notes.infer if "/" in heading or name == "pore_pressure_ratio" else specimen.notes.warn
        say(
            f"{quoted(heading)} is taken as the {_OVER_START[name].replace('_', ' ')} divided by the effective "
            f"pressure at the start, {first(pressure):.4g} kPa."
        )
