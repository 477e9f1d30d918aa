"""diagonal-blocks scan, and the arguments that island shares with it."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import Margin, ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Cache, Jobs, Scheduler
from diagonal_blocks.cli.sdpb_options import with_solver_flags
from diagonal_blocks.cli.solve import Accuracy, Folder
from diagonal_blocks.errors import BlockError, InputError

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap import Sdpb

Picture = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw it: .png, .pdf or .svg.")
]


def read_vary(flags: list[str]) -> dict[str, str | None]:
    """NAME=RANGE, or NAME alone. The library reads the ranges."""
    vary: dict[str, str | None] = {}
    for flag in flags:
        name, equals, stated = (part.strip() for part in flag.partition("="))
        if name in vary:
            raise InputError(f"{name} is varied twice")
        vary[name] = stated if equals else None
    return vary


def check_picture(plot: Path | None, output: Path) -> None:
    """The picture may go into the run's folder, which need not exist yet."""
    from diagonal_blocks.display.figures import check_output

    if plot is not None:
        is_inside = plot.absolute().parent == output.absolute() and not output.exists()
        check_output(Path(plot.name) if is_inside else plot)


@with_solver_flags
def scan(
    problem: ProblemFile,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=LOW:HIGH:COUNT",
            help="A parameter or order, with both ends included, or NAME=2,3,10 for a list of "
            "values. May be repeated.",
        ),
    ],
    output: Folder,
    plot: Picture = None,
    sector: Annotated[
        str | None, typer.Option(metavar="S", help="Bisect the gap in this sector at each point.")
    ] = None,
    spin: Annotated[str | None, typer.Option(metavar="L", help="The spin of that gap.")] = None,
    bisect: Annotated[
        str | None, typer.Option(metavar="NAME", help="Bisect on this parameter at each point.")
    ] = None,
    between: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="A B", help="A value that every point allows, and one that none does."
        ),
    ] = None,
    width: Annotated[
        str | None, typer.Option(metavar="W", help="Stop at an interval this narrow.")
    ] = None,
    as_json: Json = False,
    solver: "Sdpb | str | None" = None,
    accuracy: Accuracy = None,
    margin: Margin = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Solve or bisect at every point of a grid, and write DIR/scan.csv.

    \b
    Example:
      diagonal-blocks scan examples/kink.toml --vary delta_phi=0.51:0.53:5 \\
        --sector even --spin 0 --between 1 1.8 --width 0.001 -o kink --plot kink.png
    """
    from diagonal_blocks import bootstrap
    from diagonal_blocks.bootstrap.reports.layers import drawn_names
    from diagonal_blocks.bootstrap.searches.captions import caveats_json, point_json
    from diagonal_blocks.bootstrap.searches.points import UNANSWERED
    from diagonal_blocks.bootstrap.searches.ranges import read_axes

    question = read_problem(problem, margin)
    stated = {name: text or "" for name, text in read_vary(vary).items()}
    if plot is not None:
        drawn_names(read_axes(question, stated))
    check_picture(plot, output)
    found = bootstrap.scan(
        question,
        output,
        vary=stated,
        sector=sector,
        spin=spin,
        bisect=bisect,
        between=between,
        width=width,
        solver=solver,
        accuracy=accuracy,
        jobs=jobs,
        scheduler=scheduler,
        cache=cache,
        progress=True,
    )
    points = list(map(point_json, found.points))
    result = {"proved": found.proved, "solver": found.solver, "points": points}
    caveats = caveats_json(question, found._bisected)
    print(json.dumps(result | caveats, indent=2) if as_json else found)
    if plot is not None:
        found.plot(plot)
    if all(point.verdict in UNANSWERED for point in found.points):
        raise BlockError("every point is undecided, or has values that the problem cannot take")


def register(app: typer.Typer) -> None:
    app.command()(scan)
