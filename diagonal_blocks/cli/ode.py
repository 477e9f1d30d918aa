"""The command that prints the differential operator."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from diagonal_blocks.cli import options
from diagonal_blocks.conventions.normalization import normalization_name
from diagonal_blocks.conventions.parameters import parameter
from diagonal_blocks.errors import InputError

if TYPE_CHECKING:
    from diagonal_blocks.theory import DifferentialOperator

Variable = Annotated[
    str, typer.Option("--variable", metavar="NAME", help="z, rho or, if Δ12 or Δ34 is 0, Z.")
]
Factor = Annotated[
    str | None,
    typer.Option("--factor", metavar="CASE", help="Print two factors: scalar, twist, d=1 or d=3."),
]
Latex = Annotated[bool, typer.Option("--latex", help="Print the LaTeX alone.")]
ANY = "any"
_SYMBOLS = {"d": "d", "delta": "Delta", "spin": "ell", "delta12": "Delta12", "delta34": "Delta34"}


def ode(
    d: options.D = ANY,
    delta: options.Delta = ANY,
    spin: options.Spin = ANY,
    delta12: options.Delta12 = "0",
    delta34: options.Delta34 = "0",
    normalization: options.Normalization = "diagonal",
    variable: Variable = "z",
    factor: Factor = None,
    latex: Latex = False,
    as_json: options.Json = False,
) -> None:
    """Print the operator that annihilates a block on the diagonal.

    Its exponents and its LaTeX follow. A parameter given as "any" stays a symbol.

    Example: diagonal-blocks ode --d 3 --delta any --spin 0 --variable rho
    """
    if latex and as_json:
        raise InputError("give --latex or --json, not both; the JSON holds the LaTeX")
    if factor is not None and variable.strip() != "z":
        raise InputError("the factors are in z, so --factor takes no other --variable")
    normalization_name(normalization)  # the operator is the same in all of them

    import sympy

    from diagonal_blocks import theory

    texts = zip(_SYMBOLS.items(), (d, delta, spin, delta12, delta34), strict=True)
    values: dict[str, Any] = {
        name: sympy.Symbol(symbol) if text.strip().lower() == ANY else parameter(text, name)
        for (name, symbol), text in texts
    }
    if factor is None:
        operators = {"operator": theory.ode(variable=variable, **values)}
    else:
        operators = dict(
            zip(("left", "right"), theory.factorization(factor, **values), strict=True)
        )
    if latex:
        print("\n\\circ\n".join(_bracketed(operators)))
    elif as_json:
        records = {name: _record(operator) for name, operator in operators.items()}
        print(json.dumps({"version": 1, **records}, indent=1))
    else:
        print("\n\n".join(_text(name, operator) for name, operator in operators.items()))


def _bracketed(operators: dict[str, DifferentialOperator]) -> list[str]:
    sources = [operator.latex() for operator in operators.values()]
    return sources if len(sources) == 1 else [rf"\left[{source}\right]" for source in sources]


def _record(operator: DifferentialOperator) -> dict[str, Any]:
    points = (
        ("0", "1", "-1", "infinity") if str(operator.variable) == "rho" else ("0", "1", "infinity")
    )
    return {
        "variable": str(operator.variable),
        "coefficients": [str(coefficient) for coefficient in operator.coefficients],
        "exponents": {point: [str(s) for s in operator.exponents(point)] for point in points},
        "latex": operator.latex(),
    }


def _text(name: str, operator: DifferentialOperator) -> str:
    record = _record(operator)
    exponents = (f"exponents at {x}: {', '.join(s)}" for x, s in record["exponents"].items())
    return "\n".join([f"{name}:", str(operator), "", *exponents, "", "LaTeX:", record["latex"]])


def register(app: typer.Typer) -> None:
    app.command("ode")(ode)
