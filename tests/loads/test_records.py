"""Records in each format: small ones written here, and real ones where they are at hand."""

import pickle
import random

import pytest

from loads import records
from loads.errors import LoadError
from loads.records import read_record
from loads.records.header import Header
from loads.tables import read_columns
from tests.support.records import REAL, needs_real

SAMPLES = [0.01, -0.02, 0.03, -0.45, 0.05, 0.06, -0.07]
BLOCK = """\
   .1000000E-01  -.2000000E-01   .3000000E-01  -.4500000E+00   .5000000E-01
   .6000000E-01  -.7000000E-01
"""
COLUMN = "".join(f"{value}\n" for value in SAMPLES)
PAIRS = "".join(f"{0.02 * j:.2f} {value}\n" for j, value in enumerate(SAMPLES))
THREE = "".join(f"{0.02 * j:.2f},9.5,{value}\n" for j, value in enumerate(SAMPLES))
TITLE = "PEER NGA STRONG MOTION DATABASE RECORD\nNowhere-01, 1/2/2003, Array #4, 90\n"
PEER = TITLE + "ACCELERATION TIME SERIES IN UNITS OF G\nNPTS=      7, DT=   .0200 SEC,\n" + BLOCK
OLD_PEER = (
    TITLE + "ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz\n7  0.0200  NPTS, DT\n" + BLOCK
)
RETYPED = (
    f"2003\n7 points, 0.02 sec apart\nThe units are (g)\nnpts = 7\ndt = 0,02 s\n{BLOCK}*** End Data ***\n\n"
)
ITACA = """\
Station Code / Name           : 1 / Nowhere
Filter Cut-off Frequency (Hz) : 0.050 - 25.000
Time Increment (s)            : 0.02
Number of Data                : 7
PGA (m/s/s)                   : 4.5000000E-01
Accelaration time series in m/s/s
 1.0000000E-02-2.0000000E-02 3.0000000E-02-4.5000000E-01 5.0000000E-02
 6.0000000E-02-7.0000000E-02
"""
ESM = f"""\
EVENT_NAME: NOWHERE
EVENT_DATE_YYYYMMDD: 20030201
STATION_ELEVATION_M:
SAMPLING_INTERVAL_S: 0.020000
NDATA: 7
DURATION_S: 0.14
UNITS: cm/s^2
PGA_CM/S^2: -0.45
HEADER_FORMAT: DYNA 1.2
DATA_TYPE: ACCELERATION
USER5:
{COLUMN}"""
KNET = """\
Origin Time       2003/02/01 00:00:00
Station Height(m) 34
Sampling Freq(Hz) 5Hz
Duration Time(s)  2
Dir.              E-W
Scale Factor      2000(gal)/8000
Max. Acc. (gal)   2.000
Last Correction   2003/02/01 00:00:00
Memo.
    -100      -96     -104      -92     -104     -104     -100     -100
    -100     -100
"""


@pytest.mark.parametrize(
    ("text", "keys", "unit", "quantity"),
    [
        (PEER, {}, "g", "acceleration"),
        (PEER, {"dt": 0.02, "column": 1}, "g", "acceleration"),
        (PEER.rstrip(), {}, "g", "acceleration"),
        (OLD_PEER, {}, "g", "acceleration"),
        (RETYPED, {}, "g", "acceleration"),
        (PEER.replace(BLOCK, PAIRS), {}, "g", "acceleration"),
        (PEER.replace("ACCELERATION", "VELOCITY").replace("OF G", "OF CM/SEC"), {}, "cm/s", "velocity"),
        (PEER.replace("ACCELERATION", "DISPLACEMENT").replace("OF G", "OF CM"), {}, "cm", "displacement"),
        (ITACA, {}, "m/s²", "acceleration"),
        (
            ITACA.replace("Accelaration", "Velocity").replace("PGA", "PGV").replace("/s/s", "/s"),
            {},
            "m/s",
            "velocity",
        ),
        (ESM, {}, "cm/s²", "acceleration"),
        (ESM.replace("cm/s^2", "cm").replace("ACCELERATION", "DISPLACEMENT"), {}, "cm", "displacement"),
        (BLOCK, {"dt": 0.02}, None, None),
        (COLUMN, {"dt": 0.02}, None, None),
        (" ".join(COLUMN.split()), {"dt": 0.02}, None, None),
        (COLUMN.replace(".", ","), {"dt": 0.02}, None, None),
        ("# dt = 20 ms\n# units: g\n" + COLUMN, {}, "g", "acceleration"),
        ("force [kN]\n" + COLUMN, {"dt": 0.02}, "kN", None),
        (PAIRS, {}, None, None),
        (PAIRS, {"dt": 0.02}, None, None),
        ("Time (s) Velocity\n" + PAIRS, {}, None, "velocity"),
        ("t acc_in\n" + PAIRS, {}, None, "acceleration"),
        ("t acc_g\n" + PAIRS, {}, "g", "acceleration"),
        (
            "a (m/s2),t [ms]\n" + "".join(f"{v},{20 * j}\n" for j, v in enumerate(SAMPLES)),
            {},
            "m/s²",
            "acceleration",
        ),
        (",time,a\n" + "".join(f"{j},{0.02 * j},{v}\n" for j, v in enumerate(SAMPLES)), {}, None, None),
        ("sample,a\n" + "".join(f"{j},{v}\n" for j, v in enumerate(SAMPLES)), {"dt": 0.02}, None, None),
        (THREE, {"column": 3}, None, None),
        ("time,EW (g),NS (gal)\n" + THREE, {"column": "ns"}, "gal", "acceleration"),
        ("# time,acc (g),force\n" + THREE, {"column": "force"}, None, None),
        ("time,T,force\n" + THREE, {"column": "force"}, None, None),
        ("".join(f"{-v} {v}\n" for v in SAMPLES), {"dt": 0.02, "column": 2}, None, None),
    ],
    ids=lambda value: ascii(value)[1:25],
)
def test_formats(read, text, keys, unit, quantity):
    record = read(text, **keys)
    assert record.values.tolist() == SAMPLES
    assert record.times == pytest.approx([0.02 * j for j in range(7)])
    assert (record.count, record.dt, record.peak, record.unit, record.quantity) == (
        7,
        0.02,
        -0.45,
        unit,
        quantity,
    )
    assert record.peak_time == pytest.approx(0.06)


def test_knet_counts_are_scaled_and_lose_their_offset(read):
    record = read(KNET)
    assert record.values.tolist() == [0, 1, -1, 2, -1, -1, 0, 0, 0, 0]
    assert (record.dt, record.unit) == (0.2, "gal")


def test_a_format_is_one_function_of_the_top_lines(read, monkeypatch):
    def agency(top):
        if found := top.field("AGENCY RATE"):
            return Header(lines=2, dt=1 / top.positive(found[0], "the rate", found[1]), unit="gal")

    monkeypatch.setattr(records, "FORMATS", (agency, *records.FORMATS))
    record = read("AGENCY RATE 50\n1 2 3\n" + COLUMN)
    assert (record.values.tolist(), record.dt, record.unit) == (SAMPLES, 0.02, "gal")
    assert read(PEER).unit == "g"


def test_the_times_of_a_file_are_kept(read):
    record = read("0.5 1\n0.75 2\n0.75 3\n2 0\n", delay=1.0)
    assert (record.times.tolist(), record.dt, record.start) == ([0.5, 0.75, 0.75, 2], None, 1.5)


def test_rounded_times_agree_with_their_step(read):
    assert read("".join(f"{j / 128:.3f} 1\n" for j in range(200)), dt=1 / 128).dt == 1 / 128


def test_a_record_travels_without_its_file(read, tmp_path):
    data = pickle.dumps(read(PEER))
    (tmp_path / "record.xyz").unlink()
    record = pickle.loads(data)
    assert (record.values.tolist(), record.unit, record.dt) == (SAMPLES, "g", 0.02)


@pytest.mark.parametrize(
    ("text", "keys", "key", "words"),
    [
        (PEER.replace("  7,", "  8,"), {}, "file", "declares 8 samples, but holds 7. It is cut short"),
        (PEER + " 0.0\n", {}, "file", "declares 7 samples, but holds 8"),
        (PEER[:-2], {}, "file", "line 6: the last number is cut short"),
        (PEER.replace(BLOCK, PAIRS).replace("  7,", " 14,"), {}, "file", "declares 14 samples, but holds 7"),
        (ESM.removesuffix("-0.07\n"), {}, "file", "cut short"),
        (KNET.removesuffix("     -100\n"), {}, "file", "cut short"),
        (KNET.replace("(gal)/", "/"), {}, "file", "line 6: the scale factor"),
        (PEER.replace(".0200", "0"), {}, "file", "line 4: the time step"),
        (ESM.replace("ACCELERATION", "ACCELERATION RESPONSE SPECTRUM"), {}, "file", "not a history"),
        (PEER, {"dt": 0.01}, "dt", "declares a step of 0.02"),
        (PEER, {"column": 2}, "column", "one series"),
        (PAIRS, {"dt": 0.01}, "dt", "line 2: the time is 0.02"),
        (PAIRS, {"dt": 0}, "dt", "positive"),
        (PAIRS.replace("0.08", "0.03"), {"dt": 0.02}, "file", "line 5: the time goes back"),
        (PAIRS + "0.14\n", {"dt": 0.02}, "file", "line 8: it has 1 number"),
        ("-1 0\n0 1\n1 0\n", {}, "file", "line 1: .* at rest"),
        ("t (weeks) a\n" + PAIRS, {}, "file", "weeks"),
        (COLUMN, {}, "dt", "Add dt"),
        ("1 2 3\n-1 2 3\n0 1\n", {}, "dt", "Add dt"),
        ("12\n" + "0.5\n" * 12, {"dt": 0.02}, "file", "may be a count"),
        ("1,5\n2,25\n1,75\n", {"dt": 0.02}, "file", "decimal mark"),
        (THREE, {"dt": 0.02}, "column", "2 columns of values"),
        ("x y\n1 2\n-1 3\n0 1\n", {"dt": 0.02}, "column", "one of 'x', 'y'"),
        (THREE, {"column": 1}, "column", "holds the times"),
        (THREE, {"column": 0}, "column", "from 1 to 3"),
        (THREE, {"column": 2.5}, "column", "whole number"),
        ("t,a,a\n" + THREE, {"column": "a"}, "column", "several columns"),
        ("0.5\n", {"dt": 0.02}, "file", "one sample"),
        ("0 0.5\n", {"column": 2}, "file", "one sample"),
        (PAIRS, {"delay": -1}, "delay", "zero or positive"),
    ],
    ids=lambda value: ascii(value)[1:25],
)
def test_refusals(read, text, keys, key, words):
    with pytest.raises(LoadError, match=words) as caught:
        read(text, **keys)
    assert caught.value.key == key


@pytest.mark.filterwarnings("error")
def test_damaged_files_give_only_load_errors(tmp_path):
    rng = random.Random(0)
    texts = [
        PEER,
        OLD_PEER,
        RETYPED,
        ITACA,
        ESM,
        KNET,
        PAIRS,
        BLOCK,
        COLUMN,
        "t (s),a (g),b\n" + THREE,
        "11,1\n2,3",
    ]
    bits = [
        *"\n\n\t ,;|\"'#%.-+eD019()=:/\0\r²−٣\x1c\x85",
        "nan",
        "1e99",
        "1e-320",
        "9" * 400,
        "NPTS=",
        "DT=",
        "time",
    ]
    path, read = tmp_path / "damaged", 0
    for _ in range(2500):
        text = rng.choice(texts)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice([*bits, ""]) + text[at + rng.choice([0, 0, 1, 5, 40, 1000]) :]
        path.write_bytes(
            text.encode(rng.choice(["utf-8", "utf-8", "utf-16"]))[: rng.choice([None, None, -1])]
        )
        try:
            record = read_record(path, rng.choice([None, 0.02]), rng.choice([None, None, 1, 2, "a"]))
        except LoadError as error:
            assert str(path) in str(error) and len(str(error)) < 700
        else:
            read += 1
            assert abs(record.laplace(1 + 1j)) < float("inf")
    assert read > 100


@needs_real
@pytest.mark.parametrize(
    ("name", "count", "dt", "peak", "peak_time", "first", "unit"),
    [
        ("RSN6_IMPVALL.I_I-ELC180-hor1.AT2", 5372, 0.01, -0.2807955, 2.18, 9.984852e-4, "g"),
        ("NIS090.AT2", 4096, 0.01, -0.502749, 7.09, 2.33833e-7, "g"),
        ("elCentro.at2", 1559, 0.02, -0.31882, 2.02, 0.0063, "g"),
        ("elcentro_chopra.csv", 1560, 0.02, -0.31882, 2.04, 0, "g"),
        ("elcentro_two_column.dat", 1560, 0.02, -0.31882, 2.02, 0.0063, None),
        ("BM68elc.acc", 4000, 0.01, 0.056658, 15.04, -1.368849e-3, None),
        ("16882_H1.cor.acc", 9400, 0.005, -7.7132247e-3, 12.045, 1.2448884e-4, "m/s²"),
        ("AKT013_EW.knet", 5900, 0.01, 4.383276, 22.46, -0.047018, "gal"),
    ],
    ids=lambda value: ascii(value)[1:25],
)
def test_real_records(tmp_path, name, count, dt, peak, peak_time, first, unit):
    path = tmp_path / "renamed.csv"
    path.write_bytes((REAL / name).read_bytes())
    record = read_record(path, dt=dt if name.startswith("BM68") else None)
    assert (record.count, record.dt, record.unit) == (count, dt, unit)
    found = record.peak, record.peak_time, record.times[-1], record.values[0]
    assert found == pytest.approx((peak, peak_time, (count - 1) * dt, first), rel=1e-5)


@needs_real
def test_real_prony_table():
    table = read_columns(REAL / "prony_terms_KPf_MD.csv")
    assert (table.values.shape, table.names) == ((31, 2), ("rel_mod", "rel_time"))
    assert table.values[:, 0].sum() == pytest.approx(0.95357921)
    assert "E0 = 1739.03 MPa" in table.comments
