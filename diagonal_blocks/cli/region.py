"""diagonal-blocks region."""

import json
from typing import Annotated

import typer

from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Jobs, Scheduler
from diagonal_blocks.cli.scan import Picture, check_picture, read_vary
from diagonal_blocks.cli.solve import Folder

_RANGE = "NAME=LOW:HIGH"


def region(
    problem: ProblemFile,
    vary: Annotated[
        list[str], typer.Option(metavar=_RANGE, help="A side of the window. Give one to three.")
    ],
    output: Folder,
    resolution: Annotated[
        str | None,
        typer.Option(
            metavar="X",
            help="The sides of a box that is split no further, over the window's.",
            show_default="1/16",
        ),
    ] = None,
    spare: Annotated[
        list[str] | None,
        typer.Option(metavar=_RANGE, help="A side of a box that is not attempted."),
    ] = None,
    plot: Picture = None,
    as_json: Json = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Exclude whole boxes of parameters, and state what remains as a theorem.

    \b
    Example:
      diagonal-blocks region examples/regions/gap.toml --vary delta_phi=0.51:0.55 \\
        --vary gap=1.2:2 -o gap
    """
    from diagonal_blocks import bootstrap

    check_picture(plot, output)
    found = bootstrap.region(
        read_problem(problem, None),
        output,
        vary=read_vary(vary),
        resolution=resolution,
        spare=read_vary(spare or []),
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
    )
    print(json.dumps(found.as_json(), indent=2) if as_json else found)
    if plot is not None:
        found.plot(plot)


def register(app: typer.Typer) -> None:
    app.command()(region)
