"""What a cover of boxes proves: as values, as a theorem, as JSON data and as a picture."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING

from flint import fmpq

from diagonal_blocks import __version__
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.arithmetic.rounding import rounded
from diagonal_blocks.bootstrap.box_checker.box_claims import Doubt
from diagonal_blocks.bootstrap.box_checker.gaps import around, overlaps, uncovered
from diagonal_blocks.bootstrap.box_checker.polynomials import Bounds
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.sector import in_words
from diagonal_blocks.bootstrap.reports.headings import Heading, parameter_symbol
from diagonal_blocks.bootstrap.reports.pictures import title_of
from diagonal_blocks.bootstrap.reports.theorem import Theorem, filled, listed
from diagonal_blocks.display.notebook import summary_html
from diagonal_blocks.formats.region_json import Tile

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = {"format": "diagonal-blocks region report", "version": 1}
_DIGITS = 12  # of an end that is no decimal


def ranges_text(box: Bounds) -> str:
    ranges = [f"{exact_text(low)} <= {x} <= {exact_text(high)}" for x, (low, high) in box.items()]
    return in_words(ranges, "and")


def doubt_text(doubt: Doubt) -> str:
    kind, sector, spin, _ = doubt.condition
    what = {
        "identity": "the identity",
        "continuum": f"spin {spin} of sector {sector}",
        "tail": f"the spins {spin}, {spin + 2}, ... of sector {sector}",
        "interval": "an interval",
    }.get(kind, "an isolated operator")
    return f"the functional is not proved on {what}" + f": {doubt.reason}" * bool(doubt.reason)


def _decimals(box: Bounds, outwards: bool) -> dict[str, list[str]]:
    def text(value: fmpq, up: bool) -> str:
        exact = exact_text(value)
        return exact if "/" not in exact else f"{rounded(value, _DIGITS, up):f}"

    return {x: [text(low, not outwards), text(high, outwards)] for x, (low, high) in box.items()}


def _volume(box: Bounds) -> fmpq:
    return prod((high - low for low, high in box.values()), start=fmpq(1))


@dataclass(frozen=True, repr=False)
class Region:
    """The outcome of ``region``, or of ``certify`` for its folder. Printing it gives the theorem.

    A box maps each varied name to its two exact ends. ``boxes`` are excluded, each at all of its
    points. ``faults`` are what ``certify`` found wrong with the folder.

    >>> from tempfile import TemporaryDirectory
    >>> from diagonal_blocks.bootstrap import Gap, region, single
    >>> problem = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 3)])
    >>> with TemporaryDirectory() as folder:
    ...     region(problem, folder, vary={"delta_phi": "0.51:0.53"}).boxes
    ({'delta_phi': (51/100, 53/100)},)
    """

    problem: Problem
    window: Bounds
    boxes: tuple[Bounds, ...]
    directory: Path
    faults: tuple[str, ...] = ()
    _open: tuple[Tile, ...] = ()

    @staticmethod
    def _of(
        problem: Problem, window: Bounds, tiles: Iterable[Tile], folder: Path, *faults: str
    ) -> "Region":
        inside = [tile for tile in tiles if overlaps(window, tile.ends)]
        inside.sort(key=lambda tile: [tile.ends[name] for name in window])
        boxes = tuple({x: tile.ends[x] for x in window} for tile in inside if tile.alpha)
        return Region(
            problem, window, boxes, folder, faults, tuple(x for x in inside if not x.alpha)
        )

    @property
    def remaining(self) -> Bounds | None:
        """The least box that holds all of the window that is not excluded, if there is any."""
        return around(uncovered(self.window, self.boxes))

    @property
    def proved(self) -> bool:
        """Whether some box is excluded, and nothing is at fault."""
        return bool(self.boxes) and not self.faults

    @property
    def statement(self) -> str:
        """The theorem with all its assumptions, or why there is none."""
        title, lines = self._list
        return f"{self._headline} {title}: {'; '.join(lines)}."

    @property
    def _theorem(self) -> Theorem:
        return Theorem(self.problem, varied=list(self.window))

    @property
    def _headline(self) -> str:
        if self.faults:
            return f"NOT PROVED: the folder {self.directory} does not bear out its claim."
        window, theorem = ranges_text(self.window), self._theorem
        if not self.boxes:
            return f"NOT PROVED: no box of {window} is excluded {theorem.stamp}."
        theory = f"{theorem.theory} that meets these assumptions"
        if (remaining := self.remaining) is None:
            return f"PROVED: there is no {theory} with {window} {theorem.stamp}."
        if remaining == self.window:
            boxes = f"{len(self.boxes)} boxes" if self.boxes[1:] else "one box"
            return (
                f"PROVED: no {theory} lies in {boxes} of the window {window}. What remains still "
                f"reaches all its ends {theorem.stamp}."
            )
        return f"PROVED: every {theory} with {window} has {ranges_text(remaining)} {theorem.stamp}."

    @property
    def _list(self) -> tuple[str, Sequence[str]]:
        return ("Faults", self.faults) if self.faults else ("Assumed", self._assumptions)

    @property
    def _assumptions(self) -> list[str]:
        return self._theorem.lines(False, False)

    @property
    def _notes(self) -> list[str]:
        """How much is excluded, and the reasons of the smallest boxes that were tried in vain."""
        left = sum(map(_volume, uncovered(self.window, self.boxes)), fmpq(0))
        share = int((1000 * (1 - left / _volume(self.window))).floor()) / 10
        notes = [f"excluded: {len(self.boxes)}, which cover {share:g}% of the window"]
        tried = [*self.boxes, *(tile.ends for tile in self._open)]
        reasons = Counter(
            tile.reason
            for tile in self._open
            if not any(_is_within(box, tile.ends) for box in tried if box is not tile.ends)
            and uncovered(tile.ends, self.boxes)
        )
        return notes + [f"remaining: {count}, where {why}" for why, count in reasons.most_common()]

    def as_json(self) -> dict[str, object]:
        """The data that ``--json`` prints. An end that is no decimal is rounded safely."""
        remaining = self.remaining
        return FORMAT | {
            "proved": self.proved,
            "statement": self.statement,
            "boxes": len(self.boxes),
            "remaining": remaining and _decimals(remaining, True),
            "window": _decimals(self.window, False),
            "assumptions": self._assumptions,
            "all_spins": self.problem.has_every_spin,
            "faults": list(self.faults),
            "release": __version__,
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the excluded boxes and what remains. Of three parameters it shows the first two."""
        from diagonal_blocks.display.region_plot import draw_region
        from diagonal_blocks.display.sheet import Lettering

        heading, names = Heading(self.problem, list(self.window), None), list(self.window)
        assumed = heading.assumptions()
        across, up, hidden, *_ = *map(parameter_symbol, names), "", ""

        def floats(boxes: Iterable[Bounds]) -> list[list[tuple[float, float]]]:
            return [[(float(box[x][0]), float(box[x][1])) for x in names[:2]] for box in boxes]

        return draw_region(
            floats([self.window])[0],
            floats(self.boxes),
            floats(uncovered(self.window, self.boxes)),
            hidden,
            Lettering(title_of(heading.setting(), assumed), across, up),
            path,
        )

    def __repr__(self) -> str:
        return "\n\n".join(
            [filled(self._headline), listed(*self._list), listed("Boxes", self._notes)]
        )

    def _repr_html_(self) -> str:
        title, lines = self._list
        rows = [(title.lower(), x) for x in lines] + [("boxes", x) for x in self._notes]
        return summary_html(self._headline, rows, "good" if self.proved else "bad")


def _is_within(box: Bounds, outer: Bounds) -> bool:
    return all(low <= box[x][0] and box[x][1] <= high for x, (low, high) in outer.items())
