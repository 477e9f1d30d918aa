"""A progress bar on a terminal, and silence anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(label: str, total: int, enabled: bool) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the number of tasks just finished and redraws the bar."""
    if not (enabled and sys.stderr is not None and sys.stderr.isatty()):
        yield lambda _finished: None
        return

    from rich import progress
    from rich.console import Console

    # No refresh thread and no redirection of the streams: workers are forked under the bar.
    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda finished: bar.update(task, advance=finished, refresh=True)
