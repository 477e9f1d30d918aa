"""Problems without an interior, in which positivity forces whole channels to vanish.

At a low order a mixed system may admit functionals, but only ones that are zero on some sector.
No rounded functional is that, so the equations of the sector have to go. The other way round, a
functional that is zero on the identity shows that the sectors on which it is positive are empty.
"""

from collections.abc import Sequence
from typing import NamedTuple

from diagonal_blocks.bootstrap.model.independence import independent_places
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.basis import Sample
from diagonal_blocks.bootstrap.solvers.builtin.channels import Channel, Continuum
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import Floats
from diagonal_blocks.bootstrap.solvers.builtin.model import Model

_TIGHT = 1e-4


class Face(NamedTuple):
    """A part of a problem: without some equations, or without the operators that enter them.

    `top_order_too` leaves out the components of the highest order as well.
    """

    equations: frozenset[int] = frozenset()
    operators_too: bool = False
    top_order_too: bool = False

    @staticmethod
    def expected(problem: Problem) -> "Face | None":
        """At an even order and infinite spin, F₊ outgrows F₋, and usually with both signs."""
        has_top = any(m + 2 * n == problem.order for _, m, n in problem.components)
        forced = problem.all_spins and problem.order % 2 == 0 and has_top
        return Face(top_order_too=True) if forced else None

    def places(self, model: Model) -> list[int]:
        """The components that remain, without those that follow from the others."""
        components, top = model.problem.components, model.problem.order - self.top_order_too
        places = independent_places(components, model.entries(), self.equations)
        return [k for k in places if components[k].m + 2 * components[k].n <= top]

    def rows(self, channel: Channel) -> list[int]:
        """The rows of the channel's matrix that remain."""
        return [
            i
            for i, entered in enumerate(channel.equations)
            if entered - self.equations and not (self.operators_too and entered & self.equations)
        ]

    def next(self, model: Model, samples: Sequence[Sample], shares: Floats) -> "Face | None":
        """The part to try when the program shows no sign, if there is one."""
        tight = _tight_equations(samples, shares) | self.equations
        rest = {component.equation for component in model.problem.components} - tight
        if self.operators_too or tight == self.equations or not rest:
            return None
        if model.identity.equations[0] & rest:
            return self._replace(equations=_closed(model, tight))
        return None if any(self) else Face(frozenset(rest), operators_too=True)


def _tight_equations(samples: Sequence[Sample], shares: Floats) -> set[int]:
    """The equations of each diagonal entry on which the functional is zero for every Δ."""
    loose: dict[tuple[Channel, int], bool] = {}
    for sample, share in zip(samples, shares, strict=False):
        used = [i for i, value in enumerate(sample.direction) if value]
        if len(used) == 1 and isinstance(sample.channel, Continuum):
            key = sample.channel, used[0]
            loose[key] = loose.get(key, False) or share > _TIGHT
    return {e for (channel, i), free in loose.items() if not free for e in channel.equations[i]}


def _closed(model: Model, equations: set[int]) -> frozenset[int]:
    """A semidefinite matrix with a zero on its diagonal has zeros in that whole row."""
    while True:
        rows = [
            pair
            for c in model.channels.values()
            for pair in zip(c.equations, c.products, strict=True)
        ]
        more = {e for square, products in rows if square <= equations for e in products}
        if more <= equations:
            return frozenset(equations)
        equations |= more
