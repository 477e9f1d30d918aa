"""What a certificate says, as values, as JSON data and as text."""

import os
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq

from diagonal_blocks import __version__
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.model.assumptions import spins_text
from diagonal_blocks.bootstrap.model.built_in import KINDS
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.reports import uniqueness, wording
from diagonal_blocks.bootstrap.reports.drawing import curve
from diagonal_blocks.bootstrap.reports.theorem import Theorem, filled
from diagonal_blocks.display.notebook import Tone, summary_html
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.functional import Cover, cover_record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = {"format": "diagonal-blocks certificate", "version": 1}
_MANY_CHECKS = 100


class CheckedCover(NamedTuple):
    """The checks of each functional on its own, and the corners of a cell that is not covered."""

    cover: Cover
    members: tuple["Certificate", ...]
    hole: list[list[fmpq]] | None


@dataclass(frozen=True, repr=False)
class Certificate:
    """The outcome of ``certify``. Printing it gives the report.

    ``proved`` is true when every one of ``checks`` is. If the problem has an objective, ``bound``
    is then the proved bound on ``problem.quantity``, or None if the functional ``alpha`` excludes
    the spectrum outright. ``spins`` were checked one by one. Nothing is claimed about others,
    unless ``all_spins`` is true. A proof by several functionals has an empty ``alpha``.

    >>> from diagonal_blocks.bootstrap import Gap, certify, single
    >>> problem = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 2)])
    >>> certify(problem, ["0.27", 1, "-0.56"])
    <Certificate: PROVED excluded, for all spins>
    """

    problem: Problem
    spins: tuple[int, ...]
    checks: tuple[Check, ...]
    bound: Decimal | None
    alpha: tuple[fmpq, ...] = ()
    _every_spin_from: int | None = None
    _cover: CheckedCover | None = None

    @property
    def proved(self) -> bool:
        """Whether every claim is."""
        return not self.failures

    @property
    def failures(self) -> tuple[Check, ...]:
        """The checks that are violated or undecided."""
        return tuple(check for check in self.checks if check.status != "proved")

    @property
    def all_spins(self) -> bool:
        """Whether the claims are about every spin that the system has."""
        end = 2 if self.problem.d == 1 else self._every_spin_from
        return end is not None and not any(
            self.problem.sectors_at(spin) for spin in set(range(end)).difference(self.spins)
        )

    def as_json(self) -> dict[str, object]:
        """The data that ``diagonal-blocks certify --json`` prints. ``certify`` reads it back."""
        problem: dict[str, Any] = problem_record(self.problem)
        if _is_misnamed(self.problem.system):
            problem["system"]["name"] = "custom"
        start = None if self.all_spins else self._every_spin_from
        return FORMAT | {
            "proved": self.proved,
            "statement": _statement(self),
            "release": __version__,
            "assumptions": _theorem(self).lines(self.bound is not None or not self.proved),
            **({} if self.bound is None else {"bound": f"{self.bound:f}"}),
            **({} if self.bound is None else {"quantity": self.problem.quantity.name}),
            "all_spins": self.all_spins,
            "spins": list(self.spins),
            **({} if start is None else {"every_spin_from": start}),
            "not_covered": _caveat(self),
            "checks": [_check_json(check, self.problem) for check in self.checks],
            **(
                cover_record(self._cover.cover)
                if self._cover
                else {"alpha": [*map(exact_text, self.alpha)]}
            ),
            "problem": problem,
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the functional against Δ for each spin, and save it if ``path`` is given."""
        from diagonal_blocks.display.certificate_plot import Panel, draw

        if self._cover is not None:
            raise InputError("this proof has several functionals, and a picture shows one")
        points = partial(curve, self.problem, self.alpha)
        panels = [
            Panel(c.sector, c.spin, c.status, c.delta, c.at, partial(points, c))
            for c in self.checks
            if c.role == "continuum"
        ]
        matrices = any(sector.size > 1 for sector in self.problem.system.sectors)
        return draw(panels, self.proved, matrices, path)

    def __repr__(self) -> str:
        return f"<Certificate: {_verdict(self)}>"

    def _repr_html_(self) -> str:
        is_refuted = any(check.status == "violated" for check in self.checks)
        tone: Tone = "good" if self.proved else "bad" if is_refuted else "unsure"
        rows = [("statement", _statement(self)), ("checked", _heading(self))]
        rows += [("advice", text) for text in _advice(self)]
        rows += [] if self.all_spins else [("spins", _caveat(self))]
        failing = wording.rows(self.failures, self.problem, brief=False)
        rows += [(status, f"{what}: {why}".rstrip(": ")) for status, what, why in failing]
        return summary_html(_verdict(self), rows, tone)

    def __str__(self) -> str:
        brief = self._every_spin_from is not None or len(self.checks) > _MANY_CHECKS
        rows = (
            _cover_rows(self, self._cover)
            if self._cover
            else [*wording.rows(self.checks, self.problem, brief)]
        )
        width = max((len(subject) for _, subject, detail in rows if detail), default=0)
        lines = [
            _heading(self),
            "",
            *(f"  {status:<10} {what:<{width}}  {why}".rstrip() for status, what, why in rows),
        ]
        statement = _theorem(self).text(self.bound) if self.proved else _statement(self)
        notes = _advice(self) + [_caveat(self)] * (not self.all_spins)
        return "\n\n".join(["\n".join(lines), statement, *map(filled, notes)])


def _is_misnamed(system: System) -> bool:
    """Whether it has the name of a built-in system, and other equations."""
    return system.name.partition(" with ")[0] in KINDS and system.origin is None


def _cover_rows(certificate: Certificate, parts: CheckedCover) -> list[wording.Row]:
    """The claims that hold for all functionals are listed once."""
    problem, (first, *others) = certificate.problem, parts.members
    roles = "identity", "objective"
    shared = [
        x for x in first.checks if x.role not in roles and all(x in each.checks for each in others)
    ]
    rows = [
        (status, f"each {what}", why) for status, what, why in wording.rows(shared, problem, True)
    ]
    for number, member in enumerate(parts.members, 1):
        own = wording.rows([each for each in member.checks if each not in shared], problem, True)
        rows += [(status, f"number {number}: {what}", why) for status, what, why in own]
    last, hole = certificate.checks[-1], uniqueness.hole_text(parts.hole) if parts.hole else ""
    return [*rows, (last.status, wording.subject(last, problem), hole)]


def _heading(certificate: Certificate) -> str:
    """A name is printed only if the equations bear it out."""
    problem, system = certificate.problem, certificate.problem.system
    count = len(certificate._cover.members) if certificate._cover else 1
    name = f"System {system.name}" if system.origin else "A custom system"
    if _is_misnamed(system):
        name += " (its equations are NOT those of the built-in system that it names)"
    return (
        f"{name}, d = {exact_text(problem.d)}, order {problem.order}: "
        f"{'a functional' if count == 1 else f'{count} functionals'} of "
        f"{len(problem.components)} components, against the true blocks."
    )


def _check_json(check: Check, problem: Problem) -> dict[str, object]:
    record: dict[str, object] = {
        "role": check.role,
        "sector": check.sector,
        "spin": check.spin,
        "delta": exact_text(check.delta),
        "status": check.status,
        "claim": wording.subject(check, problem),
    }
    if check.role in ("continuum", "interval", "tail"):
        record["pole"] = check.pole
    if check.high is not None:
        record["high"] = exact_text(check.high)
    if check.at is not None:
        record["at"] = exact_text(check.at)
    if check._ball is not None:
        record |= {
            "rows": list(check.rows),
            "value": {"mid": check._ball[0], "rad": check._ball[1]},
        }
    return record


def _failed(certificate: Certificate) -> str:
    statuses = [check.status for check in certificate.failures]
    counts = [f"{statuses.count(s)} {s}" for s in ("violated", "undecided") if s in statuses]
    return f"NOT PROVED: of {len(certificate.checks)} claims, {' and '.join(counts)}"


def _inequality(certificate: Certificate) -> str:
    name, relation, _ = certificate.problem.quantity
    return f"{name} {relation} {certificate.bound:f}"


def _verdict(certificate: Certificate) -> str:
    if not certificate.proved:
        return _failed(certificate)
    result = "excluded" if certificate.bound is None else _inequality(certificate)
    spins = "all spins" if certificate.all_spins else f"the spins {_spins(certificate)} only"
    return f"PROVED {result}, for {spins}"


def _theorem(certificate: Certificate) -> Theorem:
    return Theorem(certificate.problem, "" if certificate.all_spins else _spins(certificate))


def _statement(certificate: Certificate) -> str:
    if not certificate.proved:
        return f"{_failed(certificate)}."
    return f"PROVED: {_theorem(certificate).sentence(certificate.bound)}"


def _advice(certificate: Certificate) -> list[str]:
    problem, failures = certificate.problem, certificate.failures
    if not failures or certificate._cover:
        return []
    if not problem.all_spins and all(
        check.role == "tail"
        or (check.role == "continuum" and check.spin not in problem.listed_spins)
        for check in failures
    ):
        return [
            "Every claim of the problem itself is proved. To cover the further spins, add them to "
            'the problem, or set spins = "all", and solve again.'
        ]
    return [
        "If the solver said excluded or optimal, its functional has too little room for the error "
        "of the blocks that it saw. Solve again with --solver builtin, or give SDPB a --margin "
        "(docs/sdpb.md). If it said allowed, no functional exists to prove."
    ]


def _spins(certificate: Certificate) -> str:
    start = certificate._every_spin_from
    listed = spins_text([s for s in certificate.spins if start is None or s < start])
    return listed if start is None else f"{listed} and all from {start} on"


def _caveat(certificate: Certificate) -> str:
    if certificate.all_spins:
        return "No spin is left out."
    return (
        f"Only the spins {_spins(certificate)} were checked, each in the sectors of its "
        "parity. Spins outside this list are not covered."
    )
