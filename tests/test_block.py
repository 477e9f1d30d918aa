"""Conventions and manners of Block."""

import pickle
import signal

import mpmath
import pytest
from flint import arb, ctx, fmpq

from diagonal_blocks import Block, BlockError, InputError, LimitError, PoleError
from diagonal_blocks.files import atomic_writer
from tests.support import delivers

MIXED = {"d": 3, "delta": "4.63804", "spin": 3, "delta12": "-0.89", "delta34": "0.3"}


def test_ab_coordinates_are_rescaled():
    ts, ab = (Block(**MIXED).derivatives(7, at="0.4", coords=name) for name in ("ts", "ab"))
    ctx.prec = 400
    assert list(ts) == list(ab)
    assert all(ab[m, n].overlaps(ts[m, n] / 2 ** (m + 2 * n)) for m, n in ts)


@pytest.mark.parametrize(
    ("name", "d", "spin", "constant", "four"),
    [
        ("dolan-osborn", 3, 3, fmpq(-2, 5), False),
        ("dolan-osborn", 4, 2, fmpq(3, 4), False),
        ("Dolan_Osborn", 2, 3, fmpq(-1, 4), False),
        ("qboot", 2, 0, 1, False),
        ("qboot", 3, 2, fmpq(2, 3), False),
        ("pycftboot", 3, 3, -1, True),
        ("scalar_blocks", 3, 3, 1, True),
    ],
)
def test_normalizations(name, d, spin, constant, four):
    arguments = {**MIXED, "d": d, "spin": spin}
    plain, other = Block(**arguments), Block(**arguments, normalization=name)
    ctx.prec = 400
    factor = constant * arb(4) ** (-arb("4.63804") * four)
    expected = plain.derivatives(5, prec=350)
    for key, ball in other.derivatives(5).items():
        assert ball.overlaps(factor * expected[key])
        assert delivers(ball, 256)
    assert other.diagonal("0.3").overlaps(factor * plain.diagonal("0.3"))


def test_series_sums_to_the_diagonal():
    block, z = Block(**MIXED), fmpq(1, 100)
    ctx.prec = 200
    total = sum(a * z**n for n, a in enumerate(block.series(30, variable="z")))
    assert abs(arb(z) ** arb(block.delta) * total / block.diagonal(z) - 1) < 1e-50
    assert block.diagonal(0) == 0
    assert block.series(0) == []


def test_blocks_are_values():
    block = Block(**MIXED, normalization="qboot")
    for copy in (pickle.loads(pickle.dumps(block)), eval(repr(block))):
        assert copy == block
        assert hash(copy) == hash(block)
    assert block != Block(**MIXED)
    with pytest.raises(AttributeError):
        block.delta = 5
    with pytest.raises(TypeError):
        Block(3, 3, 2)


def test_tables_are_mappings_and_pickle():
    table = Block(**MIXED).derivatives(6, coords="zzb")
    assert len(table) == 28
    assert (4, 3) not in table
    assert table.get((4, 3)) is None
    with pytest.raises(KeyError, match=r"m \+ n ≤ 6"):
        table[4, 3]
    copy = pickle.loads(pickle.dumps(table))
    assert all(copy[key].contains(table[key]) and delivers(copy[key], 256) for key in table)
    assert (copy.order, copy.at, copy.coords, copy.prec) == (6, fmpq(1, 2), "zzb", 256)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Block(d="0.5", delta=1, spin=0), InputError, "d must be at least 1"),
        (lambda: Block(d=3, delta=1, spin=-1), InputError, "spin must be at least 0"),
        (lambda: Block(**MIXED, normalization="other"), InputError, "choose from diagonal"),
        (lambda: Block(**MIXED).derivatives(3, at=1), InputError, "between 0 and 1"),
        (lambda: Block(**MIXED).derivatives(3, at=0), InputError, "between 0 and 1"),
        (lambda: Block(**MIXED).derivatives(3, coords="uv"), InputError, "choose from ts"),
        (lambda: Block(**MIXED).derivatives(-1), InputError, "order"),
        (lambda: Block(**MIXED).diagonal("1/2", prec=0), InputError, "prec"),
        (lambda: Block(**MIXED).series(3, "y"), InputError, "variable"),
        (lambda: Block(d=3, delta="-0.3", spin=0).diagonal(0), BlockError, "infinite"),
        (lambda: Block(d=1, delta=2, spin=0).derivatives(2, coords="zzb"), InputError, "diagonal"),
        (lambda: Block(d=3, delta="1e999999999", spin=0), LimitError, "delta"),
        (lambda: Block(d=3, delta="1e7", spin=0), LimitError, "delta"),
        (lambda: Block(d=3, delta=-(10**5), spin=0), LimitError, "delta"),
        (lambda: Block(d=3, delta=1, spin=10**9), LimitError, "spin"),
        (lambda: Block(d=10**9, delta=1, spin=0), LimitError, "d = "),
        (lambda: Block(d=3, delta=1, spin=0, delta34=10**9), LimitError, "delta34"),
        (lambda: Block(**MIXED).derivatives(10**6), LimitError, "order"),
        (lambda: Block(**MIXED).derivatives(3, prec=10**9), LimitError, "prec"),
        (lambda: Block(**MIXED).series(10**9), LimitError, "terms"),
        (lambda: Block(d=3, delta="1e-9999", spin=999).diagonal(0.5), LimitError, "fewer digits"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def settings():
    return ctx.prec, ctx.cap, ctx.threads, ctx.pretty, mpmath.mp.prec


def test_the_callers_settings_neither_change_nor_matter():
    expected = Block(**MIXED).derivatives(12)
    ctx.prec, ctx.cap = 7, 2
    before = settings()
    table = Block(**MIXED).derivatives(12)
    with pytest.raises(PoleError):
        Block(d=3, delta=2, spin=2).derivatives(4)
    assert settings() == before
    assert all(table[key].mid() == expected[key].mid() for key in table)


def test_ctrl_c_restores_the_settings_and_spoils_no_cache():
    before = settings()
    block = Block(**MIXED)
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for k in range(1, 30):
            with pytest.raises(KeyboardInterrupt):
                # It repeats, because Python drops an interrupt that lands in a finalizer.
                signal.setitimer(signal.ITIMER_VIRTUAL, k / 3000, 0.5)
                while True:
                    block.derivatives(20 + k, prec=500)
            assert settings() == before
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert block.derivatives(49, prec=500)[1, 1].overlaps(block.derivatives(3)[1, 1])


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_writer(path) as stream:
        stream.write("new")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("result.txt", "old")]
