"""Proves one functional on a whole box of parameters. See docs/proofs/regions.md."""
