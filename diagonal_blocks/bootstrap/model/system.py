"""Systems of crossing equations: sectors of exchanged operators and their crossing vectors.

A system states the sum rule  V(identity) + Σ_sectors Σ_operators λᵀ V(Δ, ℓ) λ = 0,  where V has
one symmetric matrix for each equation and λ is the operator's real vector of OPE coefficients.
"""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace

from flint import fmpq

from diagonal_blocks.bootstrap.model.components import Component, is_component
from diagonal_blocks.bootstrap.model.definitions import (
    Definitions,
    joined,
    read_definitions,
    resolve,
)
from diagonal_blocks.bootstrap.model.expressions import evaluate, names_in
from diagonal_blocks.bootstrap.model.operator import Operator, sector_name
from diagonal_blocks.bootstrap.model.origin import Origin
from diagonal_blocks.bootstrap.model.sector import Sector, counted
from diagonal_blocks.bootstrap.model.terms import Combination, Term
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.errors import InputError


@dataclass(frozen=True, init=False)
class System:
    """Crossing equations: the sectors, and the identity operator's place in them.

    ``parameters`` gives values to the names in the equations, so that a search can vary them. A
    value may be an expression, also in ``d`` and the parameters of the problem.

    >>> from diagonal_blocks.bootstrap import F_minus
    >>> even = Sector("even", spins="even", vector=[F_minus("x", "x", "x", "x")])
    >>> system = System([even], identity=Operator("even", 0, 0), parameters={"x": "0.52"})
    >>> len(system.components(order=11))
    21
    """

    sectors: tuple[Sector, ...]  # in numbers, as soon as every name has a value
    identity: Operator
    name: str
    isolate_externals: bool = False
    unique_externals: bool = False
    origin: Origin | None = field(default=None, compare=False)
    definitions: Definitions = field(default=(), compare=False)
    template: tuple[Sector, ...] = field(default=(), compare=False)  # the sectors, if with names

    def __init__(
        self,
        sectors: Iterable[Sector],
        *,
        identity: Operator,
        name: str = "custom",
        parameters: Mapping[str, object] | None = None,
        _origin: Origin | None = None,
        _isolate_externals: bool = False,
        _unique_externals: bool = False,
    ) -> None:
        sectors = tuple(sectors)
        _check_shapes(sectors)
        is_fixed = isinstance(identity, Operator) and not any(map(names_in, identity._values))
        if not is_fixed or identity.spin or identity.delta != 0:
            raise InputError("the identity is an Operator with spin 0 and delta 0, in numbers")
        has_names = any(entry.named for sector in sectors for entry in sector._entries())
        vars(self).update(
            sectors=sectors,
            name=str(name),
            isolate_externals=_isolate_externals,
            unique_externals=_unique_externals,
            origin=_origin,
            definitions=read_definitions(parameters),
            template=sectors * has_names,
        )
        vars(self)["identity"] = replace(identity, sector=self.sector(identity.sector).name, spin=0)
        self.require_direction(self.identity, "the identity")
        defined = joined(self.definitions)
        used = [name for value in defined.values() for name in names_in(value)] + self._names
        if {name.lower() for name in used} <= {name.lower() for name in defined} - self._aliases:
            self._bind(resolve(defined))

    @property
    def _names(self) -> list[str]:
        """Those that the equations hold."""
        terms = (t for sector in self.template for entry in sector._entries() for t in entry.named)
        return list(dict.fromkeys(name for term in terms for name in term.names))

    @property
    def _aliases(self) -> set[str]:
        """A parameter that is defined as itself, as in n = "N", is the problem's."""
        return {n.lower() for n, value in self.definitions if str(value).lower() == n.lower()}

    def _bind(self, values: Mapping[str, fmpq]) -> None:
        sectors = tuple(sector._at(values) for sector in self.template or self.sectors)
        _check_shapes(sectors)
        vars(self).update(sectors=sectors, _values=self._own(values))
        terms = [t for entry in self.operator_entry(self.identity, 0, 0) for t in entry.terms]
        if not terms:
            raise InputError("the identity does not enter any equation")
        if any(term.delta12 or term.delta34 for term in terms):
            raise InputError("the identity cannot be exchanged between unequal external dimensions")

    def _own(self, values: Mapping[str, fmpq]) -> dict[str, fmpq]:
        names = [name for name, _ in self.definitions] + self._names
        return {name.lower(): evaluate(name, values, "the system") for name in names}

    def _at(self, values: Mapping[str, fmpq]) -> "System":
        """The system in numbers, at these values of all parameters. It keeps its definitions."""
        if vars(self).get("_values", {}) == (own := self._own(values)):
            return self
        if self.origin is None:
            (bound := copy(self))._bind(values)
            return bound
        built: System = self.origin.build(**self.origin.arguments, **own, **self._flags)
        return built._defined(self.definitions)

    @property
    def _flags(self) -> dict[str, bool]:
        """What is assumed of the external operators, as arguments of `Origin.build`."""
        return {
            "isolate_externals": self.isolate_externals,
            "unique_externals": self.unique_externals,
        }

    def _defined(self, definitions: Definitions) -> "System":
        """A copy with other definitions, whose equations follow them in a problem."""
        changed = copy(self)
        vars(changed)["definitions"] = definitions
        return changed

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        headline = f"System: {self.title}; {counted(len(self.sectors[0].vector), 'equation')}"
        return headline, [(sector.name, sector._contents) for sector in self.sectors]

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary())

    @property
    def title(self) -> str:
        """The name as it is displayed."""
        assumed = "unique" if self.unique_externals else "isolated"
        return self.name + f", externals {assumed}" * self.isolate_externals

    def sector(self, name: str) -> Sector:
        """The sector of this name, in any letter case unless two sectors differ only in that."""
        wanted = sector_name(name)
        alike = [sector for sector in self.sectors if sector.name.lower() == wanted.lower()]
        for sector in alike:
            if sector.name == wanted or len(alike) == 1:
                return sector
        known = ", ".join(sector.name for sector in self.sectors)
        fault = "ambiguous" if alike else "unknown"
        raise InputError(f"{fault} sector {name!r}: this system has {known}")

    @property
    def terms(self) -> list[Term]:
        return [t for sector in self.sectors for entry in sector._entries() for t in entry.terms]

    def components(self, order: int, diagonal_only: bool = False) -> tuple[Component, ...]:
        """The components of a functional, in the order of ``alpha``: by equation, n and m."""
        signs = [_signs(self.sectors, equation) for equation in range(len(self.sectors[0].vector))]
        return tuple(
            Component(equation, m, n)
            for equation, present in enumerate(signs)
            for n in range(1 if diagonal_only else order // 2 + 1)
            for m in range(order - 2 * n + 1)
            if any(is_component(order, sign, m) for sign in present)
        )

    def size_at(self, sector: str, spin: int) -> int:
        """The number of OPE coefficients. From a group, one parity of spin may have fewer."""
        found = self.sector(sector)
        return len(self.origin.contents[found.name].at(spin)) if self.origin else found.size

    def ope_matrix(self, operator: Operator) -> tuple[tuple[fmpq, ...], ...]:
        """The matrix M of λ = M μ: the operator's ``ope``, or else the unit matrix."""
        size = self.size_at(operator.sector, operator.spin)
        if operator.ope is None:
            return tuple(tuple(fmpq(int(i == j)) for j in range(size)) for i in range(size))
        if len(operator.ope) != size:
            raise InputError(
                f"ope has {len(operator.ope)} entries, but an operator in sector "
                f"{operator.sector!r} has {size} OPE coefficients"
            )
        return operator.ope

    def freedom(self, operator: Operator) -> int:
        """The number of free OPE coefficients, which is the size of the operator's matrix."""
        return len(self.ope_matrix(operator)[0])

    def require_direction(self, operator: Operator, role: str) -> None:
        if self.freedom(operator) != 1:
            size = self.size_at(operator.sector, operator.spin)
            raise InputError(
                f"{role} has {size} OPE coefficients in sector {operator.sector!r}: "
                f"give their ratios, as in ope = {[1] * size}"
            )

    def operator_entry(self, operator: Operator, row: int, column: int) -> tuple[Combination, ...]:
        """Entry (row, column) of Mᵀ V M in every equation, with (-1)^ℓ evaluated."""
        ope, sector = self.ope_matrix(operator), self.sector(operator.sector)
        pairs = [(i, j) for i in range(len(ope)) for j in range(len(ope))]
        return tuple(
            sum(
                (matrix[i][j] * (ope[i][row] * ope[j][column]) for i, j in pairs), Combination()
            ).at_spin(operator.spin)
            for matrix in sector.vector
        )


def _signs(sectors: Iterable[Sector], equation: int) -> set[int]:
    entries = [entry for sector in sectors for entry in sector._entries(equation)]
    return {t.sign for e in entries for t in e.terms} | {t.sign for e in entries for t in e.named}


def _check_shapes(sectors: tuple[Sector, ...]) -> None:
    if not sectors or not all(isinstance(sector, Sector) for sector in sectors):
        raise InputError("a system needs a list of one or more Sector")
    names, count = [sector.name for sector in sectors], len(sectors[0].vector)
    for sector in sectors:
        if names.count(sector.name) > 1:
            raise InputError(f"two sectors are named {sector.name!r}")
        if len(sector.vector) != count:
            raise InputError(
                f"sector {sector.name!r} has {len(sector.vector)} equations, "
                f"but sector {names[0]!r} has {count}"
            )
    for equation in range(count):
        if not _signs(sectors, equation):
            raise InputError(f"equation {equation} is zero in every sector")
