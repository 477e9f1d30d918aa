"""Tasks that misbehave on request. Workers import them from here."""

import os
import signal
import time
from pathlib import Path

from flint import ctx

from diagonal_blocks import PoleError
from diagonal_blocks.arithmetic.balls import precision


def square(number):
    return number * number


def process_id(_task):
    return os.getpid()


def fail_on_three(number):
    if number == 3:
        raise PoleError("three is a pole")
    return number


def die_on_three(number):
    if number == 3:
        os.kill(os.getpid(), signal.SIGKILL)
    return number


def meet(task):
    """Finish only once `count` different processes have come here."""
    folder, count = task
    Path(folder, str(os.getpid())).touch()
    wait_until(lambda: len(os.listdir(folder)) >= count)
    return os.getpid()


def hang(folder):
    Path(folder, str(os.getpid())).touch()
    time.sleep(600)


def first_waits_for_second(task):
    folder, index = task
    if index == 0:
        wait_until(Path(folder, "1").exists)
    Path(folder, str(index)).touch()
    return index


def large_result(_task):
    return bytes(20_000_000)


def precision_seen(bits):
    with precision(bits):
        time.sleep(0.005)
        return ctx.prec


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the awaited state never came")
        time.sleep(0.03)
