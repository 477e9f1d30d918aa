"""The commands for one block: eval, derivs and series."""

import json
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer

from diagonal_blocks.arithmetic.balls import ball_json, ball_text
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.block import Block
from diagonal_blocks.cli import options

Point = Annotated[str, typer.Option("--z", metavar="Z", help="The point, such as 1/2 or 0.3+2j.")]
Conjugate = Annotated[
    str | None, typer.Option("--zbar", metavar="W", help="z̄, if it differs from z.")
]
At = Annotated[str, typer.Option("--at", metavar="T", help="The point z = z̄, between 0 and 1.")]
Coords = Annotated[
    str,
    typer.Option(
        "--coords", metavar="NAME", help="ts: z, z̄ = t ± √s. ab: z, z̄ = (a ± √b)/2. zzb: z and z̄."
    ),
]
Terms = Annotated[
    str, typer.Option("--terms", "--order", "-n", metavar="N", help="How many coefficients.")
]
Variable = Annotated[str, typer.Option("--variable", metavar="NAME", help="rho or z.")]
_HEADINGS = {"ts": "∂_t^m ∂_s^n G", "ab": "∂_a^m ∂_b^n G", "zzb": "∂_z^m ∂_z̄^n G"}


def evaluate(
    d: options.D,
    delta: options.Delta,
    spin: options.Spin,
    z: Point,
    zbar: Conjugate = None,
    delta12: options.Delta12 = "0",
    delta34: options.Delta34 = "0",
    normalization: options.Normalization = "diagonal",
    prec: options.Prec = None,
    digits: options.Digits = None,
    as_json: options.Json = False,
) -> None:
    """Print the value of a block.

    Every digit is correct, to one unit in the last place. The default accuracy is 256 bits.

    \b
    Example:
      diagonal-blocks eval --d 3 --delta 1.412625 --spin 0 --z 1/2 --digits 30
    """
    bits, shown = options.accuracy(prec, digits)
    block = Block(
        d=d, delta=delta, spin=spin, delta12=delta12, delta34=delta34, normalization=normalization
    )
    value = block.diagonal(z, prec=bits) if zbar is None else block(z, zbar, prec=bits)
    if as_json:
        _print_json(block, z=z, zbar=zbar or z, prec=bits, value=ball_json(value))
    else:
        print(ball_text(value, shown))


def derivs(
    d: options.D,
    delta: options.Delta,
    spin: options.Spin,
    order: options.Order,
    at: At = "1/2",
    coords: Coords = "ts",
    delta12: options.Delta12 = "0",
    delta34: options.Delta34 = "0",
    normalization: options.Normalization = "diagonal",
    prec: options.Prec = None,
    digits: options.Digits = None,
    as_json: options.Json = False,
) -> None:
    """Print a block's derivatives at a point of the diagonal.

    Every digit is correct, to one unit in the last place. The default accuracy is 256 bits.

    \b
    Example:
      diagonal-blocks derivs --d 3 --delta 3 --spin 2 --order 5 --digits 20
    """
    bits, shown = options.accuracy(prec, digits)
    block = Block(
        d=d, delta=delta, spin=spin, delta12=delta12, delta34=delta34, normalization=normalization
    )
    table = block.derivatives(order, at=at, coords=coords, prec=bits)
    if as_json:
        entries = {f"{m},{n}": ball_json(value) for (m, n), value in table.items()}
        _print_json(
            block, order=table.order, at=at, coords=table.coords, prec=bits, derivatives=entries
        )
    else:
        rows = ((m, n, ball_text(value, shown)) for (m, n), value in table.items())
        _print_rows(("m", "n", f"{_HEADINGS[table.coords]} at z = z̄ = {table.at}"), rows)


def series(
    d: options.D,
    delta: options.Delta,
    spin: options.Spin,
    terms: Terms = "10",
    variable: Variable = "rho",
    delta12: options.Delta12 = "0",
    delta34: options.Delta34 = "0",
    normalization: options.Normalization = "diagonal",
    as_json: options.Json = False,
) -> None:
    """Print exact series coefficients on the diagonal.

    G ∝ (4ρ)^Δ Σ b_n ρ^n = z^Δ Σ a_n z^n, with b_0 = a_0 = 1 in every normalization.

    \b
    Example:
      diagonal-blocks series --d 3 --delta 3 --spin 2 --terms 6 --variable z
    """
    block = Block(
        d=d, delta=delta, spin=spin, delta12=delta12, delta34=delta34, normalization=normalization
    )
    coefficients = [str(value) for value in block.series(terms, variable=variable)]
    in_z = variable.strip().lower() == "z"
    if as_json:
        _print_json(block, variable="z" if in_z else "rho", coefficients=coefficients)
    else:
        _print_rows(("n", "a_n" if in_z else "b_n"), enumerate(coefficients))


def _print_json(block: Block, **fields: Any) -> None:
    names = ("d", "delta", "spin", "delta12", "delta34")
    parameters = {name: exact_text(getattr(block, name)) for name in names}
    document = {"version": 1, **parameters, "normalization": block.normalization, **fields}
    print(json.dumps(document, indent=1))


def _print_rows(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Indices to the right, then the value on one line, however long, with signs in a column."""
    for *indices, value in (heading, *rows):
        padding = "" if str(value).startswith("-") else " "
        print(*(f"{index:>3}" for index in indices), f" {padding}{value}")


def register(app: typer.Typer) -> None:
    app.command("eval")(evaluate)
    app.command("derivs")(derivs)
    app.command("series")(series)
