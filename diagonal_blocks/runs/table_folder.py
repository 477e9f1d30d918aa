"""A folder of tables, one for each spin, written so that a second run completes the first."""

import logging
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from diagonal_blocks.arithmetic.balls import DEFAULT_PREC
from diagonal_blocks.arithmetic.numbers import spin_list
from diagonal_blocks.errors import InputError
from diagonal_blocks.files import atomic_writer
from diagonal_blocks.formats import table_json
from diagonal_blocks.rational.request import Request, read_request
from diagonal_blocks.runs.cache import cached_rational_block
from diagonal_blocks.runs.engine import Engine
from diagonal_blocks.runs.folder import locked_folder, require_same

_log = logging.getLogger("diagonal_blocks")


def write_tables(
    folder: str | os.PathLike[str],
    *,
    d: object,
    spins: str | Iterable[int],
    order: object,
    delta12: object = 0,
    delta34: object = 0,
    tolerance: object = None,
    poles: object = None,
    prec: object = DEFAULT_PREC,
    delta_min: object = None,
    normalization: str = "diagonal",
    prove: bool = False,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
    cache: str | Path | None = None,
    progress: bool = False,
) -> dict[int, Path]:
    """Write `rational_block` of each spin to `folder`, and return the files by spin.

    Finished spins are kept, and tables with other parameters are refused. `prove` stores
    `error_bound()` too. The arguments from `jobs` on change no byte of the output.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     write_tables(folder, d=3, spins="0-2", order=3, poles=4)[2].name
    'spin-2.json'
    """
    request_for = partial(
        read_request,
        d=d,
        order=order,
        delta12=delta12,
        delta34=delta34,
        tolerance=tolerance,
        poles=poles,
        prec=prec,
        delta_min=delta_min,
        normalization=normalization,
    )
    requests = {r.spin: r for r in (request_for(spin=spin) for spin in _spins(spins))}
    if not requests:
        raise InputError("spins is empty")
    engine = Engine(
        jobs=jobs, executor=executor, scheduler=scheduler, cache=cache, progress=progress
    )
    with locked_folder(folder) as place:
        finished = _finished_spins(place, requests, prove)
        missing = [request for spin, request in requests.items() if spin not in finished]
        render = partial(_render, cache=engine.cache, prove=prove)
        for request, text in engine.completed(render, missing, "spins"):
            with atomic_writer(place / table_json.file_name(request.spin)) as stream:
                stream.write(text)
    return {spin: place / table_json.file_name(spin) for spin in sorted(requests)}


def _spins(spins: object) -> Iterable[object]:
    if isinstance(spins, str):
        return spin_list(spins)
    return spins if isinstance(spins, Iterable) else [spins]


def _render(request: Request, cache: str | Path | None, prove: bool) -> str:
    block = cached_rational_block(cache, **request._asdict())
    return table_json.table_text(request, block, block.error_bound() if prove else None)


def _finished_spins(folder: Path, requests: Mapping[int, Request], prove: bool) -> set[int]:
    """The spins that need no work. Any table in the folder with other parameters is an error."""
    shared = table_json.shared_parameters(table_json.parameters(next(iter(requests.values()))))
    finished = set()
    for spin, path in table_json.table_paths(folder).items():
        try:
            document = table_json.read_document(path, spin)
        except InputError as error:
            if spin not in requests or not _was_ours(path, requests[spin]):
                raise InputError(f"{error}. Delete it, or choose another folder") from error
            _log.warning("%s; writing it again", error)
            continue
        require_same(folder, table_json.shared_parameters(document["parameters"]), shared)
        if spin in requests:
            require_same(path, document["parameters"], table_json.parameters(requests[spin]))
            if not prove or document["error"].get("bound") is not None:
                finished.add(spin)
    return finished


def _was_ours(path: Path, request: Request) -> bool:
    """Whether what is left of a damaged file, say after a broken copy, agrees with `request`."""
    opening = table_json.opening(request).encode()
    with path.open("rb") as stream:
        return opening.startswith(stream.read(len(opening)))
