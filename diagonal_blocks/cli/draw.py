"""diagonal-blocks draw."""

from pathlib import Path
from typing import Annotated

import typer

from diagonal_blocks.cli.plot import Output
from diagonal_blocks.errors import InputError

Words = Annotated[str | None, typer.Option(metavar="TEXT", help="In place of ours. May be empty.")]
Ends = Annotated[tuple[str, str] | None, typer.Option(metavar="LO HI", help="The range shown.")]


def _marks(flags: list[str]) -> dict[str, object]:
    marks: dict[str, object] = {}
    for flag in flags:
        name, equals, place = flag.rpartition("=")
        if not equals:
            raise InputError(f"a mark reads NAME=X,Y or NAME=X, not {flag!r}")
        if name.strip() in marks:
            raise InputError(f"there are two marks named {name.strip()!r}")
        marks[name.strip()] = place
    return marks


def draw(
    runs: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="The folders of scans or islands.")
    ],
    output: Output,
    label: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="A run's name in the legend. Give one for each DIR."),
    ] = None,
    mark: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=X,Y",
            help="Mark a known theory, or with X alone draw a vertical line. May be repeated.",
        ),
    ] = None,
    title: Words = None,
    xlabel: Words = None,
    ylabel: Words = None,
    math: Annotated[
        bool, typer.Option("--math", help="In your texts, set $...$ as a formula.")
    ] = False,
    xlim: Ends = None,
    ylim: Ends = None,
) -> None:
    """Draw finished scans and islands over each other, without solving again.

    \b
    Example:
      diagonal-blocks draw order-7 order-11 -o orders.pdf --mark "3d Ising=0.5181489,1.412625"
    """
    from diagonal_blocks import bootstrap

    bootstrap.draw(
        runs,
        output,
        labels=label or None,
        marks=_marks(mark or []),
        title=title,
        xlabel=xlabel,
        ylabel=ylabel,
        math=math,
        xlim=xlim,
        ylim=ylim,
    )
    print(output)


def register(app: typer.Typer) -> None:
    app.command()(draw)
