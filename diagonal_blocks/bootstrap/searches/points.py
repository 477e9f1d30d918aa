"""One point of a scan: what is asked there, its answer, and the note that keeps it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD
from diagonal_blocks.bootstrap.searches import ownership
from diagonal_blocks.bootstrap.searches.brackets import Bracket
from diagonal_blocks.bootstrap.searches.sweeps import (
    Bisected,
    Sweep,
    moved,
    sweep_of,
    without_doubts,
)
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats import bisection_json, scan_csv
from diagonal_blocks.formats.allowed_json import ALLOWED, UNBOUNDED
from diagonal_blocks.formats.bisection_json import BISECTION, ENDS
from diagonal_blocks.runs.folder import remove_partial_files

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap.solvers.sdpb.installation import Sdpb

Site = tuple[fmpq, ...]  # the values of the varied names

UNANSWERED = ("undecided", "invalid")
_NUMBERS = ("bound", "attained", *ENDS)


@dataclass(frozen=True)
class Point:
    """The answer at one set of ``values``, and the ``directory`` of its solve or bisection.

    ``verdict`` is that of a `Solution`, ``"bisected"``, ``"unbounded"`` if no gap is excluded, or
    ``"invalid"`` if the problem cannot take the values. Numbers that do not apply are None.
    """

    values: dict[str, fmpq]
    directory: Path
    verdict: str = "undecided"
    proved: bool = False
    reason: str = ""
    bound: Decimal | None = None
    attained: Decimal | None = None
    allowed: fmpq | None = None
    excluded: fmpq | None = None
    bound_proved: bool = False


@dataclass(frozen=True)
class Plan:
    """All that the points of one scan have in common. It goes to the workers."""

    problem: Problem
    folder: Path
    bisected: Bisected | None = None
    bracket: Bracket | None = None
    solver: "Sdpb | str" = "builtin"
    accuracy: fmpq | None = None
    cache: str | Path | None = None

    @property
    def settings(self) -> list[str]:
        """A finished point is kept for as long as these stay the same."""
        return [repr(self.solver), str(self.accuracy), *map(str, self.bracket or ())]

    def blank(self, values: dict[str, fmpq]) -> Point:
        parts = (f"{name}={ownership.file_text(values[name])}" for name in sorted(values))
        return Point(values, self.folder / ",".join(parts))

    def sweep(self, point: Point) -> Sweep | None:
        if self.bisected is None:
            return None
        with without_doubts():
            return sweep_of(self.problem, self.bisected, point.values)

    def is_foreign(self, point: Point) -> bool:
        """Whether the point's folder is of another problem, or of other values."""
        try:
            if sweep := self.sweep(point):
                return ownership.is_of_another_run(point.directory, sweep.identity())
            problem = moved(self.problem, point.values)
        except BlockError:
            return True
        return ownership.is_of_another_problem(point.directory, problem)

    def solves(self, point: Point) -> Iterator[tuple[Path, Problem]]:
        """The folders that an answer rests on, and the problem that each has to be for."""
        if (sweep := self.sweep(point)) is None:
            yield point.directory, moved(self.problem, point.values)
        elif point.allowed is not None and point.excluded is not None:
            for end in point.allowed, point.excluded:
                yield sweep.folder(point.directory, end), sweep.at(end)
        else:
            for end, folder in bisection_json.read_outcome(point.directory / BISECTION).values():
                yield folder, sweep.at(end)


def keep(plan: Plan, point: Point) -> None:
    answer: dict[str, Any] = {key: getattr(point, key) for key in ("verdict", "proved", "reason")}
    answer |= {key: str(value) for key in _NUMBERS if (value := getattr(point, key)) is not None}
    answer |= {} if point.bound is None else {"bound_proved": point.bound_proved}
    names = RECORD, FUNCTIONAL, ALLOWED, UNBOUNDED
    proofs = [folder / name for folder, _ in plan.solves(point) for name in names]
    remove_partial_files(point.directory)
    scan_csv.write_note(point.directory, plan.settings, answer, filter(Path.exists, proofs))


def noted(blank: Point) -> Point:
    """What the point's note says, true or not."""
    answer = scan_csv.read_answer(blank.directory)
    try:
        return replace(blank, **_read(answer))
    except (ArithmeticError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{blank.directory / scan_csv.NOTE} is damaged") from error


def _read(answer: Mapping[str, Any]) -> dict[str, Any]:
    fields: dict[str, Any] = {"verdict": str(answer["verdict"]), "reason": str(answer["reason"])}
    fields |= {key: rational(answer[key], key) for key in ENDS if answer["verdict"] == "bisected"}
    for key in answer.keys() & {"bound", "attained"}:
        rational(answer[key], key)
        fields[key] = Decimal(answer[key])
    is_proved = answer["proved"] is True
    bound_proved = "bound" in answer and answer.get("bound_proved", is_proved) is True
    return fields | {"proved": is_proved, "bound_proved": bound_proved}


def finished(plan: Plan, blank: Point, settings: object = None) -> Point | None:
    """What an earlier run has left, if its proofs are untouched and are for this very point.

    An undecided point leaves nothing, and is tried again.
    """
    if files := scan_csv.untouched_files(blank.directory, settings):
        with suppress(BlockError):
            point = noted(blank)
            if all(_is_for(folder, problem, files) for folder, problem in plan.solves(point)):
                # Release 0.2 called an optimum of SDPB proved if its bound was.
                is_half = point.verdict == "optimal" and point.attained is None
                return replace(point, proved=False) if is_half else point
    return None


def _is_for(folder: Path, problem: Problem, files: list[Path]) -> bool:
    return folder / RECORD in files and ownership.mismatch(folder, problem) is None
