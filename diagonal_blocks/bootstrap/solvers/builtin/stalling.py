"""How a search without an answer looks, as against one that is only long.

While the method makes ordinary progress, many samples have not chosen between the functional and
the solution. On a boundary nearly all have, and the two sides only drift apart. If whole rows of
matrices drift away from the others, the answer is on a face.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from diagonal_blocks.bootstrap.solvers.builtin import symmetric
from diagonal_blocks.bootstrap.solvers.builtin.cone import Cone
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats
from diagonal_blocks.bootstrap.solvers.builtin.faces import Face, MatrixRow, Reduction, kind_of
from diagonal_blocks.bootstrap.solvers.builtin.questions import Unresolved
from diagonal_blocks.bootstrap.solvers.builtin.sample_groups import Group

_DRIFT = 28  # digits, and one more for each order
_DEPTH = 70  # digits of progress of any kind, and two more for each order
_APART = 5  # digits between whole rows, and one more for every four orders
_OPEN = 3  # samples for each component that may be between the sides: those near double zeros
_BOUNDARY = Unresolved(
    "the search found neither a functional nor a solution, however far it magnified the room for "
    "them. That happens on the boundary between allowed and excluded, where free theories lie, "
    "and very near it",
    boundary=True,
)


class Watch:
    """Follows one question on one cone."""

    def __init__(self, cone: Cone) -> None:
        self.cone, self._order = cone, cone.instance.order
        self._start = self._depth = cone.depth
        self._drift, self._first, self._identity = 0.0, self._sizes(), self._on_identity()

    def note(self) -> None:
        """Take in the last round."""
        cone, shares = self.cone, self.cone.newton.relative(self.cone.newton.split.values)
        every = np.concatenate([symmetric.eigen(each)[0].ravel() for each in shares])
        if (np.abs(every * (1 - every)) > 0.15).sum() <= _OPEN * cone.samples.basis.size:
            self._drift += cone.depth - self._depth
        self._depth = cone.depth

    @property
    def stuck(self) -> Unresolved | None:
        if self._drift > _DRIFT + self._order:
            return _BOUNDARY
        if self._depth - self._start > (limit := _DEPTH + 2 * self._order):
            return Unresolved(f"the search found no answer within its limit of {limit} digits")
        return None

    def suspects(self) -> Iterator[Face]:
        """The faces that are now worth a try."""
        apart, face = _APART + self._order / 4, self.cone.reduction.face
        if self._depth - self._start < apart:
            return
        now = self._sizes()
        moved = {row: now[row][: len(x)] - x for row, x in self._first.items()}
        ranked = sorted(moved, key=lambda row: moved[row].max())
        for k, (low, high) in enumerate(pairwise(ranked), 1):
            if moved[high].max() - moved[low].max() > apart:
                if self._spares_identity(
                    silent := face._replace(silent=face.silent | {*ranked[:k]})
                ):
                    yield silent
                elif not (face.silent or face.lower):
                    yield face._replace(empty=face.empty | {*ranked[k:]})
        if self.stuck:  # a few operators may cancel each other: then their sectors have to go
            level = self._on_identity() - self._identity - 2 * apart
            touched = {row for row, each in moved.items() if each.min() < level}
            if touched and not face.empty:
                yield face._replace(silent=face.silent | touched)

    def _spares_identity(self, face: Face) -> bool:
        return (
            not face.empty and Reduction(self.cone.reduction.whole, face).instance.identity.size > 0
        )

    def _on_identity(self) -> float:
        return float(_diagonals(self.cone.samples.asked)[-1, 0])

    def _sizes(self) -> dict[MatrixRow, Floats]:
        """Of S on the first samples of each row."""
        sizes: dict[MatrixRow, Floats] = {}
        for group in self.cone.samples.groups.values():
            logarithms = _diagonals(group)
            for form, places in group.by_form().items():
                key = kind_of(group.channels[places[0]].condition.id)
                own = logarithms[places][group.first[places]].T
                if form.families:
                    sizes |= {
                        (key, i): x for i, x in zip(self.cone.reduction.rows[key], own, strict=True)
                    }
        return sizes


def _diagonals(group: Group) -> Floats:
    """The decimal logarithm of the diagonal of S, outside the frames."""
    back = symmetric.inverse(group.frames)
    return np.asarray(np.log10((back**2 * group.centre[..., None]).sum(axis=1)))
