"""The files of the program scalar_blocks: its names, pole sets, normalization and layout."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import floor, log10
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import exact_text, integer, rational
from diagonal_blocks.conventions.coordinates import Index, ab_to_zzb
from diagonal_blocks.errors import InputError
from diagonal_blocks.rational import RationalBlock
from diagonal_blocks.rational.request import Request, read_request

MAX_KEPT_POLE_ORDER = 120
_MAX_NAME_LENGTH = 230  # file systems allow 255, and the temporary name is longer
_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
POLES_RULE = " shiftedPoles -> "


class TableFile(NamedTuple):
    """Everything that fixes one file."""

    name: str
    request: Request
    kept_pole_order: int
    coords: str
    digits: int
    with_poles: bool


def table_files(
    *,
    dim: str,
    order: str,
    nmax: str,
    spins: Sequence[int],
    kept_pole_order: str,
    delta12: str,
    delta34: str,
    precision: str,
    ab: bool,
    with_poles: bool,
) -> list[TableFile]:
    """Check the flags of scalar_blocks, given as typed, and list the files that they ask for."""
    count = integer(nmax, "--max-derivs", 1, limits.MAX_ORDER // 2)
    # Below 2 the set lacks the pole on the scalar unitarity bound.
    kept = integer(kept_pole_order, "--poles", 2, MAX_KEPT_POLE_ORDER)
    # The files show their digits but not --precision, so the digits alone fix the contents.
    digits = integer(precision, "--precision", 16, limits.MAX_PREC - 16) * 30103 // 100000 + 2
    coords = "ab" if ab else "zzb"
    head = (
        f"{coords}DerivTable-d{_spelling(dim, '--dim')}-delta12-{_spelling(delta12, '--delta-12')}"
        f"-delta34-{_spelling(delta34, '--delta-34')}"
    )
    tail = f"nmax{count}-keptPoleOrder{kept}-order{integer(order, '--order', 0, 10**9)}.m"
    files = []
    for spin in spins:
        name = f"{head}-L{spin}-{tail}"
        if len(name) > _MAX_NAME_LENGTH:
            raise InputError(
                f"the file names would be over {_MAX_NAME_LENGTH} characters long: "
                "give --dim, --delta-12 and --delta-34 with fewer digits"
            )
        request = read_request(
            d=dim,
            spin=spin,
            order=2 * count - 1,
            delta12=delta12,
            delta34=delta34,
            prec=digits * 332193 // 100000 + 1,
            normalization="scalar_blocks",
        )
        files.append(TableFile(name, request, kept, coords, digits, with_poles))
    return files


def _spelling(text: str, flag: str) -> str:
    """A number as it goes into file names: as typed, unless no reader could parse that."""
    number = rational(text, flag)
    spelling = text.strip() if _PLAIN_NUMBER.fullmatch(text.strip()) else exact_text(number)
    if "/" in spelling:
        raise InputError(f"{flag} goes into the file names, so it must be a decimal, not {number}")
    return spelling


def pole_set(d: fmpq, spin: int, kept: int) -> list[fmpq]:
    """The poles in Δ for `--poles kept`, repeated by multiplicity, whatever their residues.

    >>> pole_set(fmpq(3), 1, 2)
    [-1, -2, 1/2, 2]
    """
    nu = d / 2 - 1
    first = list(range(1, kept + 1))
    if nu.q == 1:
        width = 2 * (spin + int(nu))
        first += [k for k in first if width + 2 * k <= kept]
        second = range(1, min(int(nu) - 1, kept // 2) + 1)
        third = [k for k in range(1, min(width, kept) + 1) if not spin < k < width - spin]
    else:
        second = range(1, kept // 2 + 1)
        third = list(range(1, min(kept, spin) + 1))
    return (
        [fmpq(1 - spin - k) for k in first]
        + [1 + nu - k for k in second]
        + [1 + spin + 2 * nu - k for k in third]
    )


def table_text(file: TableFile, poles: Sequence[fmpq], block: RationalBlock) -> str:
    """Lay out one table. Readers cut lines by column, so spaces matter."""
    request = file.request
    origin = request.spin + request.d - 2
    shift = fmpq_poly([origin, 1])
    ab = {(m, n): poly(shift) / 2 ** (m + 2 * n) for (m, n), poly in block.numerators.items()}
    rules = [
        f"{file.coords}Deriv[{m},{n}] -> {_polynomial_text(poly, file.digits)}"
        for (m, n), poly in (ab.items() if file.coords == "ab" else _zzb(ab, request.order))
    ]
    if file.with_poles:
        rules.append(_poles_text([pole - origin for pole in poles], file.coords))
    return "{" + ",\n ".join(rules) + "}\n"


def _zzb(ab: Mapping[Index, fmpq_poly], order: int) -> Iterator[tuple[Index, fmpq_poly]]:
    for m in range(order + 1):
        for n in range(min(m, order - m) + 1):
            row = enumerate(ab_to_zzb(m + n).tolist()[n])
            yield (m, n), sum((ab[m + n - 2 * j, j] * weight for j, weight in row), fmpq_poly())


def _polynomial_text(poly: fmpq_poly, digits: int) -> str:
    bottom = poly.denom()
    constant, *rest = [_decimal(top, bottom, digits) for top in poly.numer().coeffs()] or ["0"]
    return constant + "".join(f"\n   + {text}*x^{k}" for k, text in enumerate(rest, 1))


def _decimal(top: fmpz, bottom: fmpz, digits: int) -> str:
    """Round to `digits` digits. There is no exponent, as no spelling of one suits all readers."""
    if top == 0:
        return "0"
    # This is one place too many at most, and only beside a power of ten.
    places = digits - 1 - floor(_log10(abs(top)) - _log10(bottom) - 1e-6)
    while len(text := _rounded(abs(top), bottom, places)) > digits:
        places -= 1
    text = text.zfill(places + 1) + "0" * -places
    point = len(text) - max(places, 0)
    return f"{'-' if top < 0 else ''}{text[:point]}.{text[point:]}"


def _log10(number: fmpz) -> float:
    dropped = max(number.bit_length() - 60, 0)
    return log10(int(number >> dropped)) + dropped * log10(2)


def _rounded(top: fmpz, bottom: fmpz, places: int) -> str:
    up, down = fmpz(10) ** max(places, 0), fmpz(10) ** max(-places, 0) * bottom
    return str((2 * top * up + down) // (2 * down))


def _poles_text(poles: Sequence[fmpq], coords: str) -> str:
    counts = Counter(poles)
    groups = [[exact_text(pole) for pole in counts if counts[pole] == n] for n in (1, 2)]
    if coords == "ab" and not groups[1]:
        # PyCFTBoot, which reads only this form, takes an empty list for a double pole at NaN.
        groups.pop()
    start = POLES_RULE.lstrip() + "{"
    indent = ",\n " + " " * len(start)
    return start + indent.join("{" + f"{indent} ".join(group) + "}" for group in groups) + "}"
