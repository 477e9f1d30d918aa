"""`diagonal-blocks scalar-blocks`: the flags and the files of the program scalar_blocks."""

from pathlib import Path
from typing import Annotated

import typer

from diagonal_blocks.cli.run_options import Scheduler


def register(app: typer.Typer) -> None:
    app.command("scalar-blocks")(scalar_blocks)


def _write_executable(folder: Path | None) -> None:
    if folder is None:
        return
    from diagonal_blocks.runs.scalar_blocks_executable import rival, write_executable

    path = write_executable(folder)
    print(path)
    if other := rival(path):
        typer.echo(f"note: PATH also has {other}, and the first one on it is called", err=True)
    raise typer.Exit


def scalar_blocks(
    dim: Annotated[str, typer.Option("--dim", metavar="D", help="Spacetime dimension.")],
    order: Annotated[
        str,
        typer.Option(
            "--order", metavar="N", help="Goes into the file names. Series are never cut short."
        ),
    ],
    max_derivs: Annotated[
        str, typer.Option("--max-derivs", metavar="NMAX", help="Derivatives to order 2 NMAX - 1.")
    ],
    spin_ranges: Annotated[
        str, typer.Option("--spin-ranges", metavar="LIST", help="Spins, as in 0-26,49,50.")
    ],
    poles: Annotated[
        str, typer.Option("--poles", metavar="K", help="Keep the poles up to order K.")
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output-dir", metavar="DIR", help="The folder to write.")
    ],
    delta12: Annotated[str, typer.Option("--delta-12", metavar="X", help="Δ1 − Δ2.")] = "0",
    delta34: Annotated[str, typer.Option("--delta-34", metavar="Y", help="Δ3 − Δ4.")] = "0",
    precision: Annotated[
        str, typer.Option("--precision", metavar="BITS", help="Bits of each coefficient.")
    ] = "1024",
    num_threads: Annotated[
        int | None,
        typer.Option(
            "--num-threads",
            "--jobs",
            metavar="N",
            help="Worker processes.",
            show_default="every usable core",
        ),
    ] = None,
    output_ab: Annotated[
        bool, typer.Option("--output-ab", help="Derivatives in a and b, not in z and zbar.")
    ] = False,
    output_poles: Annotated[
        bool, typer.Option("--output-poles", help="End each file with its poles.")
    ] = False,
    scheduler: Scheduler = None,
    executable: Annotated[
        Path | None,
        typer.Option(
            "--write-executable",
            metavar="DIR",
            callback=_write_executable,
            is_eager=True,
            help="Only write DIR/scalar_blocks, a program that runs this command.",
        ),
    ] = None,
) -> None:
    """Write tables as the program scalar_blocks does, one file per spin.

    Example: diagonal-blocks scalar-blocks --dim 3 --order 60 --max-derivs 6 --spin-ranges 0-20
    --poles 14 --delta-12 0 --delta-34 0 --precision 665 --output-ab --output-poles -o blocks
    """
    from diagonal_blocks.arithmetic.numbers import spin_list
    from diagonal_blocks.formats.scalar_blocks import table_files
    from diagonal_blocks.runs.engine import Engine
    from diagonal_blocks.runs.scalar_blocks_folder import write_files

    files = table_files(
        dim=dim,
        order=order,
        nmax=max_derivs,
        spins=spin_list(spin_ranges, "--spin-ranges"),
        kept_pole_order=poles,
        delta12=delta12,
        delta34=delta34,
        precision=precision,
        ab=output_ab,
        with_poles=output_poles,
    )
    engine = Engine(jobs=num_threads, scheduler=scheduler, progress=True)
    strangers = write_files(files, output, engine)
    if strangers and output_ab:
        typer.echo(
            f"note: {output} also holds {strangers[0]}, and PyCFTBoot reads every file in a folder",
            err=True,
        )
