"""`certify` for the folder of a region: every box afresh, and that they leave no gap."""

from functools import partial
from pathlib import Path

from diagonal_blocks.bootstrap.box_checker.box_claims import BoxClaims
from diagonal_blocks.bootstrap.box_checker.gaps import uncovered
from diagonal_blocks.bootstrap.box_checker.parametric import Parametric
from diagonal_blocks.bootstrap.box_checker.polynomials import Bounds, is_box
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD, load_problem
from diagonal_blocks.bootstrap.regions.region_result import Region, doubt_text, ranges_text
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats import region_json
from diagonal_blocks.formats.region_json import BOXES, CLAIM, Tile
from diagonal_blocks.runs.engine import Engine


def is_region(folder: Path) -> bool:
    return (folder / CLAIM).exists() or any((folder / BOXES).glob("*-*.json"))


def recheck_region(folder: Path, spins: object, engine: Engine) -> Region:
    """The theorem is stated for the folder's problem.json, from the boxes that are proved now."""
    if spins != ():
        raise InputError("a region is checked for the spins of its problem, and takes no others")
    if not (folder / CLAIM).exists():
        raise InputError(f"{folder} has no {CLAIM}: run the same region command again to finish it")
    problem, (window, claimed) = load_problem(folder / RECORD), region_json.read_claim(folder)
    if not is_box(window, problem) or (claimed is not None and claimed.keys() != window.keys()):
        raise InputError(f"{folder / CLAIM} is damaged: its ranges do not fit the problem")
    tiles, faults = {}, []
    for path in region_json.tile_paths(folder):
        try:
            tiles[path] = region_json.read_tile(path)
        except InputError as error:
            faults.append(str(error))
    found = engine.map(partial(box_fault, problem, window), tiles.values(), "certifying")
    wrong = {path: fault for path, fault in zip(tiles, found, strict=True) if fault}
    faults += [f"{path}: {fault}" for path, fault in wrong.items()]
    kept = [tile for path, tile in tiles.items() if path not in wrong]
    holes = [tile.ends for tile in kept if tile.alpha] + [claimed] * (claimed is not None)
    if gaps := uncovered(window, filter(None, holes)):
        faults.append(f"the boxes leave a gap at {ranges_text(gaps[0])}, which {CLAIM} omits")
    return Region._of(problem, window, kept, folder, *faults)


def box_fault(problem: Problem, window: Bounds, tile: Tile) -> str | None:
    """Why a stored box is not what it says. A worker runs this."""
    if tile.ends.keys() != window.keys() or not is_box(tile.ends, problem):
        return "it is no box in the varied parameters"
    if tile.alpha is None:
        return None
    if len(tile.alpha) != len(problem.components):
        return f"its functional does not have the problem's {len(problem.components)} components"
    try:
        doubt = next(BoxClaims(Parametric(problem, tile.ends), tile.alpha).doubts(), None)
    except BlockError as error:
        return str(error)
    return doubt and doubt_text(doubt)
