"""Builds the manual as a site: `sphinx-build -W docs build/manual`. Neither the build nor the site needs a network."""

import re
from importlib import metadata

from sphinx.application import Sphinx

project = "soiluq"
release = metadata.version(project)
language = "en_GB"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4
highlight_language = "none"  # blocks with no language hold equations
smartquotes = False  # they would turn the prime of p' into a quotation mark

autodoc_default_options = {"members": True}
autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "soiluq manual"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False


def add_sidebar(app: Sphinx, name: str, source: list[str]) -> None:
    """Make the sidebar from the sections of the contents page, which can then stay plain Markdown.

    A page goes under the section in which its link starts a table row.
    """
    if name != app.config.root_doc:
        return
    trees = []
    for section in source[0].split("\n## ")[1:]:
        if pages := re.findall(r"^\| \[([^]]+)\]\(([\w/-]+)\.md\)", section, re.MULTILINE):
            entries = "\n".join(f"{title} <{page}>" for title, page in pages)
            trees.append(f"```{{toctree}}\n:hidden:\n:caption: {section.splitlines()[0]}\n\n{entries}\n```")
    source[0] = "\n\n".join([source[0], *trees])


def read_as_markdown(app: Sphinx, what: str, name: str, subject: object, options: object, lines: list[str]) -> None:
    """Docstrings mark code with single backticks, and mean `*`, `|` and `_` literally. Autodoc expects reST."""

    def converted(found: re.Match[str]) -> str:
        if code := found["code"]:
            return f"``{' '.join(code.split())}``" + "\\ " * found.string[found.end() :][:1].isalnum()
        return f"\\{found[0]}"

    lines[:] = re.sub(r"`+(?P<code>[^`]+)`+|[*|\\]|_\b", converted, "\n".join(lines)).split("\n")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_sidebar)
    app.connect("autodoc-process-docstring", read_as_markdown, priority=400)  # before Napoleon adds its own markup
