"""SDPB's checkpoint in a run folder, and our note of what that checkpoint belongs to.

A checkpoint is only a starting point: SDPB computes every error afresh from it. One of another
shape or precision makes SDPB crash, so the note says which programs it fits.
"""

import hashlib
import shutil
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path

from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.problem_record import read_record, write_record
from diagonal_blocks.runs.folder import remove

NOTE = "sdpb-state.json"
_KIND = "sdpb state"
_CHUNK = 2**20


@dataclass(frozen=True)
class Note:
    fits: object  # the shape of the program, the precision and the options of pmp2sdp
    warm: bool = False  # the run began at the end of another problem's
    finished_by: object = None  # the method, once it has no more iterations to do

    def write(self, folder: Path) -> None:
        write_record(folder / NOTE, asdict(self), _KIND)


def read_note(folder: Path) -> Note | None:
    try:
        return Note(**read_record(folder / NOTE, _KIND))
    except (InputError, TypeError):
        return None


def shape(path: Path) -> str:
    """A digest of SDPB's input without its numbers, which leaves the sizes of all matrices."""
    files = [path]
    if path.suffix == ".nsv":
        files = [path.parent / name for name in path.read_text("utf-8").split("\0") if name]
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as stream:
            while chunk := stream.read(_CHUNK):
                digest.update(chunk.translate(None, b"0123456789.e+-"))
    return digest.hexdigest()


@dataclass(frozen=True)
class Checkpoint:
    """A file in version 1.0, and a folder in the later ones.

    One from which SDPB could not start becomes a spare. It may hold days of work, and the cause
    may lie elsewhere, so it is kept until the run is finished.
    """

    path: Path

    def _spare(self, number: int) -> Path:
        return Path(f"{self.path}.spare{number or ''}")

    def spares(self) -> list[Path]:
        """The oldest first."""
        found = self.path.parent.glob(f"{self.path.name}.spare*")
        return sorted(found, key=lambda path: (len(path.name), path.name))

    def prepare(self, fits: object, previous: Path | None) -> Note:
        """Keep the checkpoints of an unfinished run, or else take that of the folder `previous`."""
        folder, note = self.path.parent, read_note(self.path.parent)
        copy = Path(f"{self.path}.copy")
        remove(copy)
        # The first release left checkpoints and no note. They are worth a try.
        usable = note is None or (note.fits == fits and note.finished_by is None)
        if usable and (self.path.exists() or self.spares()):
            note = note or Note(fits)
        else:
            self.discard()
            note = Note(fits, warm=previous is not None and self._copy(previous, fits, copy))
        note.write(folder)
        if copy.exists():
            copy.replace(self.path)
        return note

    def _copy(self, previous: Path, fits: object, copy: Path) -> bool:
        note, source = read_note(previous), previous / self.path.name
        if note is None or note.fits != fits or not source.exists():
            return False
        (shutil.copytree if source.is_dir() else shutil.copyfile)(source, copy)
        return True

    def set_aside(self) -> None:
        """A spare that was in use gets its number back, since that is the lowest free one."""
        if self.path.exists():
            self.path.replace(next(p for p in map(self._spare, count()) if not p.exists()))

    def forget_spares(self) -> None:
        for spare in self.spares():
            remove(spare)

    def discard(self) -> None:
        self.forget_spares()
        remove(self.path)
