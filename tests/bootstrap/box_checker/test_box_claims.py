"""Violations that lie strictly inside a box, where no corner shows them."""

import pytest
from flint import arb_poly, fmpq

from diagonal_blocks.bootstrap import (
    F_minus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    certify,
    single,
    solve,
)
from diagonal_blocks.bootstrap.box_checker import hulls, taylor_model
from diagonal_blocks.bootstrap.box_checker.box_claims import BoxClaims
from diagonal_blocks.bootstrap.box_checker.parametric import Parametric
from tests.bootstrap.checker.test_all_spins import FIFTH, dip_at

BOX = {"x": (fmpq(-1), fmpq(1)), "delta_phi": (fmpq(5199, 10**4), fmpq(5201, 10**4))}
NARROW = "(x - 0.3)*(x - 0.3) - 0.0001"  # negative from 0.29 to 0.31
HIGH = "1 - 7*x*x*x*x*(1 - x*x)"  # negative near 0.8, and 1 up to the third degree


@pytest.fixture(scope="module")
def alpha():
    return solve(Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 3)])).alpha


def planted(factor):
    """A second sector repeats the first, times a factor."""
    vector = F_minus(*["delta_phi"] * 4)
    sectors = [
        Sector("even", spins="even", vector=[vector]),
        Sector("copy", spins="even", vector=[vector * factor]),
    ]
    values = {"delta_phi": "0.52", "x": 1}
    system = System(sectors, identity=Operator("even", 0, 0), parameters=values)
    gaps = [Gap("even", 0, 3), Gap("copy", 0, 3)]
    return Problem(system, d=3, order=3, gaps=gaps, operators=[Operator("copy", 0, 5)])


def doubted(problem, alpha, box=BOX):
    return {each.condition[:3] for each in BoxClaims(Parametric(problem, box), alpha).doubts()}


def test_a_narrow_violation_is_seen_in_every_kind_of_condition(alpha):
    problem = planted(NARROW)
    verdicts = [certify(problem.with_parameters(x=x), alpha).proved for x in (-1, 0, "0.3", 1)]
    assert verdicts == [True, True, False, True]
    assert doubted(problem, alpha) == {
        ("isolated", "", 0),
        *(("continuum", "copy", spin) for spin in (0, 2, 4)),
        ("tail", "copy", 6),
    }
    assert doubted(problem, alpha, BOX | {"x": (fmpq(2, 5), fmpq(1))}) == set()


def test_without_the_remainder_a_false_claim_passes(alpha, monkeypatch):
    problem = planted(HIGH)
    assert not certify(problem.with_parameters(x="0.8"), alpha).proved
    assert {kind for kind, _, _ in doubted(problem, alpha)} == {"isolated", "continuum", "tail"}
    for module in taylor_model, hulls:
        monkeypatch.setattr(module, "remainder", lambda c: arb_poly())
    assert doubted(problem, alpha) == set()


def test_an_operator_that_passes_through_the_gap_is_seen(alpha):
    """It is in the continuum at both ends of the box, and at 1.4 in the middle."""
    gaps, operators = [Gap("even", 0, 3)], [Operator("even", 0, "1.4 + 2*x*x")]
    problem = Problem(
        single("0.52"), d=3, order=3, gaps=gaps, operators=operators, parameters={"x": 1}
    )
    assert certify(problem, alpha).proved
    assert doubted(problem, alpha) == {("isolated", "", 0)}


def test_a_threshold_that_dips_is_seen(alpha):
    gaps = [Gap("even", 0, "1.4 + 2*x*x")]
    problem = Problem(single("0.52"), d=3, order=3, gaps=gaps, parameters={"x": 1})
    assert doubted(problem, alpha) == {("continuum", "even", 0)}
    assert doubted(problem, alpha, BOX | {"x": (fmpq(9, 10), fmpq(2))}) == set()


def test_the_identity_must_be_positive(alpha):
    problem = planted(1).replace(operators=[])
    assert doubted(problem, [fmpq(0)] * len(alpha)) == {("identity", "", 0)}


def test_the_spins_of_a_thin_piece_are_proved_on_their_own(monkeypatch):
    """One functional is negative at spin 20 alone, and the other only between 20 and 22."""
    family = Parametric(FIFTH, {"delta_phi": (fmpq(13, 25), fmpq(13, 25) + fmpq(1, 10**9))})

    def doubt(spin):
        return BoxClaims(family, dip_at(spin)).check(family.demands[-1])

    assert doubt(20).condition.spin == 20 and doubt(21) is None
    monkeypatch.setattr(BoxClaims, "_spin", lambda *_: None)
    assert doubt(20) is None
