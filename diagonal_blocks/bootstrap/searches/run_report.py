"""What the rechecked folder of a search proves, as values, as JSON data and as text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from diagonal_blocks import __version__
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.reports.theorem import assumptions, filled, listed
from diagonal_blocks.bootstrap.searches import captions
from diagonal_blocks.bootstrap.searches.evidence import AGREEING_DIGITS, Audit
from diagonal_blocks.bootstrap.searches.points import Plan, Point
from diagonal_blocks.display.notebook import summary_html
from diagonal_blocks.formats.bisection_json import BISECTION, NO_BOUND
from diagonal_blocks.formats.scan_csv import TABLE
from diagonal_blocks.formats.scan_json import Outline

FORMAT = {"format": "diagonal-blocks run certificate", "version": 1}
_LISTED = 40  # points or faults in the text; the JSON has all
_SEARCHES = {"solve": "solve", "bisect": "bisection", "scan": "scan", "island": "island search"}
_EXCLUDED = "No unitary solution of the crossing equations has what is excluded."
_BOUNDED = "A bound holds in every unitary solution of the crossing equations."
_ALLOWED = (
    "What is allowed or attained solves the equations up to the order, so that no functional of "
    "that order rules it out; that does not show that a theory has it."
)
_MEANINGS = {
    _EXCLUDED: {"excluded", "bisected"},
    _BOUNDED: {"optimal"},
    _ALLOWED: {"allowed", "bisected", "optimal", NO_BOUND},
}


@dataclass(frozen=True, repr=False)
class RunCertificate:
    """The outcome of ``certify`` for the folder of a search. Printing it gives the summary.

    ``points`` hold what was proved afresh, and ``faults`` what the folder claims beyond that.
    """

    points: tuple[Point, ...]
    _kind: str
    _plan: Plan
    _audit: Audit
    _outline: Outline | None = None

    @property
    def problem(self) -> Problem:
        return self._plan.problem

    @property
    def faults(self) -> tuple[str, ...]:
        is_empty = not any(map(_is_result, self.points))
        return tuple(self._audit.faults or [f"{self._plan.folder} proves nothing"] * is_empty)

    @property
    def proved(self) -> bool:
        """Whether there is a result, and all that the folder calls proved is."""
        return not self.faults

    @property
    def statement(self) -> str:
        if not self.proved:
            return f"{self._headline} {'; '.join(self.faults)}."
        assumed, results = "; ".join(self._assumptions), "; ".join(self._results)
        return f"{self._headline} Assumed: {assumed}. Found: {results}. {self._meaning}"

    @property
    def _names(self) -> list[str]:
        return list(self.points[0].values) if self.points else []

    @property
    def _headline(self) -> str:
        count, search = self._audit.proofs, _SEARCHES[self._kind]
        release = f"diagonal-blocks {__version__}"
        if not self.proved:
            faults = _counted(len(self.faults), "fault")
            return f"NOT PROVED: {release} finds {faults} in the folder of this {search}."
        search += f" over {' and '.join(self._names)}" * (self._kind != "bisect")
        file = BISECTION if self._kind == "bisect" else TABLE
        digits = f" (bounds to {AGREEING_DIGITS} digits)" * any(p.bound for p in self.points)
        return (
            f"PROVED: {release} has checked the {_counted(count, 'proof')} of this {search} "
            f"against the true blocks, and {file} calls nothing else proved{digits}."
        )

    @property
    def _assumptions(self) -> list[str]:
        bisected = self._plan.bisected
        if isinstance(bisected, str):
            return assumptions(self.problem, [*self._names, bisected])
        return assumptions(self.problem, self._names, bisected)

    @property
    def _results(self) -> Iterator[str]:
        plan = self._plan
        if len(self.points) <= _LISTED and self._kind != "island":
            for point in self.points:
                where = f"at {captions.place_text(point.values)}: " * bool(point.values)
                is_explained = point.verdict == NO_BOUND and point.reason
                yield where + (point.reason if is_explained else captions.result_text(plan, point))
            return
        yield f"{len(self.points)} points, which {TABLE} lists: {captions.counts_text(self.points)}"
        if self._kind == "island":
            yield from (f"{name}: {text}" for name, text in captions.extent_rows(self.points))
        if self._outline is not None and self._outline.rings:
            sites = {tuple(point.values.values()) for point in self.points}
            pairs = _counted(
                sum(b in sites for ring in self._outline.rings for _, b in ring), "pair"
            )
            ending = "close round the start" if self._outline.closed else "do not close"
            yield (
                f"{pairs} of an allowed and an excluded point; that they {ending} is the search's "
                "report, and the line between them is not proved"
            )

    @property
    def _meaning(self) -> str:
        verdicts = {point.verdict for point in self.points if _is_result(point)}
        said = [sentence for sentence, kinds in _MEANINGS.items() if kinds & verdicts]
        varied = [*self._names, *[self._plan.bisected] * isinstance(self._plan.bisected, str)]
        if varied:
            said.append(
                f"Nothing is claimed about other values of {' or '.join(map(str, varied))}."
            )
        return " ".join(said)

    def as_json(self) -> dict[str, object]:
        """The data that ``diagonal-blocks certify --json`` prints."""
        return FORMAT | {
            "proved": self.proved,
            "statement": self.statement,
            "command": self._kind,
            "release": __version__,
            "assumptions": self._assumptions,
            "all_spins": self.problem.has_every_spin,
            "proofs": self._audit.proofs,
            "faults": list(self.faults),
            "remarks": self._audit.remarks,
            "points": list(map(captions.point_json, self.points)),
            "problem": problem_record(self.problem),
        }

    def _sections(self) -> dict[str, Sequence[str]]:
        more = [f"and {len(self.faults) - _LISTED} more"] * (len(self.faults) > _LISTED)
        if not self.proved:
            return {"Faults": [*self.faults[:_LISTED], *more]}
        return {"Assumed": self._assumptions, "Found": list(self._results)}

    def __repr__(self) -> str:
        paragraphs = [filled(self._headline)]
        for title, items in self._sections().items():
            paragraphs.append(listed(title, items))
        notes = (f"Note: {remark}." for remark in self._audit.remarks)
        return "\n\n".join([*paragraphs, *map(filled, [*[self._meaning] * self.proved, *notes])])

    def _repr_html_(self) -> str:
        rows = [
            (title.lower(), each) for title, items in self._sections().items() for each in items
        ]
        rows += [("", self._meaning)] * self.proved + [("note", x) for x in self._audit.remarks]
        return summary_html(self._headline, rows, "good" if self.proved else "bad")


def _is_result(point: Point) -> bool:
    return point.proved or point.bound_proved or point.excluded is not None


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
