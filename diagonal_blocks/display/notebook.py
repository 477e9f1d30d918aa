"""How blocks, tables and summaries look in a notebook."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Context, Inexact
from html import escape
from typing import Any, Literal

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import ball_text, precision
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.conventions.coordinates import Index

DIGITS = 10
ROWS, COLUMNS = 24, 8
_VARIABLES = {"ts": ("t", "s"), "ab": ("a", "b"), "zzb": ("z", "z̄")}
Tone = Literal["good", "bad", "unsure", "plain"]
_COLOURS = {"good": "#2e8540", "bad": "#cd2026", "unsure": "#d98e04", "plain": "#888888"}


def decimal_text(value: fmpq, digits: int = 15) -> str:
    """A number to be read: exact if it has that few digits, else rounded and marked with dots.

    >>> decimal_text(fmpq(7, 5)), decimal_text(fmpq(1, 3), 4), decimal_text(fmpq(1, 10**21))
    ('1.4', '0.3333...', '1e-21')
    """
    context = Context(prec=digits)
    rounded = context.divide(int(value.p), int(value.q))
    mantissa, mark, exponent = f"{rounded:g}".partition("e")
    return f"{mantissa}{'...' if context.flags[Inexact] else ''}{mark}{exponent}"


def summary_html(headline: str, rows: Iterable[Sequence[object]], tone: Tone = "plain") -> str:
    """A headline over rows of cells, of which the first is a label. All text is escaped.

    ``tone`` colours the bar at the side: good for proved, bad for refuted, unsure for undecided.
    """
    body = ""
    for label, *cells in rows:
        body += f'<tr><th style="text-align: left">{escape(str(label))}</th>'
        body += "".join(f'<td style="text-align: left">{escape(str(c))}</td>' for c in cells)
        body += "</tr>"
    return (
        f'<div style="border-left: 4px solid {_COLOURS[tone]}; padding-left: 0.7em">'
        f"<strong>{escape(headline)}</strong><table>{body}</table></div>"
    )


def summary_text(headline: str, rows: Iterable[Sequence[object]]) -> str:
    """The same summary as plain text, in columns. The rows have one length."""
    table = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(["", *map(str.ljust, row, widths)]).rstrip() for row in table]
    return "\n".join([headline, *lines])


def block_latex(block: Mapping[str, Any], normalization: str) -> str:
    """G with its parameters. Nothing is computed, so a block at a pole displays too."""
    below = rf"\Delta = {_latex(block['delta'])},\; \ell = {_latex(block['spin'])}"
    above = f"d = {_latex(block['d'])}"
    if not (block["delta12"] == 0 and block["delta34"] == 0):
        for label, value in (("12", block["delta12"]), ("34", block["delta34"])):
            above += rf",\; \Delta_{{{label}}} = {_latex(value)}"
    name = normalization.replace("_", "-")
    remark = "" if name == "diagonal" else rf" \quad \text{{({name} normalization)}}"
    return rf"$\displaystyle G_{{{below}}}^{{{above}}}(z, \bar z){remark}$"


def _latex(value: int | fmpq | arb) -> str:
    if isinstance(value, arb):
        return _powers(value.str(DIGITS, more=True).replace("+/-", r"\pm"))
    return number_latex(fmpq(value), 30)


def number_latex(value: fmpq, width: int) -> str:
    """The exact number if it fits in `width` characters, else its first digits and dots."""
    text = exact_text(value)
    if len(text) <= width:
        return text
    with precision(64):
        digits, mark, exponent = arb(value).str(8, radius=False).partition("e")
    return _powers(rf"{digits}\ldots {mark}{exponent}")


def _powers(text: str) -> str:
    return re.sub(r"e\+?(-?[0-9]+)", r" \\times 10^{\1}", text)


def table_html(table: Mapping[Index, arb], coords: str, at: object, order: int) -> str:
    """The corner of the table with m down and n across, showing correct digits only."""
    rows = sorted({m for m, _ in table if m < ROWS})
    columns = sorted({n for _, n in table if n < COLUMNS})
    cells = {
        (m, n): escape(ball_text(value, DIGITS))
        for (m, n), value in table.items()
        if m < ROWS and n < COLUMNS
    }
    first, second = _VARIABLES[coords]
    caption = (
        f"∂<sub>{first}</sub><sup>m</sup> ∂<sub>{second}</sub><sup>n</sup> G "
        f"at z = z̄ = {escape(str(at))}, order {order}: "
        f"{len(cells)} of {len(table)} entries, to at most {DIGITS} digits"
    )
    heading = "".join(f"<th>n = {n}</th>" for n in columns)
    body = ""
    for m in rows:
        entries = "".join(f"<td>{cells.get((m, n), '')}</td>" for n in columns)
        body += f"<tr><th>{m}</th>{entries}</tr>"
    return (
        '<div style="overflow-x: auto"><table style="white-space: nowrap; text-align: right">'
        f"<caption>{caption}</caption><thead><tr><th>m</th>{heading}</tr></thead>"
        f"<tbody>{body}</tbody></table></div>"
    )
