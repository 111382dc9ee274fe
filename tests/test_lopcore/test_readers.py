import pytest
from hypothesis import given
from hypothesis import strategies as st

import lopcore
from tests.support import matrices, read_table, write_lolib

PLAIN = "2\n0 1500\n-3 0\n"


@given(matrix=matrices())
def test_what_is_written_is_read_back(tmp_path, matrix):
    instance = lopcore.read(write_lolib(tmp_path / "m", matrix))
    assert instance.matrix.tolist() == matrix.tolist()
    assert instance.name == "m"


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-32"),
        PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.replace(" ", "\u00a0").encode(),
        ("Österreich 1975\n" + PLAIN).encode("cp1252"),
        ("1975 Belgium\n" + PLAIN).encode(),
        b"# a comment\n\n2 # items\n0\t1500\n\n-3 0",
        b"2 0 1500 -3 0",
        b"2\n0000\n+1.5e3 -3.0\n.0\n",
    ],
)
def test_the_same_data_in_other_forms(tmp_path, data):
    (tmp_path / "m").write_bytes(data)
    assert lopcore.read(tmp_path / "m").matrix.tolist() == [[0, 1500], [-3, 0]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"2\n1 2\n3", "too short: n = 2 needs 4 weights, but there are 3"),
        (b"2\n1 2\n3 4 5", "too long"),
        (b"30000\n1 2", "too short"),
        (b"99999999999\n1 2", "line 1: n must be 1 to 32000"),
        (b"0\n", "n must be 1 to"),
        (b"2.5\n1 2", "line 1: expected the number of items, but found '2.5'"),
        (b"hello", "line 1: expected the number of items"),
        (b"2\n1 2\n3 x", "line 3: 'x' is not a number"),
        (b"2\n1 2,5\n3 4", "line 2: '2,5' is not a number"),
        (b"2\n1 1_0\n3 4", "'1_0' is not a number"),
        (b"2\n1 2-3\n3 4", "'2-3' is not a number"),
        (b"2\n1 nan\n3 4", "line 2: 'nan' is not finite"),
        (b"2\n1 1e999\n3 4", "'1e999' is not finite"),
        (b"2\n1 99999999999999999999\n3 4", "does not fit in 64 bits"),
        (b"\x1f\x8b\x08\x00", "is not text"),
    ],
)
def test_errors_name_the_file_and_the_cause(tmp_path, data, cause):
    (tmp_path / "bad.lop").write_bytes(data)
    with pytest.raises(lopcore.InputError) as caught:
        lopcore.read(tmp_path / "bad.lop")
    assert "bad.lop: " in str(caught.value)
    assert cause in str(caught.value)


def test_a_long_file_keeps_its_weights_and_its_line_numbers(tmp_path):
    lines = ["200", *map(str, range(40_000))]
    (tmp_path / "m").write_text("\n".join(lines))
    assert lopcore.read(tmp_path / "m").matrix.ravel().tolist() == list(range(40_000))
    lines[39_000] = "?"
    (tmp_path / "m").write_text("\n".join(lines))
    with pytest.raises(lopcore.InputError, match="line 39001: "):
        lopcore.read(tmp_path / "m")


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(lopcore.InputError, match="gone: cannot be read: No such file"):
        lopcore.read(tmp_path / "gone")
    with pytest.raises(lopcore.InputError, match="Is a directory"):
        lopcore.read(tmp_path)


@given(at=st.integers(0, len(PLAIN)), cut=st.integers(0, 3), noise=st.binary(max_size=4))
def test_a_mutated_file_gives_an_instance_or_a_clean_error(tmp_path, at, cut, noise):
    (tmp_path / "m").write_bytes(PLAIN[:at].encode() + noise + PLAIN[at + cut :].encode())
    try:
        instance = lopcore.read(tmp_path / "m")
    except lopcore.InputError as error:
        assert str(error).startswith(str(tmp_path / "m"))
    else:
        assert instance.n <= 2


@pytest.mark.parametrize("name", ["ex1.lop", "t65i11xx.lop", "Cebe.lop.n30.1"])
def test_files_from_the_wild_reach_their_known_optima(shared, name):
    row = next(row for row in read_table(shared / "samples/expected.csv") if row["file"] == name)
    instance = lopcore.read(shared / "samples" / name)
    assert instance.n == int(row["n"])
    assert lopcore.solve(instance, rounds=5).value == int(row["value"])
