"""The flags that say where a long command runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..runs.engine import Engine

Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", metavar="N", help="Worker processes.", show_default="every usable core"
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler, not in local processes."
    ),
]
Cache = Annotated[
    Path | None,
    typer.Option("--cache", metavar="DIR", help="Keep block tables here and reuse them."),
]


def command_engine(jobs: int | None, scheduler: str | None, cache: Path | None) -> "Engine":
    from ..runs.engine import Engine

    return Engine(jobs=jobs, scheduler=scheduler, cache=cache, progress=True)
