"""The conformal block as users meet it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb, arb, fmpq

from . import derivatives, limits, series
from .balls import DEFAULT_PREC, refine
from .derivatives.coordinates import coordinates_name
from .errors import InputError
from .normalization import constant_factor, factor, normalization_name
from .numbers import exact_text, integer, rational, short_text
from .parameters import Parameters, read_parameters


class Block:
    """The block of an operator of dimension `delta` and spin `spin` in `d` dimensions.

    >>> print(Block(d=3, delta="1.412625", spin=0).diagonal("1/2").str(20, radius=False))
    0.60607007855727865001
    """

    __slots__ = ("_normalization", "_parameters")
    _parameters: Parameters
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
        self._parameters = read_parameters(d, delta, spin, delta12, delta34)
        self._normalization = normalization_name(normalization)
        constant_factor(self._normalization, self._parameters.d, self._parameters.spin)

    @property
    def d(self) -> fmpq:
        return self._parameters.d

    @property
    def delta(self) -> fmpq:
        return self._parameters.delta

    @property
    def spin(self) -> int | fmpq:
        spin = self._parameters.spin
        return int(spin) if spin.q == 1 else spin

    @property
    def delta12(self) -> fmpq:
        return -2 * self._parameters.a

    @property
    def delta34(self) -> fmpq:
        return 2 * self._parameters.b

    @property
    def normalization(self) -> str:
        return self._normalization

    def series(self, count: object, variable: str = "rho") -> list[fmpq]:
        """The first `count` of the exact b_n, or of the a_n for `variable="z"`.

        They start from 1 in every normalization.

        >>> Block(d=3, delta=3, spin=2).series(3, variable="z")
        [1, 3/2, 7/4]
        """
        name = {"rho": "rho", "ρ": "rho", "z": "z"}.get(str(variable).strip().lower())
        if name is None:
            raise InputError(f"unknown variable {variable!r}; choose from rho, z")
        count = integer(count, "the number of terms", 0, limits.MAX_SERIES_TERMS)
        return series.coefficients(self._parameters, count, name)

    def diagonal(self, z: object, prec: object = DEFAULT_PREC) -> arb | acb:
        """G(z, z), with a radius of at most 2^−prec times its value.

        >>> print(Block(d=3, delta=3, spin=2).diagonal(0.25).str(10, radius=False))
        0.02380889115
        """
        point = rational(z, "z")
        accuracy = integer(prec, "prec", 1, limits.MAX_PREC)
        if not 0 <= point < 1:
            raise InputError(f"z must be at least 0 and below 1, not {short_text(point)}")
        if point == 0:
            return self._at_origin(accuracy)
        return self._table(point, 0, "ts", accuracy)[0]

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
        point = rational(at, "at")
        name = coordinates_name(coords)
        if not 0 < point < 1:
            raise InputError(f"at must lie strictly between 0 and 1, not {short_text(point)}")
        diagonal_only = derivatives.diagonal_only(self._parameters)
        if diagonal_only and name == "zzb":
            raise InputError(
                "at d = 1, or for a spin that is not whole, a block exists on the diagonal only; "
                "use coords ts or ab"
            )
        values = self._table(point, count, name, accuracy)
        return derivatives.DerivativeTable(values, count, point, name, accuracy, diagonal_only)

    def ode(self, variable: str = "z") -> Any:
        """The operator in "z", "rho" or (for Δ12 = 0) "Z" that annihilates G(z, z)."""
        from .theory import ode

        return ode(variable=variable, **self._arguments())

    def _table(self, at: fmpq, order: int, coords: str, prec: int) -> Sequence[arb]:
        parameters = self._parameters

        def compute(bits: int) -> Sequence[arb]:
            jet = series.jet(parameters, at, derivatives.jet_length(parameters, order), bits)
            if self._normalization != "diagonal":
                constant = self._factor()
                jet = [constant * value for value in jet]
            return derivatives.from_jet(parameters, at, jet, order, coords)

        def scale() -> arb:
            return self._factor() * series.leading_power(parameters, at)

        return refine(compute, prec, scale, derivatives.guard_bits(parameters, order))

    def _at_origin(self, prec: int) -> arb:
        self.series(1)  # a pole in Δ is one at z = 0 too
        if self.delta < 0:
            raise InputError("the block is infinite at z = 0, since delta is negative")
        if self.delta > 0:
            return arb(0)
        return refine(lambda _: [self._factor()], prec, self._factor)[0]

    def _factor(self) -> arb:
        return factor(self._normalization, self._parameters)

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("d", "delta", "spin", "delta12", "delta34")}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Block):
            return NotImplemented
        return (self._parameters, self._normalization) == (other._parameters, other._normalization)

    def __hash__(self) -> int:
        return hash((self._parameters, self._normalization))

    def __repr__(self) -> str:
        fields = [
            f"{name}={value if fmpq(value).q == 1 else repr(exact_text(value))}"
            for name, value in self._arguments().items()
            if value != 0 or name not in ("delta12", "delta34")
        ]
        if self._normalization != "diagonal":
            fields.append(f"normalization={self._normalization!r}")
        return f"Block({', '.join(fields)})"

    def _repr_latex_(self) -> str:
        from .display import block_latex

        return block_latex(self)
