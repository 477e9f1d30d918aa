"""Sphinx's settings for `make docs`. The pages themselves are plain Markdown."""

import re
from pathlib import Path
from typing import Any

import diagonal_blocks

DOCS = Path(__file__).parent

project = "diagonal-blocks"
release = diagonal_blocks.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
html_theme = "furo"
html_title = f"{project} {release}"
html_theme_options = {"light_css_variables": {"code-font-size": "72%"}}  # 100 columns fit
html_show_copyright = False
html_copy_source = False
smartquotes = False  # it would turn the -- of a flag into a dash
toc_object_entries_show_parents = "hide"

myst_heading_anchors = 3
myst_fence_as_directive = ["math"]

default_role = "code"
add_module_names = False
autodoc_default_options = {"members": True, "special-members": "__call__"}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # numbers are annotated as `object`, which tells a reader nothing

# Page → the heading after which its tables list the pages below it in the sidebar.
CONTENTS = {"index": "## Manual", "api": "# Python reference", "proofs/index": "# Proofs"}
# Methods that the package's own modules call, and that are no part of the reference.
INTERNAL = {
    "block_arguments",
    "listed_spins",
    "has_every_spin",
    "released_only",
    "operator_entry",
    "entry",
    "unit",
}


def navigation(caption: str, table: str) -> str:
    rows = re.findall(r"(?m)^\| \[`?(.*?)`?\]\((.*?)\.\w+\)", table)
    entries = "".join(f"{title} <{page}>\n" for title, page in rows)
    options = ":hidden:\n" + f":caption: {caption}\n" * bool(caption)
    return f"\n```{{toctree}}\n{options}\n{entries}```\n" if rows else ""


def complete_page(app: Any, name: str, source: list[str]) -> None:
    """The README is the front page, and the tables of pages are the navigation."""
    if name == "index":
        readme = DOCS.parent / "README.md"
        app.env.note_dependency(readme)
        text = re.sub(r"\]\((?!https?:|#)", "](../", readme.read_text(encoding="utf-8"))
        source[0] = text.replace("](../docs/", "](")
    if name in CONTENTS:
        tables = source[0].split(CONTENTS[name])[1].split("\n## ")[0]
        first, *groups = re.split(r"(?m)^### (.*)", tables)
        for caption, table in [("", first), *zip(groups[::2], groups[1::2], strict=True)]:
            source[0] += navigation(caption, table)


def escape_moduli(
    app: Any, kind: str, name: str, item: Any, options: Any, lines: list[str]
) -> None:
    """In a docstring |G| is a modulus, and not a substitution of reStructuredText."""
    lines[:] = [re.sub(r"\|([^|\s]+)\|", r"\\|\1\\|", line) for line in lines]


def hide_private_fields(app: Any, kind: str, name: str, *rest: Any) -> tuple[Any, Any]:
    *_, signature, result = rest
    return signature and re.sub(r", _\w+=(\(\)|\w+)", "", signature), result


def skip_internal(app: Any, kind: str, name: str, *rest: Any) -> bool | None:
    return name in INTERNAL or None


def setup(app: Any) -> None:
    app.connect("source-read", complete_page)
    app.connect("autodoc-process-docstring", escape_moduli)
    app.connect("autodoc-process-signature", hide_private_fields)
    app.connect("autodoc-skip-member", skip_internal)
