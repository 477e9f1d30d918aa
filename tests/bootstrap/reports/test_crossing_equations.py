"""The printed equations are the system's own."""

import json
import re
from pathlib import Path

import pytest
from flint import fmpq

from diagonal_blocks.bootstrap import (
    F_minus,
    F_plus,
    Operator,
    Sector,
    System,
    equations,
    from_group,
    load_problem,
    o_n,
    spin_sign,
    z2_mixed,
)
from diagonal_blocks.bootstrap.reports.crossing_equations import equation_lines
from diagonal_blocks.cli.app import run

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_the_five_equations_of_the_ising_model():
    assert equation_lines(z2_mixed("0.518", "1.412"))[2:4] == [
        "(2) 0 = sum[odd] (-1)^l lambda_sigma_epsilon^2 F-(sigma, epsilon, sigma, epsilon)",
        "(3) 0 = sum[even, even l] lambda_sigma_sigma lambda_epsilon_epsilon "
        "F-(sigma, sigma, epsilon, epsilon) "
        "+ sum[odd] lambda_sigma_epsilon^2 F-(epsilon, sigma, sigma, epsilon)",
    ]


def test_the_json_gives_the_equations_back():
    deltas = {"phi": fmpq(7, 10), "s": fmpq(13, 10), "t": fmpq(9, 10)}
    reps = {"phi": "vector", "s": "singlet", "t": "traceless"}
    system = from_group("O(2)", **{name: (reps[name], deltas[name]) for name in reps})
    data = json.loads(json.dumps(equations(system).as_json()))
    assert len(data["equations"]) == 22 and data["free_fields"]["verdict"] == "solved"
    for sector in data["sectors"]:
        for spins, names in sector["coefficients"].items():
            spin, values = int(spins == "odd"), dict(zip(names, (2, 3, 7), strict=False))
            operator = Operator(sector["name"], spin, 5, list(values.values()))
            expected = system.operator_entry(operator, 0, 0)
            for equation in data["equations"]:
                function = F_minus if equation["function"] == "F-" else F_plus
                total = function(1, 1, 1, 1) * 0
                for term in equation["terms"]:
                    if term["sector"] == sector["name"] and term["spins"] in (spins, "all"):
                        factor = values[term["ope"][0]] * values[term["ope"][1]]
                        factor *= fmpq(term["coefficient"]) * (-1) ** (spin * term["alternating"])
                        total += function(*map(deltas.get, term["arguments"])) * factor
                assert total == expected[equation["number"]]


def test_a_system_written_by_hand():
    minus, plus = F_minus("x", "x", "x", "x"), F_plus("x", "x", "x", "x")
    sector = Sector(r"50% \odd_{", spins="all", vector=[minus * "x" + spin_sign * minus - plus])
    system = System([sector], identity=Operator(sector.name, 0, 0), parameters={"x": 2})
    name, found = sector.name, equations(system)
    assert equation_lines(system) == [
        f"(0) 0 = 3 sum[{name}, even l] lambda^2 F-(x, x, x, x) "
        f"+ sum[{name}, odd l] lambda^2 F-(x, x, x, x)",
        f"(0) 0 = - sum[{name}] lambda^2 F+(x, x, x, x)",
    ]
    assert "Here x = 2." in str(found) and "exclude a generalised free field" in str(found)
    assert r"\text{50\% \textbackslash{}odd\_\{}" in found.latex()


def test_a_record_of_plain_numbers(tmp_path):
    record = json.loads((Path(__file__).parents[2] / "formats/capitals.problem.json").read_text())
    (path := tmp_path / "problem.json").write_text(json.dumps(record))
    assert "F-(delta12 = 0, delta34 = 0, p = " in str(equations(load_problem(path)))


def test_the_latex_is_balanced():
    latex = equations(o_n(3, 1))._repr_latex_()
    assert latex.count("{") == latex.count("}") and latex.count("0 &=") == 3
    assert r"- \tfrac{5}{3} \sum_{\text{traceless}" in latex
    assert re.search(r"F_\+\(\\phi, \\phi, \\phi, \\phi\)", latex)


@pytest.mark.parametrize(("name", "count"), [("ising", 1), ("o3", 3), ("symmetry/o2-island", 7)])
def test_the_command(name, count, capsys):
    path = str(EXAMPLES / f"{name}.toml")
    found = equations(load_problem(path))
    for flags, expected in ([], str(found)), (["--latex"], found.latex()):
        assert (run(["equations", path, *flags]), capsys.readouterr().out) == (0, expected + "\n")
    assert run(["equations", path, "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["equations"]) == count
