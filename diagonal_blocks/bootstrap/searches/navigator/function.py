"""The navigator function of a problem and its gradient, from the built-in solver. Unproved."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.checker.allowed import is_unique
from diagonal_blocks.bootstrap.model.instance import Instance
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.searches.navigator.anchor import Anchor
from diagonal_blocks.bootstrap.searches.navigator.slopes import Gauge, carried, whole
from diagonal_blocks.bootstrap.searches.sweeps import moved
from diagonal_blocks.bootstrap.solvers.builtin.cone import Workshop
from diagonal_blocks.bootstrap.solvers.builtin.exploring import Explorer
from diagonal_blocks.bootstrap.solvers.builtin.memory import Arrays
from diagonal_blocks.bootstrap.solvers.builtin.pincer import Pincer
from diagonal_blocks.bootstrap.solvers.builtin.questions import Functional, Question, Witness
from diagonal_blocks.bootstrap.solvers.unique import directions
from diagonal_blocks.bootstrap.solvers.unique.directions import Direction
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.allowed_json import Contribution
from diagonal_blocks.formats.walk_json import Reading

_RELATIVE = fmpq(1, 100)  # the gap between the two sides of a value, which is far more accurate
_LEAST = fmpq(1, 10**18)  # below this the function counts as zero
_NUDGE = fmpq(1, 10**12)
_TRIES = 12


class Station(NamedTuple):
    """Without a `direction`, unique external operators may have copies."""

    values: Mapping[str, fmpq]
    direction: Direction | None = None


class NavigatorFunction:
    """Each evaluation starts from the `hints` of the last."""

    def __init__(self, problem: Problem, workshop: Workshop) -> None:
        self._problem, self._workshop = problem, workshop
        self._anchor = Anchor(instance_of(problem))
        self._last = self._depth = fmpq(0)
        self.hints: Arrays | None = None

    def _plain(self, instance: Instance, direction: Direction | None) -> Instance:
        plain = directions.along(instance, direction) if direction else directions.relaxed(instance)
        return self._anchor.added_to(plain)

    def at(self, station: Station) -> Reading:
        """The gradient is in the parameters, and then in the entries of any direction."""
        try:
            return self._reading(station)
        except BlockError as error:
            return Reading(None, failure=str(error))

    def _reading(self, station: Station) -> Reading:
        own = instance_of(moved(self._problem, station.values))
        instance = self._plain(own, station.direction)
        explorer = Explorer(instance, self.hints, _RELATIVE / 10**4, 0, self._workshop)
        quick = explorer.extreme(Question(self._last, 1), self._tolerance)
        best, functional, solution = quick or self._optimum(explorer)
        weight = solution.attained or fmpq(0)
        self.hints, self._last, self._depth = explorer.hints(), best, max(self._depth, best)
        operators = [each for each in solution.operators() if each.kind != "objective"]
        with precision(bits := explorer.bits + 128):
            gauge = Gauge(functional.alpha, bits)
            slopes = self._slopes(gauge, station, own, instance, operators, weight)
        if own.unique is None or station.direction is not None:
            return Reading(float(-best), slopes)
        likely = directions.likeliest(own, directions.moments(own, operators))
        return Reading(float(-best), slopes, tuple(likely.tolist()))

    def _tolerance(self, weight: fmpq) -> fmpq:
        return max(_RELATIVE * max(abs(weight), self._depth / 10, abs(self._last) / 10), _LEAST)

    def _optimum(self, explorer: Explorer) -> tuple[fmpq, Functional, Witness]:
        """By a series of verdicts, which is slower and also copes with problems that have faces."""
        shift = self._last - abs(self._last) if self._last else fmpq(-1, 100)
        for attempt in range(_TRIES):
            if isinstance(answer := explorer.decide(Question(shift, 1)), Witness):
                break
            shift = min(shift, getattr(answer, "bound", None) or fmpq(0))
            shift = shift * 4 ** (attempt + 1) - abs(self._last) / 4 - _LEAST
        else:
            raise BlockError("the solver found no solution, however much it added")
        pincer = Pincer(explorer, answer, 1, self._tolerance, signed=True)
        if (obstacle := pincer.narrow()) is not None or pincer.outer is None:
            raise BlockError(
                getattr(obstacle, "reason", "no functional is positive on the spectrum")
            )
        return pincer.attained, pincer.outer, pincer.inner

    def _slopes(
        self,
        gauge: Gauge,
        station: Station,
        own: Instance,
        home: Instance,
        operators: Sequence[Contribution],
        weight: fmpq,
    ) -> tuple[float, ...]:
        """To first order the optimal λ need not change, since the functional vanishes on them."""

        def total(there: Instance) -> arb:
            terms = whole(there.identity.exchanges, 1) + whole(there.unit.exchanges, weight)
            return gauge.on(there, terms + carried(operators, home, there))

        unit, here = gauge.on(home, whole(home.unit.exchanges, 1)), total(home)
        slopes = []
        for name in station.values:
            there, step = neighbour(self._problem, station.values, name)
            slopes.append((total(self._plain(there, station.direction)) - here) / step)
        tied = [each for each in operators if is_unique(own, each)]
        for k in range(len(station.direction or ())):
            ahead = tuple(x + _NUDGE * (i == k) for i, x in enumerate(station.direction or ()))
            ends = directions.along(own, ahead), home
            one, other = (gauge.on(each, carried(tied, home, each)) for each in ends)
            slopes.append((one - other) / _NUDGE)
        return tuple(float(each / unit) for each in slopes)


def neighbour(problem: Problem, values: Mapping[str, fmpq], name: str) -> tuple[Instance, fmpq]:
    """The instance a small step along one parameter, and that step."""
    components, cause = moved(problem, values).components, "its equations change"
    for step in _NUDGE, -_NUDGE:
        try:
            if (
                there := moved(problem, {**values, name: values[name] + step})
            ).components == components:
                return instance_of(there), step
        except BlockError as error:
            cause = str(error)
    raise InputError(
        f"the navigator needs a slope in {name}, and at values beside this one {cause}"
    )
