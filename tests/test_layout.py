"""What the import rules of pyproject.toml cannot see."""

import ast
import pkgutil

import models
from studies.command import COMMANDS, main
from tests.places import ROOT

STUDIES = ROOT / "studies"
MAY_NAME_A_MODEL = ("published", "reproduce", "export")


def test_each_command_is_the_folder_of_its_name():
    assert sorted(COMMANDS) == sorted(file.parent.name for file in STUDIES.glob("analyses/*/command.py"))
    assert sorted(COMMANDS) == sorted(file.parent.name for file in STUDIES.glob("analyses/*/__init__.py"))


def test_studies_ask_a_model_what_it_can_do_and_never_what_it_is():
    known = models.registered_models()
    names = {*known, *(model.__name__ for model in known.values()), "issubclass"}
    found = [
        (file.name, node.lineno, word)
        for file in STUDIES.rglob("*.py")
        if file.parent.name not in MAY_NAME_A_MODEL
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        for word in (getattr(node, field, None) for field in ("id", "attr", "value"))
        if isinstance(word, str) and word in names
    ]
    assert found == []


def test_the_script_of_an_earlier_editable_install_still_finds_the_command():
    assert pkgutil.resolve_name("studies.cli.app:main") is main
