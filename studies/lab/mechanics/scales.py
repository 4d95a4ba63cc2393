"""Bringing every column to kPa and fractions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from studies.common.errors import InputError
from studies.lab.draft import Draft, extent, first, spread
from studies.lab.mechanics.unstated import unstated_strain_unit, unstated_stress_unit
from studies.lab.options import ReadOptions
from studies.lab.quantities import DIMENSIONS, DISPENSABLE, FACTORS, STRAINS, STRESSES
from studies.lab.state.facts import POSSIBLE
from studies.sheets.notes import quoted

Columns = dict[str, np.ndarray]


def settle_units(draft: Draft, remarks: Sequence[str], options: ReadOptions) -> list[InputError]:
    """Gives each stress and strain a known unit. Returns the faults of the columns that it leaves out."""
    channels, unstated, faults = draft.channels, [], []

    def leave_out(quantity: str, fault: InputError) -> None:
        if quantity not in DISPENSABLE or quantity in options.columns:
            raise fault
        faults.append(fault)
        draft.notes.warn(f"The column {quoted(channels.pop(quantity).heading)} is not used: {fault}")

    _check_void_ratio(draft)
    for quantity, channel in list(channels.items()):
        factors = FACTORS.get(DIMENSIONS[quantity])
        if factors is None or _is_plain(quantity) or channel.unit in factors:
            continue
        if channel.unit and not (options.stress_unit if quantity in STRESSES else options.strain_unit):
            known = f"Use one of {', '.join(factors)}, in the file or as --column '{quantity}=HEADING[UNIT]'."
            about = f"{quoted(channel.heading)} is in {quoted(channel.unit)}, which is not a known unit of {quantity}."
            leave_out(quantity, InputError(f"{about} {known}"))
        else:
            unstated.append(quantity)
    if stresses := [quantity for quantity in STRESSES if quantity in unstated]:
        unit = unstated_stress_unit(draft, stresses, remarks, options)
        channels |= {quantity: replace(channels[quantity], unit=unit) for quantity in stresses}
    for quantity in (each for each in STRAINS if each in unstated):
        try:
            unit = options.strain_unit or unstated_strain_unit(draft, quantity, in_standard_units(draft))
            channels[quantity] = replace(channels[quantity], unit=unit)
        except InputError as fault:
            leave_out(quantity, fault)
    for option, typed, quantities in (
        ("--stress-unit", options.stress_unit, STRESSES),
        ("--strain-unit", options.strain_unit, STRAINS),
    ):
        stated = [each for name, each in channels.items() if name in quantities]
        if typed and stated and all(each.unit != typed for each in stated):
            draft.notes.warn(
                f"{option} {typed} is not used, since {quoted(stated[0].heading)} states its own unit. To override "
                "the unit in a heading, give --column 'QUANTITY=HEADING[UNIT]'."
            )
    return faults


def in_standard_units(draft: Draft) -> Columns:
    """Every column whose unit is known."""
    columns = {}
    for quantity, channel in draft.channels.items():
        if _is_plain(quantity):
            columns[quantity] = channel.values
        elif factor := FACTORS.get(DIMENSIONS[quantity], {}).get(str(channel.unit)):
            columns[quantity] = channel.values * factor
    return columns


def _is_plain(quantity: str) -> bool:
    return DIMENSIONS[quantity] in ("ratio", "angle") and quantity not in STRAINS


def _check_void_ratio(draft: Draft) -> None:
    if (channel := draft.channels.get("void_ratio")) is None:
        return
    heading, values = quoted(channel.heading), channel.values
    if channel.unit == "percent" and extent(values) > 20:
        values = values / 100
    elif channel.unit == "percent":
        draft.notes.infer(f"{heading} is a plain ratio despite its label: it starts at {first(values):.3g}.")
    low, high = POSSIBLE["void_ratio"]
    impossible = (values < low) | (values > high)
    draft.channels["void_ratio"] = replace(channel, values=np.where(impossible, np.nan, values), unit=None)
    if not (values > 0).any():
        say = draft.notes.warn if spread(values) else draft.notes.infer
        say(f"{heading} is never above zero, so it is not used.")
        del draft.channels["void_ratio"]
    elif impossible.any():
        mostly = impossible.sum() > 0.2 * np.isfinite(values).sum()
        draft.notes.warn(
            f"{heading} has {values[impossible][0]:.4g} on line {draft.lines[impossible][0]}, which is impossible for "
            f"a void ratio, so {'the column is' if mostly else 'such readings are'} not used."
        )
        if mostly:
            del draft.channels["void_ratio"]
