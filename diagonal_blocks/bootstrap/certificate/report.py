"""What a certificate says, as values, as JSON data and as text."""

import os
import textwrap
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.certificate.action import Functional
from diagonal_blocks.bootstrap.certificate.checks import Check
from diagonal_blocks.bootstrap.certificate.drawing import curve
from diagonal_blocks.bootstrap.crossing import Operator
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.bootstrap.records import problem_record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = {"format": "diagonal-blocks certificate", "version": 1}


@dataclass(frozen=True)
class Certificate:
    """The outcome of ``certify``. Printing it gives the report.

    ``proved`` is true when every one of ``checks`` is. ``bound`` is then the proved upper bound on
    λ² (on μ², where λ = ``ope``·μ), if the problem has an objective. Nothing is claimed
    about spins outside ``spins``.

    >>> from diagonal_blocks.bootstrap import Gap, certify, single
    >>> problem = Problem(single("0.52"), d=3, order=3, spins="0-2", gaps=[Gap("even", 0, 2)])
    >>> certify(problem, ["0.27", 1, "-0.56"]).proved
    True
    """

    problem: Problem = field(repr=False)
    spins: tuple[int, ...]
    checks: tuple[Check, ...] = field(repr=False)
    bound: Decimal | None
    alpha: tuple[fmpq, ...] = field(default=(), repr=False)

    @property
    def proved(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> tuple[Check, ...]:
        """The checks that are violated or undecided."""
        return tuple(check for check in self.checks if check.status != "proved")

    def as_json(self) -> dict[str, object]:
        """The data that ``diagonal-blocks certify --json`` prints."""
        return FORMAT | {
            "proved": self.proved,
            "statement": _statement(self),
            **({} if self.bound is None else {"bound": f"{self.bound:f}"}),
            "spins": list(self.spins),
            "not_covered": _caveat(self),
            "checks": [_check_json(check) for check in self.checks],
            "problem": problem_record(self.problem),
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the functional against Δ for each spin, and save it if ``path`` is given."""
        from diagonal_blocks.display.certificate_plot import Panel, draw

        functional = Functional(self.problem, self.alpha)
        panels = [
            Panel(
                c.sector,
                c.spin,
                c.status,
                None if c.at is None else float(c.at),
                curve(functional, c),
            )
            for c in self.checks
            if c.role == "continuum"
        ]
        matrices = any(sector.size > 1 for sector in self.problem.system.sectors)
        return draw(panels, self.proved, matrices, path)

    def __str__(self) -> str:
        problem = self.problem
        rows = [(check.status, _subject(check), _detail(check)) for check in self.checks]
        width = max(len(subject) for _, subject, _ in rows)
        lines = [
            f"System {problem.system.name}, d = {exact_text(problem.d)}, order {problem.order}: "
            f"a functional of {len(problem.components)} components, against the true blocks.",
            "",
            *(f"  {status:<10} {what:<{width}}  {why}".rstrip() for status, what, why in rows),
        ]
        paragraphs = _statement(self), *_advice(self), _caveat(self)
        wrapped = (textwrap.fill(text, 96, break_on_hyphens=False) for text in paragraphs)
        return "\n\n".join(["\n".join(lines), *wrapped])


def _check_json(check: Check) -> dict[str, object]:
    record: dict[str, object] = {
        "role": check.role,
        "sector": check.sector,
        "spin": check.spin,
        "delta": exact_text(check.delta),
        "status": check.status,
        "claim": _subject(check),
    }
    if check.role == "continuum":
        record["pole"] = check.pole
    if check.at is not None:
        record["at"] = exact_text(check.at)
    if check._ball is not None:
        record |= {
            "rows": list(check.rows),
            "value": {"mid": check._ball[0], "rad": check._ball[1]},
        }
    return record


def _place(item: Check | Operator, relation: str = "=") -> str:
    return f"{item.sector}, spin {item.spin}, delta {relation} {exact_text(item.delta)}"


def _operators(check: Check) -> str:
    """The operators of a claim, each with the restriction on its OPE coefficients."""
    return " together with ".join(map(_operator, check._group)) or _place(check)


def _operator(operator: Operator) -> str:
    if operator.ope is None:
        return _place(operator)
    rows = [", ".join(map(exact_text, row)) for row in operator.ope]
    matrix = ", ".join(rows if len(operator.ope[0]) == 1 else [f"[{row}]" for row in rows])
    return f"{_place(operator)}, lambda = [{matrix}] mu"


def _subject(check: Check) -> str:
    if check.role == "identity":
        return "alpha > 0 on the identity"
    if check.role == "objective":
        return f"alpha > 0 on the objective: {_operators(check)}"
    if check.role == "operator":
        return f"alpha >= 0 on {_operators(check)}"
    return f"alpha >= 0 on {_place(check, '>' if check.pole else '>=')}"


def _detail(check: Check) -> str:
    value = check.value
    if value is None:
        if check.at is None:
            return ""
        with precision(64):
            return f"no sign found near delta = {arb(check.at).str(10, radius=False)}"
    name = "alpha" if len(check.rows) == 1 else f"det of rows {list(check.rows)}"
    where = "" if check.at is None else f" at delta = {exact_text(check.at)}"
    return f"{name} = {value.str(6, radius=value.rel_accuracy_bits() < 8)}{where}"


def _spin_text(spins: tuple[int, ...]) -> str:
    """Consecutive spins as ranges, as in 0-26, 49, 50."""
    runs: list[list[int]] = []
    for spin in spins:
        if runs and spin == runs[-1][-1] + 1:
            runs[-1].append(spin)
        else:
            runs.append([spin])
    return ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs)


def _statement(certificate: Certificate) -> str:
    if not certificate.proved:
        statuses = [check.status for check in certificate.failures]
        counts = [f"{statuses.count(s)} {s}" for s in ("violated", "undecided") if s in statuses]
        return f"NOT PROVED: of {len(certificate.checks)} claims, {' and '.join(counts)}."
    spectrum = "real OPE coefficients and no operators but the identity and those listed above"
    objective = certificate.problem.target
    if objective is None or certificate.bound is None:
        return f"PROVED: the crossing equations have no solution with {spectrum}."
    name, relation, _ = certificate.problem.quantity
    return (
        f"PROVED: {name} {relation} {certificate.bound:f} for the objective "
        f"({_operator(objective)}), in every solution of the crossing equations with {spectrum}."
    )


def _advice(certificate: Certificate) -> list[str]:
    problem, failures = certificate.problem, certificate.failures
    if not failures:
        return []
    if all(check.role == "continuum" and check.spin not in problem.spins for check in failures):
        return [
            "Every claim of the problem itself is proved. To cover the further spins, add them to "
            "the problem and solve again."
        ]
    return [
        "If the solver said excluded or optimal, its functional has too little room for the error "
        "of the blocks that it saw. Solve again with a margin well above a smaller tolerance, such "
        "as --margin 1e-15 with tolerance = 1e-30. If it said allowed, there is nothing to prove."
    ]


def _caveat(certificate: Certificate) -> str:
    return (
        f"Only the spins {_spin_text(certificate.spins)} were checked, each in the sectors of its "
        "parity. Spins outside this list are not covered."
    )
