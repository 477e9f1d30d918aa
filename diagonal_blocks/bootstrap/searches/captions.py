"""The words that the summaries of all searches share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, short_text
from diagonal_blocks.bootstrap.model.assumptions import spins_text
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.searches.points import UNANSWERED, Plan, Point
from diagonal_blocks.bootstrap.searches.sweeps import Bisected
from diagonal_blocks.display.notebook import decimal_text
from diagonal_blocks.formats.bisection_json import NO_BOUND

_LISTED = 5  # reasons in a summary


def place_text(values: Mapping[str, fmpq]) -> str:
    return ", ".join(f"{name} = {short_text(value)}" for name, value in values.items())


def value_text(bisected: Bisected | None, value: fmpq) -> str:
    start = f"{bisected} = " if isinstance(bisected, str) else "the gap "
    return start + exact_text(value)


def continua_text(problem: Problem, continua: Iterable[ConditionId]) -> str:
    def spin(key: ConditionId) -> str:
        return f"spin {key.spin}" if problem.d > 1 else f"{('even', 'odd')[key.spin]} parity"

    return " and ".join(f"{spin(key)} of sector {key.sector}" for key in continua)


def no_bound_text(problem: Problem, continua: Iterable[ConditionId]) -> str:
    return (
        f"{with_spins('no bound at this order', problem)}: a solution without any continuum in "
        f"{continua_text(problem, continua)} is proved"
    )


def result_text(plan: Plan, point: Point) -> str:
    """The answer at a point, and no more of it as proved than is."""
    if point.allowed is not None and point.excluded is not None:
        inner, outer = (value_text(plan.bisected, x) for x in (point.allowed, point.excluded))
        if point.proved:
            return f"{inner} is allowed, and {outer} is excluded"
        return f"{outer} is excluded; {inner} is not proved allowed"
    if point.bound is not None:
        name, relation, _ = plan.problem.quantity
        bound = f"{name} {relation} {point.bound:f}"
        if not point.bound_proved:
            return f"an estimate, not proved: {bound}"
        return bound + ("" if point.attained is None else f", and {point.attained:f} is attained")
    if point.verdict == "invalid":
        return "marked as invalid, and not solved"
    if point.verdict == NO_BOUND:
        return "no bound at this order"
    return point.verdict + ", not proved" * (not point.proved and point.verdict != "undecided")


def only_spins(problem: Problem | None) -> str:
    """What every verdict on a list of spins is printed with. Empty if all spins count."""
    if problem is None or problem.has_every_spin:
        return ""
    return f"only the spins {spins_text(problem.listed_spins)} are admitted"


def with_spins(text: str, problem: Problem | None) -> str:
    return f"{text} ({spins})" if (spins := only_spins(problem)) else text


def caveat_rows(problem: Problem | None, bisected: Bisected | None) -> list[tuple[str, str]]:
    """What a reader would take a search to have proved, and it has not."""
    rows = []
    if isinstance(bisected, str):
        rows.append(("varied", f"{bisected}: nothing is claimed about its other values"))
    if spins := only_spins(problem):
        rows.append(("spins", f"{spins}: an exclusion says nothing about a theory with others"))
    if problem and problem.system.isolate_externals and not problem.system.unique_externals:
        rows.append(("externals", "an allowed solution may hold several copies of each"))
    if problem is not None and problem.target is None and problem.unit != problem.system.identity:
        place = f"sector {problem.unit.sector}, spin {problem.unit.spin}"
        rows.append(("admitted", f"also the operator of the normalization, in {place}"))
    return rows


def caveats_json(problem: Problem | None, bisected: Bisected | None) -> dict[str, object]:
    caveats = [f"{label}: {text}" for label, text in caveat_rows(problem, bisected)]
    return {"all_spins": not only_spins(problem), "caveats": caveats}


def _doubt(point: Point) -> str:
    if point.proved or point.verdict in UNANSWERED:
        return ""
    if point.verdict == "bisected":
        return " (only the excluded end is proved)"
    return " (only the bound is proved)" if point.bound_proved else " (not proved)"


def counts_text(points: Iterable[Point]) -> str:
    kinds = Counter(point.verdict + _doubt(point) for point in points)
    return ", ".join(f"{kinds[kind]} {kind}" for kind in sorted(kinds))


def point_rows(points: Sequence[Point]) -> list[tuple[str, str]]:
    """The count of each verdict, and the first few reasons for a missing number."""
    rows = [("points", counts_text(points))]
    for verdict in *UNANSWERED, NO_BOUND, "bisected":
        label = "note" if verdict == "bisected" else verdict
        listed = [point for point in points if point.verdict == verdict and point.reason]
        rows += [(label, f"{place_text(p.values)}: {p.reason}") for p in listed[:_LISTED]]
        rows += [(label, f"and {len(listed) - _LISTED} more")] * (len(listed) > _LISTED)
    return rows


def extent_rows(points: Iterable[Point]) -> list[tuple[str, str]]:
    allowed = [point.values for point in points if point.verdict == "allowed" and point.proved]
    rows = []
    for name in allowed[0] if allowed else ():
        low, high = (decimal_text(end(values[name] for values in allowed)) for end in (min, max))
        rows.append((name, f"allowed points from {low} to {high}"))
    return rows


def point_json(point: Point) -> dict[str, object]:
    result: dict[str, object] = {name: exact_text(value) for name, value in point.values.items()}
    result |= {name: getattr(point, name) for name in ("proved", "verdict", "reason")}
    for name in "bound", "attained", "allowed", "excluded":
        if (value := getattr(point, name)) is not None:
            result[name] = f"{value:f}" if name in ("bound", "attained") else exact_text(value)
    result |= {} if point.bound is None else {"bound_proved": point.bound_proved}
    return result | {"directory": str(point.directory)}
