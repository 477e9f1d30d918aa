"""A real Dask scheduler with real workers, each in a process of its own."""

import os
import signal
import socket
import sys
import threading
from importlib.util import find_spec

import pytest

from diagonal_blocks import BlockError, InputError
from diagonal_blocks.runs.engine import Engine
from tests.runs import commands, loopback, tasks
from tests.runs.processes import ENVIRONMENT, contents, linux_only, started

pytestmark = [linux_only, pytest.mark.skipif(not find_spec("distributed"), reason="needs Dask")]


def start_client(name, folder, address, *flags):
    arguments = [*commands.command(name, folder), "--scheduler", address, *flags]
    return started([*loopback.LAUNCH, "client", *arguments])


@pytest.mark.slow
def test_a_worker_killed_in_the_middle_of_a_table_changes_no_byte(tmp_path):
    expected = commands.finish("table", tmp_path / "local")
    folder, cache = tmp_path / "out", tmp_path / "cache"
    commands.finish("table", tmp_path / "filled", "--jobs", "1", "--cache", str(cache))
    # A pipe in place of a cache entry holds the worker that takes spin 3 inside its task.
    [entry] = cache.glob("*/spin-3.json")
    for path in cache.glob("*/*.json"):
        path.unlink()
    os.mkfifo(entry)
    with (
        loopback.cluster(2, tmp_path) as cluster,
        start_client("table", folder, cluster.address, "--cache", cache) as client,
    ):
        pipe = os.open(entry, os.O_RDWR)
        tasks.wait_until(lambda: any(has_open(worker, entry) for worker in cluster.workers))
        [victim] = [worker for worker in cluster.workers if has_open(worker, entry)]
        tasks.wait_until(lambda: list(folder.glob("spin-*.json")))
        entry.unlink()
        victim.kill()
        victim.wait()
        os.close(pipe)
        assert client.communicate(timeout=120) == ("", "")
        assert client.returncode == 0
    assert contents(folder) == expected


def has_open(process, path):
    descriptors = f"/proc/{process.pid}/fd"
    return any(
        os.path.realpath(f"{descriptors}/{name}") == str(path) for name in os.listdir(descriptors)
    )


@pytest.mark.slow
def test_every_command_writes_the_same_bytes_on_a_cluster(tmp_path):
    with loopback.cluster(2, tmp_path) as cluster:
        for name in commands.NAMES:
            with start_client(name, tmp_path / name, cluster.address) as client:
                assert client.communicate(timeout=120)[1] == ""
            assert contents(tmp_path / name) == commands.finish(name, tmp_path / f"local-{name}")


@pytest.mark.slow
def test_errors_of_a_task_and_the_loss_of_the_scheduler_are_plain(tmp_path):
    arrivals = tmp_path / "arrivals"
    arrivals.mkdir()
    with loopback.cluster(1, tmp_path) as cluster:
        engine = Engine(scheduler=cluster.address)
        # The worker has two threads, which share one working precision.
        assert list(engine.map(tasks.precision_seen, range(100, 112))) == list(range(100, 112))
        with pytest.raises(BlockError, match="three is a pole"):
            list(engine.map(tasks.fail_on_three, range(5)))

        def cut_off():
            tasks.wait_until(lambda: os.listdir(arrivals))
            cluster.scheduler.kill()

        threading.Thread(target=cut_off).start()
        with pytest.raises(BlockError, match="lost the scheduler"):
            list(engine.map(tasks.hang, [arrivals]))


WITH_A_CLIENT = """
import sys, distributed, pytest
from diagonal_blocks import InputError
from diagonal_blocks.runs.engine import Engine

with distributed.Client(sys.argv[3]) as client:
    for _ in range(2):
        print(*Engine(executor=client).map(abs, [-1, 2, -3]), client.status)
with pytest.raises(InputError, match="is closed"):
    list(Engine(executor=client).map(abs, [1]))
"""


@pytest.mark.slow
def test_a_client_serves_as_executor_and_is_left_open(tmp_path):
    (script := tmp_path / "script.py").write_text(WITH_A_CLIENT)
    with (
        loopback.cluster(1, tmp_path) as cluster,
        started([*loopback.LAUNCH, "script", script, cluster.address]) as client,
    ):
        assert client.communicate(timeout=120) == ("1 2 3 running\n" * 2, "")


def complaint(client):
    *_, message = lines = client.communicate(timeout=120)[1].splitlines()
    assert client.returncode == 1 and len(lines) <= 2
    return message


@pytest.mark.slow
def test_a_scheduler_without_the_package_is_named(tmp_path):
    with (
        loopback.cluster(0, tmp_path, scheduler_has="nothing") as cluster,
        start_client("table", tmp_path / "out", cluster.address) as client,
    ):
        assert f"scheduler at {cluster.address} cannot import diagonal-blocks" in complaint(client)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sound", "has", "cause"),
    [(0, "nothing", "cannot import diagonal-blocks"), (1, "0.0.1", "has diagonal-blocks 0.0.1")],
)
def test_an_unfit_worker_is_named_before_any_work(tmp_path, sound, has, cause):
    with loopback.cluster(sound, tmp_path) as cluster:
        worker = cluster.add_worker(has)
        with start_client("table", tmp_path / "out", cluster.address) as client:
            assert f"worker at {worker} {cause}" in complaint(client)
    assert not list(tmp_path.glob("out/spin*"))


@pytest.mark.slow
def test_an_unfit_worker_that_joins_later_is_named(tmp_path):
    with (
        loopback.cluster(0, tmp_path) as cluster,
        start_client("table", tmp_path / "out", cluster.address) as client,
    ):
        assert "no workers yet" in client.stderr.readline()
        worker = cluster.add_worker("nothing")
        assert f"worker at {worker} cannot import diagonal-blocks" in complaint(client)


@pytest.mark.slow
def test_a_port_without_a_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "0.2s")
    with socket.socket() as silent:
        silent.bind((loopback.HOST, 0))
        address = f"tcp://{loopback.HOST}:{silent.getsockname()[1]}"
        with start_client("table", tmp_path, address) as client:
            [message] = client.communicate(timeout=120)[1].splitlines()
    assert client.returncode == 1
    assert f"no Dask scheduler answers at {address}" in message


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:x", "post://127.0.0.1:1"])
def test_a_malformed_address_is_bad_input(address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"):
        list(Engine(scheduler=address).map(abs, [1]))


def test_without_dask_there_is_an_install_hint(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(BlockError, match=r'pip install "\.\[cluster\]"'):
        list(Engine(scheduler="unused").map(abs, [1]))


@pytest.mark.slow
def test_ctrl_c_leaves_a_cluster_run_that_waits_for_workers(tmp_path):
    with (
        loopback.cluster(0, tmp_path) as cluster,
        start_client("table", tmp_path / "out", cluster.address) as client,
    ):
        assert "no workers yet" in client.stderr.readline()
        client.send_signal(signal.SIGINT)
        assert client.wait(timeout=120) == 130
        assert client.stderr.read() == "diagonal-blocks: interrupted\n"
