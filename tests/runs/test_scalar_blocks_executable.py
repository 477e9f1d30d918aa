"""A program named scalar_blocks, for pipelines that call that name."""

import subprocess

from diagonal_blocks.cli.app import run
from tests.runs import commands
from tests.runs.processes import ENVIRONMENT, contents, linux_only

pytestmark = linux_only


def write(folder):
    return run(["scalar-blocks", "--write-executable", str(folder)])


def test_it_writes_what_the_command_does(tmp_path):
    place = tmp_path / "my $bin"
    assert write(place) == write(place) == 0
    (tmp_path / "typer.py").write_text("raise SystemExit('a file of the pipeline was imported')")
    _, *flags = commands.command("scalar-blocks", tmp_path / "a b")
    environment = ENVIRONMENT | {"PATH": str(place)}
    subprocess.run(["scalar_blocks", *flags], env=environment, cwd=tmp_path, check=True)
    assert contents(tmp_path / "a b") == commands.finish("scalar-blocks", tmp_path / "direct")


def test_another_program_of_that_name_is_kept_and_mentioned(tmp_path, monkeypatch, capsys):
    real = tmp_path / "scalar_blocks"
    real.write_text("the real one")
    real.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert write(tmp_path) == 2
    assert "is not replaced" in capsys.readouterr().err
    assert real.read_text() == "the real one"
    assert write(tmp_path / "ours") == 0
    assert f"PATH also has {real}" in capsys.readouterr().err
