"""diagonal-blocks pmp, and the arguments that solve and bisect share with it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from diagonal_blocks.cli.run_options import Cache, Jobs, Scheduler

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap import Problem

ProblemFile = Annotated[Path, typer.Argument(metavar="PROBLEM.toml", help="The problem file.")]
Margin = Annotated[
    str | None,
    typer.Option(
        "--margin",
        metavar="X",
        help="Ask for a functional that is positive with this much to spare, for certify.",
    ),
]


def read_problem(path: Path, margin: str | None) -> "Problem":
    from diagonal_blocks.bootstrap import load_problem

    problem = load_problem(path)
    return problem if margin is None else problem.replace(margin=margin)


def pmp(
    problem: ProblemFile,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="Ends in .json or .nsv (one file per matrix) for current SDPB, .xml for 1.0.",
        ),
    ],
    margin: Margin = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Write a bootstrap problem as input for SDPB.

    \b
    Example:
      diagonal-blocks pmp examples/ising.toml -o ising.json
    """
    from diagonal_blocks.bootstrap import write_pmp
    from diagonal_blocks.bootstrap.model.assumptions import spins_text
    from diagonal_blocks.bootstrap.pmp.spin_ladder import first_ladder

    question = read_problem(problem, margin)
    print(write_pmp(question, output, jobs=jobs, scheduler=scheduler, cache=cache, progress=True))
    if question.all_spins:
        typer.echo(
            f"note: in place of all spins this holds {spins_text(first_ladder(question))}. "
            "certify checks a functional on all spins",
            err=True,
        )


def register(app: typer.Typer) -> None:
    app.command()(pmp)
