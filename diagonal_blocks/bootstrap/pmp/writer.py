"""Write a problem as input for SDPB, one spin at a time."""

import os
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from flint import arb, arb_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.pmp import program, sampling, spin_ladder
from diagonal_blocks.bootstrap.pmp.program import PositiveMatrix, Vector, decimals
from diagonal_blocks.bootstrap.records import RECORD, problem_record
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.errors import InputError
from diagonal_blocks.files import atomic_writer
from diagonal_blocks.formats import sdpb_json, sdpb_xml
from diagonal_blocks.formats.problem_record import read_record, write_record
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.folder import output_folder, require_same

SUFFIXES = (".json", ".xml", ".nsv")


@dataclass(frozen=True)
class _Layout:
    """Turns the matrices of one problem into the text of one format."""

    problem: Problem
    suffix: str
    objective: list[str]
    normalization: list[str]
    cache: str | Path | None

    def file_name(self, sector: str, spin: int) -> str:
        # Sectors go by number: their names are the user's text, and unfit for a file name.
        number = [each.name for each in self.problem.system.sectors].index(sector)
        return f"spin{spin}-sector{number}{self.part_suffix}"

    @property
    def part_suffix(self) -> str:
        return ".json" if self.suffix == ".nsv" else ".part"

    def _texts(self, polys: Iterable[arb_poly]) -> list[list[str]]:
        return [decimals(poly.coeffs(), self.problem.prec) or ["0"] for poly in polys]

    def _eliminated(self, vector: Vector) -> list[list[str]]:
        unit = program.exact(self.normalization)
        return self._texts(program.eliminate(vector, list(map(arb, unit)), program.pivot(unit)))

    def _xml(self, matrix: PositiveMatrix) -> str:
        points = sampling.sample_points(matrix.degree + 1)
        scalings = sampling.sample_scalings(matrix, points)
        return sdpb_xml.matrix(
            matrix.size,
            {place: self._eliminated(vector) for place, vector in matrix.entries.items()},
            decimals(points, self.problem.prec),
            decimals(scalings, self.problem.prec),
            self._texts(sampling.bilinear_basis(points, scalings)),
        )

    def _json(self, matrix: PositiveMatrix) -> str:
        ball = 4 * crossing_rho()
        numbers = [ball**matrix.threshold, ball, *map(arb, matrix.poles)]
        constant, base, *poles = decimals(numbers, self.problem.prec)
        entries = {place: self._texts(vector) for place, vector in matrix.entries.items()}
        return sdpb_json.matrix(matrix.size, entries, constant, base, poles)

    def text(self, matrix: PositiveMatrix) -> str:
        if not matrix.size:
            return ""
        with precision(program.working_precision(self.problem)):
            text = self._xml(matrix) if self.suffix == ".xml" else self._json(matrix)
        return sdpb_json.single_matrix_file(text) if self.suffix == ".nsv" else text

    def frame(self) -> tuple[str, str, str]:
        """What comes before, between and after the matrices of a single file."""
        if self.suffix != ".xml":
            return sdpb_json.frame(self.objective, self.normalization)
        with precision(program.working_precision(self.problem)):
            vector = [arb_poly([value]) for value in program.exact(self.objective)]
            return sdpb_xml.frame([poly[0] for poly in self._eliminated(vector)])

    def render_spin(self, spin: int) -> dict[str, str]:
        matrices = program.continuum_matrices(self.problem, spin, self.cache)
        if self.problem.all_spins:
            with precision(program.working_precision(self.problem)):
                matrices = {
                    name: spin_ladder.rescaled(each, spin) for name, each in matrices.items()
                }
        return {self.file_name(name, spin): self.text(each) for name, each in matrices.items()}


def require_one_program(problem: Problem) -> None:
    if instance_of(problem).unique is not None:
        raise InputError(
            "unique_externals needs a semidefinite program for each direction of the externals' "
            "OPE coefficients, which only the built-in solver searches. For SDPB, fix their ratios "
            "with the ope of an [[operator]], or use isolate_externals"
        )


def _write(path: Path, text: str) -> None:
    with atomic_writer(path) as stream:
        stream.write(text)


def _write_matrices(
    layout: _Layout,
    isolated: Sequence[PositiveMatrix],
    spins: Sequence[int],
    folder: Path,
    engine: Engine,
) -> list[Path]:
    """Write the matrices that the folder lacks, and return all of them in the program's order."""
    problem, paths, missing = layout.problem, [], []
    for number, matrix in enumerate(isolated):
        paths.append(folder / f"operator{number}{layout.part_suffix}")
        _write(paths[-1], layout.text(matrix))
    for spin in spins:
        files = [folder / layout.file_name(each.name, spin) for each in problem.sectors_at(spin)]
        paths += files
        if not all(file.exists() for file in files):
            missing.append(spin)
    for _, texts in engine.completed(layout.render_spin, missing, "spins"):
        while texts:
            name, text = texts.popitem()
            _write(folder / name, text)
    return [path for path in paths if path.stat().st_size]


def _concatenate(layout: _Layout, parts: Sequence[Path], path: Path) -> None:
    before, between, after = layout.frame()
    with atomic_writer(path) as stream:
        for number, part in enumerate(parts):
            stream.write(between if number else before)
            with part.open(encoding="ascii") as source:
                shutil.copyfileobj(source, stream)
        stream.write(after)


def _check_destination(path: Path, beside: Path, record: dict[str, object]) -> None:
    if path.suffix not in SUFFIXES:
        raise InputError(f"the output must end in .json, .xml or .nsv, unlike {path}")
    if path.is_dir():
        raise InputError(f"{path} is a folder: name a file that ends in .json, .xml or .nsv")
    if path.exists():
        if not beside.exists():
            raise InputError(
                f"{path} exists, and no {beside.name} says where it came from. "
                "Choose another name, or delete it"
            )
        require_same(path, read_record(beside), record)


def write_pmp(problem: Problem, path: str | os.PathLike[str], **run: Unpack[RunOptions]) -> Path:
    """Write SDPB's input: ``.json`` or ``.nsv`` for current versions, ``.xml`` for 1.0.

    The problem is recorded in ``PATH.problem.json``. The matrices of an ``.nsv`` list are in the
    folder ``PATH.d``. An interrupted run resumes, and another problem's output is not replaced.
    A problem with all spins gets a finite ladder of them, which ``PATH.spins.json`` lists.
    ``run`` takes ``jobs``, ``executor``, ``scheduler``, ``cache`` and ``progress``.

    >>> from diagonal_blocks.bootstrap import single
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     write_pmp(Problem(single(1), d=3, order=3, spins="0-2"), f"{folder}/pmp.json").name
    'pmp.json'
    """
    return write_program(problem, Path(path).expanduser(), Engine(**run))


def write_program(
    problem: Problem, path: Path, engine: Engine, ladder: tuple[int, ...] | None = None
) -> Path:
    """`ladder` replaces the default choice of spins for a problem that has them all."""
    require_one_program(problem)
    record, beside = problem_record(problem), Path(f"{path}.{RECORD}")
    _check_destination(path, beside, record)
    if len(problem.components) < 2:
        raise InputError(f"order {problem.order} leaves the solver nothing to vary: raise it")
    place = Path(f"{path}.d")
    if problem.all_spins:
        ladder = ladder or spin_ladder.first_ladder(problem)
    same_spins = ladder is None or ladder == spin_ladder.read_ladder(spin_ladder.beside(path))
    if path.suffix != ".nsv" and path.exists() and not place.exists() and same_spins:
        return path
    vectors = program.objective(problem), program.normalization(problem)
    layout = _Layout(problem, path.suffix, *vectors, engine.cache)
    isolated = program.isolated_matrices(problem, engine.cache)
    with output_folder(place, record) as folder:
        _check_destination(path, beside, record)  # again, now that no other run can write
        parts = _write_matrices(layout, isolated, ladder or problem.listed_spins, folder, engine)
        # These files are made in the locked folder, so a killed run leaves nothing outside it.
        whole = folder / "whole.part"
        write_record(whole, record)
        whole.replace(beside)
        if ladder and not same_spins:
            path.unlink(missing_ok=True)
            spin_ladder.write_ladder(whole, ladder)
            whole.replace(spin_ladder.beside(path))
        if path.suffix == ".nsv":
            before, _, after = layout.frame()
            parts.insert(0, folder / "objective.json")
            _write(parts[0], before + after)
            _write(whole, sdpb_json.file_list([f"{folder.name}/{part.name}" for part in parts]))
        else:
            _concatenate(layout, parts, whole)
        whole.replace(path)
        if path.suffix != ".nsv":
            # The manifest goes last, so that a folder left half removed is still known as ours.
            for part in folder.glob("*.part"):
                part.unlink()
            shutil.rmtree(folder)
    return path
