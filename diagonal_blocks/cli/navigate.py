"""diagonal-blocks navigate."""

import json
from typing import Annotated

import typer

from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Jobs
from diagonal_blocks.cli.scan import Picture, check_picture, read_vary
from diagonal_blocks.cli.solve import Folder
from diagonal_blocks.errors import BlockError


def navigate(
    problem: ProblemFile,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME[=LOW:HIGH]",
            help="A parameter. Give up to six. Without a range, each stays within a quarter of "
            "its value.",
        ),
    ],
    output: Folder,
    extent: Annotated[
        bool, typer.Option("--extent", help="Go on to the least and greatest value of each.")
    ] = False,
    plot: Picture = None,
    max_evaluations: Annotated[
        str | None,
        typer.Option(metavar="N", help="Stop after so many.", show_default="100 for each name"),
    ] = None,
    as_json: Json = False,
    jobs: Jobs = None,
) -> None:
    """Walk from the file's point to an allowed one. The exit status is 0 only if all is found.

    \b
    Example:
      diagonal-blocks navigate examples/navigate.toml --vary delta_sigma --vary delta_epsilon \\
        --extent -o walk --plot walk.png
    """
    from diagonal_blocks import bootstrap

    check_picture(plot, output)
    walk = bootstrap.navigate(
        read_problem(problem, None),
        output,
        vary=read_vary(vary),
        extent=extent,
        max_evaluations=max_evaluations,
        jobs=jobs,
        progress=True,
    )
    print(json.dumps(walk.as_json(), indent=2) if as_json else walk)
    if plot is not None:
        walk.plot(plot)
    if not walk.complete:
        raise BlockError(walk.reason)


def register(app: typer.Typer) -> None:
    app.command()(navigate)
