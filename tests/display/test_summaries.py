"""The short readable forms, as text and in a live notebook."""

import pytest

from diagonal_blocks.bootstrap import Gap, Operator, Problem, Sector, System, single, z2_mixed

MIXED = Problem(
    z2_mixed("0.5181489", "1.412625", isolate_externals=True),
    d=3,
    order=11,
    gaps=[Gap("even", spins="4-", twist="1.01")],
    operators=[Operator("even", 0, ["11/3", "3.9"])],
    objective="central-charge",
)


def test_numbers_are_decimals():
    assert repr(MIXED.gaps[0]) == "Gap('even', spins='4-', twist=1.01)"
    assert repr(MIXED.target) == "Operator('even', spin=2, delta=3, ope=[0.5181489, 1.412625])"
    headline, *rows = repr(MIXED).splitlines()
    assert headline == "Problem: a lower bound on C_T/C_free"
    assert "3.66666666666667... <= delta <= 3.9" in rows[-1]
    assert "/" not in "".join(rows) and len(repr(MIXED)) < 500
    assert len(repr(MIXED.system)) < 200 and len(repr(MIXED.system.sectors)) < 200


def test_a_long_list_is_cut():
    problem = Problem(single(1), d=3, order=3, gaps=[Gap("even", 2 * k, 99) for k in range(40)])
    assert repr(problem).endswith("and 33 more")


def test_names_stay_text():
    sector = Sector("<b>", spins="even", vector=single(1).sectors[0].vector)
    system = System([sector], identity=Operator("<b>", 0, 0), name="<i>")
    for shown in sector, system, Problem(system, d=3, order=3, gaps=[Gap("<b>", 0, 2)]):
        html = shown._repr_html_()
        assert "&lt;b&gt;" in html and "<b>" not in html and "<i>" not in html


def run_cells(folder, *cells):
    """The last outputs of each cell, and every text that was shown on the way."""
    import nbclient
    import nbformat

    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    client = nbclient.NotebookClient(notebook, resources={"metadata": {"path": str(folder)}})
    process, shown = client.process_message, []

    def record(message, *rest):
        shown.append(message["content"].get("data", {}).get("text/plain", ""))
        return process(message, *rest)

    client.process_message = record
    client.execute()
    return [cell.outputs for cell in notebook.cells], shown


@pytest.mark.slow
def test_a_live_kernel_shows_summaries_and_progress(tmp_path):
    (_, problem, system, gap, written, found), updates = run_cells(
        tmp_path,
        "from diagonal_blocks.bootstrap import *",
        "p = Problem(single('0.52'), d=3, order=3, spins='0-4', gaps=[Gap('even', 0, '1.5')]); p",
        "p.system",
        "p.gaps",
        "write_pmp(p, 'pmp.json', progress=True, jobs=2);",
        "solve(p.replace(gaps=[], objective='central-charge'), 'run', progress=True)\n"
        "spectrum('run')",
    )
    assert "delta &gt;= 1.5" in problem[0].data["text/html"]
    assert "delta_phi = 0.52" in system[0].data["text/html"]
    assert gap[0].data["text/plain"] == "(Gap('even', spin=0, delta=1.5),)"
    assert any(text.startswith("spins") and "3/3" in text for text in updates)
    assert any(text.startswith("solver") for text in updates)
    assert "not bounds" in found[-1].data["text/html"]
    assert [output.data["text/plain"] for output in written] == [""]
