"""Flags that several commands share. Numbers stay text until the library reads them."""

from typing import Annotated

import typer

from diagonal_blocks.arithmetic.balls import DEFAULT_PREC
from diagonal_blocks.arithmetic.numbers import integer
from diagonal_blocks.conventions.normalization import NORMALIZATIONS
from diagonal_blocks.errors import InputError
from diagonal_blocks.limits import MAX_PREC

D = Annotated[str, typer.Option("--d", metavar="D", help="Dimension of space, at least 1.")]
Delta = Annotated[
    str, typer.Option("--delta", metavar="X", help="Dimension Δ of the exchanged operator.")
]
Spin = Annotated[str, typer.Option("--spin", metavar="L", help="Its spin ℓ.")]
Delta12 = Annotated[str, typer.Option("--delta12", metavar="X", help="Δ1 − Δ2.")]
Delta34 = Annotated[str, typer.Option("--delta34", metavar="X", help="Δ3 − Δ4.")]
Normalization = Annotated[
    str,
    typer.Option("--normalization", metavar="NAME", help=f"One of {', '.join(NORMALIZATIONS)}."),
]
Order = Annotated[str, typer.Option("--order", metavar="N", help="Derivative order Λ.")]
Prec = Annotated[str | None, typer.Option("--prec", metavar="N", help="Accuracy in bits.")]
Digits = Annotated[
    str | None, typer.Option("--digits", metavar="N", help="Accuracy in decimal digits.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def accuracy(prec: str | None, digits: str | None) -> tuple[int, int]:
    """Bits to ask for and digits to print, from --prec or --digits."""
    if prec is not None and digits is not None:
        raise InputError("give --prec or --digits, not both")
    if digits is not None:
        count = integer(digits, "--digits", 1, MAX_PREC * 3 // 10)
        return count * 3322 // 1000 + 8, count
    bits = DEFAULT_PREC if prec is None else integer(prec, "--prec", 1, MAX_PREC)
    return bits, max(bits * 30102 // 100000, 1)
