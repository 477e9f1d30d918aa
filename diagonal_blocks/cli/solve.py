"""diagonal-blocks solve."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from diagonal_blocks.cli import sdpb_options
from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import Margin, ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Cache, Jobs, Scheduler
from diagonal_blocks.errors import BlockError, InputError

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap import Sdpb

Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The run's folder.")]
SolverName = Annotated[
    str | None,
    typer.Option(
        "--solver",
        metavar="NAME",
        help="builtin or sdpb.",
        show_default="builtin; a file with a list of spins may get sdpb",
    ),
]
Accuracy = Annotated[
    str | None,
    typer.Option(
        "--accuracy",
        metavar="X",
        help="The relative distance between a bound and the value attained.",
        show_default="1e-12",
    ),
]


def named_solver(name: str | None, sdpb: "Sdpb | None") -> "Sdpb | str | None":
    """Any flag of SDPB chooses it."""
    if sdpb is not None and name is not None and name.strip().lower() != "sdpb":
        raise InputError(f"--solver {name} takes none of SDPB's flags")
    return sdpb or name


def solve(
    problem: ProblemFile,
    output: Folder,
    as_json: Json = False,
    solver: SolverName = None,
    accuracy: Accuracy = None,
    margin: Margin = None,
    sdpb: sdpb_options.SdpbPath = None,
    sdpb_option: sdpb_options.SdpbOptions = None,
    launcher: sdpb_options.Launcher = None,
    pmp2sdp: sdpb_options.Converter = None,
    pmp2sdp_option: sdpb_options.ConverterOptions = None,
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

    flags = sdpb_options.read_solver(sdpb, sdpb_option, launcher, pmp2sdp, pmp2sdp_option)
    solution = bootstrap.solve(
        read_problem(problem, margin),
        output,
        solver=named_solver(solver, flags),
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
        print(json.dumps(result, indent=2))
    else:
        print(solution)
    if solution.verdict == "undecided":
        if solution.solver == "builtin":
            raise BlockError(f"undecided: {solution.reason}")
        raise BlockError(f"SDPB decided nothing ({solution.reason}). See {output / 'sdpb.log'}")


def register(app: typer.Typer) -> None:
    app.command()(solve)
