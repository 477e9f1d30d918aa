import json
import os

import pytest

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.files import atomic_writer
from diagonal_blocks.runs.folder import locked_folder, output_folder
from tests.runs.processes import contents

PARAMETERS = {"order": 11, "gaps": ({"spin": 0, "delta": "1.4"},)}


def enter(path, parameters=PARAMETERS, **options):
    with output_folder(path, parameters, **options):
        pass


def test_the_same_parameters_resume_and_others_are_named(tmp_path):
    with output_folder(tmp_path / "a" / "b", PARAMETERS) as folder:
        (folder / "finished").write_text("kept")
    before = contents(folder)
    enter(folder)
    with pytest.raises(InputError, match=r"gaps\[0\].delta is 1.4 there and 1.5 here"):
        enter(folder, PARAMETERS | {"gaps": [{"spin": 0, "delta": "1.5"}]})
    with pytest.raises(InputError, match="order is 11 there and not set here"):
        enter(folder, {"gaps": PARAMETERS["gaps"]})
    assert contents(folder) == before


def test_files_of_unknown_origin_are_not_taken_for_finished_ones(tmp_path):
    (tmp_path / "matrix-0.json").write_text("theirs")
    with pytest.raises(InputError, match=r"already holds matrix-0\.json"):
        enter(tmp_path, owns=["matrix-*"])
    assert contents(tmp_path) == {"matrix-0.json": b"theirs"}
    enter(tmp_path, owns=["spin-*"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "damaged"),
        ("[]", "damaged"),
        (json.dumps({"format": "diagonal-blocks run", "version": 2}), "another release"),
    ],
)
def test_a_strange_manifest_is_refused(text, message, tmp_path):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(InputError, match=message):
        enter(tmp_path)


def test_only_our_temporary_files_are_removed(tmp_path):
    unfinished = atomic_writer(tmp_path / "spin-0.json")
    unfinished.__enter__().close()
    for name in ("download.partial", ".notes.partial"):
        (tmp_path / name).touch()
    assert len(os.listdir(tmp_path)) == 3
    with locked_folder(tmp_path):
        assert sorted(os.listdir(tmp_path)) == [".notes.partial", "download.partial"]


def test_a_second_run_is_turned_away_until_the_first_ends(tmp_path):
    with locked_folder(tmp_path), pytest.raises(BlockError, match="another run is writing"):
        enter(tmp_path)
    enter(tmp_path)
