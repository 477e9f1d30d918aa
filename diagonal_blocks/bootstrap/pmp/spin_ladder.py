"""The finite ladder of spins that stands for all spins in SDPB's input."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from flint import arb, arb_poly, fmpq

from diagonal_blocks.bootstrap.model.assumptions import read_spins, spins_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.pmp.program import PositiveMatrix
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record
from diagonal_blocks.limits import MAX_SPIN

_KIND = "spins"
_PLAIN_SPINS = 16


def rungs(problem: Problem, spins: Iterable[int]) -> set[int]:
    """Those of the spins that SDPB can be given."""
    return {spin for spin in spins if spin <= MAX_SPIN and problem.sectors_at(spin)}


def first_ladder(problem: Problem) -> tuple[int, ...]:
    """Every spin up to twice the order, and then one of each parity at every doubling."""
    top = 2 * problem.order
    spins = [*range(top + 2), MAX_SPIN - 1, MAX_SPIN]
    while (top := 2 * top) < MAX_SPIN:
        spins += [top, top + 1]
    return tuple(sorted(rungs(problem, spins)))


def rescaled(matrix: PositiveMatrix, spin: int) -> PositiveMatrix:
    """The same condition, with x in a unit that grows with the spin, and numbers of size 1.

    As it stands, the matrix of a spin in the thousands is smaller than any error that SDPB
    measures, and varies too slowly for its sample points.
    """
    if not matrix.size:
        return matrix
    unit = 1 + spin // _PLAIN_SPINS
    stretch = arb_poly([0, unit])
    poles = tuple(pole / unit for pole in matrix.poles)
    entries = {place: [poly(stretch) for poly in row] for place, row in matrix.entries.items()}
    size = max(abs(poly(arb(1)).mid()) for row in entries.values() for poly in row)
    for pole in poles:
        size /= 1 - pole
    entries = {place: [poly * (1 / size) for poly in row] for place, row in entries.items()}
    return replace(matrix, entries=entries, threshold=fmpq(0), poles=poles)


def beside(path: Path) -> Path:
    """The file that names the spins in SDPB's input `path`."""
    return Path(f"{path}.spins.json")


def write_ladder(path: Path, spins: Sequence[int]) -> None:
    write_record(path, {"spins": spins_text(spins)}, _KIND)


def read_ladder(path: Path) -> tuple[int, ...] | None:
    if not path.exists():
        return None
    if not isinstance(spins := read_record(path, _KIND).get("spins"), str):
        raise InputError(f'{path} is damaged: it has no text under "spins"')
    return read_spins(spins)
