"""diagonal-blocks certify."""

import json
from pathlib import Path
from typing import Annotated

import typer

from diagonal_blocks.cli.run_options import Jobs, Scheduler
from diagonal_blocks.errors import InputError


def certify(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="DIR",
            help="The folder of solve, bisect, scan, island or region, or a certificate saved "
            "with --json. With --functional, also a problem file or pmp's output.",
        ),
    ],
    functional: Annotated[
        Path | None,
        typer.Option(
            "--functional",
            metavar="PATH",
            help="From your own SDPB run: its .out file, y.txt, z.txt or output folder.",
        ),
    ] = None,
    spins: Annotated[
        str | None,
        typer.Option("--spins", metavar="LIST", help="Check these too: 21-100, or all."),
    ] = None,
    allowed: Annotated[
        bool,
        typer.Option("--allowed", help="Check the stored solution, in place of the functional."),
    ] = False,
    plot: Annotated[
        Path | None,
        typer.Option(
            "--plot", metavar="FILE", help="Draw the functional or region: .png, .pdf, .svg."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Recheck every proof of a run, and its table. The exit status is 0 only if all holds.

    Example: diagonal-blocks certify run --spins all --plot functional.png
    """
    from diagonal_blocks import bootstrap

    if plot is not None:
        from diagonal_blocks.bootstrap.functionals import FUNCTIONAL
        from diagonal_blocks.display.figures import check_output
        from diagonal_blocks.formats.region_json import CLAIM

        if allowed:
            raise InputError("--plot draws a functional, and --allowed checks none")
        is_drawn = any((source / name).is_file() for name in (FUNCTIONAL, CLAIM))
        if source.is_dir() and functional is None and not is_drawn:
            raise InputError(f"--plot draws one functional, and {source} has no {FUNCTIONAL}")
        check_output(plot)
    certificate = bootstrap.certify(
        source,
        functional,
        spins=() if spins is None else spins,
        allowed=allowed,
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
    )
    print(json.dumps(certificate.as_json(), indent=2) if as_json else certificate)
    if plot is not None and hasattr(certificate, "plot"):
        certificate.plot(plot)
    if not certificate.proved:
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    app.command()(certify)
