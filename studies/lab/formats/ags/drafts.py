"""Every specimen of an AGS file. One that cannot be read is skipped with a warning, and the others are still read."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from studies.common.errors import InputError
from studies.lab.draft import Draft
from studies.lab.formats.ags.groups import Row, read_groups
from studies.lab.formats.ags.oedometer import oedometer_draft
from studies.lab.formats.ags.specimen import Key, Specimen, sample_key, specimen_key
from studies.lab.formats.ags.triaxial import triaxial_draft
from studies.sheets.notes import Notes, counted, listed

_GENERAL = {"TRET": "TREG", "TRIT": "TRIG", "TRIX": "TRIG", "CONS": "CONG"}
"""Each group of results, and the group that describes its specimens."""
_PARTICLE_DENSITY = ("LPDN", "CLSS")
_NOT_READ = {"SHBT": "shear box", "ESCT": "consolidation in a hydraulic cell"}


def ags_drafts(text: str, version: int, stress_unit: str | None, notes: Notes) -> list[Draft]:
    wanted = {*_GENERAL, *_GENERAL.values(), *_PARTICLE_DENSITY, *_NOT_READ, "ABBR"}
    groups = read_groups(text, version, wanted, notes)
    meanings = {
        row.cells.get("ABBR_CODE", "").upper(): row.cells.get("ABBR_DESC", "")
        for row in groups.get("ABBR", [])
        if row.cells.get("ABBR_HDNG") in ("TREG_TYPE", "TRIG_TYPE")
    }
    drafts, skipped = [], defaultdict(list)
    for specimen in _specimens(groups, stress_unit):
        try:
            drafts.append(oedometer_draft(specimen) if specimen.group == "CONS" else triaxial_draft(specimen, meanings))
        except InputError as error:
            skipped[str(error)].append(specimen.name)
    for reason, names in skipped.items():
        notes.warn(f"Skipped {counted(len(names), 'specimen')}, {listed(names)}: {reason}")
    if not drafts:
        general = sorted({parent for parent in _GENERAL.values() if groups.get(parent)})
        name, results = ("AGS 3", "TRIX") if version == 3 else ("AGS4", "TRET, TRIT")
        raise InputError(
            " ".join([f"no specimen of this {name} file can be read.", *notes.warnings])
            if notes.warnings
            else f"this {name} file has no rows in {results} or CONS, the groups of triaxial and oedometer results."
            + (
                f" The rows of {listed(general)} only describe the tests. Ask the laboratory for the results."
                * bool(general)
            )
        )
    if others := [f"{group} ({test})" for group, test in _NOT_READ.items() if groups.get(group)]:
        notes.infer(f"Groups of tests that are not read: {listed(others)}.")
    return [replace(draft, notes=draft.notes + notes) for draft in drafts]


def _specimens(groups: dict[str, list[Row]], stress_unit: str | None) -> Iterator[Specimen]:
    solids = _by(sample_key, [row for group in _PARTICLE_DENSITY for row in groups.get(group, [])])
    for group, parent in _GENERAL.items():
        own, of_sample = (_by(key, groups.get(parent, [])) for key in (specimen_key, sample_key))
        for key, rows in _by(specimen_key, groups.get(group, [])).items():
            sample = sample_key(rows[0])
            # A general row with a different specimen number is still used, if it is the only such row for the sample.
            general = own.get(key) or (of_sample[sample] if len(of_sample[sample]) == 1 else [])
            yield Specimen(group, rows, general + solids[sample], stress_unit)


def _by(key: Callable[[Row], Key], rows: list[Row]) -> defaultdict[Key, list[Row]]:
    found = defaultdict(list)
    for row in rows:
        found[key(row)].append(row)
    return found
