"""The help of every command."""

import re
import shlex

import pytest
import typer

from studies.command import COMMANDS, app


def help_of(soiluq, *command):
    run = soiluq(*command, "--help")
    assert run.code == 0
    return re.sub(r"\x1b\[[\d;]*m", "", run.out)


@pytest.mark.parametrize("command", [(), *((name,) for name in typer.main.get_group(app).commands)], ids=" ".join)
def test_help_shows_no_python_types(soiluq, command):
    shown = help_of(soiluq, *command)
    assert "--help" in shown
    assert re.findall(r"<(?:bool|str|int|float|path|list)\S*|BOOLEAN|\{[A-Z]|\[\[", shown) == []


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_examples_that_it_accepts_and_explains_every_option(name):
    command = typer.main.get_group(app).commands[name]
    examples = [" ".join(each.split()) for each in command.help.split("\n\n") if each.startswith("Example: ")]
    assert examples
    for example in examples:
        _, program, called, *arguments = shlex.split(example)
        assert (program, called) == ("soiluq", name)
        command.make_context(name, arguments)
    assert [each.name for each in command.params if not each.help] == []
