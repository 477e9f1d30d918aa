"""Bisection, against a stand-in solver whose one functional excludes the gaps from about 1.65."""

import pytest
from flint import fmpq

from diagonal_blocks import BlockError
from diagonal_blocks.bootstrap import Sdpb, bisect, certify, load_problem
from tests.bootstrap.solvers.sdpb.stand_ins import NO_GAP, PRIMAL, answer, calls, version_1


def search(tmp_path, body, between=(1, 2)):
    solver = Sdpb(version_1(tmp_path / "sdpb", body))
    place = {"sector": "even", "spin": 0, "between": between, "width": "0.05"}
    return bisect(NO_GAP, tmp_path / "run", solver=solver, **place)


def test_bisection_brackets_the_boundary_and_resumes(tmp_path):
    found = search(tmp_path, answer(PRIMAL))
    assert found.allowed < found.excluded <= found.allowed + fmpq(1, 20)
    for gap, proved in (found.allowed, False), (found.excluded, True):
        assert certify(NO_GAP.with_gap("even", 0, gap), ["0.27", 1, "-0.56"]).proved == proved
    assert load_problem(found.directory / "problem.json").threshold("even", 0) == found.excluded
    assert search(tmp_path, answer(PRIMAL)) == found
    assert len(calls(tmp_path)) == 5


@pytest.mark.parametrize(
    ("body", "between", "message"),
    [
        (answer("maxRuntime exceeded"), (1, 3), "1.5 is undecided.*1 and 2"),
        (answer(PRIMAL), ("1.9", 2), "lower end 1.9 is already excluded"),
        (answer(PRIMAL), (1, "1.1"), "upper end 1.1 is still allowed"),
        ("", (2, 1), "2 below 1"),
        ("", ("0.3", "0.4"), "unitarity bound"),
    ],
)
def test_bisection_never_reports_an_end_that_was_not_decided(tmp_path, body, between, message):
    with pytest.raises(BlockError, match=message):
        search(tmp_path, body, between)
