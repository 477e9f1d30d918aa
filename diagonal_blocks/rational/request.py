"""The arguments of `rational_block`, read and checked before any work starts."""

from typing import NamedTuple

from flint import fmpq

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.balls import DEFAULT_PREC
from diagonal_blocks.arithmetic.numbers import integer, rational, short_text
from diagonal_blocks.conventions.coordinates import Index, index
from diagonal_blocks.conventions.normalization import normalization_name
from diagonal_blocks.conventions.parameters import Family, parameter, unitarity_bound
from diagonal_blocks.errors import InputError, LimitError

DEFAULT_TOLERANCE = fmpq(1, 10**30)
MIN_TOLERANCE = fmpq(1, 10**250)
MAX_POLES = 300
MAX_DIFFERENCE = 100
MAX_DELTA_MIN = 10**4
MAX_TABLE_BITS = 2**33  # all coefficients of one block together


class Request(NamedTuple):
    """Exact arguments of `rational_block`. One of `tolerance` and `poles` is None."""

    d: fmpq
    spin: int
    order: int
    delta12: fmpq
    delta34: fmpq
    tolerance: fmpq | None
    poles: int | None
    prec: int
    delta_min: fmpq
    normalization: str

    @property
    def family(self) -> Family:
        return Family(self.d, self.spin, self.delta12 / -2, self.delta34 / 2)

    @property
    def entries(self) -> dict[Index, int]:
        """The (m, n) of the table, each with its place."""
        return index("ts", self.order, self.d == 1)


def read_request(
    *,
    d: object,
    spin: object,
    order: object,
    delta12: object = 0,
    delta34: object = 0,
    tolerance: object = None,
    poles: object = None,
    prec: object = DEFAULT_PREC,
    delta_min: object = None,
    normalization: object = "diagonal",
) -> Request:
    """Check the arguments of `rational_block` and fill in its defaults."""
    dimension = parameter(d, "d")
    whole_spin = integer(spin, "spin", 0, limits.MAX_SPIN)
    if dimension == 1 and whole_spin > 1:
        raise InputError(f"at d = 1 the spin is 0 or 1, for even or odd parity, not {whole_spin}")
    if tolerance is not None and poles is not None:
        raise InputError("give either tolerance or poles, not both")
    request = Request(
        d=dimension,
        spin=whole_spin,
        order=integer(order, "order", 0, limits.MAX_ORDER),
        delta12=_difference(delta12, "delta12"),
        delta34=_difference(delta34, "delta34"),
        tolerance=_tolerance(tolerance) if poles is None else None,
        poles=None if poles is None else integer(poles, "poles", 1, MAX_POLES),
        prec=integer(prec, "prec", 1, limits.MAX_PREC),
        delta_min=_delta_min(delta_min, unitarity_bound(dimension, whole_spin)),
        normalization=normalization_name(normalization),
    )
    if (
        len(request.entries) * (request.order + (request.poles or 50)) * request.prec
        > MAX_TABLE_BITS
    ):
        raise LimitError(
            f"order {request.order} at {request.prec} bits is beyond the limit of "
            f"{MAX_TABLE_BITS // 2**33} GiB of coefficients for one spin"
        )
    return request


def _difference(value: object, name: str) -> fmpq:
    difference = rational(value, name)
    if abs(difference) > MAX_DIFFERENCE:
        raise LimitError(
            f"{name} = {short_text(difference)} is beyond the limit of ±{MAX_DIFFERENCE} "
            "for rational blocks"
        )
    return difference


def _tolerance(value: object) -> fmpq:
    tolerance = DEFAULT_TOLERANCE if value is None else rational(value, "tolerance")
    if not 0 < tolerance < 1:
        raise InputError(
            "tolerance is a relative error between 0 and 1, such as 1e-30, "
            f"not {short_text(tolerance)}"
        )
    if tolerance < MIN_TOLERANCE:
        raise LimitError("tolerance is beyond the limit of 1e-250")
    return tolerance


def _delta_min(value: object, bound: fmpq) -> fmpq:
    if value is None:
        return bound
    delta_min = rational(value, "delta_min")
    if delta_min < bound:
        raise InputError(
            f"delta_min = {short_text(delta_min)} is below the unitarity bound {short_text(bound)}"
        )
    if delta_min > MAX_DELTA_MIN:
        raise LimitError(
            f"delta_min = {short_text(delta_min)} is beyond the limit of {MAX_DELTA_MIN}"
        )
    return delta_min
