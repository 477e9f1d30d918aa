"""diagonal-blocks solve, and the solver's flags, which bisect shares."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from diagonal_blocks.cli.options import Json
from diagonal_blocks.cli.pmp import Margin, ProblemFile, read_problem
from diagonal_blocks.cli.run_options import Cache, Jobs, Scheduler
from diagonal_blocks.errors import BlockError

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap import Sdpb

Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The run's folder.")]
SdpbPath = Annotated[str, typer.Option("--sdpb", metavar="PATH", help="The solver.")]
SdpbOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--sdpb-option", metavar="NAME[=VALUE]", help="An option of SDPB's own. May be repeated."
    ),
]
Launcher = Annotated[
    str,
    typer.Option("--launcher", metavar="COMMAND", help="For SDPB 2 and 3, as in 'mpirun -n 4'."),
]
Converter = Annotated[
    str | None, typer.Option("--pmp2sdp", metavar="PATH", help="The converter of SDPB 2 and 3.")
]


def read_solver(path: str, options: list[str] | None, launcher: str, pmp2sdp: str | None) -> "Sdpb":
    from diagonal_blocks.bootstrap import Sdpb

    parsed: dict[str, object] = {}
    for option in options or ():
        name, *rest = re.split(r"\s*=\s*|\s+", option.strip(), maxsplit=1)
        value = rest[0] if rest else "true"
        parsed[name] = {"true": True, "false": False}.get(value.lower(), value)
    return Sdpb(path, parsed, launcher, pmp2sdp)


def solve(
    problem: ProblemFile,
    output: Folder,
    as_json: Json = False,
    margin: Margin = None,
    sdpb: SdpbPath = "sdpb",
    sdpb_option: SdpbOptions = None,
    launcher: Launcher = "",
    pmp2sdp: Converter = None,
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
        solver=read_solver(sdpb, sdpb_option, launcher, pmp2sdp),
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
        square = "mu^2" if stated.objective and stated.objective.ope else "lambda^2"
        print(solution.verdict + (f": {square} <= {result['bound']}" if "bound" in result else ""))
    if solution.verdict == "undecided":
        raise BlockError(f"SDPB decided nothing ({solution.reason}). See {output / 'sdpb.log'}")


def register(app: typer.Typer) -> None:
    app.command()(solve)
