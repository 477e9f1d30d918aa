"""Small instances of every command that writes files, and a way to stop one at a chosen step."""

import errno
import multiprocessing
import os
import signal
import sys
from contextlib import suppress

from diagonal_blocks.cli.app import run
from tests.runs.processes import contents, living_members
from tests.runs.tasks import wait_until

PROBLEM = """
d = 3
order = 3
spins = "0-2"
poles = 3
prec = 128
system = { kind = "z2-mixed", delta_sigma = 0.518, delta_epsilon = 1.412 }
gap = [{ sector = "even", spin = 0, delta = 3 }, { sector = "odd", spin = 0, delta = 3 }]
operator = [{ sector = "even", spin = 0, delta = 1.412 }]
"""
FLAGS = {
    "table": "table --d 3 --spins 0-4 --order 3 --poles 3 --delta12 0.3 --prec 128",
    "scalar-blocks": "scalar-blocks --dim 3 --order 20 --max-derivs 2 --spin-ranges 0-4 --poles 3 "
    "--precision 128 --output-ab --output-poles",
}
NAMES = [*FLAGS, "pmp.nsv", "pmp.json", "pmp.xml"]
NEVER_REACHED = 99


def command(name, folder, bits=128):
    """Arguments that write into `folder`, and nowhere else."""
    if name in FLAGS:
        return [*FLAGS[name].replace("128", str(bits)).split(), "-o", str(folder)]
    problem = folder.with_name(f"problem-{bits}.toml")
    problem.write_text(PROBLEM.replace("128", str(bits)))
    return ["pmp", str(problem), "-o", str(folder / name)]


def finish(name, folder, *flags):
    assert run([*command(name, folder), *(flags or ["--jobs", "1"])]) == 0
    return contents(folder)


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def press_ctrl_c():
    os.killpg(0, signal.SIGINT)


def fill_the_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def run_until(step, action, arguments, folder, events=("open", "os.")):
    """Run a command in a child that calls `action` before its `step`-th operation in `folder`.

    Returns the exit status once every process of the run has gone.
    """
    seen = []

    def watch(event, details):
        if event.startswith(events) and details and str(details[0]).startswith(str(folder)):
            seen.append(event)
            if len(seen) == step:
                action()

    def child():
        os.setsid()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.addaudithook(watch)
        status = run(arguments)
        sys.exit(status if len(seen) >= step else NEVER_REACHED)

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    try:
        wait_until(lambda: not process.is_alive() and not living_members(process.pid))
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    return process.exitcode
