"""Every test of a borehole. One that cannot be read is skipped with a warning, and the others are still read."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from studies.common.errors import InputError
from studies.lab.draft import Draft
from studies.lab.formats.bro.oedometer import oedometer_draft
from studies.lab.formats.bro.state import specimen_state
from studies.lab.formats.bro.triaxial import triaxial_draft
from studies.sheets import limits
from studies.sheets.notes import Notes, counted, listed

_TRIAXIAL, _OEDOMETER = "ShearStressChangeDuringLoadingDetermination", "SettlementCharacteristicsDetermination"


def bro_drafts(text: str, notes: Notes) -> list[Draft]:
    drafts, skipped, others = [], defaultdict(list), defaultdict(list)
    for interval, test, name in _determinations(_parse(text)):
        depth = f"{(interval.findtext('.//{*}beginDepth') or '').strip()}m"
        if name not in (_TRIAXIAL, _OEDOMETER):
            others[name].append(depth)
            continue
        for stage in test.findall(".//{*}loadStage") or [test]:
            try:
                draft = triaxial_draft(test, stage) if name == _TRIAXIAL else oedometer_draft(test)
                drafts.append(replace(draft, parts=(depth,), state=specimen_state(interval, test, draft.notes)))
            except InputError as error:
                skipped[str(error)].append(depth)
    for reason, depths in skipped.items():
        notes.warn(f"Skipped {counted(len(depths), 'test')}, at {listed(depths)}: {reason}")
    if not drafts:
        raise InputError(
            " ".join(["no test of this BRO file can be read.", *notes.warnings])
            if skipped
            else "this XML holds no BRO triaxial or oedometer test. Only BHR-GT with laboratory results is read."
        )
    for name, depths in others.items():
        notes.infer(f"Skipped {name}, which is not a triaxial or oedometer test, at {listed(depths)}.")
    return [replace(draft, notes=notes + draft.notes) for draft in drafts]


def _determinations(root: Element) -> Iterator[tuple[Element, Element, str]]:
    """Each test (a "determination" in BRO), with its depth interval and its name.

    Its tag begins with a capital, unlike that of the element around it or of a simple property.
    """
    for interval in root.iterfind(".//{*}investigatedInterval"):
        for element in interval.iter():
            name = element.tag.rpartition("}")[2]
            if name.endswith("Determination") and name[0].isupper():
                yield interval, element, name


def _parse(text: str) -> Element:
    if len(text) > limits.XML_BYTES or text.count("<") > 2 * limits.XML_ELEMENTS:
        raise InputError(
            f"XML is read up to {limits.XML_BYTES // limits.MEGABYTE} MB and {limits.XML_ELEMENTS:,} elements. "
            "Download each borehole as a separate file."
        )
    try:
        return ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError(
            "the XML declares entities, which soiluq does not expand, for safety. Download it again."
        ) from None
    except (ParseError, ValueError) as error:
        raise InputError(f"the XML is damaged: {error}. Download it again.") from None
