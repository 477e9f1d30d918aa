"""A real Dask scheduler, worker or client, kept on the loopback interface.

Run as `python -m tests.runs.loopback ROLE ...`.
"""

import asyncio
import os
import runpy
import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

from tests.runs.processes import ENVIRONMENT, started

HOST = "127.0.0.1"
# Dask opens an HTTP port even without a dashboard, by default on every interface.
PRIVATE = {"host": HOST, "port": 0, "dashboard": False, "dashboard_address": f"{HOST}:0"}
PRETENCE = "PRETEND_TO_HAVE"
LAUNCH = [sys.executable, "-m", "tests.runs.loopback"]


@contextmanager
def cluster(workers, folder, scheduler_has=None):
    """`scheduler_has` and the argument of `add_worker` are as for `pretend`."""
    with ExitStack() as stack:
        log = stack.enter_context((folder / "cluster.log").open("w"))

        def start(*arguments, has=None):
            environment = ENVIRONMENT | ({PRETENCE: has} if has else {})
            process = stack.enter_context(
                started([*LAUNCH, *arguments], stderr=log, env=environment)
            )
            return process, process.stdout.readline().strip()

        scheduler, address = start("scheduler", has=scheduler_has)
        assert address.startswith(f"tcp://{HOST}:"), (folder / "cluster.log").read_text()
        yield SimpleNamespace(
            address=address,
            scheduler=scheduler,
            add_worker=lambda has: start("worker", address, folder, has=has)[1],
            workers=[start("worker", address, folder)[0] for _ in range(workers)],
        )


def refuse_other_hosts(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        address = arguments[1]
        if isinstance(address, tuple) and address[0] != HOST:
            raise RuntimeError(f"{event} to {address} would leave the loopback interface")


def pretend(version):
    """Make this process one with another version of the package, or with "nothing"."""
    if version == "nothing":
        sys.modules["diagonal_blocks"] = None
    elif version:
        import diagonal_blocks

        diagonal_blocks.__version__ = version


async def serve(make_node):
    async with make_node() as node:
        print(node.address, flush=True)
        await node.finished()


def main(role, *arguments):
    sys.addaudithook(refuse_other_hosts)
    pretend(os.environ.get(PRETENCE))
    import distributed
    from distributed.comm.inproc import global_manager

    global_manager._ip = HOST  # or Dask finds its own address by routing towards a public one
    if role == "scheduler":
        asyncio.run(serve(lambda: distributed.Scheduler(**PRIVATE)))
    elif role == "worker":
        address, folder = arguments
        options = PRIVATE | {"nthreads": 2, "local_directory": folder}
        asyncio.run(serve(lambda: distributed.Worker(address, **options)))
    elif role == "script":
        runpy.run_path(arguments[0])
    else:
        from diagonal_blocks.cli.app import main as command

        sys.argv[1:] = arguments
        command()


if __name__ == "__main__":
    main(*sys.argv[1:])
