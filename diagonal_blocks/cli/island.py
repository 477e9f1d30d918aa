"""diagonal-blocks island."""

import json
from typing import Annotated

import typer

from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Jobs, Scheduler
from diagonal_blocks.cli.scan import Picture, check_picture, read_vary
from diagonal_blocks.cli.solve import Folder
from diagonal_blocks.errors import BlockError


def island(
    problem: ProblemFile,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME[=LOW:HIGH]",
            help="A parameter. Give two. Without a range, each stays within a quarter of its "
            "value.",
        ),
    ],
    output: Folder,
    plot: Picture = None,
    resolution: Annotated[
        str | None,
        typer.Option(
            metavar="X",
            help="The distance within a pair of points, over the island's size.",
            show_default="0.05",
        ),
    ] = None,
    max_points: Annotated[
        str | None, typer.Option(metavar="N", help="Stop after so many.", show_default="400")
    ] = None,
    as_json: Json = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Trace the allowed region around the file's point. The exit status is 0 only if it closes.

    \b
    Example:
      diagonal-blocks island examples/island.toml --vary delta_sigma --vary delta_epsilon \\
        -o island --plot island.png
    """
    from diagonal_blocks import bootstrap
    from diagonal_blocks.bootstrap.searches.captions import caveats_json, point_json, with_spins

    check_picture(plot, output)
    found = bootstrap.island(
        read_problem(problem, None),
        output,
        vary=read_vary(vary),
        resolution=resolution,
        max_points=max_points,
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
    )
    result = {
        "closed": found.closed,
        "reason": found.reason,
        "boundary": [
            {"allowed": point_json(a), "excluded": point_json(b)} for a, b in found.boundary
        ],
        "points": list(map(point_json, found.points)),
        **caveats_json(found._problem, None),
    }
    print(json.dumps(result, indent=2) if as_json else found)
    if plot is not None:
        found.plot(plot)
    if not found.closed:
        raise BlockError(with_spins(found.reason, found._problem))


def register(app: typer.Typer) -> None:
    app.command()(island)
