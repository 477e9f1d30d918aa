"""The operators: exponents, symmetries, the forms in Z and the factorisations."""

import pickle
import subprocess
import sys
from functools import cache

import pytest
import sympy as sp
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from diagonal_blocks import Block, InputError, LimitError
from diagonal_blocks.theory import DifferentialOperator, casimir_eigenvalues, factorization, ode
from tests.theory.support import binomial_series, blocks, fractions, generic, paper, symbolic

z, Z, n, eps, a, b, delta, spin = sp.symbols("z Z n eps a b delta spin")
half = sp.Rational(1, 2)
SYMBOLS = {"d": 2 * eps + 2, "delta": delta, "spin": spin, "delta12": -2 * a, "delta34": 2 * b}
# Coarse fractions, so that exponents often coincide.
any_block = blocks(
    delta=fractions(-4, 8, 2) | generic(0, 9, 13),
    spin=st.just(0) | fractions(0, 6, 3),
    delta12=fractions(-3, 3, 2),
)


@cache
def general(**changes):
    return ode(**SYMBOLS | changes)


def operator(*coefficients, x=z):
    return DifferentialOperator(x, coefficients)


def same_multiset(found, expected):
    return sorted(map(str, found)) == sorted(str(sp.expand(s)) for s in expected)


def printed_exponents(eps, delta, spin, a, b):
    """Eqs. (2.22a) and (2.22b)."""
    table = {
        0: [delta, 2 + 2 * eps - delta, 1 - spin, spin + 1 + 2 * eps],
        sp.oo: [2 * a, 2 * b, a + b - eps, 1 + a + b - eps],
        1: [0, -2 * a - 2 * b, -a - b - eps, 1 - a - b - eps],
    }
    return {point: row[:3] if spin == 0 else row for point, row in table.items()}


@pytest.mark.parametrize("value", [spin, 0])
def test_exponent_tables_for_symbolic_parameters(value):
    for point, expected in printed_exponents(eps, delta, value, a, b).items():
        assert same_multiset(general(spin=value).exponents(point), expected)


@given(any_block)
def test_exponent_tables(arguments):
    found = ode(**arguments)
    for point, expected in printed_exponents(*map(symbolic, paper(arguments))).items():
        assert same_multiset(found.exponents(point), expected)


@given(any_block, st.sampled_from(["z", "rho", "Z"]))
def test_fuchs_relation(arguments, variable):
    found = ode(variable=variable, **arguments | ({"delta12": 0} if variable == "Z" else {}))
    singular = [0, 1, sp.oo] + ([-1] if variable == "rho" else [])
    total = sum(sum(found.exponents(point)) for point in singular)
    assert total == (len(singular) - 2) * found.order * (found.order - 1) // 2


def test_casimir_eigenvalues():
    first, second = (delta + spin) / 2, (delta - spin) / 2
    c2, c4 = casimir_eigenvalues(d=2 * eps + 2, delta=delta, spin=spin)
    assert sp.expand(c2 - first * (first - 1) - second * (second - 1 - 2 * eps)) == 0
    assert sp.expand(c4 - spin * (spin + 2 * eps) * (delta - 1) * (delta - 1 - 2 * eps)) == 0


@pytest.mark.parametrize(("value", "shape"), [(spin, (4, 3)), (0, (3, 2))])
def test_shape_of_the_operators(value, shape):
    order, j = shape
    found = general(spin=value)
    assert found.order == order
    for r, coefficient in enumerate(found.coefficients):
        p = sp.cancel(coefficient / z**r / (z - 1) ** max(j - order + r, 0))
        assert sp.degree(p, z) == min(order - r, j)


@given(any_block, st.sampled_from(["z", "rho"]))
def test_operator_symmetries(arguments, variable):
    """a ↔ b, Δ → d − Δ and ℓ → −ℓ − 2ε."""
    found = ode(variable=variable, **arguments)
    changes = [
        {"delta12": -arguments["delta34"], "delta34": -arguments["delta12"]},
        {"delta": arguments["d"] - arguments["delta"]},
    ]
    reflected = 2 - arguments["d"] - arguments["spin"]
    if arguments["spin"] != 0 and reflected != 0:
        changes.append({"spin": reflected})
    for change in changes:
        assert ode(variable=variable, **arguments | change) == found
    assert (
        ode(variable=variable, **arguments | {"delta": arguments["delta"] + fmpq(1, 17)}) != found
    )


def rewritten(found, derivative, x_of_z):
    """The operator with d/dx replaced by `derivative`, in the field of rational functions."""
    field = sp.QQ.frac_field(z)
    x, (low, high) = field.gens[0], map(field.from_sympy, derivative)
    power, total = [field.one], [field.zero] * (found.order + 1)
    for coefficient in found.coefficients:
        factor = field.from_sympy(coefficient.subs(z, x_of_z))
        for r, term in enumerate(power):
            total[r] += factor * term
        pairs = zip([*power, field.zero], [field.zero, *power], strict=True)
        power = [low * p + high * (p.diff(x) + below) for p, below in pairs]
    return total


@pytest.mark.slow
@given(any_block)
def test_operator_crossing(arguments):
    """Eq. (2.18)."""
    found = ode(**arguments)
    conjugated = rewritten(found, (symbolic(arguments["delta34"]) / (1 - z), sp.S.One), z)
    crossed = ode(**arguments | {"delta12": -arguments["delta12"]})
    expected = rewritten(crossed, (sp.S.Zero, -((z - 1) ** 2)), z / (z - 1))
    x = sp.QQ.frac_field(z).gens[0]
    assert [p / (1 - x) ** (found.order - 2) for p in conjugated] == expected


def assert_solves(found, exponent, coefficients):
    rows = found.recursion(exponent, n)
    for level in range(len(coefficients)):
        terms = zip(rows, coefficients[level::-1], strict=False)
        assert sum(row.xreplace({n: level}) * symbolic(c) for row, c in terms) == 0


@given(blocks(), st.sampled_from(["z", "rho"]))
def test_block_and_shadow_solve_the_operator(arguments, variable):
    found = Block(**arguments).ode(variable)
    for exponent in (arguments["delta"], arguments["d"] - arguments["delta"]):
        series = Block(**arguments | {"delta": exponent}).series(10, variable=variable)
        assert_solves(found, exponent, series)


def test_first_step_for_a_conserved_current():
    """Eq. (B.3)."""
    _, second, *_ = general(delta12=0, delta34=0).recursion(delta, 1)
    printed = (delta - spin - 2 * eps) * (2 * delta - 2 * eps - 1) * delta * (delta + spin) / 2
    assert sp.expand(second - printed) == 0


def test_printed_operator_in_big_z():
    """Eqs. (3.8) and (3.9)."""
    found = general(spin=0, delta12=0, variable="Z")
    c2 = delta * (delta / 2 - 1 - eps)
    assert found == operator(
        eps * b**2 * Z - c2 / 4,
        -((b**2 - 1 + eps) * Z - c2 / 2 - eps / 2) * Z,
        (3 * half * (2 * Z - 1) - eps * (Z - 1)) * Z**2,
        (Z - 1) * Z**3,
        x=Z,
    )
    factored = Z * (n - eps) * (n - b) * (n + b)
    factored -= (n - half) * (n - delta / 2) * (n + delta / 2 - 1 - eps)
    assert sp.expand(found(Z**n) / Z**n - factored) == 0


def series_in_big_z(arguments, count):
    """F(Z) / (−4Z)^(λ−n) of eq. (3.14), by re-expanding the a_n of the evaluator."""
    _, dimension, value, a, b = paper(arguments)
    odd, length = int(value) % 2, 2 * count
    rest = binomial_series(a + b + (dimension + odd) / 2, length)
    rest *= type(rest)(Block(**arguments).series(length, variable="z"))
    rest *= type(rest)([fmpq(odd, 2) ** k for k in range(length)])
    big_z, power, result = (binomial_series(fmpq(-1), length) / -4).left_shift(2), rest**0, []
    for k in range(count):
        result.append(rest[2 * k] / power[2 * k])
        rest, power = rest - result[-1] * power, power.mul_low(big_z, length)
    assert rest.truncate(length) == 0, "(1 − z)^b f must be even or odd under z → z/(z − 1)"
    return result


@given(blocks(delta12=0) | blocks(delta34=0))
def test_blocks_solve_the_operators_in_big_z(arguments):
    found = Block(**arguments).ode("Z")
    assert found.order == (4 if arguments["spin"] else 3)
    exponent = (arguments["delta"] + arguments["spin"] % 2) / 2
    assert_solves(found, exponent, series_in_big_z(arguments, 6))


def gauss(a, b, eigenvalue):
    """D_z(a, b) of eq. (2.7) minus a constant."""
    return operator(-a * b * z - eigenvalue, -(a + b + 1) * z**2, (1 - z) * z**2)


def test_printed_factorization_at_spin_zero():
    left, right = factorization("scalar", **SYMBOLS | {"spin": 0})
    assert left == operator((a + b - 1 - eps) * z + 2 * eps + 1, (z - 1) * z)
    assert left * right == general().subs({spin: 0})
    assert right == general(spin=0)


def test_printed_factorization_at_leading_twist():
    weight = spin + eps - a
    left, right = factorization("twist", **SYMBOLS | {"delta": weight + eps - a})
    assert right == operator(
        2 * a * (a + b - eps) * z + (weight + eps - a) * (weight - eps + a - 1),
        ((3 * a + b + 1 - eps) * z + 2 * (eps - a)) * z,
        (z - 1) * z**2,
    )
    assert same_multiset(right.exponents(1), [0, -a - b - eps])
    # The left factor, which the paper omits, has the exponents that docs/operators.md lists.
    assert left.coefficients[2] == z**2 * (z - 1) ** 2
    assert same_multiset(left.exponents(0), [2 + 2 * a - spin, 1 + spin + 2 * eps])
    assert same_multiset(left.exponents(sp.oo), [2 * b - 1, a + b - eps])
    assert same_multiset(left.exponents(1), [-1 - 2 * a - 2 * b, -a - b - eps])
    assert left * right == general().subs({delta: weight + eps - a})


def test_printed_factorization_in_one_dimension():
    left, right = factorization("d=1", **SYMBOLS | {"d": 1, "spin": 0})
    assert left == operator((a + b - half) * z + 1, (z - 1) * z)
    assert right == operator(-1) * gauss(2 * a, 2 * b, delta * (delta - 1))


def test_printed_factorization_in_three_dimensions():
    left, right = factorization("d=3", **SYMBOLS | {"d": 3, "spin": 0})
    inner = gauss(2 * a, 2 * b, (delta - 1) * (delta - 2))
    assert left == operator(-z) * inner * operator(1 / z)
    assert right == operator((a + b - half) * z + 1, (z - 1) * z)


PROBE = sp.Poly((z + 2) ** 7, z)


def act(found, polynomial):
    return sum(
        sp.Poly(c, z, domain=sp.QQ) * polynomial.diff((z, r))
        for r, c in enumerate(found.coefficients)
    )


@pytest.mark.slow
@given(any_block, st.sampled_from(["scalar", "twist", "mirror", "d=1", "d=3"]))
def test_factors_multiply_back(arguments, case):
    threshold = arguments["spin"] + arguments["d"] - 2
    arguments = (
        arguments
        | {
            "twist": {"delta": threshold + arguments["delta12"]},
            "mirror": {"delta": threshold - arguments["delta34"]},
            "scalar": {"spin": 0},
            "d=1": {"spin": 0, "d": 1},
            "d=3": {"spin": 0, "d": 3},
        }[case]
    )
    left, right = factorization(case.replace("mirror", "twist"), **arguments)
    if case.startswith("d=") or arguments["spin"] != 0:
        whole = ode(**arguments)
    else:
        whole = ode(**arguments | {"spin": spin}).subs({spin: 0})
    assert min(left.order, right.order) >= 1
    assert act(left, act(right, PROBE)) == act(whole, PROBE)


def test_operator_algebra():
    derivative, times_z = operator(0, 1), operator(z)
    assert derivative * times_z == operator(1, z) != times_z * derivative
    quotient, remainder = divmod(operator(3, 0, 1), operator(-1, 1))
    assert (quotient, remainder) == (operator(1, 1), operator(4))
    assert operator(0, 0, 1)(sp.sin(z)) == -sp.sin(z)
    assert operator(-2, z, z**2).exponents(0) == (-sp.sqrt(2), sp.sqrt(2))
    assert operator(-2, z, z**2).exponents("1/2") == (0, 1)
    root = ode(d=3, delta=sp.sqrt(2), spin=0)
    assert same_multiset(root.exponents(0), [1, sp.sqrt(2), 3 - sp.sqrt(2)])
    assert root == ode(d=3, delta=3 - sp.sqrt(2), spin=0)
    assert pickle.loads(pickle.dumps(general(spin=0))) == general(spin=0)


def test_text_and_latex():
    found = operator(1 - z, -z, z**2)
    assert repr(found) == "z**2 * d^2/dz^2\n- z * d/dz\n+ (1 - z)"
    assert found._repr_latex_() == (
        "$$\\begin{aligned}\n& z^{2} \\frac{d^{2}}{dz^{2}} \\\\\n& - z \\frac{d}{dz} \\\\\n"
        "& + \\left(1 - z\\right)\n\\end{aligned}$$"
    )


def test_numbers_are_read_exactly():
    assert ode(d=3.0, delta=0.1, spin="2") == ode(d=3, delta=sp.Rational(1, 10), spin=2)
    assert not any(c.atoms(sp.Float) for c in ode(d=3, delta=delta + 0.5, spin=0).coefficients)
    long = fmpq(10**299 + 1, 7**350)
    assert "d^4" in repr(ode(d=long, delta=long + 1, spin=long + 2, delta12=long, delta34=long / 3))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ode(d=3, delta=4, spin=0, variable="w"), InputError, "z, rho, Z"),
        (lambda: ode(d=3, delta="x + 1", spin=0), InputError, "not a number"),
        (lambda: ode(d=3, delta=z, spin=0), InputError, "is the variable"),
        (lambda: ode(d=3, delta=delta + sp.oo, spin=0), InputError, "finite"),
        (lambda: ode(d=3, delta="1e-400", spin=0), LimitError, "300 digits"),
        (lambda: ode(**SYMBOLS, variable="Z"), InputError, "delta12 = 0"),
        (lambda: factorization("twist", d=3, delta=4, spin=2), InputError, "needs delta ="),
        (lambda: factorization("d=3", d=4, delta=4, spin=0), InputError, "needs d = 3"),
        (lambda: factorization("scalar", d=4, delta=4, spin=1), InputError, "spin 0"),
        (lambda: factorization("d=2", d=2, delta=4, spin=0), InputError, "choose from"),
        (lambda: operator(1, z**2).exponents(0), InputError, "irregular"),
        (lambda: operator(1) * operator(1, x=Z), InputError, "in z and the other in Z"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_closed_forms_do_not_import_sympy():
    program = (
        "import sys, diagonal_blocks.theory as theory;"
        "theory.hypergeometric_block(0.9, d=3, delta=4, spin=2, prec=20);"
        "sys.exit(len({'sympy', 'mpmath'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
