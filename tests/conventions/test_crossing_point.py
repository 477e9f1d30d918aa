"""The crossing point and the series of ρ, against their definitions."""

from flint import arb, arb_poly

from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.plane import rho_shift


def test_rho_and_its_series_solve_the_defining_equation():
    centre = crossing_rho()
    rho = rho_shift(arb(0.5), 1 + centre, 1 - centre, 6) + centre
    residual = arb_poly([0.5, 1]) * (1 + rho) ** 2 - 4 * rho
    assert all(abs(residual[k]) < 1e-9 for k in range(6)) and abs(residual[6]) > 1
