"""The spectrum at a bound, from the folder of a solve or of a bisection."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Context, Decimal
from html import escape
from itertools import starmap
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import fill
from typing import NamedTuple, Unpack

from flint import arb

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, load_solution
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD, load_problem
from diagonal_blocks.bootstrap.searches.clusters import (
    Weighted,
    extremal_operators,
    family_name,
    split_operators,
)
from diagonal_blocks.bootstrap.searches.solving import solve
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.errors import BlockError, InputError, LimitError
from diagonal_blocks.formats import functional
from diagonal_blocks.formats.allowed_json import ALLOWED, read_allowed
from diagonal_blocks.formats.bisection_json import BISECTION, read_ends
from diagonal_blocks.formats.functional import Cover
from diagonal_blocks.runs.engine import Engine, RunOptions

_FORMAT = {"format": "diagonal-blocks spectrum", "version": 1}
_DIGITS, _DIGITS_SHOWN = 15, 8
_ROWS_SHOWN = 20
_COLUMNS = 100
_ARBITRARY = (
    "What is shown of that is arbitrary. Try a higher order, or a narrower width or accuracy."
)
_SPLIT = "Likely one operator each, which the finite order has split:"
_CAUTION = (
    "These are estimates of a theory's data, not bounds, and nothing about them is proved.\n"
    "Trust only the digits that stay when the order rises."
)

OpeSquare = Decimal | tuple[tuple[Decimal, ...], ...]


class Estimate(NamedTuple):
    """One operator. In a sector with several OPE coefficients, ``ope_squared`` is λ λᵀ."""

    sector: str
    spin: int
    delta: Decimal
    ope_squared: OpeSquare


class LikelyOne(NamedTuple):
    """The listed operators ``parts`` as one: their mean Δ, weighted by λ², and their total λ²."""

    sector: str
    spin: int
    delta: Decimal
    ope_squared: OpeSquare
    parts: tuple[Estimate, ...]


def _texts(square: OpeSquare, digits: int) -> str | list[list[str]]:
    def text(value: Decimal) -> str:
        short = value.normalize(Context(prec=digits))
        return f"{short:e}" if short and not -4 < short.adjusted() < 6 else f"{short:f}"

    return text(square) if isinstance(square, Decimal) else [list(map(text, r)) for r in square]


def _record(each: Estimate | LikelyOne) -> dict[str, object]:
    numbers = {name: _texts(getattr(each, name), _DIGITS) for name in ("delta", "ope_squared")}
    return {"sector": each.sector, "spin": each.spin} | numbers


def _rows(each: Estimate | LikelyOne, *last: str) -> list[tuple[object, ...]]:
    """A matrix with more than two rows takes a line for each."""
    square = _texts(each.ope_squared, _DIGITS_SHOWN)
    lines = square if isinstance(square, list) and square[2:] else [square]
    first, *others = (str(line).replace("'", "") for line in lines)
    head = each.sector, each.spin, _texts(each.delta, _DIGITS_SHOWN), first, *last
    return [head, *(("", "", "", line, *[""] * len(last)) for line in others)]


@dataclass(frozen=True, repr=False)
class Spectrum:
    """The ``operators`` at a bound, by sector, spin and Δ. They are estimates, and not proved.

    Each has ``sector``, ``spin``, ``delta`` and ``ope_squared``. Printing lists them all, and the
    short form those of lowest Δ. ``likely_one`` has an entry for each set of them that is probably
    one operator, with their weighted mean as ``delta``, their total ``ope_squared``, and the
    ``parts``.

    >>> from diagonal_blocks.bootstrap import single, solve
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single("0.52"), d=3, order=3, objective="central-charge")
    >>> with TemporaryDirectory() as out:
    ...     _ = solve(problem, out, accuracy="1e-6")
    ...     found = spectrum(out)
    >>> [round(entry.ope_squared, 3) for entry in found.operators if entry.delta == 3]
    [Decimal('0.372')]
    """

    problem: Problem
    operators: tuple[Estimate, ...]
    _open: tuple[str, ...] = ()
    likely_one: tuple[LikelyOne, ...] = ()

    @property
    def _note(self) -> str:
        lines = [*self._names_of_rows(), _CAUTION]
        if self._open:
            lines.append(fill(f"This run does not determine {', '.join(self._open)}.", _COLUMNS))
            lines.append(_ARBITRARY)
        return "\n".join(lines)

    def _names_of_rows(self) -> Iterable[str]:
        system = self.problem.system
        return dict.fromkeys(
            f"In {family_name(system, sector, spin)} the rows are {', '.join(names)}."
            for sector, spin, *_ in self.operators
            if system.origin and (names := system.origin.contents[sector].at(spin))[1:]
        )

    def as_json(self) -> dict[str, object]:
        """The data that ``diagonal-blocks spectrum --json`` prints."""
        return _FORMAT | {
            "note": " ".join(self._note.split()),
            "order": self.problem.order,
            "operators": list(map(_record, self.operators)),
            "likely_one": [
                _record(each) | {"parts": list(map(_record, each.parts))}
                for each in self.likely_one
            ],
        }

    def _tables(self, most: int) -> Iterator[tuple[str, list[tuple[object, ...]]]]:
        count, lowest = len(self.operators), sorted(self.operators, key=lambda o: o.delta)[:most]
        headline = f"Estimated spectrum at order {self.problem.order}: {count} operators"
        rows = [row for each in self.operators if each in lowest for row in _rows(each)]
        header = "sector", "spin", "delta", "lambda^2"
        yield headline + f", the lowest {most} shown" * (most < count), [header, *rows]
        rows = [
            row
            for each in self.likely_one
            if each.parts[0] in lowest
            for row in _rows(
                each, ", ".join(str(_texts(p.delta, _DIGITS_SHOWN)) for p in each.parts)
            )
        ]
        if rows:
            yield (
                _SPLIT,
                [("sector", "spin", "weighted mean", "total lambda^2", "listed at"), *rows],
            )

    def _text(self, most: int) -> str:
        return "\n".join([*starmap(summary_text, self._tables(most)), self._note])

    def __str__(self) -> str:
        return self._text(len(self.operators))

    def __repr__(self) -> str:
        return self._text(_ROWS_SHOWN)

    def _repr_html_(self) -> str:
        tables = "".join(starmap(summary_html, self._tables(_ROWS_SHOWN)))
        return f"{tables}<p>{escape(self._note)}</p>"


def _decimal(value: arb) -> Decimal:
    return Decimal(value.mid().str(_DIGITS, radius=False, more=True))


def _estimate(entry: Weighted) -> Estimate:
    rows = tuple(tuple(map(_decimal, row)) for row in entry.square.tolist())
    square = rows if len(rows) > 1 else rows[0][0]
    return Estimate(entry.sector, entry.spin, _decimal(arb(entry.delta)), square)


def _two_sides(folder: Path) -> list[Path]:
    """The folders of the solution and of the functional, which for an objective are one."""
    if (folder / BISECTION).is_file():
        return read_ends(folder / BISECTION)
    if not (folder / RECORD).is_file():
        if any(folder.glob("gap-*")):
            raise InputError(
                f"{folder} has no {BISECTION}: run the same bisect again, which keeps its "
                "finished steps and writes that file at the end"
            )
        raise InputError(f"{folder} is not the folder of a solve or of a finished bisection")
    if load_problem(folder / RECORD).target is None:
        raise InputError(
            f"{folder} holds a solve without an objective, and only a bound singles out a "
            "spectrum: give the folder of a solve with an objective, or of a whole bisection"
        )
    return [folder, folder]


def _solved_again(folder: Path, scratch: Path, run: RunOptions) -> Path:
    """SDPB leaves no operators, so its problem goes to the built-in solver."""
    try:
        solution = solve(load_problem(folder / RECORD), scratch, solver="builtin", **run)
    except LimitError as error:
        raise LimitError(
            f"SDPB left no operators in {folder}, and its problem is too large to be solved again "
            "by the built-in solver, which a spectrum needs"
        ) from error
    if solution.verdict == "undecided":
        raise BlockError(
            f"SDPB left no operators in {folder}, and the built-in solver leaves its problem "
            f"undecided: {solution.reason}"
        )
    return scratch


def _read(folder: Path, allowing: Path, excluding: Path) -> Spectrum:
    if not ((allowing / ALLOWED).is_file() and (excluding / FUNCTIONAL).is_file()):
        need = (
            "the verdict optimal"
            if allowing == excluding
            else "one end proved allowed and one excluded, which a point on the boundary is not"
        )
        raise InputError(f"there is no spectrum to read from {folder}: that needs {need}")
    problem, alpha = load_solution(excluding)
    if isinstance(alpha, Cover):
        raise InputError(
            f"{folder} is excluded by several functionals, and a spectrum is read from one: solve "
            "with isolate_externals, and with the ratio of the solution as an operator's ope"
        )
    solved = load_problem(allowing / RECORD), read_allowed(allowing / ALLOWED)
    with precision(problem.prec):
        entries, unseen = extremal_operators(*solved, problem, alpha)
        estimates = list(map(_estimate, entries))
        split = [
            LikelyOne(*_estimate(mean), tuple(sorted(map(_estimate, parts))))
            for mean, parts in split_operators(entries, unseen)
        ]
    names = [sector.name for sector in problem.system.sectors]
    for listed in estimates, split:
        listed.sort(key=lambda each: (names.index(each.sector), each.spin, each.delta))
    return Spectrum(problem, tuple(estimates), tuple(unseen), tuple(split))


def spectrum(directory: str | os.PathLike[str], **run: Unpack[RunOptions]) -> Spectrum:
    """Estimate the operators and λ² at a bound, from the folder of ``solve`` or ``bisect``.

    The solve needs an objective. A run of SDPB is first repeated by the built-in solver, which
    takes ``run`` as ``solve`` does. The folder is not changed.

    >>> from diagonal_blocks.bootstrap import bisect, single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single("1/8"), d=2, order=5)
    >>> with TemporaryDirectory() as out:
    ...     _ = bisect(problem, out, sector="even", spin=0, between=(1, 2), width=1e-4)
    ...     lowest = spectrum(out).operators[0]
    >>> round(lowest.delta, 1), round(lowest.ope_squared, 2)
    (Decimal('1.0'), Decimal('0.25'))
    """
    Engine(**run)  # a misspelled option is refused whether or not it is needed
    if not isinstance(directory, str | os.PathLike):
        raise InputError(
            f"spectrum takes the folder given to solve or bisect, not {type(directory).__name__}"
        )
    folder = Path(directory).expanduser()
    sides = _two_sides(folder)
    origin = functional.found_by(sides[1] / FUNCTIONAL)
    if not isinstance(origin, dict) or origin.get("program") == "builtin":
        return _read(folder, *sides)
    with TemporaryDirectory() as scratch:
        again = {
            side: _solved_again(side, Path(scratch, str(number)), run)
            for number, side in enumerate(dict.fromkeys(sides))
        }
        return _read(folder, *(again[side] for side in sides))
