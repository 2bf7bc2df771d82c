"""Case files as people type and save them."""

import random
import subprocess
import sys

import pytest

from tests.support.model_cases import CASES, refusal
from transient.case import parse_case, read_case
from transient.errors import CaseError
from transient.model import limits

TEXT = (CASES / "parabolic-step.toml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_line_ends_and_spellings(tmp_path, encoding):
    clean = TEXT.replace('"arch', '"Bögen süd')
    path = tmp_path / "pont à arc.toml"
    path.write_bytes(clean.replace('"pinned"', '"Pinned"').replace("\n", "\r\n").encode(encoding))
    assert read_case(path) == parse_case(clean)


def test_an_accent_is_the_same_however_it_is_composed():
    case = parse_case(TEXT.replace('"arch"', '"voûte"').replace('"arch:', '"vou\u0302te:'))
    assert case.layout.locate("voûte:end") == (0, 1)


@pytest.mark.parametrize(
    "spelt",
    [
        '"relevé 1/new.csv"',
        r'"relevé 1\new.csv"',
        r'"relevé 1\\new.csv"',
        r"'relevé 1\new.csv'",
        r'"relev\u00e9 1/new.csv"',
    ],
)
def test_paths_are_relative_to_the_case(tmp_path, spelt):
    (tmp_path / "relevé 1").mkdir()
    (tmp_path / "relevé 1" / "new.csv").write_text("x;y\n0;0\n100;50,5\n200;0\n")
    (tmp_path / "arch.toml").write_text(
        TEXT.replace('"parabola", span = 200, rise = 50', f'"points", file = {spelt}'), "utf-8"
    )
    assert read_case(tmp_path / "arch.toml").members[0].axis.y == (0, 50.5, 0)


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("nu = 0.3", "nu = 0,3", "decimal comma"),
        ("rise = 50", "rise = 50,5", "decimal comma"),
        ('"arch:end"', "“arch:end”", "curly quotes"),
        ('"arch:end"', '"arch:end”', "curly quotes"),
        ("fy = -1", "fy = −1", "dash"),
        ("nu = 0.3", "nu =\u00a00.3", "non-breaking"),
        ("nu = 0.3", "nu = .3", "digit on each side"),
        ("E = 2.1e6", "E = 2.1*10^6", "arithmetic"),
        ("E = 2.1e6", "E = 210 GPa", "unit"),
        ('name = "crown"', "name = crown", "without its"),
        ("nu = 0.3", "E = 1", "repeats"),
        ("nu = 0.3", "nu: 0.3", "key = value"),
        ("rise = 50 }", "rise = 50,", "one line"),
    ],
)
def test_a_slip_gets_its_line_and_cause(old, new, words):
    line = TEXT[: TEXT.index(old)].count("\n") + 1
    message = refusal(parse_case, TEXT.replace(old, new), "arch.toml")
    assert message.startswith(f"arch.toml: line {line} ") and words in message and "\n" not in message


def test_several_slips_are_listed_at_once():
    lines = refusal(parse_case, TEXT.replace("0.3", "0,3").replace('"pinned"', "“pinned”")).splitlines()
    assert [line.split()[1] for line in lines] == ["7", "18", "22"]


@pytest.mark.parametrize(
    "text, words",
    [
        ("#" * (limits.FILE_BYTES + 1), "limit is 4,000,000"),
        ("[[member]]\n" * (limits.MEMBERS + 1), "limit is 5,000"),
        ("a = " + "[" * 100_000, "nested"),
        ("a." * 100_000 + "a = 1", "dotted parts"),
        ("a = " + "9" * 100_000, "digits"),
        ("a = [" + "1," * limits.FILE_ITEMS + "]", "limit is 300,000"),
        ("", "member is missing"),
        ("[[load]]\n" * 1000, "Stopped after 100 mistakes"),
    ],
    ids=range(8),
)
def test_files_past_a_limit(tmp_path, text, words):
    (tmp_path / "big.toml").write_text(text)
    message = refusal(read_case, tmp_path / "big.toml")
    assert "big.toml" in message and words in message


def test_what_is_not_a_case_file(tmp_path):
    assert "no such file" in refusal(read_case, tmp_path / "absent.toml")
    assert "folder" in refusal(read_case, tmp_path)
    (tmp_path / "binary.toml").write_bytes(bytes(range(256)))
    assert "binary.toml" in refusal(read_case, tmp_path / "binary.toml")


@pytest.mark.filterwarnings("error")
def test_fuzzed_text_is_read_or_refused(trials=1500, seed=3):
    rng = random.Random(seed)
    texts = [path.read_text() for path in sorted(CASES.glob("*.toml"))]
    pieces = [
        *"\"'[]{}=,.#\\\n\r\0 -09e:“",
        '"""',
        "inf",
        "1979-05-27",
        "07:32:00",
        "e99",
        "[[member]]\n",
        "",
    ]
    accepted = 0
    for _ in range(trials):
        text = rng.choice(texts)
        for _ in range(rng.choice([1, 1, 3])):
            cut = rng.randrange(len(text))
            text = text[:cut] + rng.choice(pieces) + text[cut + rng.choice([0, 1, 3, 30]) :]
        try:
            accepted += parse_case(text).layout.total_mass > 0
        except CaseError as error:
            assert all(line.isprintable() for line in str(error).split("\n"))
    assert accepted > 50


def test_reading_imports_nothing_slow():
    script = (
        "import sys, transient.case as c; c.read_case(sys.argv[1]).warnings;"
        "print(*{'scipy', 'numba', 'matplotlib', 'mpmath'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, str(CASES / "preloaded-ellipse.toml")]
    assert (
        subprocess.run(command, cwd=CASES.parents[1], capture_output=True, check=True).stdout.strip() == b""
    )
