"""What the second release (commit 9fef801) stored. Never regenerate it.

`finished/` and `cut/` hold the folders of `cases.RUNS`, whole and interrupted. `answers.json` has
what those calls returned, and `shown.json` the attributes of each pickle and problem file.
"""

import json
import tarfile
from pathlib import Path, PurePosixPath

with tarfile.open(Path(__file__).with_name("stored.tar.xz")) as archive:
    FILES = {each.name: archive.extractfile(each).read() for each in archive if each.isfile()}
ANSWERS, SHOWN = (json.loads(FILES[name]) for name in ("answers.json", "shown.json"))


def listed(folder):
    """The names in a stored folder, without their suffixes."""
    paths = (PurePosixPath(name) for name in FILES if name.startswith(f"{folder}/"))
    return sorted({PurePosixPath(path.parts[1]).stem for path in paths})
