"""The checkers trust nothing from a solver, because they cannot reach one."""

from tests.test_layout import TREES, imports


def test_no_chain_of_imports_leads_from_a_checker_to_a_solver():
    reached = {module for module in TREES if module[:2] == ("bootstrap", "checker")}
    pending = list(reached)
    while pending:
        new = set(imports(TREES[pending.pop()])) - reached
        reached |= new
        pending += new
    assert ("enclosure", "quadrant") in reached
    assert [module for module in reached if {"solvers", "searches"} & set(module)] == []
