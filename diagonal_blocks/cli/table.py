"""`diagonal-blocks table`: blocks as functions of Δ, one file per spin."""

from pathlib import Path
from typing import Annotated

import typer

from diagonal_blocks.cli.options import D, Delta12, Delta34, Normalization, Order, Prec, accuracy
from diagonal_blocks.cli.run_options import Cache, Jobs, Scheduler


def register(app: typer.Typer) -> None:
    app.command()(table)


def table(
    d: D,
    spins: Annotated[
        str, typer.Option("--spins", metavar="LIST", help="As in 0-20, 0,2,4 or 0-26,49,50.")
    ],
    order: Order,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write or complete.")
    ],
    delta12: Delta12 = "0",
    delta34: Delta34 = "0",
    tolerance: Annotated[
        str | None,
        typer.Option("--tolerance", metavar="T", help="Relative error.", show_default="1e-30"),
    ] = None,
    poles: Annotated[
        str | None,
        typer.Option("--poles", metavar="N", help="Number of poles, in place of a tolerance."),
    ] = None,
    prec: Prec = None,
    delta_min: Annotated[
        str | None,
        typer.Option(
            "--delta-min", metavar="X", help="The lowest Δ.", show_default="the unitarity bound"
        ),
    ] = None,
    normalization: Normalization = "diagonal",
    prove: Annotated[
        bool, typer.Option("--prove", help="Store a proved error bound beside the estimate.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cache: Cache = None,
) -> None:
    """Write blocks as functions of Δ, one JSON file per spin.

    Run it again to finish an interrupted folder, or to add spins to one.

    Example: diagonal-blocks table --d 3 --spins 0-20 --order 11 --tolerance 1e-20 -o tables
    """
    from diagonal_blocks.runs.table_folder import write_tables

    write_tables(
        output,
        d=d,
        spins=spins,
        order=order,
        delta12=delta12,
        delta34=delta34,
        tolerance=tolerance,
        poles=poles,
        prec=accuracy(prec, None)[0],
        delta_min=delta_min,
        normalization=normalization,
        prove=prove,
        jobs=jobs,
        scheduler=scheduler,
        cache=cache,
        progress=True,
    )
