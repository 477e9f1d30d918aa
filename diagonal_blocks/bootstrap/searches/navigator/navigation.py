"""`navigate`: the walk, and the proofs of the points that it reports."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.searches import captions, ranges
from diagonal_blocks.bootstrap.searches.navigator.function import NavigatorFunction, neighbour
from diagonal_blocks.bootstrap.searches.navigator.journey import Navigation
from diagonal_blocks.bootstrap.searches.navigator.terrain import Sounding
from diagonal_blocks.bootstrap.searches.navigator.tips import TOLERANCE
from diagonal_blocks.bootstrap.searches.navigator.walk import OutOfEvaluations, Walk
from diagonal_blocks.bootstrap.searches.points import Plan, Point, Site
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.searches.survey import Survey, absolute, surveying
from diagonal_blocks.bootstrap.solvers.builtin.cone import Workshop
from diagonal_blocks.bootstrap.solvers.builtin.dense import Threads
from diagonal_blocks.bootstrap.solvers.unique.over_directions import Expectation
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.formats.walk_json import WALK
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.progress import status_line
from diagonal_blocks.runs.workers import available_cores

MAX_PARAMETERS = 6
MAX_EVALUATIONS = 5000
_PER_PARAMETER = 100  # evaluations, by default
_ATTEMPTS = 3  # to prove a point at one tip


def navigate(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    vary: Sequence[str] | Mapping[str, object],
    extent: bool = False,
    max_evaluations: object = None,
    **run: Unpack[RunOptions],
) -> Navigation:
    """Walk from the problem's own point to one that is proved allowed, with the built-in solver.

    ``vary`` is up to six names of ``problem.parameters``. Each stays within a quarter of its value,
    unless ``vary`` maps it to ``(low, high)``. With ``extent`` the walk goes on to the least and
    the greatest allowed value of each. It evaluates the navigator function at most
    ``max_evaluations`` times, by default 100 for each name. Running again resumes.

    >>> from diagonal_blocks.bootstrap import Gap, single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single("0.55"), d=3, order=3, gaps=[Gap("even", 0, 2)])
    >>> with TemporaryDirectory() as folder:
    ...     walk = navigate(problem, folder, vary=["delta_phi"])
    >>> walk.found, walk.point["delta_phi"] > problem.parameters["delta_phi"]
    (True, True)
    """
    engine = Engine(**run)
    chosen_solver(problem, "builtin", engine)
    window = _window(problem, vary)
    usual = _PER_PARAMETER * len(window) if max_evaluations is None else max_evaluations
    limit = integer(usual, "max_evaluations", 1, MAX_EVALUATIONS)
    plan, workshop = Plan(problem, absolute(directory)), Workshop()
    workshop.threads = Threads(engine.jobs or available_cores())
    identity = {**problem_record(problem), "scan": "navigate"}
    with surveying(plan, list(window), identity, engine, 1 + len(window)) as survey:
        walk = Walk(
            problem, window, NavigatorFunction(problem, workshop), plan.folder / WALK, limit
        )
        with status_line("navigate", engine.progress) as walk.show:
            with status_line("solver", engine.progress) as workshop.show:
                is_finished = _walked(walk, extent)
            walk.show("proving the points")
            first, *tips = _proved(walk, survey, extent)
        survey.finish()
    points = [each for each in (first, *tips) if each is not None]
    reason, complete = _outcome(walk, points, tips, None if is_finished else limit)
    return Navigation(
        names=survey.names,
        points=tuple({str(each.directory): each for each in points}.values()),
        evaluations=len(walk.trail),
        complete=complete,
        reason=reason,
        directory=Path(directory),
        _problem=problem,
        _has_extent=bool(extent),
        _trail=tuple((dict(at.values), x.value) for at, x in walk.trail if x.value is not None),
    )


def _window(problem: Problem, vary: object) -> dict[str, tuple[fmpq, fmpq]]:
    if problem.objective is not None:
        raise InputError("navigate asks which points are allowed: remove the problem's objective")
    if not isinstance(vary, Mapping | tuple | list) or not vary:
        raise InputError('vary lists names, as in ["delta_sigma", "delta_epsilon"]')
    if len(vary) > MAX_PARAMETERS:
        raise LimitError(f"navigate varies at most {MAX_PARAMETERS} parameters, not {len(vary)}")
    if any(ranges.varied_name(problem, name) == "order" for name in vary):
        raise InputError("order takes whole values only: navigate once for each order")
    window = ranges.window_around(problem, vary)
    for name in window:
        neighbour(problem, {name: problem.parameters[name]}, name)
    return window


def _walked(walk: Walk, extent: bool) -> bool:
    with suppress(OutOfEvaluations):
        walk.find_inside()
        if extent and walk.terrain.inside:
            walk.find_extent()
        return True
    return False


def _proved(walk: Walk, survey: Survey, extent: bool) -> list[Point | None]:
    """The first point inside, and then each tip. If one has no proof, the next best is tried."""
    ends = product(range(len(survey.names) * bool(extent)), (-1, 1))
    queues = [walk.terrain.inside, *(walk.ranked(*end) for end in ends)]

    def site(sounding: Sounding) -> Site:
        return tuple(walk.station(sounding.place).values.values())

    def best(queue: Sequence[Sounding]) -> Point | None:
        points = (survey.points.get(site(each)) for each in queue[:_ATTEMPTS])
        return next((x for x in points if x and x.verdict == "allowed" and x.proved), None)

    for attempt in range(_ATTEMPTS * (not walk.has_copies)):
        wanted = {site(x): x for q in queues if not best(q[:attempt]) for x in q[attempt:][:1]}
        for key, sounding in wanted.items():
            hints, direction = (
                walk.hints.get(sounding.place.tobytes()),
                walk.station(sounding.place).direction,
            )
            survey.hints[key] = Expectation(hints, direction) if direction else hints
        left = survey.recall([key for key in wanted if key not in survey.points])
        list(survey.solve({key: key for key in left}, guiding=False))
    return list(map(best, queues))


def _outcome(
    walk: Walk, points: Sequence[Point], tips: Sequence[Point | None], limit: int | None
) -> tuple[str, bool]:
    """In words, and whether all that was asked is done. `limit` is given if it was reached."""
    stopped = f"the limit of {limit} evaluations was reached"
    if not points:
        return f"no allowed point was found: {stopped if limit else _dead_end(walk)}", False
    if not tips:
        return "an allowed point was found", True
    causes = [stopped] * bool(limit)
    for name, ends in walk.window.items():
        values = [each.values[name] for each in points]
        near = TOLERANCE * float(max(values) - min(values))
        causes += [
            f"the allowed points reach the end of the range, {captions.place_text({name: end})}"
            for end in ends
            if min(float(abs(value - end)) for value in values) <= 2 * near
        ]
    farthest = (walk.station(each.place).values for each in walk.reported[1:])
    if any(tip is None or tip.values != at for tip, at in zip(tips, farthest, strict=True)):
        causes.append("the farthest point of the walk is not proved allowed in every direction")
    if causes:
        return f"an allowed point was found, but not the whole extent: {'; '.join(causes)}", False
    return "an allowed point was found, and the walk has gone to each tip of its island", True


def _dead_end(walk: Walk) -> str:
    lowest = walk.terrain.lowest
    place = captions.place_text(walk.station(lowest.place).values)
    if lowest.value < 0:
        return f"the navigator function is negative at {place}, but no solution was proved"
    edges = [
        name
        for k, name in enumerate(walk.window)
        if lowest.place[k] in (walk.terrain.low[k], walk.terrain.high[k])
    ]
    where = f", at an end of the range of {' and '.join(edges)}" * bool(edges)
    return (
        f"the navigator function stops falling at {place}{where}, with the value "
        f"{lowest.value:.3g}. A local minimum above zero does not show that nothing is allowed"
    )
