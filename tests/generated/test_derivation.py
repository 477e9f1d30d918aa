"""What SymPy derived from the Casimirs, held against what the paper prints."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp
from flint import fmpq, fmpq_poly

from derivations.emit import Function, Module, source
from diagonal_blocks import generated
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.generated import casimir, operators, recursions
from diagonal_blocks.series import coefficients
from tests.generated import printed
from tests.generated.printed import CASIMIRS, D, L, a, b, c2, c4, e, n, rho, z

GENERATED = Path(generated.__file__).parent


def same(derived, expected):
    return [sp.expand(x) for x in derived] == [sp.expand(x) for x in expected]


def test_eigenvalues():
    assert same(casimir.eigenvalues(D, L, e), CASIMIRS.values())


def test_operators_in_z():
    assert same(operators.ode4_z(z, e, a, b, c2, c4), printed.ODE4_Z)
    assert same(operators.ode3_z(z, e, a, b, c2), printed.ODE3_Z)


def test_operators_in_rho():
    assert same(operators.ode4_rho(rho, e, a, b, c2, c4), printed.ODE4_RHO)
    assert same(operators.ode3_rho(rho, e, a, b, c2), printed.ODE3_RHO)


def test_recursions_in_z():
    for derived, (left, *right) in (
        (recursions.z_spinning, printed.RECURSION),
        (recursions.z_scalar, printed.SCALAR_RECURSION),
    ):
        expected = [left, *(-term.subs(CASIMIRS) for term in right)]
        assert same(derived(n, D, L, e, a, b), expected)


@pytest.mark.parametrize("spin", [0, 3])
@pytest.mark.parametrize("differences", [(0, 0), (0, "0.3"), ("1/2", "-0.7")])
def test_series_in_rho_is_the_series_in_z(spin, differences):
    parameters, count = read_parameters("3.3", "5.7", spin, *differences), 24

    def power(exponent):  # of 1 + ρ
        terms = [fmpq(1)]
        for k in range(1, count):
            terms.append(terms[-1] * (exponent + 1 - k) / k)
        return fmpq_poly(terms)

    in_z, in_rho, reduced = (
        fmpq_poly(coefficients(parameters, count, name)) for name in ("z", "rho", "reduced")
    )
    composed = in_z(fmpq_poly([0, 4]) * power(fmpq(-2)))
    assert (composed * power(-2 * parameters.delta)).truncate(count) == in_rho
    assert (reduced * power(4 * parameters.a)).truncate(count) == in_rho


def test_equal_dimensions_shorten_the_recursions():
    lengths = {
        name: len(getattr(recursions, name)(n, D, L, e, a, b))
        for name in ("rho_spinning", "equal_spinning", "rho_scalar", "equal_scalar")
    }
    assert list(lengths.values()) == [8, 4, 6, 3]


def test_emitted_fractions_stay_exact():
    result = {(0, 1): -(2 * a + 1) / 2, (1, 1): a / (3 * b), (2, 1): sp.S.Zero}
    namespace = {}
    exec(source("sample", Module("A sample.", [Function("f", "f.", (a, b), result)])), namespace)
    assert namespace["f"](fmpq(1), fmpq(2)) == {(0, 1): fmpq(-3, 2), (1, 1): fmpq(1, 6), (2, 1): 0}


def test_generated_code_imports_nothing_at_run_time():
    for path in GENERATED.glob("*.py"):
        body = ast.parse(path.read_text(encoding="utf-8")).body
        assert not [node for node in body if isinstance(node, ast.Import | ast.ImportFrom)]


def test_importing_and_evaluating_leave_the_heavy_libraries_out():
    program = (
        "import sys, diagonal_blocks as db; db.Block(d=3, delta=3, spin=2).derivatives(5);"
        "print({'sympy', 'mpmath', 'rich', 'matplotlib', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


@pytest.mark.slow
def test_generated_files_are_not_stale(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "derivations", tmp_path / "fresh"],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "PYTHONHASHSEED": "12345"},
        check=True,
    )
    fresh, committed = (
        {path.name: path.read_bytes() for path in folder.glob("*.py")}
        for folder in (tmp_path / "fresh", GENERATED)
    )
    assert fresh == committed, "run `make derive`"
