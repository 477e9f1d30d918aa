import re
from collections import Counter
from fractions import Fraction

import pytest
from flint import arb, fmpq, fmpq_poly

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.cli.app import run
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.formats.scalar_blocks import _decimal, pole_set
from diagonal_blocks.rational.poles import poles_at_level

FLAGS = {
    "--dim": "3",
    "--order": "60",
    "--max-derivs": "3",
    "--spin-ranges": "0-1",
    "--poles": "14",
    "--delta-12": "0",
    "--delta-34": "0",
    "--precision": "256",
    "--num-threads": "1",
}
AB = ("--output-ab", "--output-poles")


def write(folder, *switches, **changes):
    flags = FLAGS | {"--" + name.replace("_", "-"): value for name, value in changes.items()}
    words = [word for pair in flags.items() for word in pair]
    return run(["scalar-blocks", *words, *switches, "-o", str(folder)])


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def exact(text):
    return fmpq(*Fraction(text).as_integer_ratio())


def read(path):
    """The rules and the poles of a file, holding each line to its layout."""
    body, _, tail = path.read_text().partition(",\n shiftedPoles -> ")
    rules = {}
    for rule in body.removeprefix("{").removesuffix("}\n").split(",\n "):
        first, *rest = rule.split("\n")
        m, n, constant = re.fullmatch(r"\w+Deriv\[(\d+),(\d+)\] -> (-?[\d.]+)", first).groups()
        terms = [
            re.fullmatch(rf"   \+ (-?[\d.]+)\*x\^{k}", line)[1] for k, line in enumerate(rest, 1)
        ]
        rules[int(m), int(n)] = fmpq_poly([exact(term) for term in [constant, *terms]])
    groups = [re.findall(r"[-\d.]+", group) for group in re.findall(r"\{([^{}]*)\}", tail)]
    assert all(len(re.findall(r"[-\d.]+", line)) <= 1 for line in tail.splitlines())
    return rules, [exact(p) for times, group in enumerate(groups, 1) for p in group * times]


@pytest.mark.parametrize("coords", ["zzb", "ab"])
@pytest.mark.parametrize(
    ("d", "delta12", "delta34"),
    [
        ("3", "0", "0"),
        ("3", "-0.5", "0.75"),
        ("2", "0.875", "0.875"),
        ("4", "0", "0"),
        ("2.5", "1", "0"),
    ],
)
def test_files_hold_the_blocks(tmp_path, coords, d, delta12, delta34):
    switches = AB if coords == "ab" else AB[1:]
    assert write(tmp_path, *switches, dim=d, delta_12=delta12, delta_34=delta34) == 0
    for spin in (0, 1):
        name = f"d{d}-delta12-{delta12}-delta34-{delta34}-L{spin}-nmax3-keptPoleOrder14-order60.m"
        rules, poles = read(tmp_path / f"{coords}DerivTable-{name}")
        origin = spin + exact(d) - 2
        assert Counter(p + origin for p in poles) == Counter(pole_set(exact(d), spin, 14))
        for x in (fmpq(1, 3), fmpq(11), fmpq(300)):
            block = Block(d=d, delta=origin + x, spin=spin, delta12=delta12, delta34=delta34)
            true = block.derivatives(5, coords=coords)
            assert set(rules) == {(m, n) for m, n in true if coords == "ab" or m >= n}
            with precision(256):
                # The scalar_blocks normalization is 4^−Δ times the paper's.
                prefactor = (4 * (3 - arb(8).sqrt())) ** arb(origin + x)
                for pole in poles:
                    prefactor /= x - pole
                assert all(
                    abs(prefactor * p(x) / true[key] - 1) < 1e-11 for key, p in rules.items()
                )


def test_order_of_rules_and_the_empty_list_of_double_poles(tmp_path):
    write(tmp_path / "ab", *AB, spin_ranges="2", max_derivs="2")
    write(tmp_path / "zzb", "--output-poles", spin_ranges="2", max_derivs="2")
    (ab,), (zzb,) = (list((tmp_path / name).iterdir()) for name in ("ab", "zzb"))
    assert list(read(ab)[0]) == [(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (1, 1)]
    assert zzb.read_text().endswith("{}}}\n")
    assert ab.read_text().endswith("-1}}}\n")


@pytest.mark.parametrize(("d", "multiplicity"), [(2, 2), (3, 1), (4, 2)])
def test_the_scalar_at_delta_zero_is_the_identity(tmp_path, d, multiplicity):
    write(tmp_path, *AB, dim=str(d), spin_ranges="0")
    rules, poles = read(*tmp_path.iterdir())
    in_delta = {key: poly(fmpq_poly([2 - d, 1])) for key, poly in rules.items()}
    denominator = fmpq_poly([1])
    for pole in poles:
        denominator *= fmpq_poly([2 - d - pole, 1])
    for key, poly in in_delta.items():
        assert all(abs(float(poly[k])) < 1e-40 for k in range(multiplicity))
        limit = float(poly[multiplicity] / denominator[multiplicity])
        assert limit == pytest.approx(int(key == (0, 0)), abs=1e-10 if d == 2 else 1e-22)


@pytest.mark.parametrize("d", [2, 3, 4, 5, 6, 8])
@pytest.mark.parametrize("spin", [0, 1, 2, 7])
def test_pole_sets_are_the_generic_poles_up_to_that_order(d, spin):
    family = Family(fmpq(d), spin, fmpq(1, 7), fmpq(2, 7))
    for kept in (2, 9, 20):
        generic = [pole.position for k in range(1, kept + 1) for pole in poles_at_level(family, k)]
        assert Counter(pole_set(fmpq(d), spin, kept)) == Counter(generic)


def test_numbers_are_spelled_as_typed_where_readers_can_parse_them(tmp_path):
    assert write(tmp_path, "--delta-34=−1/2", dim="3.0", delta_12=" -0.250", spin_ranges="2") == 0
    name = "zzbDerivTable-d3.0-delta12--0.250-delta34--0.5-L2-nmax3-keptPoleOrder14-order60.m"
    assert list(contents(tmp_path)) == [name]
    assert "shiftedPoles" not in contents(tmp_path)[name]


def test_a_second_run_keeps_finished_spins_and_ends_the_same(tmp_path):
    write(tmp_path / "whole", *AB, spin_ranges="0-3", num_threads="2")
    write(tmp_path / "resumed", *AB, spin_ranges="1")
    (kept,) = (tmp_path / "resumed").iterdir()
    before = kept.stat()
    assert write(tmp_path / "resumed", *AB, spin_ranges="0-3") == 0
    assert contents(tmp_path / "resumed") == contents(tmp_path / "whole")
    assert (kept.stat().st_ino, kept.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.mark.parametrize(
    ("switches", "bits", "words"), [(AB, "300", "--precision"), (AB[:1], "256", "--output-poles")]
)
def test_flags_that_names_do_not_show_are_not_mixed(tmp_path, capsys, switches, bits, words):
    write(tmp_path, *AB, spin_ranges="0")
    before = contents(tmp_path)
    assert write(tmp_path, *switches, precision=bits, spin_ranges="2") == 2
    assert words in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_a_file_cut_short_is_reported(tmp_path, capsys):
    write(tmp_path, *AB, spin_ranges="0")
    (path,) = tmp_path.iterdir()
    path.write_text(path.read_text()[:-2])
    assert write(tmp_path, *AB) == 2
    assert "cut short" in capsys.readouterr().err


def test_families_may_share_a_folder(tmp_path, capsys):
    write(tmp_path, *AB)
    assert capsys.readouterr().err == ""
    assert write(tmp_path, *AB, delta_12="0.5") == 0
    assert len(contents(tmp_path)) == 4
    assert "PyCFTBoot reads every file" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"delta_12": "1/3"}, 2, "--delta-12 goes into the file names"),
        ({"dim": "3,5"}, 2, "decimal comma"),
        ({"dim": "../3"}, 2, "not a number"),
        ({"delta_12": "0." + "1" * 200}, 2, "fewer digits"),
        ({"poles": "1"}, 2, "--poles must be at least 2"),
        ({"poles": "500"}, 1, "beyond the limit"),
        ({"spin_ranges": "4-2"}, 2, "backwards"),
    ],
)
def test_bad_flags_are_refused_before_any_output(tmp_path, capsys, changes, status, words):
    assert write(tmp_path / "out", **changes) == status
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (fmpq(1), "1.000"),
        (fmpq(99999, 100000), "1.000"),
        (fmpq(-2, 3000), "-0.0006667"),
        (fmpq(123456), "123500."),
        (fmpq(0), "0"),
    ],
)
def test_coefficients_are_rounded_and_have_no_exponent(number, text):
    assert _decimal(number.p, number.q, 4) == text
