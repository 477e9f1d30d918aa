"""The compiled kernel returns the integers of its Python twin, and both those of the definition."""

import signal
from array import array
from contextlib import contextmanager, suppress
from copy import copy
from fractions import Fraction
from math import comb
from random import Random

import pytest
from flint import fmpq, fmpz, fmpz_poly
from hypothesis import given, settings
from hypothesis import strategies as st

from diagonal_blocks.derivatives.row_products import RowProducts
from diagonal_blocks.derivatives.steps import across_steps
from diagonal_blocks.errors import BlockError
from diagonal_blocks.kernel import loading, short_balls, stencil
from diagonal_blocks.kernel.stencil import Column, Stencil
from diagonal_blocks.kernel.summed_series import MAX_TERMS, SummedSeries
from tests.support import rationals

NATIVE = loading.native
compiled_only = pytest.mark.skipif(NATIVE is None, reason="the compiled kernel is not in use")
many = settings(max_examples=3 * settings.default.max_examples)


@contextmanager
def pure():
    loading.native = None
    try:
        yield
    finally:
        loading.native = NATIVE


def both(compute):
    with pure():
        reference = compute()
    assert compute() == reference
    return reference


def integer(random, digits):
    """Runs of the extreme digits of the kernel, where carries and corrections happen."""
    bits = random.choice([58, 58, 64, 29])
    edges = [0, 1, -1, 2 ** (bits - 1), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1, 2**bits - 1]
    parts = [
        random.choice(edges) if random.random() < 0.6 else random.getrandbits(random.randint(1, 64))
        for _ in range(random.randint(0, digits))
    ]
    return random.choice([1, -1]) * sum(part << (bits * k) for k, part in enumerate(parts))


def random_stencil(random, known, steps, digits):
    """A stencil, and for each step its divisor and its (layer, source, factor)."""
    columns = random.choice([1, 3, 10, 70])
    places = [
        (random.randrange(3), [random.randrange(known + step) for step in range(steps)])
        for _ in range(columns)
    ]
    basis = [[integer(random, 1) or 1 for _ in range(steps)] for _ in range(2)]
    rows = [[integer(random, digits) for _ in basis] for _ in places]
    divisor = integer(random, digits) or 3
    spelled = [
        (
            divisor * x,
            [(k, at[i], p * x + q * y) for (k, at), (p, q) in zip(places, rows, strict=True)],
        )
        for i, (x, y) in enumerate(zip(*basis, strict=True))
    ]
    columns = [Column(*place, row) for place, row in zip(places, rows, strict=True)]
    return Stencil(basis, [divisor, 0], columns), spelled


def by_definition(spelled, values, weights, divide):
    values = list(values)
    for divisor, terms in spelled:
        total = sum(weights[layer] * factor * values[at] for layer, at, factor in terms)
        values.append(divide(total, weights[0] * divisor))
    return values


randoms = st.integers(0, 2**32).map(Random)


@many
@given(random=randoms)
def test_division_rounds_down(random):
    divisors = [integer(random, 5) or -1 for _ in range(60)]
    rests = [random.choice([0, 1, -1, integer(random, 7)]) for _ in divisors]
    values = [y * integer(random, 6) + rest for y, rest in zip(divisors, rests, strict=True)]
    steps = Stencil([divisors, [1] * 60], [1, 0], [Column(0, range(60), [0, 1])])
    quotients = [x // y for x, y in zip(values, divisors, strict=True)]
    assert both(lambda: stencil.run([steps], values, [1])) == values + quotients


@many
@given(random=randoms, digits=st.sampled_from([1, 2, 11]))
def test_stencils(random, digits):
    values = [integer(random, 20) for _ in range(3)]
    weights = [integer(random, digits) or 1 for _ in range(3)]
    stencils, spelled = zip(*(random_stencil(random, n, 4, digits) for n in (3, 7)), strict=True)
    spelled = spelled[0] + spelled[1]
    result = both(lambda: stencil.run(stencils, values, weights))
    assert result == by_definition(spelled, values, weights, int.__floordiv__)

    errors = [abs(integer(random, 2)) * random.randrange(2) for _ in values]
    true = [x + random.choice([1, -1]) * error for x, error in zip(values, errors, strict=True)]
    true = by_definition(spelled, true, weights, Fraction)
    bounds = both(lambda: stencil.bounds(stencils, errors, list(map(abs, weights))))
    assert all(abs(x - y) <= bound for x, y, bound in zip(result, true, bounds, strict=True))


@many
@given(random=randoms, width=st.integers(5, 40), unit=st.integers(-99, 99))
def test_short_balls(random, width, unit):
    top = 256**width
    values = [(integer(random, 8) or 1) * top + integer(random, 3) % top for _ in range(30)]
    values += [sign * (256 * top + k) for sign in (1, -1) for k in (0, 1, -1, 256, 2**16, 2**24)]
    values = [value for value in values if abs(value) >= top]
    same = Stencil([[1] * len(values)], [1], [Column(0, range(len(values)), [1])])
    errors = [(1 << (abs(x).bit_length() + 7) // 8 * 8 - 8 * width) - 1 for x in 2 * values]

    def balls(errors):
        least = short_balls.least_lengths(errors, width)
        found = short_balls.run([same], values, [1], least, width, unit)
        return found and [(ball.mid().man_exp(), ball.rad().man_exp()) for ball in found]

    for value, error, parts in zip(2 * values, errors, both(lambda: balls(errors)), strict=True):
        middle, radius = (int(m) * Fraction(2) ** (int(e) + unit) for m, e in parts)
        assert abs(middle - value) + error <= radius < Fraction(abs(value), top >> 11)
    errors[random.randrange(len(errors))] += 1
    assert both(lambda: balls(errors)) is None


@pytest.mark.parametrize("unit", [2**63 - 8, 10**24, -(10**24)])
def test_short_balls_with_an_exponent_beyond_a_word(unit):
    def exponent(unit):
        (ball,) = short_balls.run([], [2**99], [1], short_balls.least_lengths([1], 5), 5, unit)
        return int(ball.mid().man_exp()[1])

    assert both(lambda: exponent(unit)) == 99 - unit


@pytest.mark.parametrize("prec", [1, 9, 10, 17, 18, 25, 26, 64])
def test_short_balls_have_the_same_radii_at_any_accuracy(prec):
    # A leading byte of 1 leaves the fewest bits, and FLINT takes a radius from the first 30.
    random, width = Random(prec), short_balls.width_for(prec)
    values = [sign * (2**200 + random.getrandbits(200)) for sign in (1, -1) * 20]
    least = short_balls.least_lengths([1] * len(values), width)

    def balls():
        found = short_balls.run([], values, [1], least, width, 0)
        assert min(ball.rel_accuracy_bits() for ball in found) >= prec + 2
        return [(ball.mid().man_exp(), ball.rad().man_exp()) for ball in found]

    both(balls)


@compiled_only
@pytest.mark.parametrize("width", [1, 5, 8, 9, 40])
def test_slots_hold_the_leading_bytes_of_long_and_short_integers(width):
    values = [sign * (2**k + j) for k in range(250) for j in (-1, 0, 1) for sign in (1, -1)]
    same = Stencil([[1] * len(values)], [1], [Column(0, range(len(values)), [1])])
    slots, packed = stencil.native_run([same], values, [1], False, width)
    codes = array("q", packed)
    assert len(slots) == width * len(codes)
    for i, (value, code) in enumerate(zip(2 * values, codes, strict=True)):
        length = (abs(value).bit_length() + 7) // 8
        kept, dropped = divmod(abs(value), 256 ** max(length - width, 0))
        assert slots[i * width : (i + 1) * width] == (kept | (dropped > 0)).to_bytes(
            width, "little"
        )
        assert code == 8 * length - 7 + (value < 0)


def as_codes(numbers):
    return array("q", numbers).tobytes()


@compiled_only
@pytest.mark.parametrize("count", [0, 1, 2, 3, 4, 5, 8])
def test_halving_finds_each_slot_and_its_scale(count):
    wholes, halves, scales = [0x4321, 0x8765], ((0xFF, 0xF), (8, 4)), {-3: 1, 509: -10}
    codes = as_codes([k % 2 * 512 for k in range(count)])  # these two displace each other
    found = loading.native.scaled(wholes, *halves, scales, -3, codes, codes)
    assert found == [1, -20, 3, -40, 5, -60, 7, -80][:count]


@compiled_only
@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (([5], (3,), (2,), {0: 1}, [0, 0, 0]), IndexError),
        (([5], (3,), (2,), {0: 1}, [0, 1]), KeyError),
        (([5], (3,), (-2,), {0: 1}, [0, 0]), ValueError),
        (([5], (None,), (2,), {0: 1}, [0, 0]), TypeError),
        (([5], (3,), (2,), {0: None}, [0, 0]), TypeError),
        (([5], (3, 3), (2,), {0: 1}, [0]), ValueError),
        (([5], (3,) * 99, (2,) * 99, {0: 1}, [0]), ValueError),
    ],
)
def test_halving_passes_on_what_goes_wrong(arguments, error):
    *others, codes = arguments
    with pytest.raises(error):
        loading.native.scaled(*others, 0, as_codes(codes), as_codes(codes))
    with pytest.raises(ValueError, match=r"least value|halvings"):
        loading.native.scaled(*others, 0, as_codes(codes), b"")


@compiled_only
@pytest.mark.parametrize("width", [-1, 2**62])
def test_a_width_out_of_range_is_refused(width):
    with pytest.raises(ValueError, match="width"):
        stencil.native_run([], [1], [1], False, width)


@pytest.mark.parametrize("order", [10, 11, 24])
@given(d=rationals(1.1, 7), a=rationals(-3, 3), b=rationals(-3, 3), random=randoms)
def test_whole_rows_give_the_integers_of_single_steps(order, d, a, b, random):
    steps = across_steps(d, a, b, fmpq(1, 2), order)
    first = [integer(random, 6) for _ in range(order + 1)]
    one = abs(integer(random, 2)) + 1
    weights = one, integer(random, 2), 0, one
    single = copy(steps)
    single.shortcut = None
    assert steps.shortcut is not None
    rows = both(lambda: stencil.run([steps], first, weights))
    assert rows == both(lambda: stencil.run([single], first, weights))


@pytest.mark.parametrize("wrong_at", [1, 5], ids=["first row", "last row"])
@pytest.mark.parametrize(
    ("term", "cause"),
    [
        (((0, 0), 0), "one divisor"),
        (((-1, 0), 0), "integer entries"),
        (((-3, 0), 0), "a product"),
        (((-4, 0), 0), "four diagonals"),
        (((0, 1), 1), "one factor"),
        (((1, 1), 1), "alone"),
    ],
)
def test_whole_rows_refuse_other_steps(term, cause, wrong_at):
    def run(change):
        # The step is 2 Σ_(k ≤ 3) h[m − k, n] = c2 h[m, n − 1], and `change` more at one place.
        factors = {((-k, 0), 0): [2, 0] for k in range(4)} | {((0, 1), 1): [-1, 0]}
        if change:
            factors[term] = [factors.get(term, [0])[0], change]
        basis = [[1] * 6, [int(place == wrong_at) for place in range(6)]]
        RowProducts(basis, factors, 5)(values := [fmpz(2)] * 6, (1, 1, 0, 1))
        return values[6:]

    assert run(0) == [1, 0, 0, 0, 0, 0]
    with pytest.raises(BlockError, match=cause):
        run(2 if cause == "a product" else 1)


def test_bounds_cover_both_their_own_rounding_and_that_of_the_run():
    third = Stencil([[1]], [3], [Column(0, [0], [1])])
    assert both(lambda: stencil.run([third], [2], [1])) == [2, 0]
    assert both(lambda: stencil.bounds([third], [2], [1]))[1] >= Fraction(2 + 2, 3)


@many
@given(random=randoms)
def test_stencils_on_polynomials(random):
    def polynomial(digits):
        return fmpz_poly([integer(random, digits) for _ in range(random.randrange(5))])

    values = [polynomial(8) for _ in range(3)]
    weights = [fmpz_poly([integer(random, 2) or 1]), polynomial(2), polynomial(2)]
    steps, spelled = random_stencil(random, 3, 5, 2)
    lengths = [random.randrange(8) for _ in spelled]
    kept = iter(lengths)
    expected = by_definition(
        spelled, values, weights, lambda x, y: fmpz_poly([x[k] // y[0] for k in range(next(kept))])
    )
    rows = both(lambda: stencil.run_on_polynomials([steps], values, weights, lengths))
    assert list(map(fmpz_poly, rows)) == expected


@many
@given(
    random=randoms,
    order=st.integers(1, 6),
    depth=st.integers(1, 5),
    length=st.integers(1, 4),
    bits=st.sampled_from([0, 8, 56]),
    steps=st.sampled_from([0, 1, 64, 150]),
)
def test_series(random, order, depth, length, bits, steps):
    # A positive p_0 that is usually the largest, so that the terms fall and the sum may end.
    layers = [
        [abs(integer(random, 3)) + 1 << 8 for _ in range(depth)]
        + [integer(random, 2) for _ in range(order * depth)]
        for _ in range(2)
    ]
    weights = [abs(integer(random, 2)) + 1 for _ in layers]
    head = [integer(random, 30) for _ in range(random.choice([0, 1, 3, 130]))]
    terms = list(head)
    for i in range(steps):
        leading, *others = (
            sum(
                w * layer[j * depth + k] * comb(i, k)
                for w, layer in zip(weights, layers, strict=True)
                for k in range(depth)
            )
            for j in range(order + 1)
        )
        terms.append(sum(p * u for p, u in zip(others, terms[::-1], strict=False)) // leading)
        if all(abs(u) < 2**bits for u in terms[-order:]):
            break
    expected = [
        len(terms),
        *(sum(comb(n, k) * u for n, u in enumerate(terms)) for k in range(length)),
    ]
    series = SummedSeries(layers, order)
    assert both(lambda: series.run(weights, head, length, bits, len(head) + steps)) == expected


def test_the_longest_series():
    constant = SummedSeries([[1, 1]], 1)
    count = MAX_TERMS if NATIVE else 1000
    assert constant.run([1], [-5], 4, 0, count) == [
        count,
        *(-5 * comb(count, k + 1) for k in range(4)),
    ]


@pytest.mark.parametrize(
    "call",
    [
        lambda: Stencil([[1, 1]], [1], [Column(0, [0], [1])]),
        lambda: Stencil([[1]], [1, 2], [Column(0, [0], [1])]),
        lambda: stencil.run([Stencil([[1]], [1], [Column(0, [1], [1])])], [5], [1]),
        lambda: stencil.run([Stencil([[1]], [1], [Column(1, [0], [1])])], [5], [1]),
        lambda: stencil.run([Stencil([[0]], [1], [Column(0, [0], [1])])], [5], [1]),
        lambda: SummedSeries([[1, 1, 1]], 1),
        lambda: SummedSeries([[1] * 65], 64),
        lambda: SummedSeries([[1, 1]], 1).run([1], [1], 5, 0, 9),
        lambda: SummedSeries([[1, 1]], 1).run([1], [1], 4, 57, 9),
        lambda: SummedSeries([[1, 1]], 1).run([1], [1], 4, 0, MAX_TERMS + 1),
        lambda: SummedSeries([[0, 1]], 1).run([1], [1], 4, 0, 9),
    ],
)
def test_wrong_sizes_are_refused(call):
    errors = ValueError, IndexError, ZeroDivisionError
    with pytest.raises(errors):
        call()
    with pure(), pytest.raises(errors):
        call()


@compiled_only
@settings(max_examples=8 * settings.default.max_examples)
@given(random=randoms)
def test_the_kernel_checks_sizes_itself(random):
    """With one argument spoiled it answers or refuses. The sanitizers see any stray access."""
    factors = NATIVE.product([1, 2, 3], [5, 7], 1)
    words = [0, 1, 2, 3, 2**31, 2**32 - 1]
    spoiled = {
        int: lambda: random.choice([-1, 0, 1, 2, 5, 64, 2**62, -(2**62)]),
        list: lambda: [random.choice([0, 1, 2**70]) for _ in range(random.randrange(8))],
        bytes: lambda: b"".join(
            random.choice(words).to_bytes(4, "little") for _ in range(random.randrange(6))
        )[random.randrange(2) :],
    }

    def stage(sources, layers, weights, *others):
        return NATIVE.stencil(((factors, sources, layers, weights),), *others, False, 0)

    ends = b"".join(end.to_bytes(4, "little") for end in range(4))
    function, *arguments = random.choice(
        [
            (stage, bytes(16), b"\0\1", [1, 1], [9], ends, 1, 1),
            (lambda *rest: NATIVE.series(factors, *rest), 2, [1], [9], 4, 0, 20),
            (NATIVE.product, [1, 2], [3, 4], 2),
        ]
    )
    assert function(*arguments)
    place = random.randrange(len(arguments))
    arguments[place] = spoiled[type(arguments[place])]()
    with suppress(ValueError, ZeroDivisionError):
        function(*arguments)


@pytest.mark.parametrize("kind", ["series", "stencil"])
def test_ctrl_c_stops_a_long_run(kind):
    """Either run would take many seconds."""

    def interrupt(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            if kind == "series":
                SummedSeries([[1, 3**3000]], 1).run([1], [1], 1, 0, 20000)
            else:
                steps = Stencil([[1] * 1000], [3**90000], [Column(0, range(1000), [3**90000 + 1])])
                stencil.run([steps], [7**200000], [1])
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
