import gc
import os
import shutil
import signal

import pytest
from flint import ctx
from hypothesis import HealthCheck, settings

import diagonal_blocks

QUICK = {
    "deadline": None,
    "derandomize": True,
    "database": None,
    "suppress_health_check": [HealthCheck.too_slow, HealthCheck.filter_too_much],
}
settings.register_profile("quick", max_examples=25, **QUICK)
settings.register_profile("verify", max_examples=500, **QUICK)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_addoption(parser):
    parser.addoption(
        "--require-solver", action="store_true", help="fail a solver test that would be skipped"
    )
    parser.addoption(
        "--require-kernel", action="store_true", help="stop if the compiled kernel is not in use"
    )


def pytest_configure(config):
    # A shell's background job ignores Ctrl-C, and so would each process that a test interrupts.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if config.getoption("--require-kernel") and not diagonal_blocks.compiled:
        raise pytest.UsageError("the compiled kernel is not in use: run python build_kernel.py")


def pytest_collection():
    # The imports make millions of objects that stay. Looking through them for cycles only costs.
    gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("solver") and shutil.which("sdpb") is None:
        pytest.skip("SDPB is not on PATH (apt-get install sdpb)")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    required = item.config.getoption("--require-solver") and item.get_closest_marker("solver")
    if required and report.skipped:
        report.outcome = "failed"
        report.longrepr = f"a solver test was skipped: {report.longrepr[2]}"
    return report


@pytest.fixture(autouse=True)
def default_context():
    """Each test starts from FLINT's defaults, whatever the one before it set."""
    yield
    ctx.default()
