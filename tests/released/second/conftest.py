import os
import shutil

import pytest

from tests.released.second.stored import FILES

DEBIAN_SDPB = b"/usr/bin/sdpb"


@pytest.fixture
def unpack(tmp_path):
    """Write a stored folder, with the time 0 on every file, and return its path."""
    # A run of SDPB is known by the path of its program.
    sdpb = os.fsencode(shutil.which("sdpb") or DEBIAN_SDPB)

    def unpacked(folder):
        for name in (name for name in FILES if name.startswith(f"{folder}/")):
            (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(FILES[name].replace(DEBIAN_SDPB, sdpb))
            os.utime(path, (0, 0))
        return tmp_path / folder

    return unpacked
