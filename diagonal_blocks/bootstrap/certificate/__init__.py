"""Proofs, against the true blocks, that a functional does what a solver claims."""

from diagonal_blocks.bootstrap.certificate.checks import Check
from diagonal_blocks.bootstrap.certificate.exclusion import certify
from diagonal_blocks.bootstrap.certificate.report import Certificate

__all__ = ["Certificate", "Check", "certify"]
