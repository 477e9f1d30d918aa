"""The conformal block as users meet it."""

from __future__ import annotations

from typing import Any

from flint import acb, arb, fmpq

from diagonal_blocks import derivatives, limits, methods, series
from diagonal_blocks.arithmetic import pickling
from diagonal_blocks.arithmetic.balls import DEFAULT_PREC
from diagonal_blocks.arithmetic.numbers import exact_text, integer, real, short_text
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.conventions.coordinates import coordinates_name
from diagonal_blocks.conventions.crossing_point import HALF
from diagonal_blocks.conventions.normalization import constant_factor, normalization_name
from diagonal_blocks.conventions.parameters import Parameters, on_diagonal_only, read_parameters
from diagonal_blocks.conventions.plane import require_in_plane
from diagonal_blocks.errors import InputError

pickling.register()


class Block:
    """The block of an operator of dimension `delta` and spin `spin` in `d` dimensions.

    Any parameter may be an `arb` with a radius. Results then hold the block on that whole ball.

    >>> print(Block(d=3, delta="1.412625", spin=0).diagonal("1/2").str(20, radius=False))
    0.60607007855727865001
    """

    __slots__ = ("_balls", "_normalization", "_parameters")
    _parameters: Parameters  # of balls, the centres
    _balls: methods.Box | None  # None if all parameters are exact
    _normalization: str

    def __init__(
        self,
        *,
        d: object,
        delta: object,
        spin: object,
        delta12: object = 0,
        delta34: object = 0,
        normalization: str = "diagonal",
    ) -> None:
        self._normalization = normalization_name(normalization)
        self._balls = None
        try:
            self._parameters = read_parameters(d, delta, spin, delta12, delta34)
        except InputError:
            pass  # a ball or a negative spin, or else the slower reader says what is wrong
        else:
            constant_factor(self._normalization, self._parameters.d, self._parameters.spin)
            return
        box = methods.read_box(d, delta, spin, delta12, delta34)
        methods.require_normalization(self._normalization, box)
        self._parameters = methods.centre(box)
        self._balls = None if methods.is_exact(box) else box

    @property
    def d(self) -> Any:
        """An `fmpq`, or an `arb` if it was given with a radius; the other parameters likewise."""
        return self._box[0].number()

    @property
    def delta(self) -> Any:
        return self._box[1].number()

    @property
    def spin(self) -> Any:
        """An `int` if it is a whole number."""
        spin = self._box[2].number()
        return int(spin) if isinstance(spin, fmpq) and spin.q == 1 else spin

    @property
    def delta12(self) -> Any:
        return self._box[3].scaled(fmpq(-2)).number()

    @property
    def delta34(self) -> Any:
        return self._box[4].scaled(fmpq(2)).number()

    @property
    def normalization(self) -> str:
        return self._normalization

    def series(self, count: object, variable: str = "rho") -> list[fmpq]:
        """The first `count` of the exact b_n, or of the a_n for `variable="z"`.

        They start from 1 in every normalization.

        >>> Block(d=3, delta=3, spin=2).series(3, variable="z")
        [1, 3/2, 7/4]
        """
        self._require_exact("series coefficients")
        name = {"rho": "rho", "ρ": "rho", "z": "z"}.get(str(variable).strip().lower())
        if name is None:
            raise InputError(f"unknown variable {variable!r}; choose from rho, z")
        count = integer(count, "the number of terms", 0, limits.MAX_SERIES_TERMS)
        return series.coefficients(self._parameters, count, name)

    def diagonal(self, z: object, prec: object = DEFAULT_PREC) -> arb | acb:
        """G(z, z), with a radius of at most 2^−prec times its value.

        The result is an `arb` for real 0 ≤ z < 1, and else an `acb`. The factor z^Δ takes its
        principal value, so the negative axis is taken from above. Real z ≥ 1 is refused.

        >>> print(Block(d=3, delta=3, spin=2).diagonal(0.25).str(10, radius=False))
        0.02380889115
        """
        accuracy = integer(prec, "prec", 1, limits.MAX_PREC)
        return methods.diagonal(
            self._box, self._normalization, methods.read_point(z, "z"), accuracy
        )

    def __call__(self, z: object, zbar: object, prec: object = DEFAULT_PREC) -> arb | acb:
        """G(z, z̄), for |ρ| and |ρ̄| up to 0.95: an `arb` if both are in [0, 1), else an `acb`.

        In the factor z^τ z̄^τ, where τ = (Δ − ℓ)/2, each power takes its principal value.

        >>> print(Block(d=4, delta=2, spin=0)("1/2", "1/4").str(10, radius=False))
        0.2027325541
        """
        accuracy = integer(prec, "prec", 1, limits.MAX_PREC)
        points = methods.read_point(z, "z"), methods.read_point(zbar, "zbar")
        return methods.off_diagonal(self._box, self._normalization, *points, accuracy)

    def shadow(self) -> Block:
        """The block with Δ → d − Δ: the solution of the same equations that starts as z^(d−Δ).

        >>> Block(d=3, delta="1.412625", spin=0).shadow()
        Block(d=3, delta='1.587375', spin=0)
        """
        d, delta, *_ = self._box
        reflected = Span(d.real - delta.real, width=d.width + delta.width).number()
        return Block(**self._arguments() | {"delta": reflected}, normalization=self._normalization)

    def derivatives(
        self, order: object, at: object = "1/2", coords: str = "ts", prec: object = DEFAULT_PREC
    ) -> derivatives.DerivativeTable:
        """All derivatives up to `order` at z = z̄ = `at`, each with `prec` good bits.

        >>> table = Block(d=3, delta="1.412625", spin=0).derivatives(5)
        >>> print(table[3, 1].str(10, radius=False))
        423.3880186
        """
        count = integer(order, "order", 0, limits.MAX_ORDER)
        accuracy = integer(prec, "prec", 1, limits.MAX_PREC)
        t = real(at, "at")
        name = coordinates_name(coords)
        if not (isinstance(t, fmpq) and t == HALF):
            _require_inside(Span.of(t))
        balls = self._balls
        diagonal_only = on_diagonal_only(balls) if balls else self._parameters.diagonal_only
        if diagonal_only and name == "zzb":
            raise InputError(
                "at d = 1, or for a spin that is not whole, a block exists on the diagonal only; "
                "use coords ts or ab"
            )
        if balls is None and isinstance(t, fmpq):
            values = methods.exact_table(
                self._parameters, self._normalization, t, count, name, accuracy
            )
        else:
            values = methods.table(
                self._box, self._normalization, Span.of(t), count, name, accuracy
            )
        return derivatives.DerivativeTable(values, count, t, name, accuracy, diagonal_only)

    def ode(self, variable: str = "z") -> Any:
        """The operator in "z", "rho" or (for Δ12 = 0) "Z" that annihilates G(z, z).

        >>> Block(d=3, delta=3, spin=2).ode().exponents(0)  # solutions start with these powers of z
        (-1, 0, 3, 4)
        """
        from diagonal_blocks.theory import ode

        self._require_exact("operators")
        return ode(variable=variable, **self._arguments())

    @property
    def _box(self) -> methods.Box:
        return self._balls or tuple(map(Span, self._parameters))

    def _require_exact(self, what: str) -> None:
        if self._balls is not None:
            raise InputError(f"exact {what} need exact parameters, not balls with a radius")

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("d", "delta", "spin", "delta12", "delta34")}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Block):
            return NotImplemented
        return (self._box, self._normalization) == (other._box, other._normalization)

    def __hash__(self) -> int:
        return hash((self._box, self._normalization))

    def __repr__(self) -> str:
        fields = [
            f"{name}={_source(value)}"
            for name, value in self._arguments().items()
            if not value == 0 or name not in ("delta12", "delta34")  # noqa: SIM201
        ]
        if self._normalization != "diagonal":
            fields.append(f"normalization={self._normalization!r}")
        return f"Block({', '.join(fields)})"

    def _repr_latex_(self) -> str:
        from diagonal_blocks.display.notebook import block_latex

        return block_latex(self._arguments(), self._normalization)


def _require_inside(t: Span) -> None:
    if not t.width < t.real < 1 - t.width:
        given = t.number() if t.width else short_text(t.real)
        raise InputError(f"at must lie strictly between 0 and 1, not {given}")
    require_in_plane(t, "at")


def _source(value: Any) -> str:
    if isinstance(value, arb):
        return f"arb({value.str(20, more=True)!r})"
    return str(value) if fmpq(value).q == 1 else repr(exact_text(value))
