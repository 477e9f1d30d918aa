"""diagonal-blocks solve."""

import json
from pathlib import Path
from typing import Annotated

import typer

from diagonal_blocks.cli import sdpb_options
from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import Margin, ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Cache, Jobs, Scheduler
from diagonal_blocks.errors import BlockError

Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The run's folder.")]


def solve(
    problem: ProblemFile,
    output: Folder,
    as_json: Json = False,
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
    """Run SDPB on a problem: allowed, excluded, or an optimal bound.

    \b
    Example:
      diagonal-blocks solve examples/ising.toml -o ising
    """
    from diagonal_blocks import bootstrap

    stated = read_problem(problem, margin)
    solution = bootstrap.solve(
        stated,
        output,
        solver=sdpb_options.read_solver(sdpb, sdpb_option, launcher, pmp2sdp, pmp2sdp_option),
        jobs=jobs,
        scheduler=scheduler,
        cache=cache,
        progress=True,
    )
    result = {"verdict": solution.verdict, "reason": solution.reason}
    if solution.bound is not None:
        result["bound"] = f"{solution.bound:f}"
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        square = stated.quantity.name
        print(solution.verdict + (f": {square} <= {result['bound']}" if "bound" in result else ""))
    if solution.verdict == "undecided":
        raise BlockError(f"SDPB decided nothing ({solution.reason}). See {output / 'sdpb.log'}")


def register(app: typer.Typer) -> None:
    app.command()(solve)
