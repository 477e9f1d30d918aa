"""`certify` for the folder of one solve, whatever its verdict."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from diagonal_blocks.bootstrap.covers import prove_either
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, read_proof
from diagonal_blocks.bootstrap.records import RECORD, load_problem
from diagonal_blocks.bootstrap.reports.allowed_report import AllowedCertificate
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.reports.theorem import filled
from diagonal_blocks.bootstrap.searches import ownership
from diagonal_blocks.bootstrap.searches.evidence import SOLUTIONS, Audit, Evidence
from diagonal_blocks.bootstrap.searches.points import Plan
from diagonal_blocks.bootstrap.searches.run_report import RunCertificate
from diagonal_blocks.display.notebook import summary_html
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.allowed_json import ALLOWED
from diagonal_blocks.formats.problem_record import read_record
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import MANIFEST


@dataclass(frozen=True, repr=False)
class SolveCertificate(Certificate):
    """That of a folder's functional, with the folder's ``solution`` and any ``faults``."""

    solution: AllowedCertificate | None = None
    faults: tuple[str, ...] = ()

    @property
    def proved(self) -> bool:
        return super().proved and not self.faults

    @property
    def _alone(self) -> Certificate:
        return Certificate(**_parts(self))

    @property
    def _addition(self) -> str:
        if self.faults or self.solution is None:
            return f"NOT PROVED: the functional holds, but {'; '.join(self.faults)}."
        order, name = self.problem.order, self.problem.quantity.name
        return (
            f"PROVED too: no functional of order {order} gives a bound beyond {name} = "
            f"{self.solution.attained:f}, which {len(self.solution.operators)} operators attain."
        )

    def as_json(self) -> dict[str, object]:
        data = self._alone.as_json() | {"faults": list(self.faults)}
        if self.faults or self.solution is None:
            return data | {"proved": False, "statement": self._addition}
        return data | {"attained": f"{self.solution.attained:f}"}

    def __repr__(self) -> str:
        return f"<Certificate: {self._addition}>" if self.faults else repr(self._alone)

    def __str__(self) -> str:
        addition = filled(self._addition)
        return addition if self.faults else f"{self._alone}\n\n{addition}"

    def _repr_html_(self) -> str:
        addition = summary_html(self._addition, [], "bad" if self.faults else "good")
        return addition if self.faults else self._alone._repr_html_() + addition


def _parts(certificate: Certificate) -> dict[str, Any]:
    return {each.name: getattr(certificate, each.name) for each in fields(Certificate)}


def recheck_solve(
    folder: Path, spins: str | Iterable[object], engine: Engine
) -> Certificate | AllowedCertificate | RunCertificate:
    """The certificate of its functional or else of its solution, unless something is amiss."""
    if not (folder / RECORD).is_file():
        raise InputError(f"{folder} has no {RECORD}: it is not the folder of a solve or a search")
    found = Evidence(folder, load_problem(folder / RECORD), Audit())
    if _has_functional(folder):
        certificate = prove_either(
            found.problem, read_proof(folder / FUNCTIONAL, found.problem), engine, spins
        )
        if not certificate.proved:
            return certificate
        found.take_functional(certificate)
    elif spins != ():
        raise InputError(f"spins are checked for a functional, and {folder} holds none")
    found.gather_solutions(engine)
    faults = (*found.audit.faults, *_missing(found))
    if found.excluding is not None:
        solution = found.allowing if found.allowing and found.allowing.attained else None
        whole = SolveCertificate(**_parts(found.excluding), solution=solution, faults=faults)
        return whole if faults or solution else found.excluding
    if found.allowing is not None and not faults:
        return found.allowing
    return RunCertificate((), "solve", Plan(found.problem, folder), Audit(faults=list(faults)))


def _has_functional(folder: Path) -> bool:
    """With the verdict allowed SDPB leaves only where it stopped, so a solution comes first."""
    if not (path := folder / FUNCTIONAL).is_file():
        return False
    is_solved = any((folder / name).exists() for name in SOLUTIONS)
    return not (is_solved and read_record(path, "functional").get("verdict") == "allowed")


def _missing(found: Evidence) -> list[str]:
    """What a whole run would have. A folder without run.json is just some files."""
    folder, allowing = found.folder, found.allowing
    if not (folder / MANIFEST).exists():
        return []
    if ownership.is_of_another_run(folder, read_record(folder / RECORD)):
        return [f"{folder / RECORD} is not the problem that {MANIFEST} was written for"]
    if found.is_optimum and not (folder / ALLOWED).exists():
        return [f"{folder} lacks the {ALLOWED} of its optimum"]
    if allowing is not None and allowing.attained is not None and found.excluding is None:
        return [f"{folder} lacks the {FUNCTIONAL} of its optimum"]
    return []
