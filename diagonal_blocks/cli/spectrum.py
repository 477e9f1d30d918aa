"""diagonal-blocks spectrum."""

import json
from pathlib import Path
from typing import Annotated

import typer

from diagonal_blocks.cli.options import Json


def spectrum(
    directory: Annotated[
        Path,
        typer.Argument(
            metavar="DIR", help="The folder of a solve with an objective, or of bisect."
        ),
    ],
    as_json: Json = False,
) -> None:
    """Estimate the operators and their OPE coefficients at a bound. They are not proved.

    Example: diagonal-blocks spectrum run
    """
    from diagonal_blocks import bootstrap

    found = bootstrap.spectrum(directory, progress=True)
    print(json.dumps(found.as_json(), indent=2) if as_json else found)


def register(app: typer.Typer) -> None:
    app.command()(spectrum)
