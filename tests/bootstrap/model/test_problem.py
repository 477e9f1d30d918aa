"""What a problem's statements mean: thresholds, isolated operators, objectives, names."""

import pickle
import subprocess
import sys
import warnings

import pytest
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, InputError, LimitError
from diagonal_blocks.bootstrap import (
    F_minus,
    F_plus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    o_n,
    single,
    z2_mixed,
)
from diagonal_blocks.bootstrap.model.built_in import adopted

EPSILON, SIGMA = Operator("even", 0, "1.4"), Operator("odd", 0, "0.52")
SCALAR_GAPS = [Gap("even", 0, 3), Gap("odd", 0, 3)]


def one(**arguments):
    return Problem(single("0.52"), **{"d": 3, "order": 3} | arguments)


def mixed(isolate=False, **arguments):
    system = z2_mixed("0.52", "1.4", isolate_externals=isolate)
    return Problem(system, **{"d": 3, "order": 3} | arguments)


def two_sectors(first, second, phi=1):
    minus, plus = F_minus(*[phi] * 4), F_plus(*[phi] * 4)
    sectors = [
        Sector(first, spins="even", vector=[minus, plus]),
        Sector(second, spins="odd", vector=[minus, -plus]),
    ]
    return System(sectors, identity=Operator(first, 0, 0))


def thresholds(problem, sector="even", spins=(0, 2, 4, 6, 10**9)):
    return [float(problem.threshold(sector, spin) - spin) for spin in spins]


def test_gaps_on_many_spins():
    assert thresholds(one()) == [0.5, 1, 1, 1, 1]
    assert thresholds(one(gaps=[Gap("even", spins="4-", twist="1.5")])) == [0.5, 1, 1.5, 1.5, 1.5]
    assert thresholds(one(gaps=[Gap("even", spins=[0, 4], twist=2)])) == [2, 1, 2, 1, 1]
    assert thresholds(one(gaps=[Gap("even", spins="all", twist="0.75")])) == [0.75, 1, 1, 1, 1]
    assert thresholds(one(gaps=[Gap("even", spins="all", delta=6)])) == [6, 4, 2, 1, 1]
    assert thresholds(one(gaps=[Gap("even", spin=2, twist=2)])) == [0.5, 2, 1, 1, 1]


def test_the_highest_range_holds_and_one_spin_overrides_it():
    problem = one(gaps=[Gap("even", spins="all", twist=2), Gap("even", spins="2-4", twist=3)])
    assert thresholds(problem) == [2, 3, 3, 2, 2]
    lowered = problem.with_gap("Even", 2, 4).with_gap("even", 2, 3)
    assert thresholds(lowered) == [2, 1, 3, 2, 2]
    assert thresholds(lowered.replace(spins=[0, 2])) == [2, 1, 3, 2, 2]


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["all", "3-", "0,7-", "1-4", "2,9"]),
            st.sampled_from(["delta", "twist"]),
            st.integers(33, 90),
        ),
        max_size=4,
    ),
    st.sets(st.integers(0, 12), max_size=2),
)
def test_the_tail_starts_where_the_thresholds_become_a_line(ranges, singles):
    gaps = [Gap("odd", spins=spins, **{key: fmpq(value, 3)}) for spins, key, value in ranges]
    problem = mixed(gaps=gaps + [Gap("odd", spin, spin + 2) for spin in singles])
    first, twist = problem.tail("odd")
    off = [s for s in [*range(1, 60), 10**9] if problem.threshold("odd", s) != s + twist]
    assert first == max(off, default=0) + 1
    assert problem.tail("even") == (1, 1)


def test_names_follow_the_parameters():
    problem = mixed(
        gaps=[Gap("even", 0, "d"), Gap("odd", spins="1-", twist="Delta_Epsilon")],
        operators=[Operator("even", 0, "delta_epsilon"), Operator("odd", 0, ["delta_sigma", 2])],
        objective=Operator("odd", 2, "d"),
    ).with_parameters(d="2.5", delta_epsilon="1.25")
    assert problem.system == z2_mixed("0.52", "1.25")
    assert problem.parameters == {
        "d": fmpq(5, 2),
        "delta_sigma": fmpq(13, 25),
        "delta_epsilon": fmpq(5, 4),
    }
    assert problem.isolated == ((Operator("even", 0, "1.25"),),)
    assert problem.intervals == (("odd", 0, fmpq(13, 25), 2, None),)
    assert problem.target == Operator("odd", 2, "2.5")
    assert (problem.threshold("even", 0), problem.tail("odd")) == (fmpq(5, 2), (1, fmpq(5, 4)))


def test_an_interval_of_no_length_is_an_operator():
    problem = one(operators=[Operator("even", 0, [1, 1])])
    assert (problem.isolated, problem.intervals) == (((Operator("even", 0, 1),),), ())


def test_isolated_externals_share_a_coefficient():
    tied = ((EPSILON, Operator("odd", 0, "0.52", ope=[[1, 0]])),)
    assert mixed(True).isolated == tied
    assert mixed(True, operators=[SIGMA, EPSILON]).isolated == tied
    angle = Operator("even", 0, "1.4", ope=[2, 3])
    assert mixed(True, operators=[angle]).isolated == ((angle, Operator("odd", 0, "0.52", [2])),)
    moved = mixed(True).with_parameters(delta_sigma="0.6").isolated
    assert [each.delta for each in moved[0]] == [fmpq(7, 5), fmpq(3, 5)]


def test_an_external_objective_is_not_hidden_in_the_group():
    """A functional that is positive on the pair would bound only a second operator there."""
    with pytest.warns(UserWarning, match="does not tie"):
        problem = mixed(True, gaps=SCALAR_GAPS, objective=SIGMA)
    assert problem.isolated == ((EPSILON,), (SIGMA,))
    assert problem.replace(direction="lower").isolated == ((EPSILON,),)


def test_the_target_of_a_lower_bound_is_not_among_the_isolated():
    target, other = Operator("even", 0, "1.4", [1, 2]), Operator("even", 0, "1.4", [1, 3])
    listed = [EPSILON, Operator("even", 0, "1.4", [2, 4]), other, SIGMA]
    problem = mixed(gaps=SCALAR_GAPS, operators=listed, objective=target, direction="lower")
    assert problem.isolated == ((other,), (SIGMA,))
    assert problem.quantity[:2] == ("mu^2", ">=")
    assert len(problem.replace(objective=None).isolated) == 4


def test_a_line_has_parities_for_spins():
    line = one(d=1, gaps=[Gap("even", delta=2)], operators=[Operator("even", delta=1)])
    assert (line.spins, line.all_spins, line.threshold("even", 0)) == ((0,), False, 2)
    assert [(m, n) for _, m, n in line.components] == [(1, 0), (3, 0)]
    assert line.with_parameters(d=2).all_spins
    both = mixed(d=1, gaps=[Gap("odd", delta=2)])
    assert [both.threshold("odd", spin) for spin in both.spins] == [2, 2]
    odd = Problem(o_n(3, 1), d=1, order=3, gaps=[Gap("antisymmetric", delta=2)])
    assert odd.gaps == (Gap("antisymmetric", 1, 2),)


def test_letter_case():
    problem = Problem(two_sectors("T", "t"), d=3, order=3, gaps=[Gap("T", spins="all", twist=2)])
    assert (problem.threshold("T", 2), problem.threshold("t", 1)) == (4, 2)
    relaxed = Problem(two_sectors("Sym", "A"), d=3, order=3, gaps=[Gap("SYM", 0, 2)])
    assert (relaxed.gaps[0].sector, relaxed.threshold("sym", 0)) == ("Sym", 2)
    with pytest.raises(InputError, match="ambiguous sector 'tt'"):
        two_sectors("Tt", "tT").sector("tt")


def test_a_name_alone_does_not_make_a_system_built_in():
    real = single("0.52")
    assert (
        adopted(System(real.sectors, identity=real.identity, name=real.name)).origin.kind
        == "single"
    )
    for name in "single with delta_phi = 0.6", "single with delta_phi = 0.52, n = 1", "single":
        assert adopted(System(real.sectors, identity=real.identity, name=name)).origin is None


def test_the_crossing_vector_is_the_derivative_of_f():
    """∂ₜ/2 of (1 − t)^2p G(t) − t^2p G(1 − t) at t = 1/2, from the block's own table."""
    table = Block(d=3, delta="3.5", spin=2).derivatives(1)
    expected = arb(4) ** -arb(fmpq(13, 25)) * (table[1, 0] - 4 * fmpq(13, 25) * table[0, 0])
    vector = one().crossing_vector("even", 2, "3.5")
    assert len(vector[0][0]) == 3 and vector[0][0][0].rad() < 1e-60
    assert vector[0][0][0].overlaps(expected)
    identity = mixed().crossing_vector("even", 0, 0)
    assert identity[0][0][0].overlaps(one().crossing_vector("even", 0, 0)[0][0][0])
    assert len(identity) == 2 and identity[0][1][0] == 0


def test_what_was_derived_is_not_pickled():
    problem = mixed(True, objective="central-charge")
    assert problem.isolated and b"isolated" not in pickle.dumps(problem)
    assert pickle.loads(pickle.dumps(problem)).target == problem.target


def test_an_external_dimension_below_unitarity_warns_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        one(d=4).with_gap("even", 0, 2).replace(order=5)
        Problem(two_sectors("a", "b", "0.4"), d=3, order=3)
        Problem(single("1/2"), d=3, order=3)
    first, second = (str(each.message) for each in caught)
    assert "unitarity bound 1 " in first and "delta_phi = 0.52" in first
    assert "unitarity bound 0.5 " in second and "0.4" in second


def test_the_command_warns_in_one_line(tmp_path):
    text = 'd = 3\norder = 3\nspins = "0-2"\n[system]\nkind = "single"\ndelta_phi = 0.4\n'
    (tmp_path / "low.toml").write_text(text)
    command = ["pmp", tmp_path / "low.toml", "-o", tmp_path / "pmp.json"]
    result = subprocess.run(
        [sys.executable, "-m", "diagonal_blocks", *command], capture_output=True, text=True
    )
    (line,) = result.stderr.splitlines()
    assert result.returncode == 0
    assert line.startswith("diagonal-blocks: warning: ") and "unitarity bound 0.5" in line


LOWER = {"objective": EPSILON, "direction": "lower"}
ABOVE = {"gaps": [Gap("even", 0, 3)]}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: one(**LOWER), "needs an isolated operator.*continuum, which starts at 0.5"),
        (lambda: one(**LOWER, gaps=[Gap("even", 0, "1.4")]), "needs an isolated operator"),
        (lambda: one(**LOWER, **ABOVE, operators=[Operator("even", 0, [1, 2])]), "in the interval"),
        (lambda: one(**LOWER, **ABOVE, operators=[[EPSILON, Operator("even", 2, 3)]]), "a group"),
        (lambda: one(direction="lower"), "there is none"),
        (lambda: one(objective=EPSILON, direction="down"), "upper or lower"),
        (lambda: one(objective="central-charge", direction="upper"), "from below only"),
        (lambda: one(objective="central-charge", d=1), "no central charge in d = 1"),
        (lambda: one(objective="gap"), "an Operator or 'central-charge'"),
        (
            lambda: Problem(two_sectors("a", "b"), d=3, order=3, objective="central-charge"),
            "built-in systems only",
        ),
        (lambda: one(objective=Operator("even", 0, [1, 2])), "objective needs one delta"),
        (lambda: one(operators=[Operator("even", 0, [2, 1])]), "runs backwards"),
        (lambda: one(operators=[Operator("even", 0, ["0.4", 1])]), "below the unitarity bound"),
        (lambda: one(operators=[[Operator("even", 0, [1, 2]), EPSILON]]), "group needs one delta"),
        (lambda: one(operators=[Operator("even", 0, 1, ope=[0])]), "entry that is not zero"),
        (lambda: Operator("even", 0, 1, ope=[[]]), "an entry"),
        (lambda: one(spins="every"), "write all"),
        (lambda: Operator("even", 0, [1, 2, 3]), "two ends"),
        (lambda: one(operators=[Operator("even", 0, "epsilon")]), "name 'epsilon'.*delta_phi"),
        (lambda: one(operators=[Operator("even", 0, "delta_sigma")]), "has d, delta_phi"),
        (lambda: one(operators=[Operator("even", delta=1)]), "'spin' is missing"),
        (lambda: one(gaps=[Gap("even", delta=1)]), "'spin' is missing"),
        (lambda: Gap("even", 0, 1, spins="all"), "spin or spins"),
        (lambda: Gap("even", 0, 1, twist=1), "delta or twist"),
        (lambda: Gap("even", spins=[], twist=1), "empty"),
        (lambda: one(gaps=[Gap("even", spins="1,3", twist=2)]), "even spins only"),
        (lambda: one(gaps=[Gap("even", spins="2-", twist="0.9")]), "below the unitarity bound"),
        (lambda: one(d=1, gaps=[Gap("even", 2, 3)]), "d = 1 has no spin"),
        (lambda: one(d=1, gaps=[Gap("even", twist=3)]), "in d = 1 give its delta"),
        (lambda: one(spins="4-"), "all, or a list with an end"),
        (lambda: single(1, isolate_externals=True), "is for z2-mixed"),
        (lambda: z2_mixed(1, 1, isolate_externals="no"), "true or false"),
        (lambda: one().with_parameters(n=3), "unknown parameter 'n'"),
        (lambda: one().crossing_vector("even", 1, 3), "even spins only"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_delta_that_unitarity_overtakes_too_late():
    with pytest.raises(LimitError, match="give a twist"):
        one(gaps=[Gap("even", spins="all", delta=10**5)])
