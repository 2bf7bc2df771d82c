"""Tables as people save them give the clean result, or a message with the line and the cause."""

import pytest

from loads.errors import LoadError
from loads.tables import MAX_NUMBERS, read_columns
from loads.tables.labels import read_points
from loads.text import MAX_BYTES, read_text

CLEAN = "time,acc (g)\n0,0.5\n0.02,-0.001\n0.04,2\n"
VALUES = [[0, 0.5], [0.02, -0.001], [0.04, 2]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_columns(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        GERMAN,
        GERMAN.replace(";", "\t"),
        GERMAN.replace(";", " "),
        "sep=;\nTest 3 of 2024;\n;\n" + GERMAN + ";\n;\n",
        "".join(f";{line};;\n" for line in GERMAN.splitlines()),
        "".join('"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "    "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("-0.001", "-1.0D-3"),
        CLEAN.replace("-0.001", "\u22121e\u221203"),
        CLEAN.replace("(g)", "（g）"),
        CLEAN.replace("0.5", "+.5  # first"),
        CLEAN.rstrip(),
        "# " + CLEAN + "% done\n",
        "El Centro, 1940\n2024-05-01\n\n" + CLEAN + "*** End of data ***\n",
        CLEAN.replace("acc (g)", "acc\n-,g"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        ("Brücke\n" + CLEAN).encode("cp1252"),
    ],
    ids=lambda value: ascii(value)[1:25],
)
def test_same_as_clean(read, content):
    table = read(content)
    assert table.values.tolist() == VALUES
    assert table.names == ("time", "acc (g)")


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("0,5\n-0,25\n1\n", [[0.5], [-0.25], [1]]),
        ("0,0\n10,4\n20,0\n", [[0, 0], [10, 4], [20, 0]]),
        (" 1.0E-05-2.0E-05\n-3.0E+00-4.5\n", [[1e-5, -2e-5], [-3, -4.5]]),
    ],
    ids=lambda value: ascii(value)[1:25],
)
def test_without_a_header(read, content, values):
    table = read(content)
    assert (table.values.tolist(), table.names) == (values, ())


def test_text_is_kept(read):
    table = read("# E0 = 1739 MPa\nA title\nweight,time\n0.1,1\n# a remark\n0.2,10\n")
    assert table.comments == ("E0 = 1739 MPa", "A title", "a remark")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("-0.001", "abc"), "line 3: 'abc' is not a number"),
        (CLEAN.replace("-0.001", "nan"), "line 3: 'nan'"),
        (CLEAN.replace("-0.001", "1_0"), "line 3: '1_0'"),
        (CLEAN.replace("-0.001", "1e999"), "line 3: .* too large"),
        (CLEAN.replace("-0.001", ""), "line 3: it has 1 number"),
        (CLEAN.replace("0.02", ""), "line 3: a cell is empty"),
        (CLEAN.replace("0.02", "#N/A"), "line 3: '#N/A'"),
        (CLEAN.replace("0.5", "O.5"), "line 2: .* neither"),
        (CLEAN.replace("0.5", "0.5,start,of,test"), "line 2: .* neither"),
        (CLEAN + "Total,2.499\n", "line 5: 'Total'"),
        (CLEAN + CLEAN, "line 5: 'time'"),
        ("NaN\n1.0\n2.0\n", "line 1: .* neither"),
        ("0.5x\n1.0\n2.0\n", "line 1: .* neither"),
        ("1.0\n2.0\n*******\n", "line 3"),
        ("0;1.5\n1;2,5\n", "line 2: .* one decimal mark"),
        ("0;1\n1;1.234,5\n", "line 2: .* thousands"),
        ("0\t1\n1\t1\xa0234,5\n", "line 2: .* thousands"),
        ("0\t1,250\n1\t2,500\n", "line 1: .* thousands"),
        ("0,00,0,5\n0,02,1,5\n", "line 1: .* commas both"),
        ("2024-05-01,1.5\n2024-05-02,2.5\n", "line 1: .* date"),
        ("0,0.5,ok\n1,0.7,ok\n", "columns of text"),
        ("", "no row of numbers"),
        (b"PK\x03\x04", "spreadsheet"),
        (b"1 2\n\x00\x01\x02 and more bytes", "not a text file"),
    ],
    ids=lambda value: ascii(value)[1:25],
)
def test_refused_with_the_cause(read, content, message):
    with pytest.raises(LoadError, match=f"table.txt.*{message}"):
        read(content)


@pytest.mark.parametrize("row", ["1 -2 3 4\n", "1,2,3,4\n", "1,5;2,5;3,5;1e-3\n"])
def test_too_many_numbers(read, row):
    with pytest.raises(LoadError, match="about 2,[34]..,... numbers"):
        read(row * int(0.3 * MAX_NUMBERS))


def test_what_is_not_a_small_text_file(tmp_path):
    with open(tmp_path / "large", "wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    for name, words in [("large", "limit"), ("missing", "does not exist"), (".", "folder"), ("a\0", "name")]:
        with pytest.raises(LoadError, match=words):
            read_text(tmp_path / name)


POINTS = [("P1", 0, 0), ("P2", 10, 6.5), ("left crown", 20, 8), ("4", 30, 6.5), ("P5", 40, 0)]


def survey(row, head=""):
    return head + "".join(row.format(*point, k + 101) + "\n" for k, point in enumerate(POINTS))


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (survey("{0},{1},{2}", "point,x,y\n"), ("x", "y")),
        (survey("{0},{1},{2}"), ()),
        (survey("{0} {1} {2}", "Survey of the arch\n# name y (m) x (m)\n"), ("y (m)", "x (m)")),
        (survey('"{0}"\t{1}\t{2}', "x\ty\n"), ("x", "y")),
        (survey("{0};{1};{2}", "Punkt;x;y\n").replace(".", ","), ("x", "y")),
        (survey("{1},{2},{0}", "x,y,remark\n").replace("P5", ""), ("x", "y")),
        (survey("{3},{1},{2}", "Point No.,x,y\n"), ("x", "y")),
        (survey("{3},{1},{2}", ",x,y\n"), ("x", "y")),
        (survey("{3},{1},{2},{0}", "id,x,y,description\n"), ("x", "y")),
    ],
    ids=lambda value: ascii(value)[1:25],
)
def test_a_survey_s_labels_are_skipped(tmp_path, content, names):
    (tmp_path / "survey").write_text(content)
    table = read_points(tmp_path / "survey")
    assert (table.values.tolist(), table.names) == ([list(point[1:]) for point in POINTS], names)


@pytest.mark.parametrize("slip", ["P1,O,0", "P1,0,", "P2,1O,6.5", "P5,40,"])
def test_a_named_point_with_a_slip_is_not_dropped(tmp_path, slip):
    lines = [slip if line[:2] == slip[:2] else line for line in survey("{0},{1},{2}").splitlines()]
    (tmp_path / "survey").write_text("\n".join(["point,x,y", *lines]))
    with pytest.raises(LoadError, match=f"line {int(slip[1]) + 1}: '{slip}'"):
        read_points(tmp_path / "survey")


@pytest.mark.parametrize("head", ["", "x,y,z\n"])
def test_a_third_coordinate_is_no_label(tmp_path, head):
    (tmp_path / "survey").write_text(survey("{3},{1},{2}", head))
    assert read_points(tmp_path / "survey").width == 3


def test_a_total_is_no_point(tmp_path):
    (tmp_path / "survey").write_text(survey("{0},{1},{2}") + "Total,100,21\n")
    with pytest.raises(LoadError, match="line 6: .* no point"):
        read_points(tmp_path / "survey")
