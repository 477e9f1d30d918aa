import dataclasses
import pickle
import subprocess
import sys

import pytest
from flint import arb, ctx, fmpq

from diagonal_blocks import InputError, LimitError, PoleError, rational_block

ARGUMENTS = {"d": 3, "spin": 1, "order": 5, "delta12": "0.5", "delta34": "0.75", "poles": 9}


@pytest.fixture(scope="module")
def block():
    return rational_block(**ARGUMENTS)


def test_it_is_an_immutable_value(block):
    copy = pickle.loads(pickle.dumps(block))
    assert copy == block
    assert hash(copy) == hash(block)
    with pytest.raises(dataclasses.FrozenInstanceError):
        block.spin = 2
    with pytest.raises(TypeError):
        block.numerators[0, 0] = 0


def test_coefficients_are_binary_fractions(block):
    assert all(int(poly.denom()).bit_count() == 1 for poly in block.numerators.values())


def test_results_do_not_depend_on_the_context_or_on_earlier_calls(block):
    rational_block(**ARGUMENTS | {"prec": 900, "poles": 30})
    ctx.prec, ctx.cap = 7, 2
    again = rational_block(**ARGUMENTS)
    value = again.evaluate(4)[1, 1]
    assert (ctx.prec, ctx.cap) == (7, 2)
    assert again == block
    assert value.rel_accuracy_bits() >= 256
    program = (
        "import pickle, sys, diagonal_blocks\n"
        f"sys.stdout.buffer.write(pickle.dumps(diagonal_blocks.rational_block(**{ARGUMENTS})))"
    )
    fresh = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert pickle.loads(fresh.stdout) == block


def test_evaluating_over_a_ball(block):
    wide = block.evaluate(arb(4, 2**-20))[3, 1]
    ends = [block.evaluate(4 + fmpq(sign, 2**20))[3, 1] for sign in (-1, 1)]
    assert all(wide.contains(end) for end in ends)
    assert wide.rad() < 100 * abs(ends[1] - ends[0])


def test_evaluating_far_out(block):
    assert block.evaluate("1e40")[5, 0].rel_accuracy_bits() >= 256


def test_evaluating_outside_the_half_line(block):
    with pytest.raises(PoleError, match="pole at Δ = 2"):
        block.evaluate(2)
    with pytest.raises(InputError, match="below delta_min"):
        block.evaluate("1.9")


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"d": 1, "spin": 2}, InputError, "0 or 1"),
        ({"spin": "1/2"}, InputError, "spin must be a whole number"),
        ({"tolerance": "1e-9"}, InputError, "not both"),
        ({"poles": 0}, InputError, "poles must be at least 1"),
        ({"poles": 301}, LimitError, "limit of 300"),
        ({"poles": None, "tolerance": 0}, InputError, "between 0 and 1"),
        ({"poles": None, "tolerance": 30}, InputError, "between 0 and 1"),
        ({"poles": None, "tolerance": "1e-251"}, LimitError, "1e-250"),
        ({"delta_min": "1.9"}, InputError, "below the unitarity bound 2"),
        ({"delta_min": 10**5}, LimitError, "delta_min"),
        ({"delta12": 101}, LimitError, "delta12"),
        ({"order": 200, "prec": 50000}, LimitError, "coefficients"),
        ({"d": 2, "spin": 0, "poles": 1}, InputError, "double pole"),
        ({"delta12": "1e-300"}, LimitError, "residue"),
        ({"normalization": "other"}, InputError, "unknown normalization"),
    ],
)
def test_bad_requests_name_their_cause(change, error, words):
    with pytest.raises(error, match=words):
        rational_block(**ARGUMENTS | change)
