"""SymPy expressions as Python source that imports nothing and works in any ring."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.printing.pycode import PythonCodePrinter

_HEADER = '''"""{summary}

Written by `make derive` from derivations/{name}.py. Do not edit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
'''


@dataclass(frozen=True)
class Function:
    """A function that returns `result`: an expression, or nested tuples or a dict of them.

    `shorthands` are symbols in the result and their values in terms of the arguments.
    """

    name: str
    summary: str
    arguments: Sequence[sp.Symbol]
    result: Any
    shorthands: Sequence[tuple[sp.Symbol, sp.Expr]] = ()


@dataclass(frozen=True)
class Module:
    summary: str
    functions: Sequence[Function]


def source(name: str, module: Module) -> str:
    """The text of generated/`name`.py."""
    header = _HEADER.format(summary=module.summary, name=name)
    return "\n\n".join([header, *map(_function, module.functions)])


def _function(function: Function) -> str:
    arguments = ", ".join(f'{symbol}: "Any"' for symbol in function.arguments)
    lines = [f'def {function.name}({arguments}) -> "Any":', f'    """{function.summary}"""']
    used = _symbols(function.result)
    for symbol, value in function.shorthands:
        if symbol in used:
            lines.append(f"    {symbol} = {_expression(value)}")
    lines.append(f"    return {_nested(function.result, '    ')}")
    return "\n".join(lines) + "\n"


def _symbols(result: Any) -> set[sp.Symbol]:
    if isinstance(result, dict | tuple | list):
        items = result.values() if isinstance(result, dict) else result
        return set().union(*map(_symbols, items))
    return set(sp.sympify(result).free_symbols)


def _nested(result: Any, indent: str) -> str:
    inner = indent + "    "
    if isinstance(result, dict):
        rows = [f"{inner}{key}: {_nested(value, inner)},\n" for key, value in result.items()]
        return f"{{\n{''.join(rows)}{indent}}}"
    if isinstance(result, tuple | list):
        rows = [f"{inner}{_nested(value, inner)},\n" for value in result]
        return f"(\n{''.join(rows)}{indent})"
    return _expression(sp.sympify(result))


def _expression(expression: sp.Expr) -> str:
    """Factors in Horner form, over one denominator: Python would read 1/2 as a float."""
    (top, above), (bottom, below) = map(sp.factor_list, sp.fraction(sp.together(expression)))
    constant = sp.Rational(top, bottom)
    if constant.q == 1 and not below:
        return _product(constant.p, above)
    if not above and not below:
        raise ValueError(f"the constant {expression} has no exact form in every ring")
    return f"{_product(constant.p, above)}/({_product(constant.q, below)})"


def _product(constant: int, factors: list[tuple[sp.Expr, int]]) -> str:
    printer = PythonCodePrinter()  # the printer behind lambdify
    texts = [] if constant == 1 and factors else [str(constant)]
    for base, power in factors:
        assert all(number.is_Integer for number in base.atoms(sp.Number))
        polynomial = sp.Poly(base)
        symbols = sorted(polynomial.gens, key=lambda x: (-polynomial.degree(x), x.name))
        text = printer.doprint(sp.horner(base, *symbols))
        texts.append(
            (text if base.is_Symbol else f"({text})") + (f"**{power}" if power > 1 else "")
        )
    return "*".join(texts)
