"""Spectra at a bound, against the exact data of the 2d Ising model and against crossing."""

import json
import shutil
from decimal import Decimal
from pathlib import Path

import pytest
from flint import arb, arb_mat, fmpq

from diagonal_blocks import InputError
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap import (
    Gap,
    Operator,
    Problem,
    Spectrum,
    bisect,
    from_group,
    o_n,
    single,
    solve,
    spectrum,
    z2_mixed,
)
from diagonal_blocks.bootstrap.searches.clusters import Weighted, split_operators
from diagonal_blocks.bootstrap.searches.extremal import Estimate
from diagonal_blocks.cli.app import run

BUILTIN = {"solver": "builtin", "jobs": 1}
ISING = Problem(single("1/8"), d=2, order=11, spins="0-24")
SCALARS = {"sector": "even", "spin": 0, "between": ("0.9", "1.1")}
SMALL = ISING.replace(order=5, gaps=[Gap("even", 0, 3)], objective=Operator("even", 0, 1))


@pytest.fixture(scope="module")
def ising(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ising")
    bisect(ISING, folder, **SCALARS, width="1e-8", **BUILTIN)
    return folder


def data(found, sector, spin):
    at = [each for each in found.operators if (each.sector, each.spin) == (sector, spin)]
    return [(float(each.delta), each.ope_squared) for each in at]


def assert_near(found, exact, relative):
    assert list(map(float, found)) == pytest.approx(exact, rel=relative)


def residual(found, order):
    """The largest unbalanced share of a component of the sum rule, up to this order."""
    problem, identity = found.problem, found.problem.system.identity
    size = problem.system.sector(identity.sector).size
    terms = []
    with precision(200):
        for sector, spin, delta, square in [
            ("even", 0, 0, ((1,) * size,) * size),
            *found.operators,
        ]:
            vector = problem.crossing_vector(sector, spin, delta, prec=100)
            rows = square if isinstance(square, tuple) else [[square]]
            for i, row in enumerate(rows):
                terms += [[x * arb(str(w)) for x in vector[i][j]] for j, w in enumerate(row)]
        columns = zip(problem.components, zip(*terms, strict=True), strict=True)
        columns = [each for (_, m, n), each in columns if m + 2 * n <= order]
        return max(float(abs(sum(each)) / sum(map(abs, each))) for each in columns)


def test_the_2d_ising_model(ising):
    found = spectrum(ising)
    epsilon, second, *_ = data(found, "even", 0)
    assert_near(epsilon, [1, 1 / 4], 1e-3)
    assert_near(second, [4, 1 / 4096], 0.1)
    assert_near(data(found, "even", 2)[0], [2, 1 / 32], 2e-3)
    assert len(found.operators) <= len(ISING.components)
    assert residual(found, 11) < 1e-4
    assert found.likely_one == () and "Likely" not in str(found)


@pytest.mark.slow
def test_the_2d_ising_model_at_order_19(tmp_path):
    bisect(ISING.replace(order=19, spins="all"), tmp_path, **SCALARS, width="1e-10", **BUILTIN)
    found = spectrum(tmp_path)
    epsilon, second, *_ = data(found, "even", 0)
    assert_near(epsilon, [1, 1 / 4], 1e-5)
    assert_near(second, [4, 1 / 4096], 1e-3)
    assert_near(data(found, "even", 2)[0], [2, 1 / 32], 1e-5)


def test_clusters_are_merged_and_stray_entries_dropped(ising, tmp_path):
    before, folder = spectrum(ising), shutil.copytree(ising, tmp_path / "run")
    (path,) = folder.glob("*/allowed.json")
    document = json.loads(path.read_text())
    assert len(document["operators"]) > len(before.operators) + 5
    document["operators"].append(document["operators"][0] | {"delta": "2.5", "weight": "1e-14"})
    path.write_text(json.dumps(document))
    assert spectrum(folder).operators == before.operators


def weighted(delta, vector, kind="continuum", spin=2):
    column = arb_mat([[x] for x in vector])
    return Weighted(
        "even", spin, fmpq(delta, 100), column * column.transpose(), kind, 0, None, "abc"
    )


@pytest.mark.parametrize(
    ("other", "mean"),
    [
        (weighted(510, [3, 6, 0]), 5.09),
        (weighted(530, [3, 6, 0]), None),
        (weighted(510, [3, 6, 0], spin=4), None),
        (weighted(510, [3, 6, 0], kind="isolated"), None),
        (weighted(510, [3, 0, 6]), None),
    ],
    ids=["one", "far", "another spin", "stated", "another direction"],
)
def test_which_operators_are_likely_one(other, mean):
    found = split_operators([weighted(500, [1, 2, 0]), other], [])
    assert [float(each.delta) for each, _ in found] == pytest.approx([mean] if mean else [])


def test_a_large_matrix_takes_a_line_for_each_row():
    square = tuple(tuple(Decimal(i * j) for j in (1, 2, 3)) for i in (1, 2, 3))
    lines = str(Spectrum(ISING, (Estimate("even", 0, Decimal(1), square),))).splitlines()
    assert [line[-9:] for line in lines[2:5]] == ["[1, 2, 3]", "[2, 4, 6]", "[3, 6, 9]"]


@pytest.mark.slow
def test_the_operator_of_spin_4_at_the_3d_kink(tmp_path):
    """The 3d Ising model has the dimensions 5.022665, 7.028488 and 9.031023."""
    problem = Problem(single("0.5181489"), d=3, order=23)
    bisect(problem, tmp_path, **SCALARS | {"between": ("1.41", "1.42")}, width="1e-8", **BUILTIN)
    found = spectrum(tmp_path)
    means = {each.spin: float(each.delta) for each in found.likely_one}
    assert [means[4], means[6], means[8]] == pytest.approx([5.022665, 7.028488, 9.031023], abs=1e-3)
    assert not means.keys() & {0, 2}
    first = found.as_json()["likely_one"][0]
    assert [float(part["delta"]) for part in first["parts"]] == pytest.approx([5, 5.039], abs=2e-3)
    for text in str(found), repr(found), found._repr_html_():
        assert first["delta"][:5] in text.partition("Likely one operator")[2]


MIXED = Problem(
    z2_mixed("1/8", 1, isolate_externals=True),
    d=2,
    order=7,
    spins="0-12",
    gaps=[Gap("even", 0, 3), Gap("odd", 0, 2)],
    objective="central-charge",
)


@pytest.mark.slow
def test_coefficients_that_the_bound_ignores_are_named(tmp_path):
    """At this order the best functional is that of ⟨σσσσ⟩ alone."""
    solve(MIXED.replace(order=5), tmp_path, accuracy="1e-8", **BUILTIN)
    found = spectrum(tmp_path)
    assert "does not determine row and column 2 of sector even, sector odd" in str(found)
    assert_near(data(found, "odd", 0)[0], [1 / 8, 1 / 4], 0.05)


def test_matrices_of_coefficients(tmp_path):
    bound = solve(MIXED, tmp_path, accuracy="1e-8", **BUILTIN).bound
    found = spectrum(tmp_path)
    assert 0.498 < bound <= 0.5 and "does not determine" not in str(found)
    (_, epsilon), (_, sigma) = data(found, "even", 0)[0], data(found, "odd", 0)[0]
    assert float(epsilon[0][0]) == pytest.approx(float(sigma), rel=1e-12)
    assert float(sigma) == pytest.approx(1 / 4, rel=1e-3)
    _, (top, bottom) = data(found, "even", 2)[0]
    assert_near([x * bound for x in (*top, *bottom)], [1 / 64, 1 / 8, 1 / 8, 1], 1e-3)
    assert residual(found, 5) < 1e-3  # what is left out, at very large Δ, fills the highest order
    squares = [each["ope_squared"] for each in found.as_json()["operators"]]
    assert isinstance(squares[0][0][1], str) and isinstance(squares[-1], str)


@pytest.mark.slow
def test_a_system_from_a_group_with_three_coefficients(tmp_path):
    """At this order the bound is that of ⟨φφφφ⟩ alone, which the built-in system gives too."""
    fields = {"phi": ("vector", "0.519"), "s": ("singlet", "1.511"), "t": ("traceless", "1.236")}
    gap, spectra = (
        {"sector": "singlet", "spin": 0, "between": ("1.64", "1.65"), "width": "1e-4"},
        [],
    )
    for name, system in ("own", o_n(2, "0.519")), ("group", from_group("O(2)", **fields)):
        bisect(Problem(system, d=3, order=3), tmp_path / name, **gap, **BUILTIN)
        spectra.append(spectrum(tmp_path / name))
    alone, found = spectra
    # With t as an external operator, the traceless sector has the weight w = 4 in place of 2.
    for sector, row, factor in ("singlet", 0, 1), ("traceless", 1, 2):
        delta, square = data(found, sector, 0)[0]
        own = list(map(float, data(alone, sector, 0)[0]))
        assert_near([delta, factor * square[row][row]], own, 0.02)
    assert "In sector singlet the rows are lambda_phi_phi, lambda_s_s, lambda_t_t." in str(found)
    assert (
        "sector traceless at odd spin" in found.as_json()["note"].partition("does not determine")[2]
    )


def test_a_line_tends_to_the_free_fermion(tmp_path):
    problem = Problem(single("1/2"), d=1, order=19)
    bisect(problem, tmp_path, sector="even", spin=0, between=(2, 3), width="1e-6", **BUILTIN)
    assert_near(data(spectrum(tmp_path), "even", 0)[0], [2, 1], 0.05)


def test_the_command(ising, capsys):
    assert run(["spectrum", str(ising), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    first = printed["operators"][0]
    assert list(first) == ["sector", "spin", "delta", "ope_squared"]
    assert first["delta"].startswith("1.000") and "estimates" in printed["note"]
    assert run(["spectrum", str(ising)]) == 0
    assert "estimates of a theory's data, not bounds" in capsys.readouterr().out
    assert "Estimated spectrum" in spectrum(ising)._repr_html_()


@pytest.mark.slow
@pytest.mark.solver
def test_a_folder_of_sdpb(tmp_path):
    bound = solve(SMALL.replace(order=3, spins="0-4"), tmp_path, solver="sdpb", jobs=1).bound
    before = sorted(tmp_path.iterdir())
    assert_near(data(spectrum(tmp_path, jobs=1), "even", 0)[0], [1, float(bound)], 1e-8)
    assert sorted(tmp_path.iterdir()) == before


def test_folders_without_a_spectrum(ising, tmp_path):
    solve(SMALL.replace(objective=Operator("even", 0, 2)), tmp_path / "excluded", **BUILTIN)
    free = Problem(single("1/2"), d=3, order=5, spins="0-12")
    bisect(free, tmp_path / "free", **SCALARS | {"between": (1, 2)}, width="0.5", **BUILTIN)
    unfinished = shutil.copytree(ising, tmp_path / "unfinished")
    (unfinished / "bisection.json").unlink()
    for folder, message in [
        (tmp_path / "absent", "not the folder of a solve"),
        (Path(__file__), "not the folder of a solve"),
        (next(ising.glob("gap-*")), "without an objective"),
        (tmp_path / "excluded", "needs the verdict optimal"),
        (tmp_path / "free", "boundary"),
        (unfinished, "run the same bisect again"),
        (ISING, "not Problem"),
    ]:
        with pytest.raises(InputError, match=message):
            spectrum(folder)
