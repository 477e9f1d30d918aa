"""diagonal-blocks solve."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import Margin, ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Cache, Jobs, Scheduler
from diagonal_blocks.cli.sdpb_options import with_solver_flags
from diagonal_blocks.errors import BlockError

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap import Sdpb

Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The run's folder.")]
Accuracy = Annotated[
    str | None,
    typer.Option(
        "--accuracy",
        metavar="X",
        help="The relative distance between a bound and the value attained.",
        show_default="1e-12",
    ),
]


@with_solver_flags
def solve(
    problem: ProblemFile,
    output: Folder,
    as_json: Json = False,
    solver: "Sdpb | str | None" = None,
    accuracy: Accuracy = None,
    margin: Margin = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Decide whether a spectrum is allowed or excluded, or find the best bound.

    \b
    Example:
      diagonal-blocks solve examples/ising.toml -o ising
    """
    from diagonal_blocks import bootstrap

    solution = bootstrap.solve(
        read_problem(problem, margin),
        output,
        solver=solver,
        accuracy=accuracy,
        jobs=jobs,
        scheduler=scheduler,
        cache=cache,
        progress=True,
    )
    if as_json:
        result = {
            name: getattr(solution, name) for name in ("verdict", "reason", "proved", "solver")
        }
        for name in "bound", "attained":
            if (value := getattr(solution, name)) is not None:
                result[name] = f"{value:f}"
        if solution.bound is not None:
            result["bound_proved"] = solution.bound_proved
        print(json.dumps(result, indent=2))
    else:
        print(solution)
    if solution.verdict == "undecided":
        if solution.solver == "builtin":
            raise BlockError(f"undecided: {solution.reason}")
        raise BlockError(f"SDPB decided nothing ({solution.reason}). See {output / 'sdpb.log'}")


def register(app: typer.Typer) -> None:
    app.command()(solve)
