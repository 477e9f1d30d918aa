"""Which method evaluates a block, by the kind of its parameters and points.

The methods are imported when they are needed, so that the command starts quickly.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from flint import acb, arb, fmpq

from diagonal_blocks import derivatives, limits, series
from diagonal_blocks.arithmetic.balls import precision, refine
from diagonal_blocks.arithmetic.numbers import Complex, is_array, point, real, short_text
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.continuation.first_jet import series_jet
from diagonal_blocks.conventions.normalization import constant_factor, factor, normalized
from diagonal_blocks.conventions.parameters import Parameters, parameter
from diagonal_blocks.conventions.plane import Radial, require_in_plane, typed
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.series import y_sum

Box = tuple[Span, ...]  # d, Δ, ℓ, a and b
Point = fmpq | arb | Complex | acb
_ORIGIN = Span(fmpq(0))
_SERIES_Z = fmpq(3, 4)  # ρ = 1/3
_SERIES_AB = 80  # for larger |a| + |b|, the bound on the series is poor even there


def _one(value: object, name: str) -> object:
    if is_array(value):
        raise InputError(
            f"{name} must be one number, not an array; for many blocks at once, in double "
            "precision, use values or derivatives from diagonal_blocks.arrays"
        )
    return value


def read_point(value: object, name: str) -> Point:
    return point(_one(value, name), name)


def read_box(d: object, delta: object, spin: object, delta12: object, delta34: object) -> Box:
    """Parameters that may be balls, with a spin that may be negative unless it is whole."""
    given = {"d": d, "delta": delta, "spin": spin, "delta12": delta12, "delta34": delta34}
    spans = {name: Span.of(real(_one(value, name), name)) for name, value in given.items()}
    for name, span in spans.items():
        for end in (span.real - span.width, span.real + span.width):
            if name != "spin" or end >= 0 or (span.width == 0 and end.q == 1):
                parameter(end, name)
            elif end < -limits.MAX_SPIN:
                raise LimitError(f"spin = {short_text(end)} is beyond the limit -{limits.MAX_SPIN}")
    *first, left, right = spans.values()
    return (*first, left.scaled(fmpq(-1, 2)), right.scaled(fmpq(1, 2)))


def require_normalization(normalization: str, box: Box) -> None:
    d, _, spin, _, _ = box
    constant_factor(normalization, d.real, spin.real if spin.width == 0 else fmpq(1, 2))


def centre(box: Sequence[Span]) -> Parameters:
    return Parameters(*(span.real for span in box))


def is_exact(spans: Sequence[Span]) -> bool:
    return all(span.radius == 0 for span in spans)


def jet(parameters: Parameters, z: fmpq | Complex, count: int, bits: int) -> list[Any]:
    """G^(k)(z)/k! for k < `count`: from the series or, past its reach, along the ODE."""
    if isinstance(z, fmpq) and y_sum.suits(parameters, z, bits):
        return y_sum.crossing_jet(parameters, count, bits)
    with precision(bits):
        if (
            isinstance(z, fmpq)
            and 0 < z <= _SERIES_Z
            and abs(parameters.a) + abs(parameters.b) < _SERIES_AB
        ):
            return series_jet(parameters, z, count, bits)
        from diagonal_blocks.continuation import ray

        return ray.jet(parameters, z, count, bits)


def exact_table(
    parameters: Parameters,
    normalization: str,
    at: Any,
    order: int,
    coords: str,
    prec: int,
) -> Sequence[Any]:
    """The values of a derivative table. At order 0, `at` may be anywhere on the cut plane."""

    guard = derivatives.guard_bits(parameters, order)
    found: dict[int, list[Any]] = {}

    def seeds(bits: int) -> list[Any]:
        values = jet(parameters, at, derivatives.jet_length(parameters, order), bits)
        if normalization == "diagonal":
            return values
        with precision(bits):
            constant = factor(normalization, parameters)
            return [constant * value for value in values]

    if order and coords == "ts":
        first = found[prec + guard] = seeds(prec + guard)
        if rounded := derivatives.rounded_from_jet(parameters, at, first, order, prec):
            return rounded

    def compute(bits: int) -> Sequence[Any]:
        values = found.get(bits) or seeds(bits)
        return derivatives.from_jet(parameters, at, values, order, coords) if order else values

    def scale() -> arb:
        power = (Radial(at).log().real * parameters.delta).exp()
        # Large differences make a block small far from z = 0, by a power of |1 − z|.
        distance = abs(abs(Radial(at).root).log())
        damping = (-8 * (abs(parameters.a) + abs(parameters.b)) * distance).exp()
        return arb(factor(normalization, parameters) * power * damping)

    return refine(compute, prec, scale, guard)


def table(
    box: Box, normalization: str, at: Span, order: int, coords: str, prec: int
) -> Sequence[Any]:
    """The values of a table; at order 0, anywhere on the cut plane but at z = 0."""
    if is_exact((*box, at)):
        return exact_table(centre(box), normalization, at.point(), order, coords, prec)
    from diagonal_blocks.parameter_balls.functions import TableFunctions
    from diagonal_blocks.parameter_balls.interpolation import enclose

    family = partial(TableFunctions, exact_table, normalization, order, coords)
    return enclose(family, [*(span.shortened() for span in box), at], prec)


def diagonal(box: Box, normalization: str, z: Point, prec: int) -> arb | acb:
    """G(z, z)."""
    span = Span.of(z)
    require_in_plane(span, "z")
    if span == _ORIGIN:
        return _at_origin(box, normalization, prec)
    return typed(table(box, normalization, span, 0, "ts", prec)[0], z)


def _at_origin(box: Box, normalization: str, prec: int) -> arb:
    from diagonal_blocks.parameter_balls.functions import factor_over
    from diagonal_blocks.parameter_balls.polydisc import Diagonal

    # A pole in Δ is one at z = 0 too.
    if is_exact(box):
        series.coefficients(centre(box), 1, "rho")
    else:
        Diagonal(box, _ORIGIN)
    if _vanishes(box[1], "the block is infinite at z = 0, since delta is negative"):
        return arb(0)
    with precision(prec + 32):
        return arb(factor_over(normalization, box, [span.offsets() for span in box]))


def _vanishes(power: Span, otherwise: str) -> bool:
    """Whether 0^power is 0, as opposed to 1."""
    if power.real > power.width:
        return True
    if power == _ORIGIN:
        return False
    raise InputError(otherwise + (" in part of its ball, or zero" if power.width else ""))


def off_diagonal(box: Box, normalization: str, z: Point, zbar: Point, prec: int) -> arb | acb:
    """G(z, z̄)."""
    from diagonal_blocks.radial.summation import radial_value, require_expansion
    from diagonal_blocks.radial.tails import Expansion

    points = [Span.of(z), Span.of(zbar)]
    if points[0] == points[1] and is_exact(points):
        return diagonal(box, normalization, z, prec)
    require_in_plane(points[0], "z")
    require_in_plane(points[1], "zbar")
    box = tuple(span.shortened() for span in box)
    require_expansion(box)
    if is_exact(box):
        series.coefficients(centre(box), 1, "rho")  # names the pole, if the diagonal has one
    twist = Span(box[1].real - box[2].real, width=box[1].width)
    infinite = "the block is infinite at z = 0 or zbar = 0, since delta - spin is negative"
    if _ORIGIN in points and _vanishes(twist, infinite):
        Expansion(box)  # raises at a pole
        value: Any = arb(0)
    elif is_exact((*box, *points)):
        value = radial_value(Expansion(box), [fmpq(0)] * 5, [z, zbar], prec + 2)
        value = normalized(value, centre(box), normalization, prec)
    else:
        from diagonal_blocks.parameter_balls.functions import RadialFunctions
        from diagonal_blocks.parameter_balls.interpolation import enclose

        family = partial(RadialFunctions, normalization=normalization, prec=prec)
        (value,) = enclose(family, [*box, *points], prec)
    return typed(value, z, zbar)
