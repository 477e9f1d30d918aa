"""Shapes, types, refusals and memory."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes

from diagonal_blocks import Block, InputError, LimitError, PoleError, arrays
from diagonal_blocks.arrays import tiles

USUAL = {"d": 3, "delta": 5.5, "spin": 2}


@given(mutually_broadcastable_shapes(num_shapes=4, max_dims=3, max_side=3), st.booleans())
def test_each_element_is_that_of_its_own_arguments(shapes, small_tiles):
    random = np.random.default_rng(0)
    delta, spin, z, zbar = (random.random(shape) for shape in shapes.input_shapes)
    given_ = {"delta": 5 + delta, "spin": (4 * spin) // 1, "z": z / 2, "zbar": zbar * 0.4j}
    with pytest.MonkeyPatch.context() as patch:
        if small_tiles:
            for name in ("TILE", "_LONGEST_SIDE", "_SMALLEST_PRODUCT"):
                patch.setattr(tiles, name, 2)
        found = arrays.values(d=3, **given_)
    assert found.shape == shapes.result_shape
    spread = dict(zip(given_, np.broadcast_arrays(*given_.values()), strict=True))
    for place in np.ndindex(found.shape):
        single = arrays.values(d=3, **{name: x[place] for name, x in spread.items()})
        assert found[place] == pytest.approx(single, rel=1e-11)


def test_points_of_all_kinds_in_one_call():
    z = [0, 1e-5, 0.5, 0.5, 0.97, -3, complex(-3, -0.0), 0.2 + 1j, 0.999999, 0.3]
    zbar = [0, 1e-5, 0.5, 0.1, 0.9, -3, -1, 0.2 - 1j, 0.999999, 0]
    deltas, spins = [1.5, 3, 7.25], [0, 2, 3]
    found = arrays.values(d=3, delta=np.c_[deltas], spin=np.c_[spins], z=z, zbar=zbar)
    for row, delta, spin in zip(found, deltas, spins, strict=True):
        block = Block(d=3, delta=delta, spin=spin)
        expected = [complex(block(x, y, 45)) for x, y in zip(z, zbar, strict=True)]
        assert row == pytest.approx(expected, rel=1e-11, abs=0)
    assert not found[:, 7].imag.any()


@pytest.mark.parametrize(
    "changes, shape, dtype",
    [
        ({"z": 0.5}, (), float),
        ({"z": np.array(0.5), "d": np.array(3)}, (), float),
        ({"z": "1/2", "delta": Fraction(11, 2), "d": "3"}, (), float),
        ({"z": [Fraction(1, 2), "0.5"], "spin": np.uint8(2)}, (2,), float),
        ({"z": np.full((2, 1), 0.5, np.float32), "spin": np.array([2, 2, 2])}, (2, 3), float),
        ({"z": [0.5, -0.5]}, (2,), complex),
        ({"z": 0.5 + 0j}, (), complex),
        ({"z": ["0.5", "0.3+0.1j"]}, (2,), complex),
        ({"z": []}, (0,), float),
        ({"z": [0.5j], "delta": np.empty((0, 1))}, (0, 1), complex),
    ],
)
def test_types_and_shapes(changes, shape, dtype):
    found = arrays.values(**USUAL | changes)
    assert (type(found), found.shape, found.dtype) == (np.ndarray, shape, dtype)
    assert found.ravel()[:1] == pytest.approx(float(Block(**USUAL).diagonal(0.5)), rel=1e-13)


def test_the_last_axis_of_tables():
    assert arrays.indices(5) == list(Block(**USUAL).derivatives(5))
    found = arrays.derivatives(d=3, delta=[[5], [6]], spin=range(3), order=5)
    assert found.shape == (2, 3, 12)
    expected = Block(d=3, delta=6, spin=1).derivatives(5)
    assert found[1, 1] == pytest.approx([float(x) for x in expected.values()], rel=1e-11)
    assert arrays.derivatives(d=3, delta=[], spin=0, order=5).shape == (0, 12)
    assert arrays.derivatives(d=1, delta=2, spin=0, order=5).shape == (6,)


def test_a_long_table_comes_from_the_balls():
    expected = [float(x) for x in Block(**USUAL).derivatives(44, prec=60).values()]
    assert arrays.derivatives(**USUAL, order=44) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("slope", [False, True])
@pytest.mark.parametrize(
    "changes, error, words",
    [
        ({"delta": [[2, 1], [0.5, 3]], "spin": 0}, PoleError, r"index \(1, 0\): .* Δ = 0.5"),
        ({"delta": [4, 3], "delta12": 1, "delta34": 1}, PoleError, "index 1: .* pole"),
        ({"d": 3.3, "delta": [1, -7.35], "spin": 0, "z": 1e-4}, PoleError, "index 1: "),
        ({"delta": [1, -120.5], "spin": 0, "z": 0.01}, PoleError, "index 1: "),
        ({"delta": [[1], [0.5]], "spin": 0, "z": [0, 0]}, PoleError, r"index \(1, 0\): "),
        ({"z": [0.5, 1]}, InputError, "index 1: z = 1 is a singular"),
        ({"z": [[0.5, 2]]}, InputError, r"index \(0, 1\): z lies on the cut"),
        ({"zbar": [0.5, 0.9999]}, LimitError, "index 1: .* 0.95"),
        ({"zbar": [0.5, np.nan]}, InputError, "index 1: zbar.* not finite"),
        ({"z": [0.5, 1e101j]}, LimitError, "index 1: .* 1e100"),
        ({"z": [0.5, 1e101j], "delta": 0, "spin": 0}, LimitError, "index 1: .* 1e100"),
        ({"delta": [5, np.inf]}, InputError, "index 1: delta.* not finite"),
        ({"delta": [5, 1e7]}, LimitError, "index 1: delta"),
        ({"delta": [5, 5000], "z": 0.9}, LimitError, "index 1: .* double precision"),
        ({"delta": [5.5, -0.3], "z": 0}, InputError, "index 1: .* infinite at z = 0"),
        ({"spin": [2, -1]}, InputError, "index 1: spin must be at least 0"),
        ({"spin": [2, 1.5], "zbar": 0.3}, InputError, "index 1: .* whole"),
        ({"spin": [2, 1.5], "normalization": "qboot"}, InputError, "index 1: .* whole"),
        ({"d": 1, "zbar": [0.5, 0.3]}, InputError, "index 1: at d = 1"),
        ({"delta": [5, None]}, InputError, "index 1 of delta: "),
        ({"delta": [5, arb(5, 0.1)]}, InputError, "index 1 of delta: .* radius"),
        ({"delta": [5j]}, InputError, "real"),
        ({"spin": [True]}, InputError, "must be a number"),
        ({"delta": [[5], [5, 6]]}, InputError, "rectangular"),
        ({"delta": [5, 6], "z": [0.1, 0.2, 0.3]}, InputError, r"delta \(2,\), spin \(\), z \(3,\)"),
        ({"delta12": [0, 1]}, InputError, "delta12 must be one number"),
        ({"normalization": "mine"}, InputError, "unknown normalization"),
        ({"delta": np.ones((10**5, 1)), "z": np.zeros(10**5)}, LimitError, "2147483648 numbers"),
    ],
)
def test_refused_values(changes, error, words, slope):
    with pytest.raises(error, match=words):
        arrays.values(**USUAL | {"z": 0.5} | changes, delta_derivative=slope)


@pytest.mark.parametrize(
    "changes, error, words",
    [
        ({"delta": [[2], [0.5]], "spin": 0}, PoleError, r"index \(1, 0\): "),
        ({"delta": [2, 0.5], "spin": 0, "delta_derivative": True}, PoleError, "index 1: "),
        ({"spin": [2, 1.5]}, InputError, "index 1: .* whole"),
        ({"order": 201}, LimitError, "order"),
        ({"at": 1}, InputError, "between 0 and 1"),
        ({"d": 1, "coords": "zzb"}, InputError, "diagonal only"),
        ({"delta_derivative": "no"}, InputError, "True or False"),
    ],
)
def test_refused_tables(changes, error, words):
    with pytest.raises(error, match=words):
        arrays.derivatives(**USUAL | {"order": 3} | changes)


@pytest.mark.parametrize("many", [np.array([0.3, 0.4]), [0.3, 0.4]])
def test_block_points_here(many):
    block = Block(**USUAL)
    for call in (block.diagonal, lambda x: block(0.5, x), lambda x: Block(**USUAL | {"delta": x})):
        with pytest.raises(InputError, match=r"diagonal_blocks\.arrays"):
            call(many)


def large_calls(count):
    """Each way to `count` numbers. The arguments are made before memory is watched."""
    side = int(count**0.5)
    deltas, z = np.linspace(4, 9, count), np.linspace(0.01, 0.1, count)
    grid = {"delta": deltas[:: count // side, None], "z": z[:: count // side]}
    return {
        "operators": (arrays.values, {"delta": deltas, "z": 0.1}),
        "points": (arrays.values, {"z": z}),
        "pairs": (arrays.values, {"delta": deltas, "z": z}),
        "grid": (arrays.values, grid),
        "operators, off the diagonal": (arrays.values, {"delta": deltas, "z": 0.01, "zbar": 0.02}),
        "points, off the diagonal": (arrays.values, {"z": z, "zbar": 0.02}),
        "grid, off the diagonal": (arrays.values, grid | {"zbar": 0.5j}),
        "tables": (arrays.derivatives, {"delta": deltas[::42], "order": 11}),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    "way, count",
    [(way, 200_000) for way in large_calls(100)]
    + [
        pytest.param(way, 10**7, marks=pytest.mark.slow)
        for way in ("operators", "points", "grid, off the diagonal")
    ],
)
def test_memory_beyond_the_result_is_bounded(way, count):
    function, changes = large_calls(count)[way]
    tracemalloc.start()
    try:
        found = function(**USUAL | changes)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.size > 0.99 * count and np.isfinite(found).all()
    assert peak < found.nbytes + 50e6
