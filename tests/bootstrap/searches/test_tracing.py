"""The tracer, on regions whose shape is known."""

import math
import random

import numpy as np
import pytest
from flint import fmpq

from diagonal_blocks.bootstrap.searches.outlines import Frame, Mesh
from diagonal_blocks.bootstrap.searches.tracing import Tracer
from tests.support import slowly


def tilted(angle, length, width, bend=0.0):
    """Coordinates in which the region is the unit disc. The origin is in it, off its centre."""

    def own(x, y):
        u = (x * math.cos(angle) + y * math.sin(angle)) / length - 0.3
        v = y * math.cos(angle) - x * math.sin(angle) - bend * (u * u - 0.09)
        return u, v / width - 0.2

    return own


def within(own):
    return lambda x, y: "allowed" if math.hypot(*own(x, y)) < 1 else "excluded"


def trace(verdict, max_points=400, resolution=0.05):
    asked = []

    def ask(places):
        asked.extend(places)
        return [verdict(*map(float, place)) for place in places]

    def is_legal(place):
        return max(map(abs, place)) <= 32

    origin, unit = (fmpq(0), fmpq(0)), (fmpq(1), fmpq(1))
    found = Tracer(ask, is_legal, origin, unit, resolution, max_points).run()
    assert len(set(asked)) == len(asked) < max_points and all(map(is_legal, asked))
    pairs = [[tuple(map(float, end)) for end in pair] for ring in found.rings for pair in ring]
    assert all(verdict(*inner) == "allowed" for inner, _ in pairs)
    return found, pairs, len(asked)


def winding(points):
    angles = np.unwrap([math.atan2(y, x) for x, y in [*points, points[0]]])
    return round((angles[-1] - angles[0]) / (2 * math.pi))


@pytest.mark.parametrize(
    "shape", [(0, 1, 1), (1, 1e-3, 1e-3), (1, 1, 0.1), (0.6, 10, 0.1), (2.2, 10, 0.01)], ids=str
)
def test_an_ellipse_costs_little_more_for_being_thin(shape):
    own = tilted(*shape)
    found, pairs, count = trace(within(own))
    assert found.ending == "closed" and len(found.rings) == 1 and count < 220
    inner, outer = (np.array([own(*pair[k]) for pair in pairs]) for k in (0, 1))
    assert np.hypot(*outer.T).min() >= 1
    assert np.hypot(*(inner - outer).T).max() < 0.11
    assert inner.min(axis=0).max() < -0.88 and inner.max(axis=0).min() > 0.88
    assert winding(list(outer)) == 1


@pytest.mark.parametrize("shape", [(0.6, 8, 0.2, 2), (2, 5, 0.2, -1.5)], ids=str)
def test_a_curved_sliver_is_followed_to_both_ends(shape):
    own = tilted(*shape)
    found, pairs, _ = trace(within(own))
    along = [own(*inner)[0] for inner, _ in pairs]
    assert found.ending == "closed" and min(along) < -0.9 and max(along) > 0.9


def nudged(shape, seed):
    """Moved by too little to see, and by enough to change which points are chosen."""
    draw = random.Random(seed)
    return tilted(*(x * (1 + draw.uniform(-1, 1) * 10.0 ** -draw.randint(2, 4)) for x in shape))


@pytest.mark.parametrize("seed", [0, *slowly(*range(1, 12))])
@pytest.mark.parametrize("shape", [(0.6, 8, 0.2, 2), (2, 5, 0.2, -1.5)], ids=str)
def test_a_sliver_that_is_moved_a_little_is_still_followed(shape, seed):
    own = nudged(shape, seed)
    found, pairs, count = trace(within(own))
    along = [own(*inner)[0] for inner, _ in pairs]
    assert found.ending == "closed" and min(along) < -0.9 and max(along) > 0.9 and count < 340


@pytest.mark.parametrize("seed", [0, *slowly(*range(1, 12))])
def test_the_sharp_tip_of_a_bent_wedge_is_found(seed):
    own = nudged((0.5 * seed, 6, 0.2, 0.15), seed)

    def verdict(x, y):
        u, v = own(x, y)
        return "allowed" if u > -1 and abs(v) < (1 - u) / 2 else "excluded"

    found, pairs, count = trace(verdict)
    assert found.ending == "closed" and max(own(*inner)[0] for inner, _ in pairs) > 0.8
    assert count < 300


def test_the_shadows_of_a_gate():
    def overhang(half_width):
        inside = [(0, -1), (-half_width, -2), (half_width, -2)]
        places = np.array([*inside, (1, 0), (-1, 0), (99, 0), (-99, 0), (0, 99), (0, -99)], float)
        return Mesh(places, [True] * 3 + [False] * 6).overhang(0, (3, 4), 9)

    # The lines from (±w, −2) through (±1, 0) meet at the height 2 / (w − 1).
    assert [overhang(w) for w in (3, 1.5, 0.9)] == pytest.approx([1, 4, math.inf])


def test_a_finer_resolution_gives_more_and_narrower_pairs():
    own = tilted(1, 2, 0.5)
    _, pairs, _ = trace(within(own), resolution=0.02)
    assert len(pairs) > 30 and max(math.dist(own(*a), own(*b)) for a, b in pairs) < 0.044


def test_a_neighbouring_region_is_left_alone():
    disc = within(tilted(0, 1, 1))
    found, pairs, _ = trace(lambda x, y: "allowed" if x > 1.8 else disc(x, y))
    assert found.ending == "closed" and max(inner[0] for inner, _ in pairs) < 1.3


def test_a_half_plane_does_not_close():
    found, pairs, _ = trace(lambda x, y: "allowed" if x + 2 * y < 1 else "excluded")
    assert found.ending == "outside" and min(inner[0] for inner, _ in pairs) < -28


def test_a_region_that_ends_just_inside_the_range_closes():
    found, _, _ = trace(lambda x, y: "allowed" if math.hypot(x, y) < 31.5 else "excluded")
    assert found.ending == "closed"


@pytest.mark.parametrize("verdict", [lambda x, y: "excluded" if x or y else "allowed", None])
def test_the_limit_on_points_holds(verdict):
    found, _, count = trace(verdict or within(tilted(1, 10, 0.1)), max_points=30)
    assert (found.ending, count) == ("points", 29)


def test_a_closed_region_is_not_called_open_for_lack_of_narrowing():
    disc = within(tilted(0, 1, 1))
    assert trace(disc, max_points=trace(disc)[2])[0].ending == "coarse"


def test_scattered_undecided_points_are_avoided():
    disc = within(tilted(0, 1, 1))

    def verdict(x, y):
        is_unlucky = random.Random(f"{x} {y}").random() < 0.1
        return "undecided" if (x or y) and is_unlucky else disc(x, y)

    found, pairs, _ = trace(verdict)
    assert found.ending == "closed" and all(verdict(*outer) == "excluded" for _, outer in pairs)


def test_an_undecided_side_leaves_the_region_open():
    disc = within(tilted(0, 1, 1))
    assert trace(lambda x, y: "undecided" if x > 0.7 else disc(x, y))[0].ending == "undecided"


def test_the_frame_of_a_rectangle():
    corners = np.array([(1, 0), (7, 0), (7, 2), (1, 2), (2, 1.5)])
    frame = Frame(np.zeros(2), np.eye(2)).fitted(corners)
    assert frame.centre == pytest.approx([4, 1])
    assert abs(frame.axes) == pytest.approx(np.diag([6, 2]) / math.sqrt(3))
