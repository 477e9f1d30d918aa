"""The command that draws blocks."""

import re
from pathlib import Path
from typing import Annotated

import typer
from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer, rational, spin_list
from diagonal_blocks.cli import options
from diagonal_blocks.conventions.normalization import normalization_name
from diagonal_blocks.conventions.parameters import parameter, read_parameters
from diagonal_blocks.errors import InputError, LimitError

Spins = Annotated[
    str, typer.Option("--spin", "--spins", metavar="LIST", help="One spin, or 0,2,4 or 0-4.")
]
Output = Annotated[
    Path, typer.Option("-o", "--output", metavar="FILE", help="Ends in .png, .pdf or .svg.")
]
Delta = Annotated[
    str | None, typer.Option("--delta", metavar="X", help="Draw against z, at this Δ.")
]
Point = Annotated[
    str | None,
    typer.Option("--z", metavar="Z", help="Draw against Δ, at this z. The default is 1/2."),
]
Between = Annotated[
    tuple[str, str] | None,
    typer.Option("--between", metavar="LO HI", help="The range of the horizontal axis."),
]
Points = Annotated[str, typer.Option("--points", metavar="N", help="Points on each curve.")]
Log = Annotated[bool, typer.Option("--log", help="Draw log10 |G|.")]


def plot(
    d: options.D,
    spins: Spins,
    output: Output,
    delta: Delta = None,
    z: Point = None,
    between: Between = None,
    delta12: options.Delta12 = "0",
    delta34: options.Delta34 = "0",
    normalization: options.Normalization = "diagonal",
    points: Points = "301",
    log: Log = False,
) -> None:
    """Draw blocks on the diagonal, against z or against Δ.

    With --delta the horizontal axis is z. Without it the axis is Δ, and the poles are marked.

    Example: diagonal-blocks plot --d 3 --spins 0,2 --between -2 6 -o blocks.png
    """
    from diagonal_blocks import curves as grids
    from diagonal_blocks.display import block_plot, figures

    figures.check_output(output)
    if delta is not None and z is not None:
        raise InputError("give --delta to draw against z, or --z to draw against Δ, not both")
    name = normalization_name(normalization)
    count = integer(points, "--points", 2, grids.MAX_POINTS)
    listed = spin_list(spins) if re.search(r",|[0-9]\s*[-–−]", spins) else (spins,)
    if len(listed) > grids.MAX_CURVES:
        raise LimitError(f"one picture holds at most {grids.MAX_CURVES} spins")
    blocks = [
        read_parameters(d, "0" if delta is None else delta, s, delta12, delta34) for s in listed
    ]
    first, last = blocks[0], blocks[-1]
    if delta is None:
        at = _inside("1/2" if z is None else z, "--z")
        if at == 0:
            raise InputError("--z must be above 0 to draw against Δ")
        around_thresholds = max(fmpq(-2), first.spin - 10), last.spin + last.d + 3
        ends = [parameter(end, "delta") for end in between or around_thresholds]
        curves = [grids.against_delta(p, name, _grid(ends, count), at) for p in blocks]
        axis, fixed = r"$\Delta$", {"z": at}
    else:
        ends = [_inside(end, "--between") for end in between or ("0", "0.9")]
        curves = [grids.against_z(p, name, _grid(ends, count)) for p in blocks]
        axis, fixed = "$z$", {r"\Delta": first.delta}
    if first.a != 0 or first.b != 0:
        fixed |= {r"\Delta_{12}": -2 * first.a, r"\Delta_{34}": 2 * first.b}
    title = [
        f"${key} = {block_plot.label(value)}$" for key, value in ({"d": first.d} | fixed).items()
    ]
    if name != "diagonal":
        title.append(f"{name} normalization")
    figures.save(block_plot.draw(curves, axis, ",  ".join(title), log), output)


def _inside(text: str, flag: str) -> fmpq:
    z = rational(text, flag)
    if not 0 <= z < 1:
        raise InputError(f"{flag}: the block is real for 0 ≤ z < 1, and {text.strip()} is outside")
    return z


def _grid(ends: list[fmpq], count: int) -> list[fmpq]:
    low, high = ends
    if not float(low) < float(high):
        raise InputError(
            "--between takes the lower end first, and two ends that a picture resolves"
        )
    return [low + (high - low) * k / (count - 1) for k in range(count)]


def register(app: typer.Typer) -> None:
    app.command("plot")(plot)
