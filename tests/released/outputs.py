"""Small files of every kind that we write for other programs."""

from diagonal_blocks import write_tables
from diagonal_blocks.bootstrap import Gap, Operator, Problem, o_n, write_pmp, z2_mixed
from diagonal_blocks.cli.app import run


def written(folder):
    write_tables(folder / "tables", d=3, spins="0,3", order=7, delta12="0.3", delta34="-0.8")
    mixed = Problem(
        z2_mixed("0.518", "1.412"),
        d=3,
        order=5,
        spins="0-3",
        gaps=[Gap("even", 0, 3)],
        operators=[Operator("even", 0, "1.412")],
        margin="1e-9",
    )
    vector = Problem(o_n(3, "1.1"), d=4, order=6, spins="0-2", objective=Operator("singlet", 2, 4))
    for name, problem in ("mixed", mixed), ("vector", vector):
        for suffix in "xml", "json":
            write_pmp(problem, folder / f"{name}.{suffix}")
    flags = "--dim 3 --order 30 --max-derivs 3 --spin-ranges 0-1 --poles 6 --precision 200"
    for coords in "", "--output-ab":
        line = f"scalar-blocks {flags} {coords} --output-poles --jobs 1 -o"
        assert run([*line.split(), str(folder / "scalar")]) == 0
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}
