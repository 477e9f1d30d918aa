"""The table file: one `RationalBlock` as versioned JSON. docs/tables.md describes each field."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal
from pathlib import Path
from typing import Any

from flint import arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from diagonal_blocks.arithmetic.balls import exact_value
from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.normalization import divides_by_four, normalization_name
from diagonal_blocks.errors import InputError
from diagonal_blocks.rational.approximant import RationalBlock
from diagonal_blocks.rational.request import Request

FORMAT = "diagonal-blocks table"
VERSION = 1
_SIGNATURE = f'{{\n "format": "{FORMAT}"'.encode()
_NAME = re.compile(r"spin-(0|[1-9][0-9]*)\.json")
# What may differ between the files of one folder.
_PER_SPIN = ("spin", "delta_min")

Document = dict[str, Any]


def load_table(path: str | os.PathLike[str]) -> RationalBlock:
    """Read one file written by `write_tables` or `diagonal-blocks table`.

    >>> from tempfile import TemporaryDirectory
    >>> from diagonal_blocks import write_tables
    >>> with TemporaryDirectory() as folder:
    ...     load_table(write_tables(folder, d=3, spins=[2], order=3, poles=3)[2]).poles
    (2, 1/2, -3)
    """
    return _block(Path(path), read_document(Path(path)))


def load_tables(folder: str | os.PathLike[str]) -> dict[int, RationalBlock]:
    """Read every table of a folder, by rising spin.

    >>> from tempfile import TemporaryDirectory
    >>> from diagonal_blocks import write_tables
    >>> with TemporaryDirectory() as folder:
    ...     _ = write_tables(folder, d=3, spins="0,2", order=3, poles=4)
    ...     blocks = load_tables(folder)
    >>> round(float(blocks[2].evaluate(3)[0, 0]), 3)  # the stress tensor's block at z = 1/2
    0.333
    """
    if not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder; load_table reads a single file")
    blocks, families = {}, []
    for spin, path in table_paths(Path(folder)).items():
        document = read_document(path, spin)
        families.append(shared_parameters(document["parameters"]))
        if families[-1] != families[0]:
            raise InputError(f"{path} has other parameters than the tables beside it")
        blocks[spin] = _block(path, document)
    if not blocks:
        raise InputError(f"{folder} holds no tables: their names read {file_name(0)}")
    return blocks


def file_name(spin: int) -> str:
    return f"spin-{spin}.json"


def table_paths(folder: Path) -> dict[int, Path]:
    """The files of a folder that are named as tables, by rising spin."""
    matches = (_NAME.fullmatch(name) for name in os.listdir(folder))
    return dict(sorted((int(match[1]), folder / match[0]) for match in matches if match))


def parameters(request: Request) -> Document:
    """A request as JSON data, the same however its numbers were spelt."""
    return {
        name: _number_text(value) if isinstance(value, fmpq) else value
        for name, value in request._asdict().items()
    }


def shared_parameters(record: Mapping[str, object]) -> Document:
    return {name: value for name, value in record.items() if name not in _PER_SPIN}


def opening(request: Request) -> str:
    """The text that every table for this request starts with."""
    return "{\n" + _lines(_head(request))


def table_text(request: Request, block: RationalBlock, bound: arb | None = None) -> str:
    """The whole file, with one line for each polynomial. `bound` is the block's proved error."""
    base = "3 - 2 sqrt(2)" if divides_by_four(block.normalization) else "12 - 8 sqrt(2)"
    body = {
        "conventions": {
            "approximation": "h[m,n] = base^delta * numerators[m,n](delta) / prod(delta - pole)",
            "h[m,n]": "d^m/dt^m d^n/ds^n G at t = 1/2, s = 0, where z, zbar = t +- sqrt(s)",
            "base": base,
            "numerator": "sum of coefficients[k] * delta^k / denominator, from k = 0",
            "normalization": "'diagonal' is G(z, z) ~ z^delta as z -> 0",
            "error": "relative, for delta >= delta_min; estimate is measured, bound is proved",
        },
        "error": {
            "estimate": repr(float(block.error_estimate)),
            "bound": None if bound is None else _rounded_up(bound),
        },
        "poles": [exact_text(pole) for pole in block.poles],
    }
    numerators = {
        f"{m},{n}": {
            "denominator": str(block.numerators[m, n].denom()),
            "coefficients": [str(c) for c in block.numerators[m, n].numer().coeffs()],
        }
        for m, n in index("ts", block.order, block.d == 1)
    }
    checksum = _checksum(_head(request) | body | {"numerators": numerators})
    rows = ",\n".join(f'  "{key}": {json.dumps(row)}' for key, row in numerators.items())
    return (
        f"{opening(request)}{_lines(body)}"
        f' "numerators": {{\n{rows}\n }},\n "sha256": "{checksum}"\n}}\n'
    )


def read_document(path: Path, spin: int | None = None) -> Document:
    """The JSON of a table that is whole, unaltered and, if one is given, of this spin."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the table {path}: {error.strerror}") from error
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        if _SIGNATURE.startswith(data[: len(_SIGNATURE)]):
            raise InputError(f"{path} is truncated or damaged: it is not whole JSON") from error
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a diagonal-blocks table")
    if document.get("version") != VERSION:
        raise InputError(
            f"{path} has format version {document.get('version')}, and this release reads "
            f"version {VERSION}: upgrade diagonal-blocks"
        )
    if document.pop("sha256", None) != _checksum(document):
        raise InputError(f"{path} is damaged or was edited: its checksum does not match")
    if not all(isinstance(document.get(name), dict) for name in ("parameters", "error")):
        raise InputError(f"{path} is not a valid table: it lacks its parameters or its error")
    if spin is not None and document["parameters"].get("spin") != spin:
        raise InputError(f"{path} holds spin {document['parameters'].get('spin')}, not {spin}")
    return document


def load_requested(path: Path, request: Request) -> RationalBlock:
    """Read a table that must be the answer to `request`."""
    document = read_document(path)
    if document["parameters"] != parameters(request):
        raise InputError(f"{path} holds a table for other parameters")
    return _block(path, document)


def _block(path: Path, document: Document) -> RationalBlock:
    try:
        record = document["parameters"]
        numbers = ("d", "delta12", "delta34", "delta_min")
        d, delta12, delta34, delta_min = (rational(record[name], name) for name in numbers)
        tolerance = record["tolerance"]
        count = record["order"] + 1 if d == 1 else (record["order"] + 2) ** 2 // 4
        if len(document["numerators"]) != count:
            raise ValueError("the number of polynomials does not fit the order")
        return RationalBlock(
            d=d,
            spin=int(record["spin"]),
            order=int(record["order"]),
            delta12=delta12,
            delta34=delta34,
            tolerance=None if tolerance is None else rational(tolerance, "tolerance"),
            prec=int(record["prec"]),
            delta_min=delta_min,
            normalization=normalization_name(record["normalization"]),
            poles=tuple(rational(pole, "pole") for pole in document["poles"]),
            numerators={
                (m, n): _polynomial(document["numerators"][f"{m},{n}"])
                for m, n in index("ts", record["order"], d == 1)
            },
            error_estimate=float(document["error"]["estimate"]),
        )
    except (KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is not a valid table: {cause}") from error


def _polynomial(row: Document) -> fmpq_poly:
    return fmpq_poly(fmpz_poly([fmpz(c) for c in row["coefficients"]]), fmpz(row["denominator"]))


def _head(request: Request) -> Document:
    return {"format": FORMAT, "version": VERSION, "parameters": parameters(request)}


def _lines(fields: Document) -> str:
    """Indented fields of a JSON object, which more will follow."""
    return json.dumps(fields, indent=1).removeprefix("{\n").removesuffix("\n}") + ",\n"


def _checksum(document: Document) -> str:
    # Of the data and not of the bytes, so that other line ends or indentation do no harm.
    canonical = json.dumps(document, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _number_text(number: fmpq) -> str:
    text = exact_text(number)
    return format(Decimal(text), "e") if text.startswith("0.00000") else text


def _rounded_up(bound: arb) -> str:
    if not bound.is_finite():
        return "inf"
    value = exact_value(bound.mid()) + exact_value(bound.rad())
    upwards = Context(prec=4, rounding=ROUND_CEILING)
    return format(upwards.divide(int(value.p), int(value.q)), "e")
