import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from flint import arb, ctx, fmpq

from diagonal_blocks import InputError
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap import (
    F_minus,
    Gap,
    Operator,
    Problem,
    Sector,
    System,
    load_problem,
    o_n,
    read_functional,
    single,
    spin_sign,
    write_pmp,
    z2_mixed,
)
from diagonal_blocks.bootstrap.pmp import program
from diagonal_blocks.bootstrap.vectors import operator_matrix
from tests.bootstrap.readers import dot, read_json, read_xml

MIXED = Problem(
    z2_mixed("0.518", "1.412"),
    d=3,
    order=4,
    spins="0-2",
    gaps=[Gap("even", 0, 3)],
    operators=[Operator("even", 0, "1.412")],
    objective=Operator("even", 2, 3, ope=["0.518", "1.412"]),
    tolerance="1e-12",
    prec=192,
)
SMALL = Problem(single("0.52"), d=3, order=3, spins="0-6", poles=4, prec=128)


def prefactor(matrix, x):
    value = arb(matrix["constant"]) * arb(matrix["base"]) ** arb(x)
    for pole in matrix["poles"]:
        value /= x - pole
    return value


def close(found, expected, tolerance):
    scale = max(abs(arb(value).mid()) for value in expected)
    return all(abs(arb(a) - b) <= scale * tolerance for a, b in zip(found, expected, strict=True))


def snapshot(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    for suffix in "json", "xml", "nsv":
        write_pmp(MIXED, folder / f"pmp.{suffix}", cache=folder / "cache")
    return folder


def test_the_list_and_the_single_file_agree(written):
    assert read_json(written / "pmp.nsv") == read_json(written / "pmp.json")
    assert load_problem(written / "pmp.nsv.problem.json") == MIXED


def test_xml_and_json_state_the_same_problem(written, tmp_path):
    objective, normalization, matrices = read_json(written / "pmp.json")
    xml_objective, xml_matrices = read_xml(written / "pmp.xml")
    generator = random.Random(1)
    y = [fmpq(generator.randint(-999, 999), 100) for _ in objective[1:]]
    (tmp_path / "y.txt").write_text(f"{len(y)} 1\n" + "".join(f"{exact_text(v)}\n" for v in y))
    alpha = read_functional(tmp_path / "y.txt", MIXED)
    with precision(300):
        assert close([dot(alpha, normalization)], [1], 1e-55)
        assert close([dot([1, *y], xml_objective)], [dot(alpha, objective)], 1e-52)
        for matrix, xml in zip(matrices, xml_matrices, strict=True):
            assert xml["size"] == len(matrix["rows"])
            vectors = [vector for row in matrix["rows"] for vector in row]
            for vector, element in zip(vectors, xml["elements"], strict=True):
                assert close(dot([1, *y], element).coeffs(), dot(alpha, vector).coeffs(), 1e-52)
            for point, scaling in zip(xml["points"], xml["scalings"], strict=True):
                assert close([scaling], [prefactor(matrix, point)], 1e-52)


def test_the_bilinear_basis_is_orthonormal(written):
    for xml in read_xml(written / "pmp.xml")[1]:
        degree = max(poly.degree() for vector in xml["elements"] for poly in vector)
        assert len(set(xml["points"])) == degree + 1 and min(xml["points"]) > 0
        assert [poly.degree() for poly in xml["basis"]] == list(range(degree // 2 + 1))
        values = [[poly(point) for point in xml["points"]] for poly in xml["basis"]]
        for i, first in enumerate(values):
            weighted = [a * b for a, b in zip(first, xml["scalings"], strict=True)]
            products = [float(dot(weighted, second)) for second in values]
            assert products == pytest.approx([int(i == j) for j in range(len(values))], abs=1e-30)


@pytest.mark.parametrize(
    "problem",
    [
        MIXED.replace(operators=()),
        MIXED.replace(operators=(), objective=None, d=4),
        Problem(o_n(3, "0.2"), d=2, order=3, spins="0,1,30", tolerance="1e-12", prec=128),
    ],
)
def test_matrices_are_the_true_crossing_vectors(problem, tmp_path):
    matrices = read_json(write_pmp(problem, tmp_path / "pmp.json"))[2]
    places = [(each.name, spin) for spin in problem.spins for each in problem.sectors_at(spin)]
    for (sector, spin), matrix in zip(places, matrices, strict=True):
        for x in fmpq(1, 7), fmpq(300):
            operator = Operator(sector, spin, problem.threshold(sector, spin) + x)
            true = operator_matrix(problem, [operator], 64)
            with precision(200):
                for row, true_row in zip(matrix["rows"], true, strict=True):
                    for vector, expected in zip(row, true_row, strict=True):
                        found = [prefactor(matrix, x) * poly(x) for poly in vector]
                        assert close(found, expected, 1e-10)


def test_a_pole_at_the_threshold(written):
    odd_scalar = read_json(written / "pmp.json")[2][2]
    assert odd_scalar["poles"][0] == 0


def test_zero_rows_and_matrices_are_left_out(tmp_path):
    always = F_minus(1, 1, 1, 1)
    even_only = always + spin_sign * always
    sectors = [
        Sector("../a <b>", spins="all", vector=[[[even_only, 0], [0, always]]]),
        Sector("b", spins="all", vector=[even_only]),
    ]
    problem = SMALL.replace(system=System(sectors, identity=Operator("b", 0, 0)), spins="0-1")
    for suffix in "json", "nsv":
        matrices = read_json(write_pmp(problem, tmp_path / f"pmp.{suffix}"))[2]
        assert [len(matrix["rows"]) for matrix in matrices] == [2, 1, 1]


def test_a_group_adds_its_matrices():
    sigma, epsilon = Operator("odd", 0, "0.518"), Operator("even", 0, "1.412")
    group = [epsilon, Operator("odd", 0, "0.518", ope=[[1, 0]])]
    both, even, odd = (operator_matrix(MIXED, each, 64) for each in (group, [epsilon], [sigma]))
    assert close(both[0][0], [a + b for a, b in zip(even[0][0], odd[0][0], strict=True)], 1e-14)
    assert close(both[0][1] + both[1][1], even[0][1] + even[1][1], 1e-14)


def test_another_normalization_keeps_the_identity_as_a_constraint(tmp_path):
    _, identity, plain = read_json(write_pmp(SMALL, tmp_path / "a.json"))
    other = SMALL.replace(normalization=Operator("even", 2, 3))
    _, normalization, matrices = read_json(write_pmp(other, tmp_path / "b.json"))
    assert normalization != identity
    assert [poly[0] for poly in matrices[0]["rows"][0][0]] == identity
    assert matrices[1:] == plain


def test_the_margin_is_subtracted_from_the_diagonal(written, tmp_path):
    _, normalization, plain = read_json(written / "pmp.json")
    path = write_pmp(MIXED.replace(margin="1/8"), tmp_path / "pmp.json", cache=written / "cache")
    alpha = [1 / normalization[0]] + [0] * (len(normalization) - 1)
    for before, after in zip(plain, read_json(path)[2], strict=True):
        polys = [poly for row in before["rows"] for vector in row for poly in vector]
        room = [max(abs(p[k]) for p in polys) / 8 for k in range(max(map(len, polys)))]
        for i, (old_row, new_row) in enumerate(zip(before["rows"], after["rows"], strict=True)):
            for j, (old, new) in enumerate(zip(old_row, new_row, strict=True)):
                lost = (dot(alpha, old) - dot(alpha, new)).coeffs()
                assert close(lost, room, 1e-14) if i == j else lost == []


def test_each_family_is_computed_once(monkeypatch, tmp_path):
    calls, compute = [], program.seeds_of

    def counted(problem, spin, differences, cache_folder):
        calls.append((spin, *differences))
        return compute(problem, spin, differences, cache_folder)

    monkeypatch.setattr(program, "seeds_of", counted)
    write_pmp(MIXED.replace(poles=3), tmp_path / "pmp.nsv")
    assert len(calls) == len(set(calls)) == 3 + 2 + 3


@pytest.mark.parametrize("name", ["pmp.xml", "pmp.nsv"])
def test_an_interrupted_run_resumes_to_the_same_bytes(monkeypatch, tmp_path, name):
    write_pmp(SMALL, tmp_path / "whole" / name, jobs=2)
    spins, compute = [], program.continuum_matrices

    def interrupted(problem, spin, cache):
        spins.append(spin)
        if spins == [0, 2, 4]:
            raise KeyboardInterrupt
        return compute(problem, spin, cache)

    monkeypatch.setattr(program, "continuum_matrices", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_pmp(SMALL, tmp_path / "resumed" / name)
    assert not (tmp_path / "resumed" / name).exists()
    for _ in range(2):
        write_pmp(SMALL, tmp_path / "resumed" / name)
    assert spins == [0, 2, 4, 4, 6]
    assert snapshot(tmp_path / "resumed") == snapshot(tmp_path / "whole")


def test_the_callers_precision_does_not_matter(tmp_path):
    write_pmp(SMALL, tmp_path / "a" / "pmp.xml")
    with precision(10), ThreadPoolExecutor(2) as executor:
        write_pmp(SMALL, tmp_path / "b" / "pmp.xml", executor=executor)
        assert ctx.prec == 10
    assert snapshot(tmp_path / "a") == snapshot(tmp_path / "b")


def test_other_output_is_never_replaced(tmp_path):
    write_pmp(SMALL, tmp_path / "pmp.json")
    (tmp_path / "mine.json").write_text("{}")
    before = snapshot(tmp_path)
    for problem, name, message in [
        (SMALL.replace(order=5), "pmp.json", "order is 3 there and 5 here"),
        (SMALL, "mine.json", "says where it came from"),
        (SMALL.replace(order=2), "low.json", "nothing to vary"),
        (SMALL, "pmp.txt", "must end in"),
    ]:
        with pytest.raises(InputError, match=message):
            write_pmp(problem, tmp_path / name)
    assert snapshot(tmp_path) == before
