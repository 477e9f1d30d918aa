"""What `solve` stored in format version 1 keeps opening. Never regenerate these files."""

from pathlib import Path

from diagonal_blocks.bootstrap import Gap, certify, single

STORED = Path(__file__).parent / "version-1"


def test_a_stored_run_opens_whole_and_certifies():
    certificate = certify(STORED)
    problem = certificate.problem
    assert problem.system.sectors == single("0.5181489").sectors
    assert (problem.d, problem.order, problem.gaps) == (3, 11, (Gap("even", 0, "1.43"),))
    assert certificate.spins == tuple(range(21))
    assert certificate.proved
