"""Writing the soil file."""

import os
from pathlib import Path

import numpy as np
import tomli_w

import uq
from studies.common.errors import InputError
from studies.common.files import check_writable, write_atomically
from studies.soils.entry import DISTRIBUTIONS, figures_stating
from studies.soils.error_table import error_lines
from studies.soils.file import FORMAT, PLAIN_FORMAT
from studies.soils.ridge_table import ridge_lines
from studies.soils.soil import Soil


def save_soil(soil: Soil, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write a soil to a soil file (TOML), which `load_soil` and the commands can read.

    The correlations are written as they were stated, before any repair.

    Args:
        soil: The soil to save.
        path: The file to write.
        force: Whether to replace a file that already exists.

    Raises:
        InputError: if the file exists and `force` is not set, if it cannot be written, or if a parameter has a
            distribution that a soil file cannot state.
    """
    for name, marginal in soil.parameters.marginals.items():
        if not isinstance(marginal, DISTRIBUTIONS.get(marginal.kind, ())):
            raise InputError(
                f"A soil file cannot state the distribution of {name} ({marginal.kind}). Use one of the built-in "
                f"distributions: {', '.join(DISTRIBUTIONS)}."
            )
    check_writable(Path(path), force)
    write_atomically(Path(path), soil_text(soil))


def soil_text(soil: Soil) -> str:
    """The text of the soil file. Numbers keep all their digits: rounding could make a correlation matrix invalid."""
    joint, errors = soil.parameters, soil.fit.errors if soil.fit else None
    head = {
        "format": FORMAT if errors else PLAIN_FORMAT,
        "name": soil.name,
        "description": soil.description,
        "model": soil.model.name,
    }
    lines = [tomli_w.dumps({key: value for key, value in head.items() if value}).rstrip()]
    if soil.stay_in_range:
        lines.append(
            "stay_in_range = true  # random draws are adjusted to keep each parameter within its admissible range"
        )

    lines.append("\n[parameters]")
    for name, about in soil.model.parameters().items():
        if name in joint.means:
            entry = _marginal(joint.marginals[name]) if name in joint.marginals else repr(joint.fixed[name])
            lines.append(f"{name} = {entry}  # {about.meaning}{'' if about.unit == '-' else f', {about.unit}'}")

    of_ranks = soil.stated_spearman is not None
    matrix = np.asarray(soil.stated_spearman if of_ranks else soil.stated_correlation)
    if not np.array_equal(matrix, np.eye(len(matrix))):
        lines += ["\n[spearman]" if of_ranks else "\n[correlation]", f"names = {_strings(joint.names)}", "matrix = ["]
        lines += [*(f"  {row}," for row in matrix.tolist()), "]"]
        if soil.hold:
            lines.append(f"hold = [{', '.join(map(_strings, soil.hold))}]")
    if soil.fit:
        record = {key: value for key, value in vars(soil.fit).items() if key not in ("errors", "ridge")}
        lines += ["\n" + tomli_w.dumps({"fit": record}).rstrip(), *(error_lines(errors) if errors else ())]
        lines += ridge_lines(soil.fit.ridge) if soil.fit.ridge else ()
    return "\n".join(lines) + "\n"


def _strings(names: tuple[str, ...]) -> str:
    return "[" + ", ".join(f'"{name}"' for name in names) + "]"


def _marginal(marginal: uq.Marginal) -> str:
    fields = [f"{key} = {float(value)!r}" for key, value in figures_stating(marginal).items()]
    if marginal.kind != "normal":
        fields.insert(2 if fields[0].startswith("mean") else 0, f'distribution = "{marginal.kind}"')
    return f"{{ {', '.join(fields)} }}"
