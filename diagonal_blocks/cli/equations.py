"""diagonal-blocks equations."""

import json
from pathlib import Path
from typing import Annotated

import typer

from diagonal_blocks.cli.options import Json


def equations(
    problem: Annotated[
        Path, typer.Argument(metavar="PROBLEM", help="A problem file, or a stored problem.json.")
    ],
    as_json: Json = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX for a paper.")] = False,
) -> None:
    """Print the crossing equations of a problem, its sectors and the normalization of lambda^2.

    Example: diagonal-blocks equations examples/o3.toml --latex
    """
    from diagonal_blocks import bootstrap

    found = bootstrap.equations(bootstrap.load_problem(problem))
    if as_json:
        print(json.dumps(found.as_json() | ({"latex": found.latex()} if latex else {}), indent=2))
    else:
        print(found.latex() if latex else found)


def register(app: typer.Typer) -> None:
    app.command()(equations)
