"""A bootstrap question: a system, assumptions on the spectrum, and what to find."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from flint import arb, fmpq

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import integer
from diagonal_blocks.bootstrap.model import block_settings, describing, placing, validation
from diagonal_blocks.bootstrap.model.assumptions import Gap
from diagonal_blocks.bootstrap.model.built_in import adopted
from diagonal_blocks.bootstrap.model.definitions import (
    Definitions,
    joined,
    read_definitions,
    resolve,
)
from diagonal_blocks.bootstrap.model.expressions import Value, read_value
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.bootstrap.model.versions import record_version
from diagonal_blocks.bootstrap.vectors import operator_matrix
from diagonal_blocks.conventions.parameters import parameter
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.errors import InputError


@dataclass(frozen=True, init=False)
class Problem(block_settings.Approximated):
    """Whether a spectrum can solve a system or, with an ``objective``, a bound on a coefficient.

    A spin without a gap starts at its unitarity bound. ``operators`` are allowed besides; a list
    among them is a group that shares its free OPE coefficients. ``objective`` is an `Operator`,
    whose λ² is bounded in the ``direction`` ``"upper"`` or ``"lower"``, or ``"central-charge"`` or
    ``"current-central-charge"``. Without one the functional is 1 on ``normalization``, which is
    the identity by default; any other operator is thereby admitted into the spectrum.
    ``parameters`` names numbers or expressions, for use in ``d``, the system and the assumptions.

    The attributes of these names hold what was stated. `parameters`, `threshold`, `isolated`,
    `intervals` and `target` give its meaning in numbers.

    >>> from diagonal_blocks.bootstrap import single
    >>> gaps = [Gap("even", 0, "2*delta_phi + x")]
    >>> problem = Problem(single("0.52"), d=3, order=7, gaps=gaps, parameters={"x": "0.46"})
    >>> problem.threshold("even", 0), problem.threshold("even", 2)
    (3/2, 3)
    """

    _stated: Definitions = ()  # the problem's own parameters, and d if that is an expression

    def __init__(
        self,
        system: System,
        *,
        d: object,
        order: object,
        spins: str | Iterable[object] = "all",
        gaps: Iterable[Gap] = (),
        operators: Iterable[Operator | Sequence[Operator]] = (),
        objective: Operator | str | None = None,
        direction: str | None = None,
        normalization: Operator | None = None,
        parameters: Mapping[str, object] | None = None,
        tolerance: object = None,
        poles: object = None,
        prec: object = None,
        margin: object = 0,
        _stated: Definitions = (),
        _known_doubts: Sequence[str] = (),
    ) -> None:
        if not isinstance(system, System):
            raise InputError("a problem takes a System, and gaps as a list of Gap")
        kept = {name: value for name, value in _stated if name != "d"}
        own = read_definitions(kept if parameters is None else parameters)
        formula = read_value(d, "d")
        self._resolve(system, formula, (("d", formula), *own) if isinstance(formula, str) else own)
        system, space = self.system, self.d
        if normalization is not None:
            normalization = placing.placed(normalization, system, space, "normalization")
        objective = placing.placed_objective(objective, system, space)
        vars(self).update(
            order=integer(order, "order", 1, limits.MAX_ORDER),
            spins=placing.placed_spins(spins, system, space),
            gaps=placing.placed_gaps(gaps, system, space),
            operators=placing.placed_groups(operators, system, space),
            objective=objective,
            normalization=normalization,
            direction=placing.placed_direction(direction, objective),
        )
        validation.validate(self)
        self._approximate(tolerance, poles, prec, margin)
        for doubt in validation.doubts(self):
            if doubt not in _known_doubts:
                warnings.warn(doubt, stacklevel=2)

    def _resolve(self, system: System, d: Value, stated: Definitions) -> None:
        vars(self).update(system=adopted(system), d=d, _stated=stated)
        values = resolve(self._definitions)
        space = parameter(values["d"], "d")
        vars(self).update(system=self.system._at(values), d=space, _values=values)

    @property
    def _definitions(self) -> dict[str, Value]:
        own = dict(self._stated)
        return joined([("d", own.pop("d", self.d))], self.system.definitions, own.items())

    def __getstate__(self) -> dict[str, Any]:
        """What was stated, without what has been derived from it."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"direction": "upper"} | state)
        self._resolve(self.system, self.d, self._stated)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        named = {"d", *(name for name, _ in self.system.definitions if self.system.origin)}
        return describing.summary(self, [name for name in self._names if name not in named])

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary())

    @property
    def parameters(self) -> dict[str, fmpq]:
        """The values of ``d``, of the system's numbers and of the problem's own parameters."""
        return dict(self._names)

    @property
    def formulas(self) -> dict[str, str]:
        """The parameters that follow others, with their expressions."""
        return {name: text for name, text in self._definitions.items() if isinstance(text, str)}

    def parameter_name(self, typed: object) -> str:
        """A parameter, or the order, as its definition spells it."""
        for name in *self._names, "order":
            if name.lower() == str(typed).strip().lower():
                return name
        known = ", ".join(self._names)
        raise InputError(f"unknown parameter {typed!r}: this problem has {known} and order")

    @property
    def released_only(self) -> bool:
        """Whether the first release could state this problem."""
        return record_version(self, bool(self._stated)) == 1

    def crossing_vector(
        self, sector: str, spin: object = None, delta: object = None, *, prec: object = None
    ) -> list[list[list[arb]]]:
        """The true crossing vector of one operator, as balls: ``[row][column][component]``.

        Δ need not be allowed by the problem. Spin 0 with Δ = 0 is the identity, whose block is 1.
        ``prec`` is in bits, and the problem's by default.

        >>> from diagonal_blocks.bootstrap import single
        >>> Problem(single(1), d=4, order=1).crossing_vector("even", 0, 0)
        [[[-1.00000000000000]]]
        """
        stated = placing.placed(Operator(sector, spin, delta), self.system, self.d, "operator")
        operator = self._exact(stated, "a crossing vector")
        validation.check_spin(self.system.sector(sector), operator.spin, self.d, "operator")
        bits = self.prec if prec is None else integer(prec, "prec", 1, limits.MAX_PREC)
        return operator_matrix(self, [operator], bits)

    def replace(self, **changes: Any) -> Problem:
        """A copy with some arguments changed. ``tolerance`` and ``poles`` displace each other."""
        arguments: dict[str, Any] = self.__getstate__() | {"d": self._definitions["d"]}
        if "tolerance" in changes or "poles" in changes:
            arguments.update(tolerance=None, poles=None)
        if not isinstance(changes.get("objective", self.objective), Operator):
            arguments.update(direction=None)
        if self.d == 1 and (self.has_every_spin or read_value(changes.get("d", 1), "d") != 1):
            arguments.update(spins="all")
        return Problem(**(arguments | changes), _known_doubts=list(validation.doubts(self)))

    def with_parameters(self, **values: object) -> Problem:
        """A copy at other values of `parameters`, or at another ``order``.

        A value takes the place of a parameter's formula, and all other expressions follow it.

        >>> from diagonal_blocks.bootstrap import single
        >>> problem = Problem(single(1), d=3, order=3, gaps=[Gap("even", 0, "delta_phi")])
        >>> problem.with_parameters(delta_phi=2).threshold("even", 0)
        2
        """
        named = {self.parameter_name(name): value for name, value in values.items()}
        changes: dict[str, object] = {
            name: named.pop(name) for name in ("d", "order") if name in named
        }
        if "order" in changes:
            order = integer(changes["order"], "order", 1, limits.MAX_ORDER)
            for key, value in block_settings.defaults(self.order).items():
                if getattr(self, key) == value:
                    changes[key] = block_settings.defaults(order)[key]
        own = {name: named.pop(name, value) for name, value in self._stated if name != "d"}
        system = self.system._defined(read_definitions(dict(self.system.definitions) | named))
        return self.replace(system=system, parameters=own, **changes)

    def with_gap(self, sector: str, spin: object, delta: object) -> Problem:
        """A copy with this gap on one spin, whatever other gaps said about that spin."""
        (new,) = placing.placed_gaps([Gap(sector, spin, delta)], self.system, self.d)
        place = new.sector, new.spin, new.spins
        others = [gap for gap in self.gaps if (gap.sector, gap.spin, gap.spins) != place]
        return self.replace(gaps=[*others, new])
