"""diagonal-blocks bisect."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import Margin, ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Cache, Jobs, Scheduler
from diagonal_blocks.cli.sdpb_options import with_solver_flags
from diagonal_blocks.cli.solve import Folder

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap import Sdpb


@with_solver_flags
def bisect(
    problem: ProblemFile,
    between: Annotated[
        tuple[str, str], typer.Option(metavar="A B", help="An allowed value and an excluded one.")
    ],
    width: Annotated[str, typer.Option(metavar="W", help="Stop at an interval this narrow.")],
    output: Folder,
    sector: Annotated[
        str | None, typer.Option(metavar="S", help="Vary the gap in this sector.")
    ] = None,
    spin: Annotated[
        str | None, typer.Option(metavar="L", help="The spin of the gap. There is none at d = 1.")
    ] = None,
    vary: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Vary this parameter, or order. A may be above B."),
    ] = None,
    as_json: Json = False,
    solver: "Sdpb | str | None" = None,
    margin: Margin = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Find the largest allowed gap, or where a parameter becomes excluded, by bisection.

    \b
    Example:
      diagonal-blocks bisect examples/scalar-gap.toml --sector even --spin 0 \\
        --between 1.4 1.5 --width 0.001 -o gap
    """
    from diagonal_blocks import bootstrap
    from diagonal_blocks.bootstrap.searches.captions import caveats_json

    found = bootstrap.bisect(
        read_problem(problem, margin),
        output,
        sector=sector,
        spin=spin,
        vary=vary,
        between=between,
        width=width,
        solver=solver,
        jobs=jobs,
        scheduler=scheduler,
        cache=cache,
        progress=True,
    )
    if as_json:
        result = {
            "allowed": exact_text(found.allowed),
            "excluded": exact_text(found.excluded),
            "directory": str(found.directory),
        } | {name: getattr(found, name) for name in ("proved", "solver", "boundary", "note")}
        print(json.dumps(result | caveats_json(found._problem, found._bisected), indent=2))
    else:
        # Scripts read the first two lines.
        print(*(f"{label:<8} {text}" for label, text in found._summary()[1]), sep="\n")


def register(app: typer.Typer) -> None:
    app.command()(bisect)
