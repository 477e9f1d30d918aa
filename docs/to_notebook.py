"""Write examples/tutorial.ipynb from docs/tutorial.md: python docs/to_notebook.py"""

import json
import re
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("tutorial.md")
NOTEBOOK = PAGE.parents[1] / "examples/tutorial.ipynb"


def prose(text: str) -> str:
    """The text between two pieces of code, as Jupyter reads it from the folder examples."""
    # Printed results and pictures are left out, since the cells produce them.
    text = re.sub(r"(?ms)^```text\n.*?^```\n|^!\[[^\n]*\n", "", text)
    text = re.sub(r"(?ms)^```math\n(.*?)^```", r"$$\n\1$$", text)
    return re.sub(r"\]\((?!https?:|\.\./)", "](../docs/", text).strip()


def cell(number: int, text: str) -> dict[str, Any]:
    common = {"id": f"cell-{number}", "metadata": {}}
    if number % 2 == 0:
        return {"cell_type": "markdown", **common, "source": prose(text).splitlines(True)}
    source = text.strip().splitlines(True)
    return {"cell_type": "code", **common, "source": source, "execution_count": None, "outputs": []}


def notebook(page: str) -> str:
    pieces = re.split(r"(?ms)^```python\n(.*?)^```\n", page)
    cells = [cell(number, text) for number, text in enumerate(pieces)]
    document = {
        "cells": [entry for entry in cells if entry["source"]],
        "metadata": {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    NOTEBOOK.write_text(notebook(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
