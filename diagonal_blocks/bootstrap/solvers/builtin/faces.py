"""Problems without an interior, in which positivity forces whole rows of matrices to vanish.

A system may admit functionals, but only ones that are zero on some sector. No rounded functional
is that, so the search has to be among the combinations of equations that the sector does not
enter. The other way round, the equations may leave no room for any operator of some sector.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.model.components import Component
from diagonal_blocks.bootstrap.model.instance import Condition, ConditionId, Entry, Instance
from diagonal_blocks.bootstrap.model.terms import Combination

MatrixRow = tuple[ConditionId, int]  # of the matrix that `kind_of` names
_Mixture = tuple[int, list[int]]  # the sign of F∓, and a coefficient for each equation


def kind_of(key: ConditionId) -> ConditionId:
    """Conditions of one kind have one matrix."""
    spins = key.kind in ("continuum", "tail")
    return key._replace(kind="continuum", spin=key.spin % 2) if spins else key


class Face(NamedTuple):
    """Functionals that are zero on the `silent` rows, or solutions without the `empty` ones.

    With `lower`, functionals also lack the components of the highest order. On `fading` rows they
    lack those of one more, as they must if two sectors cancel each other at infinite Δ.
    """

    silent: frozenset[MatrixRow] = frozenset()
    empty: frozenset[MatrixRow] = frozenset()
    lower: bool = False
    fading: frozenset[MatrixRow] = frozenset()

    @staticmethod
    def expected(instance: Instance) -> "Face | None":
        """At an even order and infinite spin, F₊ outgrows F₋, and usually with both signs."""
        has_top = any(m + 2 * n == instance.order for _, m, n in instance.components)
        forced = any(instance.of_shape("tail")) and instance.order % 2 == 0 and has_top
        return Face(lower=True) if forced else None


class Reduction:
    """The `instance` that is left on a face, with independent equations of one sign each."""

    def __init__(self, whole: Instance, face: Face) -> None:
        self.whole, self.face = whole, face
        listed = filter(None, (whole.identity, whole.target, *whole.conditions))
        self._kinds = {kind_of(each.id): each for each in listed}
        self.rows = {
            key: [i for i in range(each.size) if (key, i) not in face.empty]
            for key, each in self._kinds.items()
        }
        whole_order = self._close(set(face.silent))
        self._matrices = {key: self._reduced(key) for key in self._kinds}
        pairs = {
            sign: {(m, n): 0 for _, m, n in whole.components if (-1) ** m == sign}
            for sign in (-1, 1)
        }
        components = tuple(
            Component(number, m, n)
            for number, mixture in enumerate(self._mixtures)
            for m, n in pairs[mixture[0]]
            if m + 2 * n <= whole.order - face.lower - (mixture not in whole_order)
        )
        self.instance = replace(
            whole,
            components=components,
            identity=self._on_face(whole.identity),
            target=whole.target and self._on_face(whole.target),
            conditions=tuple(each for each in map(self._on_face, whole.conditions) if each.size),
        )

    def _entries(self, key: ConditionId, i: int, columns: Iterable[int]) -> list[Entry]:
        return [each.matrix[i][j] for each in self._kinds[key].exchanges for j in columns]

    def _close(self, silent: set[MatrixRow]) -> list[_Mixture]:
        """A semidefinite matrix with a zero on its diagonal has zeros in that whole row.

        The result is the mixtures that no fading row enters.
        """
        every = [(key, i) for key, rows in self.rows.items() for i in rows]
        entries = {row: self._entries(*row, self.rows[row[0]]) for row in every}
        while True:
            zero = [entry for row in every if row in silent for entry in entries[row]]
            listed = [entry for row in every for entry in entries[row]]
            fading = [entry for row in every if row in self.face.fading for entry in entries[row]]
            self._mixtures = whole_order = _mixtures(zero + fading, listed)
            if fading:
                self._mixtures = _mixtures(zero, listed, whole_order)
            more = {
                (key, i)
                for key, i in every
                if not any(c.terms for e in self._entries(key, i, [i]) for c in self._mixed(e))
            }
            if more <= silent:
                break
            silent |= more
        self.rows = {
            key: [i for i in rows if (key, i) not in silent] for key, rows in self.rows.items()
        }
        return whole_order

    def _mixed(self, entry: Entry) -> Entry:
        def mixed(sign: int, weights: Sequence[int]) -> Combination:
            used = [(part, w) for part, w in zip(entry, weights, strict=True) if w and part.terms]
            if len(used) == 1 and used[0][1] == 1:
                return Combination(tuple(t for t in used[0][0].terms if t.sign == sign))
            return Combination.of(t for part, w in used for t in (part * w).terms if t.sign == sign)

        return tuple(mixed(*each) for each in self._mixtures)

    def _reduced(self, key: ConditionId) -> list[tuple[tuple[Entry, ...], ...]]:
        rows = self.rows[key]
        return [
            tuple(tuple(self._mixed(each.matrix[i][j]) for j in rows) for i in rows)
            for each in self._kinds[key].exchanges
        ]

    def _on_face(self, condition: Condition) -> Condition:
        pairs = zip(condition.exchanges, self._matrices[kind_of(condition.id)], strict=True)
        return condition._replace(exchanges=tuple(each._replace(matrix=m) for each, m in pairs))

    def functional(self, values: Sequence[fmpq]) -> tuple[fmpq, ...]:
        """The components in the whole problem, exactly."""
        totals = dict.fromkeys(self.whole.components, fmpq(0))
        for (number, m, n), value in zip(self.instance.components, values, strict=True):
            for equation, weight in enumerate(self._mixtures[number][1]):
                if weight:
                    totals[Component(equation, m, n)] += weight * value
        return tuple(totals.values())

    def direction(self, key: ConditionId, values: Sequence[fmpq]) -> tuple[fmpq, ...]:
        """OPE coefficients in the whole problem."""
        known = dict(zip(self.rows[kind_of(key)], values, strict=True))
        return tuple(known.get(i, fmpq(0)) for i in range(self._kinds[kind_of(key)].size))


def _mixtures(
    zero: Sequence[Entry], every: Sequence[Entry], known: Sequence[_Mixture] = ()
) -> list[_Mixture]:
    """Combinations of equations that vanish on some entries, and are independent on all.

    The `known` ones are among them.
    """
    found: list[_Mixture] = []
    for sign in (-1, 1):
        count = len(every[0])
        space, nullity = _coefficients(zero, sign, count).numer_denom()[0].nullspace()
        columns = [weights for own, weights in known if own == sign]
        columns += [[int(space[e, k]) for e in range(count)] for k in range(nullity)]
        spanning = fmpq_mat(len(columns), count, [x for each in columns for x in each])
        reduced, rank = (_coefficients(every, sign, count) * spanning.transpose()).rref()
        for i in range(rank):
            found.append((sign, next(x for k, x in enumerate(columns) if reduced[i, k])))
    return sorted(found, key=lambda each: [not x for x in each[1]])


def _coefficients(entries: Sequence[Entry], sign: int, count: int) -> fmpq_mat:
    """A row for each function in each entry, and a column for each equation."""
    rows: dict[object, list[fmpq | int]] = {None: [0] * count}
    for number, entry in enumerate(entries):
        for equation, part in enumerate(entry):
            for term in part.terms:
                if term.sign == sign:
                    function = number, str(term.delta12), str(term.delta34), str(term.power)
                    rows.setdefault(function, [0] * count)[equation] = term.coefficient
    return fmpq_mat(list(rows.values()))
