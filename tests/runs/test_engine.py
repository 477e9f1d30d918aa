import multiprocessing
import os
import re
import signal
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from flint import ctx

from diagonal_blocks import BlockError, InputError, PoleError
from diagonal_blocks.runs import engine as engine_module
from diagonal_blocks.runs import workers
from diagonal_blocks.runs.engine import Engine
from tests.runs import tasks
from tests.runs.processes import linux_only, living_members, started
from tests.support import slowly


class Immediate(Executor):
    """The least that an executor can be."""

    def submit(self, function, /, *arguments):
        future = Future()
        try:
            future.set_result(function(*arguments))
        except BlockError as error:
            future.set_exception(error)
        return future


@pytest.fixture(params=["serial", "jobs", "threads", "processes", "immediate"])
def engine(request):
    spawn = multiprocessing.get_context("spawn")
    executors = {
        "threads": lambda: ThreadPoolExecutor(3),
        "processes": lambda: ProcessPoolExecutor(2, mp_context=spawn),
        "immediate": Immediate,
    }
    if request.param in executors:
        with executors[request.param]() as executor:
            yield Engine(executor=executor)
    else:
        yield Engine(jobs=2 if request.param == "jobs" else 1)


def test_every_engine_gives_the_same_results_and_errors(engine):
    assert list(engine.map(tasks.square, range(20))) == [n * n for n in range(20)]
    assert sorted(engine.completed(tasks.square, range(20))) == [(n, n * n) for n in range(20)]
    assert list(engine.map(tasks.square, [])) == []
    with pytest.raises(PoleError, match="three is a pole"):
        list(engine.map(tasks.fail_on_three, range(20)))


def test_map_keeps_the_order_when_a_later_task_finishes_first(tmp_path):
    work = [(tmp_path, index) for index in range(3)]
    assert list(Engine(jobs=2).map(tasks.first_waits_for_second, work)) == [0, 1, 2]


def test_two_jobs_are_two_other_processes_at_once(tmp_path):
    processes = set(Engine(jobs=2).map(tasks.meet, [(tmp_path, 2)] * 2))
    assert len(processes - {os.getpid()}) == 2
    assert multiprocessing.active_children() == []


def test_workers_are_spawned_when_the_caller_has_threads():
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    try:
        assert list(Engine(jobs=2).map(tasks.square, [2, 3])) == [4, 9]
    finally:
        done.set()
        thread.join()


@linux_only
def test_the_default_is_the_cores_allowed_not_the_cores_present():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert set(Engine(jobs=None).map(tasks.process_id, range(4))) == {os.getpid()}
    finally:
        os.sched_setaffinity(0, allowed)


def test_few_results_pile_up_behind_a_slow_consumer(tmp_path):
    work = [(tmp_path, index) for index in range(1, 30)]
    for index in Engine(jobs=2).map(tasks.first_waits_for_second, work):
        time.sleep(0.005)
        assert len(os.listdir(tmp_path)) <= index + 3


def test_threads_disturb_neither_each_other_nor_the_caller():
    before, wanted, seen = ctx.prec, list(range(100, 112)), []
    with ThreadPoolExecutor(4) as executor:
        for bits in Engine(executor=executor).map(tasks.precision_seen, wanted):
            time.sleep(0.002)
            assert ctx.prec == before
            seen.append(bits)
    assert seen == wanted


def test_a_dead_worker_is_an_error_not_a_hang():
    with pytest.raises(BlockError, match="worker process died, perhaps for lack of memory"):
        list(Engine(jobs=2).map(tasks.die_on_three, range(8)))
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize("executor", ["", *slowly(", executor=WorkerPool(2)")])
def test_a_script_without_a_main_guard_is_told_so(executor, tmp_path):
    (tmp_path / "script.py").write_text(
        "import threading; from diagonal_blocks.runs.engine import Engine, WorkerPool\n"
        "threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
        f"list(Engine(jobs=2{executor}).map(abs, [1, 2]))"
    )
    with started([sys.executable, tmp_path / "script.py"]) as process:
        [message] = re.findall("BlockError: .*", process.communicate(timeout=120)[1])
    assert 'if __name__ == "__main__":' in message and "memory" not in message


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
        pool = workers.WorkerPool(128)
    assert pool._max_workers == 61
    pool.kill()


def test_an_executor_with_futures_of_its_own_is_refused():
    foreign = SimpleNamespace(submit=lambda *_: object())
    with pytest.raises(InputError, match=r"must be a concurrent\.futures\.Executor"):
        list(Engine(executor=foreign).map(abs, [1]))


def test_leaving_the_loop_stops_workers_in_the_middle_of_sending():
    for _ in range(3):
        for _ in Engine(jobs=2).completed(tasks.large_result, range(50)):
            break
        assert multiprocessing.active_children() == []


@linux_only
@pytest.mark.parametrize("how", ["kill -9", "kill", "Ctrl-C"])
def test_no_worker_is_orphaned(how, tmp_path):
    script = (
        "import sys; from diagonal_blocks.runs.engine import Engine; from tests.runs import tasks\n"
        "try: list(Engine(jobs=2).map(tasks.hang, [sys.argv[1]] * 9))\n"
        "except KeyboardInterrupt: pass"
    )
    with started([sys.executable, "-c", script, tmp_path]) as process:
        tasks.wait_until(lambda: len(os.listdir(tmp_path)) == 2)
        assert len(living_members(process.pid)) >= 3
        if how == "Ctrl-C":
            os.killpg(process.pid, signal.SIGINT)
        else:
            process.send_signal(signal.SIGKILL if how == "kill -9" else signal.SIGTERM)
        tasks.wait_until(lambda: not living_members(process.pid))
        assert process.stderr.read() == ""


def test_a_worker_with_another_release_is_refused():
    with pytest.raises(BlockError, match="install the same on both"):
        engine_module._run(tasks.square, 2, "0.0.0")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"jobs": 0}, "jobs must be at least 1"),
        ({"jobs": 1.5}, "whole number"),
        ({"executor": 4}, "must be a concurrent.futures.Executor"),
        ({"executor": Immediate(), "scheduler": "x"}, "not both"),
        ({"cache": __file__}, "a file is in the way"),
    ],
)
def test_bad_settings_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Engine(**arguments)
