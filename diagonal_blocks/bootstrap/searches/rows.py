"""The points of a scan as the rows of scan.csv."""

from collections.abc import Collection, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR

from diagonal_blocks.bootstrap.searches.points import UNANSWERED, Plan, Point
from diagonal_blocks.formats.bisection_json import ENDS, NO_BOUND
from diagonal_blocks.formats.scan_csv import number_cell


def columns(plan: Plan, verdicts: Collection[str]) -> list[str]:
    """Those after the varied names. A table of bisections has a verdict only if it needs one."""
    if plan.bisected is None:
        return ["proved", "verdict", *["bound"] * (plan.problem.objective is not None)]
    return ["proved", *ENDS, *["verdict"] * ("invalid" in verdicts or NO_BOUND in verdicts)]


def cells(point: Point) -> dict[str, str]:
    """For every column that a table of answers can have."""
    ends = dict.fromkeys(ENDS, "inf" if point.verdict == NO_BOUND else "")
    if point.allowed is not None and point.excluded is not None:
        # Rounded apart, so that what holds for a gap holds for its cell too.
        ways = (ROUND_FLOOR, ROUND_CEILING)[:: 1 if point.allowed < point.excluded else -1]
        ends = dict(zip(ENDS, map(number_cell, (point.allowed, point.excluded), ways), strict=True))
    bound = "" if point.bound is None else f"{point.bound:f}"
    return {"proved": str(point.proved).lower(), "verdict": point.verdict, "bound": bound, **ends}


def claims_nothing(row: Mapping[str, str]) -> bool:
    """Whether these cells are those of a point without an answer."""
    numbers = (row.get(key) for key in ("bound", *ENDS))
    is_blank = row.get("proved") == "false" and not any(numbers)
    return is_blank and row.get("verdict", "undecided") in UNANSWERED
