"""The parts of a zipped workbook."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml import ElementTree


def part(archive: ZipFile, name: str) -> bytes:
    """A file inside the archive, or b"" if there is none. Some programs change the names' case or use backslashes."""
    found = [each for each in archive.namelist() if each.replace("\\", "/").lower() == name.lower()]
    return archive.read(found[0]) if found else b""


def elements(archive: ZipFile, name: str, path: str) -> Iterator[Element]:
    if content := part(archive, name):
        yield from ElementTree.fromstring(content).iterfind(path)


def related_parts(archive: ZipFile, workbook: str) -> dict[str, str]:
    """The name of each part that the workbook refers to, by the identifier that it uses."""
    links = elements(archive, f"xl/_rels/{workbook}.rels", "{*}Relationship")
    targets = {link.get("Id", ""): link.get("Target", "") for link in links}
    return {key: each.lstrip("/") if each.startswith(("/", "xl/")) else f"xl/{each}" for key, each in targets.items()}


def local(name: str) -> str:
    """A tag or an attribute without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}
