"""solver-state.npz: where an unfinished search of the built-in solver had got to."""

import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from time import monotonic
from typing import Any

from diagonal_blocks.files import atomic_writer

STATE = "solver-state.npz"
VERSION = 1
INTERVAL = 60.0  # seconds between two writings
_BEFORE_A_PAUSE = 0.25  # of the interval

State = Callable[[], Mapping[str, Any] | None]


class StateFile:
    """A state is NumPy arrays by name. Without a folder none is kept.

    No verdict rests on one, so a file that cannot be read is as good as none.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._path, self._written = folder and folder / STATE, monotonic()

    def read(self) -> Mapping[str, Any] | None:
        import numpy as np

        if self._path is None:
            return None
        try:
            with np.load(self._path, allow_pickle=False) as stored:
                return dict(stored) if stored["version"] == VERSION else None
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            return None

    def keep(self, state: State, patience: float = 1.0) -> None:
        """Write the state if it is time to."""
        import numpy as np

        due = monotonic() - self._written >= patience * INTERVAL
        if self._path is not None and due and (arrays := state()):
            with atomic_writer(self._path, binary=True) as stream:
                np.savez(stream, **{**arrays, "version": VERSION})
            self._written = monotonic()

    def pause(self, state: State) -> None:
        """The same before a proof, during which there will be no chance to."""
        self.keep(state, _BEFORE_A_PAUSE)

    def remove(self) -> None:
        if self._path is not None:
            self._path.unlink(missing_ok=True)
