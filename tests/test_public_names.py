"""The public names are promised, so a change to them must be deliberate."""

import inspect
import re

import pytest
import typer

import models
import studies
import uq
from studies.command import app
from tests.places import ROOT


@pytest.mark.parametrize("package", [studies, models, uq], ids=lambda package: package.__name__)
def test_the_manual_lists_exactly_the_public_names(package):
    page = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    table = re.search(rf"\| `{package.__name__}` \| Names \|(.*?)\n\n", page, re.DOTALL)[1]
    assert sorted(re.findall(r"`(\w+)`", table)) == sorted(package.__all__)
    assert [name for name in package.__all__ if not inspect.getdoc(getattr(package, name))] == []


def interface():
    """For each public function its arguments, those that may go by position first; for each command its flags."""
    found = {}
    for package in (studies, models, uq):
        for name in package.__all__:
            each = getattr(package, name)
            made_by_user = (
                inspect.isclass(each) and not issubclass(each, Exception | int) and not inspect.isabstract(each)
            )
            arguments = inspect.signature(each).parameters.values() if inspect.isfunction(each) or made_by_user else ()
            found[f"{package.__name__}.{name}"] = [a.name + "=" * (a.kind == a.KEYWORD_ONLY) for a in arguments]
    for name, command in typer.main.get_command(app).commands.items():
        found[f"soiluq {name}"] = [flag + "=" for each in command.params for flag in each.opts if flag.startswith("--")]
    return found


def test_nothing_promised_has_gone_or_moved():
    now = interface()
    for line in (ROOT / "tests" / "data" / "promised.txt").read_text(encoding="utf-8").splitlines():
        name, _, arguments = line.partition(":")
        positional = [each for each in arguments.split() if not each.endswith("=")]
        assert now[name][: len(positional)] == positional, name
        assert {each.rstrip("=") for each in arguments.split()} <= {each.rstrip("=") for each in now[name]}, name
