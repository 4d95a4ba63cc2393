"""Reading the fields of a form."""

from collections.abc import Collection

from werkzeug.datastructures import MultiDict

from studies.common.errors import require_choice

Form = MultiDict[str, str]


def text(form: Form, name: str) -> str:
    """One line, without the spaces around it."""
    return "".join(letter for letter in form.get(name, "") if letter.isprintable()).strip()


def choice(form: Form, name: str, allowed: Collection[str]) -> str:
    """Whatever a command might take for a path comes through here, and so from a list of the page's own."""
    value = form.get(name, "")
    require_choice(name, value, list(allowed))
    return value
