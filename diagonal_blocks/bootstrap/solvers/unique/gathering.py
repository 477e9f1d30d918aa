"""One search over directions: functionals are gathered until they cover, or a solution is found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import arb_mat, fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.certifying import attained_square
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.checker.cover import form, unique_condition
from diagonal_blocks.bootstrap.model.instance import Instance
from diagonal_blocks.bootstrap.solvers.referee import Objection, Referee
from diagonal_blocks.bootstrap.solvers.solution import Finding
from diagonal_blocks.bootstrap.solvers.unique import directions, tiling
from diagonal_blocks.bootstrap.solvers.unique.arcs import Arc
from diagonal_blocks.bootstrap.solvers.unique.directions import Direction
from diagonal_blocks.bootstrap.solvers.unique.tiling import Array
from diagonal_blocks.formats.allowed_json import Contribution
from diagonal_blocks.formats.functional import Cover

MAX_DIRECTIONS = 400
_MOST_ARCS = 60
_VANISHING = 1e-11  # of a form's largest entry
_SPARED = 0.99  # the squared cosine up to which the neighbours of a direction are spared too
_MOST_SPARED = 8  # directions, after which one that the solver leaves undecided ends the search
_UNBOUNDED = Finding(
    "near some direction of the externals' OPE coefficients the search found no functional that is "
    "positive on them, and it found no solution. That happens if one of these coefficients has no "
    "bound at this order: try a higher one"
)
_TOO_MANY = Finding(f"the search reached its limit of {tiling.MAX_CELLS} cells of directions")
_TOO_CLOSE = Finding(
    "the directions of the externals' OPE coefficients that are left are too few to resolve. That "
    "happens on the boundary between allowed and excluded, and very near it",
    boundary=True,
)


@dataclass
class _Listener(Referee):
    """Stands in for the referee on a plain instance. It accepts what it has no judge for."""

    judge_functional: Callable[[Sequence[fmpq]], Objection | None] | None = None
    judge_solution: Callable[[Sequence[Contribution]], Objection | None] | None = None
    alpha: tuple[fmpq, ...] | None = None
    operators: Sequence[Contribution] | None = None
    finding: Finding = Finding()  # noqa: RUF009

    def functional(self, alpha: Sequence[fmpq], bits: int | None = None) -> Objection | None:
        objection = self.judge_functional and self.judge_functional(alpha)
        self.alpha = None if objection else tuple(alpha)
        return objection

    def solution(self, operators: Sequence[Contribution]) -> Objection | None:
        objection = self.judge_solution and self.judge_solution(operators)
        self.operators = None if objection else operators
        return objection

    def no_bound(self, operators: Sequence[Contribution]) -> Objection | None:
        self.boundless = operators
        return None


class _Member(NamedTuple):
    """A functional, and the instance that it answered."""

    claims: Claims
    asked: Instance


class Covering:
    """`search` is a plain solver's. Unless `proving`, the referee is not asked.

    With an objective, the `level` is a little beyond the best λ² that a direction has attained. A
    direction is covered once a functional shows that it cannot pass that.
    """

    def __init__(
        self, search: Callable[[Referee], Finding], referee: Referee, accuracy: fmpq, proving: bool
    ) -> None:
        self._search, self.referee, self.instance = search, referee, referee.instance
        self._accuracy, self._proving = accuracy, proving
        self._size = unique_condition(self.instance).size
        self._has_objective = bool(self.instance.target or self.instance.coefficient)
        self._members: list[_Member] = []
        self._forms: dict[tuple[tuple[fmpq, ...], fmpq | None], Array | None] = {}
        self._tiling = tiling.Tiling(self._size)
        self._likely = np.eye(self._size)[0]
        self._spared: list[Array] = []  # forms that stand for no functional
        self._attained: fmpq | None = None
        self.allowed: Direction | None = None
        self.show: Callable[[str], None] = lambda _text: None

    @property
    def level(self) -> fmpq | None:
        if self._attained is None:
            return None
        beyond = self._attained * (1 + self._accuracy / 2) ** self.instance.sign
        return rational(f"{float(beyond):.15e}", "a bound")

    @property
    def _is_answered(self) -> bool:
        return self.allowed is not None and not self._has_objective

    def run(self, first: Direction | None) -> Finding | None:
        """None once there is an answer. `first` is a direction that is probably allowed."""
        if stop := first and self._try(first):
            return stop
        if stop := None if self._is_answered else self._open():
            return stop
        for _ in range(MAX_DIRECTIONS):
            if self._is_answered:
                return None
            members, forms = self._usable()
            if (hole := self._tiling.hole(forms)) is None:
                return _TOO_MANY if self._tiling.is_exhausted else _TOO_CLOSE
            if isinstance(hole, np.ndarray):
                stop = self._fill(tiling.centre(forms, hole, self._likely))
            elif self._spared:
                return _UNBOUNDED
            elif not self._proving or self._prove(members, forms):
                return None
            if stop:
                return stop
        return Finding(f"the search reached its limit of {MAX_DIRECTIONS} directions")

    def _fill(self, direction: Array) -> Finding | None:
        """A direction on which functionals can only vanish is spared, as others may be allowed."""
        stop, forms = self._try(directions.exact(direction)), self._usable()[1]
        sizes = np.abs(forms).max(axis=(1, 2), initial=0)
        is_covered = (tiling.values(forms, direction) > _VANISHING * sizes).any()
        if self._is_answered or (stop is None and (is_covered or self._has_objective)):
            return None
        if stop is not None and (not stop.boundary or len(self._spared) >= _MOST_SPARED):
            return stop
        self._spared.append(np.outer(direction, direction) - _SPARED * np.eye(self._size))
        return None

    def _ask(self, asked: Instance, **judges: Callable[..., Objection | None]) -> _Listener:
        self.show(f"{len(self._members)} functionals")
        heard = _Listener(self.referee.problem, asked, self.referee.engine, **judges)  # type: ignore[arg-type]
        heard.finding = self._search(heard)
        if heard.alpha is not None:
            self._members.append(_Member(Claims.of(asked, heard.alpha), asked))
        return heard

    def _open(self) -> Finding | None:
        """With copies allowed, either one functional serves or a solution shows where to look."""
        instance = directions.without_question(self.instance)
        if (heard := self._ask(directions.relaxed(instance))).operators is None:
            return None
        self._likely = directions.likeliest(instance, directions.moments(instance, heard.operators))
        stop = self._try(directions.exact(self._likely))
        if stop is not None or self._is_answered:
            return stop
        if self._size != 2:
            self._on_planes()
            return None
        return self._on_flanks() if self._has_objective else self._on_arcs()

    def _on_planes(self) -> None:
        """Where a coefficient vanishes, a functional for one direction covers very little."""
        for place in range(self._size * (self._size > 1)):
            self._ask(
                directions.without_coefficient(directions.without_question(self.instance), place)
            )

    def _on_flanks(self) -> Finding | None:
        """Near the optimum a solution says little, and halving is quicker than arcs."""
        whole = Arc(directions.pivot(self.instance))
        for side in -1, 1:
            for arc in whole.flanks(whole.ratio(self._likely), side):
                if self._ask(directions.on_pairs(self.instance, arc.pairs, self.level)).alpha:
                    break
        return None

    def _on_arcs(self) -> Finding | None:
        """An arc that has no functional has a solution with copies, which shows where to cut it."""
        instance, whole = self.instance, Arc(directions.pivot(self.instance))
        left = whole.around(whole.ratio(self._likely))
        for _ in range(_MOST_ARCS):
            left = [each for each in left if not each.is_covered(self._usable()[1])]
            if not left or self._is_answered:
                break
            pairs = (arc := left.pop()).pairs
            if solution := self._ask(directions.on_pairs(instance, pairs, None)).operators:
                ratio = arc.ratio(directions.moments(instance, solution, pairs)[arc.pivot])
                left += arc.around(ratio)
                if stop := self._try(directions.exact(arc.direction(ratio))):
                    return stop
        return None

    def _try(self, direction: Direction) -> Finding | None:
        """Cover this direction, or find a solution that has it."""
        instance, level = self.instance, self.level
        if level is not None:
            heard = self._ask(directions.on_pairs(instance, [(direction, direction)], level))
            if heard.alpha is not None:
                return None

        def judge(operators: Sequence[Contribution]) -> Objection | None:
            listed = directions.restored(instance, direction, operators)
            return self.referee.solution(listed) if self._proving else None

        kept = self.referee.allowing
        heard = self._ask(directions.along(instance, direction), judge_solution=judge)
        if heard.boundless is not None:
            return self._no_bound(directions.restored(instance, direction, heard.boundless))
        if heard.operators is not None:
            if self._improves(directions.restored(instance, direction, heard.operators)):
                self.allowed = direction
            else:
                self.referee.allowing = kept
        return heard.finding if heard.finding.reason else None

    def _improves(self, operators: Sequence[Contribution]) -> bool:
        if self._has_objective:
            value = attained_square(self.instance, operators)
            if self._attained is not None and self.instance.sign * (value - self._attained) <= 0:
                return False
            self._attained = value
        return True

    def _no_bound(self, operators: Sequence[Contribution]) -> Finding:
        if self.instance.target is not None and self._proving:
            self.referee.no_bound(operators)
        what = "bound" if self.instance.sign > 0 else "lower bound above 0"
        return Finding(f"the search found no {what} on this lambda^2 at this order")

    def _form(self, claims: Claims) -> Array | None:
        """None if the functional's own bound is not within the level."""
        instance, level = self.instance, self.level
        if instance.target is not None:
            unit, value = claims.value(instance.identity), claims.value(instance.target)
            is_within = level is not None and instance.sign * value > 0 and unit + level * value > 0
            if not (is_within or (unit > 0 and value >= 0)):
                return None
        elif not (claims.value(instance.identity) > 0 or (level and instance.sign > 0)):
            return None
        matrix: arb_mat = form(instance, claims, level if instance.coefficient else None)
        return np.array([[float(x) for x in row] for row in matrix.tolist()])

    def _usable(self) -> tuple[list[_Member], Array]:
        members, forms = [], []
        for member in self._members:
            if (key := (member.claims.functional.alpha, self.level)) not in self._forms:
                self._forms[key] = self._form(member.claims)
            if (found := self._forms[key]) is not None:
                members.append(member)
                forms.append(found)
        return members, np.array(self._spared + forms).reshape(-1, self._size, self._size)

    def _prove(self, members: Sequence[_Member], forms: Array) -> bool:
        """Only the functionals that are needed get proved. One that fails is asked for again."""
        kept, cells = self._tiling.reduced()
        level = self.level if self.instance.coefficient else None
        is_plain = len(kept) == 1 and level is None and np.linalg.eigvalsh(forms[kept]).min() > 0
        if is_plain and self.referee.functional(members[kept[0]].claims.functional.alpha) is None:
            return True

        def judge(alpha: Sequence[fmpq]) -> Objection | None:
            return self.referee.member(alpha, level)

        failed = [members[k] for k in kept if judge(members[k].claims.functional.alpha)]
        for member in failed:
            self._members = [each for each in self._members if each is not member]
            self._ask(member.asked, judge_functional=judge)
        if failed:
            return False
        functionals = tuple(members[k].claims.functional.alpha for k in kept)
        if not self.referee.cover(Cover(functionals, tuple(cells), level)):
            self._members = [each for each in self._members if each is not members[kept[0]]]
        return self.referee.excluding is not None
