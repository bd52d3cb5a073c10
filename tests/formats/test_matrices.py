import gzip

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from satcount.errors import InputError
from satcount.formats.matrices import load_matrix

CLEAN = [[0.5, 1200, 0], [1, 0.25, 2], [3, 0, 1]]
BANNER = "%%MatrixMarket matrix "


@pytest.fixture
def read(tmp_path):
    def read(content, warn=pytest.fail):
        path = tmp_path / "matrix"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_matrix(path, warn)

    return read


@pytest.mark.parametrize(
    "content",
    [
        "0.5 1200 0\n1 0.25 2\n3 0 1",
        "0,5 1200 0\n1 0,25 2\n3 0 1",
        "  0.5\t1.2e3  0\n1 1/4\t2\n3 0 1\n",
        "Survey of 2024\n\n# checked\na;b;c\n0,5;1.200;0\n\n1;0,25;2\n3;0;1;\n;;;\n",
        'sep=,\n"0.5","1,200.0",0\n1,25%,2\n3,0,1\n',
        ",0,1,2\n0,0.5,1200,0\n1,1,0.25,2\n2,3,0,1\n",
        "id,1,2,3\nx,0.5,1200,0\ny,1,0.25,2\nz,3,0,1\n",
        "a,b,c\n1,0.5,1200,0\n2,1,0.25,2\n3,3,0,1\n",
        "n,a,b,c,Total\nx,0.5,1200,0,1200.5\ny,1,0.25,2,3.25\nz,3,0,1,4\nTotal,4.5,1200.25,3,1207.75\n",
        "a\tb\tc\r\nZoë\t0,5\t1\u00a0200\t0\r\nBo\t1\t0,25\t2\r\nCy\t3\t0\t1\r\n".encode("utf-16"),
        "a;b;c\nZoë;0,5;1200;0\nBo;1;0,25;2\nCy;3;0;1\n".encode("cp1252"),
        gzip.compress(b"\xef\xbb\xbf0.5,1200,0\n1,0.25,2\n3,0,1\n", mtime=0),
        BANNER + "array real general\n% by columns\n3 3\n0.5\n1\n3\n1200\n0.25\n0\n0\n2\n1\n",
    ],
)
def test_a_saved_form_gives_the_clean_matrix(read, content):
    assert read(content).dense().tolist() == CLEAN


def test_names_are_kept(read):
    matrix = read('Isle A,"Isle, B"\nlarge finch,0,1\nsmall finch,1,1\n')
    assert (matrix.row_names, matrix.column_names) == (("large finch", "small finch"), ("Isle A", "Isle, B"))


@given(
    st.integers(1, 6), st.integers(1, 6), st.sampled_from(",;\t "), st.booleans(), st.booleans(), st.integers(0, 999)
)
def test_any_layout_reads_back(tmp_path_factory, height, width, separator, header, names, seed):
    values = np.random.default_rng(seed).choice([0, 1, 7, 0.5, 12.25], (height, width))
    rows = [
        [f"{value:g}".replace(".", "," if separator == ";" and width > 1 else ".") for value in row] for row in values
    ]
    if header:
        rows.insert(0, [f"c{column}" for column in range(width)])
    if names:
        rows = [[f"r{number}", *row] for number, row in enumerate(rows)]
    path = tmp_path_factory.getbasetemp() / "layout"
    path.write_text("\n".join(separator.join(row) for row in rows))
    assert load_matrix(path, pytest.fail).dense().tolist() == values.tolist()


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("field", ["pattern", "integer", "real"])
def test_matrix_market(tmp_path, symmetry, field):
    dense = np.array([[1, 0, 1], [0, 0, 1], [1, 1, 0]]) * (1 if field == "pattern" else 3)
    scipy.io.mmwrite(tmp_path / "m.mtx", scipy.sparse.coo_array(dense), field=field, symmetry=symmetry)
    assert load_matrix(tmp_path / "m.mtx", pytest.fail).dense().tolist() == dense.tolist()


def test_matrix_market_without_its_banner_is_read_with_a_warning(read):
    doubts = []
    assert read("2 2 3\n1 1\n2 1\n1 2\n", doubts.append).dense().tolist() == [[1, 1], [1, 0]]
    assert "lacks its banner" in doubts[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1 2 3\n4 5\n6 7 8\n", "line 2: this row has 2 cells"),
        ("1,2,3\n4,,6\n7,8,9\n", "line 2: a number is missing"),
        (",2,0\n4,5,6\n7,8,9\n", "line 1: a number is missing"),
        ("#DIV/0!,2,0\n4,5,6\n7,8,9\n", "line 1: '#DIV/0!' is not a number"),
        ("1 2 3\n4 five 6\n7 8 9\n", "line 2: 'five' is not a number"),
        ("1,234\t2\n3\t4\n", "line 1: in '1,234' the comma may mark decimals or thousands"),
        ('1,"2\n3,4\n', "line 1: a quotation mark is never closed"),
        ("1 1e999\n1 1\n", "line 1: the entry in row 1, column 2 is inf"),
        ("1 1e-999\n1 1\n", "too small for double precision"),
        ("name,degree\nAnn,n/a\nBo,2\nCy,2\n", "line 2: 'n/a' is not a number"),
        ("name,degree\nAnn,\nBo,2\nCy,2\n", "line 2: this row below the header has no numbers"),
        ("a b\nc d\n", "no rows of numbers"),
        (BANNER + "coordinate real general\n2 2 2\n1 1 1\n", "line 2: 2 entries are announced, but there are 1"),
        (BANNER + "coordinate real general\n% note\n2 2 1\n3 1 1\n", "line 4: bad Matrix Market data"),
        (BANNER + "coordinate real general\n2 2 1\n1 1 2x\n", "line 3: '1 1 2x' is no entry"),
        (BANNER + "coordinate complex general\n1 1 1\n1 1 1 1\n", "complex"),
        (BANNER + "array real general\n900000 900000\n1\n", "the limits are"),
        (BANNER + "array real general\n2 2\n1\n", "bad Matrix Market data"),
        (BANNER + "coordinate real general\n", "bad Matrix Market data"),
    ],
)
def test_bad_files_are_refused_by_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("source", [[[1, 2], [3]], [1, 2], [["a"]], [[1j]], [[float("nan")]], None])
def test_bad_objects_are_refused(source):
    with pytest.raises(InputError):
        load_matrix(source, pytest.fail)
