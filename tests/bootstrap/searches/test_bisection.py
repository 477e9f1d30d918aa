"""Bisection, against a stand-in solver with a known boundary."""

import pytest
from flint import fmpq

from diagonal_blocks import BlockError
from diagonal_blocks.bootstrap import load_problem
from tests.bootstrap.solvers.sdpb.test_driver import boundary_at, calls, search


def test_bisection_brackets_the_boundary_and_resumes(tmp_path):
    found = search(tmp_path, boundary_at("1.3"))
    assert found.allowed <= fmpq(13, 10) < found.excluded <= found.allowed + fmpq(1, 20)
    assert load_problem(found.directory / "problem.json").threshold("even", 0) == found.excluded
    assert search(tmp_path, boundary_at("1.3")) == found
    assert len(calls(tmp_path)) == 5


@pytest.mark.parametrize(
    ("body", "between", "message"),
    [
        (boundary_at("1.6", "maxRuntime exceeded"), (1, 2), "1.75 is undecided.*1.5 and 2"),
        (boundary_at("0.9"), (1, "1.1"), "lower end 1 is already excluded"),
        (boundary_at("3"), (1, "1.1"), "upper end 1.1 is still allowed"),
        ("", (2, 1), "2 below 1"),
        ("", ("0.4", 1), "unitarity bound"),
    ],
)
def test_bisection_never_reports_an_end_that_was_not_decided(tmp_path, body, between, message):
    with pytest.raises(BlockError, match=message):
        search(tmp_path, body, between)
