import gzip

import pytest
from hypothesis import given

import lopcore
from tests.support import matrices, write_lolib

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
        b"2\n0 1.500,0\n-3 0",
        gzip.compress(PLAIN.encode("utf-16"), mtime=0),
        PLAIN.encode("utf-16-be"),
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
        (b"20000\n1 2", "too short"),
        (b"20001\n1 2", "--max-items raises the limit"),
        (b"99999999999\n1 2", "line 1: n must be 1 to 20000"),
        (b"0\n", "n must be 1 to"),
        (b"2.5\n1 2", "line 1: expected the number of items, but found '2.5'"),
        (b"hello", "is in no known format"),
        (b"2\n1 2\n3 x", "line 3: 'x' is not a number"),
        (b"2\n1 2,500\n3 4", "line 2: '2,500' could have a decimal mark"),
        (b"2\n1 2,5\n3.5 4", "line 3: '3.5' is not a number with a decimal comma"),
        (b"2\n1 1_0\n3 4", "'1_0' is not a number"),
        (b"2\n1 2-3\n3 4", "'2-3' is not a number"),
        (b"2\n1 nan\n3 4", "line 2: 'nan' is not finite"),
        (b"2\n1 1e999\n3 4", "'1e999' is not finite"),
        (b"2\n1 99999999999999999999\n3 4", "does not fit in 64 bits"),
        (b"\x1f\x8b\x08\x00", "is a damaged gzip file"),
        (b"\x7fELF\x02\x00\x00", "is not text"),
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
