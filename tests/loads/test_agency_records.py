"""The agencies' formats: small files written here as each lays them out, and real ones where at hand."""

import random
import re
from pathlib import Path

import pytest

from loads.errors import LoadError
from loads.records import read_record
from tests.support.records import REAL, needs_real

# Some fill their fields and touch, with a sign or without.
FIRST = [0.5, -123.25, 1234.5, 1000.0, -3.0, 0.0, 2.0, -1.5, 0.25, 4.0, -0.75]
SECOND = [-value / 2 for value in FIRST]
OTHER = [9.0] * len(FIRST)  # velocities and displacements, which must not be read
UNEVEN = [0, 0.004, 0.011, 0.015, 0.02, 0.026, 0.03, 0.035, 99.5, 100.0, 100.005]
PAIRS = [number for pair in zip(UNEVEN, FIRST, strict=True) for number in pair]


def fields(values, across, form):
    rows = (values[at : at + across] for at in range(0, len(values), across))
    return "".join("".join(format(value, form) for value in row) + "\n" for row in rows)


def filled(size, usual, places):
    return [places.get(place, usual) for place in range(1, size + 1)]


CSMIP_NUMBERS = fields(filled(100, 0, {28: 13200}), 16, "5d")
CSMIP_END = "/&  ----------  End of data for channel  1  ----------\n"


def csmip_v2(name, values, old=False):
    text = f"Corrected accelerogram   1-L2-3   Chan  1: {name}     from\nUncorrected Accelerogram Data\n"
    text += (
        f"Chan  1: {name}\n   11 points of instrument- and baseline-corrected accel, veloc and displ data\n"
    )
    text += CSMIP_NUMBERS + fields([-999.0] * 100, 8, "10.5f")
    for kind, unit, block in [
        ("accel", "cm/sec2", values),
        ("veloc", "cm/sec", OTHER),
        ("displ", "cm", OTHER),
    ]:
        ending = f".  (units: {unit.replace('2', '/sec')})" if old else f", in {unit}. (8f10.5)"
        text += f"   11 points of {kind} data equally spaced at  .020 sec{ending}\n" + fields(
            block, 8, "10.5f"
        )
    return (text + CSMIP_END).upper() if old else text + CSMIP_END


def csmip_v1(name, values, film=False):
    text = f"Uncorrected Accelerogram Data    Processed: 01/02/03\nChan  1: {name}\n"
    text += (
        f"No. of Points =     11  Record Length = .2 sec\nUnits of uncor data are sec and g{'/10' * film} .\n"
    )
    text += CSMIP_NUMBERS + fields([0.1] * 50, 8, "10.3f")
    if film:
        cells = [f"{n:7.3f}" if k % 2 == 0 else f"{n:7.2f}" for k, n in enumerate(values)]
        return text + fields(cells, 10, "s") + CSMIP_END
    text += "    11 Accelerogram points at 50 pts/sec in units of g .      Format: (8f9.4)\n"
    return text + fields(values, 8, "9.4f") + CSMIP_END


def cosmos(name, values, what="acceleration", unit="cm/sec2(04)", reals=None, form="10.5f", count=11):
    layout = f"(8{'I' if 'd' in form else form[-1].upper()}{form[:-1]})"
    return (
        f"Corrected {what:15} (Format v01.20 with 13 text lines)\nSta Chan   1: {name} (Rcrdr Chan  1)\n"
        " 100 Integer-header values follow on  10 lines, Format= (10I8)\n"
        + fields([-999] * 100, 10, "8d")
        + " 100 Real-header values follow on  17 lines, Format= (6F13.6)\n"
        + fields(filled(100, -999.0, {34: 0.005, 62: 20.0} if reals is None else reals), 6, "13.6f")
        + '   1 Comment line(s) follow, each starting with a "|":\n| 200 samples/s before decimation\n'
        + f"      {count} {what} pts, approx    0 secs, units={unit},Format={layout}\n"
        + fields(values, 8, form)
        + f"End-of-data for Chan 1 {what}\n"
    )


def smc(values, kind="2 CORRECTED ACCELEROGRAM", rate=50.0):
    return (
        f"{kind}\n*\nABC\n     2003  02  01\n\nstation = Nowhere component=    360\n" + "*\n" * 5
        + fields(filled(48, -32768, {16: 2, 17: len(values)}), 8, "10d")
        + fields(filled(50, 1.7e38, {2: rate}), 5, "15.7E")
        + "| 1 2 3\n|\n"
        + fields([f"{value:11.4E}".replace("E+0", "E+").replace("E-0", "E-") for value in values], 8, "s")
    )  # fmt: skip


def geonet(name, values, raw=None):
    counts = {31: 11, 34: 11} if raw else {31: 44, 34: 11, 35: 11, 36: 11}
    return (
        f"{'Unc' if raw else 'C'}orrected accelerogram 20030201_ABCD GNS Science\nSite ABCD\n\n"
        + f"Raw readings in units of {raw} mm/s/s  at intervals of 0.020 s\n" * bool(raw)
        + f"Component {name}  Accelerometer Axis\n"
        + fields(filled(40, 0, counts), 10, "8d")
        + fields(filled(60, 0.0, {25: 0.005, 26: 0.02}), 10, "8.4f")
        + fields(values, 10, "8.3f")
        + fields(OTHER, 10, "8.2f") * (0 if raw else 2)
    )


def asa(columns, steps="/0.02/0.02", counts="/11/11"):
    rule = "---------+" * 8 + "\n"
    return (
        "ARCHIVO ESTANDAR DE ACELERACION:\nORIENTACION C1-C6 (rumbo;orientacion)  : /V\n"
        f"ORIENTACION C7-C12 (rumbo;orientacion) : /N90E\nINTERVALO DE MUESTREO, C1-C6 (s) : {steps}\n"
        f"ESC. COMPLETA DE SENSORES, C1-C6, (g)  : /2/2\nNUM. TOTAL DE MUESTRAS, C1-C6 : {counts}\n"
        "UNIDADES DE LOS DATOS : Gal (cm/s/s)\nFORMATO DATOS (FORTRAN,10 campos/dato) : 2F10.5\n"
        f"DATOS DE ACELERACION:\n{rule}   CANAL-1   CANAL-2\n         V      N90E\n{rule}"
        + "".join(fields([v for v in row if v is not None], 2, "10.5f") for row in zip(*columns, strict=True))
    )


CWB = (
    "#StationCode: ABC\n#Depth(km): 10.0\n\n#RecordLength(sec): 0.22\n#SampleRate(Hz): 50\n"
    "#AmplitudeUnit:  gal. DCoffset(corr)\n#DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n"
    + "".join(fields([0.02 * j, SECOND[j], FIRST[j], 9], 4, "10.3f") for j in range(11))
)
V2 = csmip_v2("Up", SECOND) + csmip_v2(" 90 Deg", FIRST)
COSMOS = cosmos("Up", SECOND) + cosmos("Up", OTHER, "velocity", "cm/sec(05)") + cosmos("90 Deg", FIRST)
V2A = geonet("Up", SECOND) + geonet("N28W", FIRST)
ASA = asa([SECOND, FIRST])

# The text, the column that holds FIRST, its name, and the unit.
FILES = {
    "csmip-v2": (V2, 2, "90 deg", "cm/s²"),
    "csmip-v2-old": (csmip_v2("Up", SECOND, True) + csmip_v2("0 Deg", FIRST, True), 2, "0", "cm/s²"),
    "csmip-v1": (csmip_v1("H1", FIRST) + csmip_v1("Up", SECOND), 1, "h1", "g"),
    "cosmos": (COSMOS, 2, "90 Deg", "cm/s²"),
    "cosmos-g": (cosmos("Up", FIRST, unit="g      (02)", form="15.6e"), None, "up", "g"),
    "smc": (smc(FIRST), None, "360", "cm/s²"),
    "geonet-v2a": (V2A, 2, "n28w", "mm/s²"),
    "geonet-v1a": (
        geonet("S", [2 * v for v in FIRST], "0.50") + geonet("Up", SECOND, "1.00"),
        1,
        "S",
        "mm/s²",
    ),
    "cwb": (CWB, 3, "N", "gal"),
    "asa": (ASA, 2, "N90E", "gal"),
    "asa-surplus": (ASA + fields([0.0] * 4, 2, "10.5f"), 2, "N90E", "gal"),
}


@pytest.mark.parametrize("ending", ["\n", "   \r\n", "\n\n"])
@pytest.mark.parametrize("kind", FILES)
def test_a_component_by_number_or_name(read, kind, ending):
    text, column, name, unit = FILES[kind]
    for keys in ({"column": column}, {"column": name, "dt": 0.02}):
        record = read(text.replace("\n", ending), **keys)
        assert record.values.tolist() == FIRST
        assert record.times == pytest.approx([0.02 * j for j in range(11)])
        assert (record.dt, record.unit, record.quantity, record.note) == (0.02, unit, "acceleration", None)
    with pytest.raises(LoadError, match=r"declares a step of 0.02 s \(50 Hz\)"):
        read(text, column=column, dt=0.01)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (csmip_v1("Up", PAIRS, film=True), "g/10"),
        (smc(PAIRS, "1 UNCORRECTED ACCELEROGRAM", 1.7e38), "cm/s²"),
        (cosmos("Up", PAIRS, reals={}), "cm/s²"),
    ],
    ids=["csmip", "smc", "cosmos"],
)
def test_a_record_from_film_keeps_its_times(read, text, unit):
    record = read(text)
    assert (record.values.tolist(), record.dt, record.unit) == (FIRST, None, unit)
    assert record.times == pytest.approx(UNEVEN, rel=1e-4)


def test_raw_counts_become_g_and_lose_their_offset(read):
    counts = [-2000000 + 1000 * k for k in (0, 1, -1, 5, -5, 0, 0, 0, 0, 0, 0)]
    reals = {22: 2.5, 42: 1.25, 47: 2.0, 62: 20.0}  # µV a count, V a g, and the gain
    record = read(cosmos("Up", counts, "raw accel.", "counts (50)", reals, "8d"))
    assert record.unit == "g" and record.values[:5] == pytest.approx([0, 1e-3, -1e-3, 5e-3, -5e-3])


def test_cosmos_takes_the_step_that_fits_its_length(read):
    for reals in ({62: 500.0}, {62: 0.5}, {34: 0.5}):
        assert read(cosmos("Up", FIRST, reals=reals).replace("approx    0", "approx    5")).dt == 0.5


def test_asa_channels_have_their_own_steps_and_counts(read):
    text = asa([FIRST, SECOND[:9] + [None] * 2], "/0.02/0.01", "/11/9")
    first, second = read(text, column=1), read(text, column=2)
    assert (first.dt, first.values.tolist(), second.dt, second.values.tolist()) == (
        0.02,
        FIRST,
        0.01,
        SECOND[:9],
    )


def test_other_motions_are_called_what_they_are(read):
    found = [read(smc(FIRST, "3 VELOCITY")), read(cosmos("Up", FIRST, "displacement", "cm (06)"))]
    assert [(own.unit, own.quantity) for own in found] == [("cm/s", "velocity"), ("cm", "displacement")]


@pytest.mark.parametrize("kind", FILES)
def test_a_file_cut_anywhere_is_refused_or_whole(read, kind):
    text, column, *_ = FILES[kind]
    for end in range(len(text) - 1, 0, -7):
        try:
            values = read(text[:end], column=column).values.tolist()
        except LoadError:
            continue
        assert values == FIRST or (kind, values) == ("cwb", FIRST[:-1])


@pytest.mark.filterwarnings("error")
def test_damage_gives_only_load_errors(read):
    rng = random.Random(0)
    bits = [*"\n\n\t ,;|#.-+eD019()=:/", "nan", "1e99", "9" * 400, ""]
    refused = 0
    for _ in range(1500):
        text, column, *_ = rng.choice(list(FILES.values()))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(bits) + text[at + rng.choice([0, 0, 1, 5, 40, 1000]) :]
        try:
            assert abs(read(text, column=column).laplace(1 + 1j)) < float("inf")
        except LoadError as error:
            assert "record.xyz" in str(error) and len(str(error)) < 700
            refused += 1
    assert 100 < refused < 1400


# Each line that is not a full row of samples is marked as a remark, as if it were a slip.
MARKED = re.sub(r"(?m)^(?!(?:[-0-9 ]{4}\.[0-9]{5}){8}$)", "# ", csmip_v2("Up", SECOND))


@pytest.mark.parametrize(
    ("text", "keys", "key", "words"),
    [
        (V2, {}, "column", r"2 components. Add column, one of 1 \('Up'\), 2 \('90 Deg'\)"),
        (V2, {"column": 3}, "column", "no such component"),
        (V2, {"column": 0}, "column", "no such component"),
        (V2 + V2, {"column": "up"}, "column", "several components"),
        (CWB, {"column": 1}, "column", "holds the times"),
        (
            V2.replace("11 points of accel", "12 points of accel"),
            {"column": 1},
            "file",
            "12 samples, but holds 11",
        ),
        (V2.replace("61.62500", "6x.62500"), {"column": 1}, "file", "line 26: '6x.62500' is not a number"),
        (V2A.replace("   0.375\n", "", 1), {"column": 1}, "file", "declares 11 samples, but holds 10"),
        (ASA + fields([0.0] * 20, 2, "10.5f"), {"column": 1}, "file", "Something was added"),
        (V2.replace("points of accel", "pts of accel", 1), {"column": 1}, "file", "lacks a heading"),
        (V2A.replace("Corrected", "Corected", 1), {"column": 1}, "file", "lacks a heading"),
        (COSMOS.replace("(Format v", "(Frmat v", 1), {"column": 1}, "file", "lacks a heading"),
        (MARKED, {"dt": 0.02}, "file", "starts another series"),
        (smc(FIRST, "5 RESPONSE SPECTRA"), {}, "file", "SMC file holds '5 RESPONSE SPECTRA'"),
        (cosmos("Up", FIRST, "response spectra"), {}, "file", "not a history"),
        (cosmos("Up", FIRST, unit="counts (50)"), {}, "file", "raw counts"),
        ("Response and Fourier amplitude spectra\n" + V2, {}, "file", "CSMIP volume 3"),
    ],
    ids=lambda value: ascii(value)[1:25],
)
def test_refusals(read, text, keys, key, words):
    with pytest.raises(LoadError, match=words) as caught:
        read(text, **keys)
    assert caught.value.key == key


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"000001D ABC  00HNZXX\x07\xd3\x00\x20" + bytes(400), "miniSEED"),
        (bytes(304) + b"\6\0\0\0" + bytes(132) + b"ABC     -12345  " + bytes(200), "binary SAC"),
        (b"\x89HDF\r\n\x1a\n" + bytes(50), "HDF5"),
        (b"MATLAB 5.0 MAT-file" + bytes(200), "MATLAB"),
        (
            b"      0.01 -12345.0 -12345.0\n    -12345    -12345    -12345\nABC\n1.0 2.0\n",
            "SAC's alphanumeric",
        ),
        (b"* VOL1DS FILE:  1234/01\nInst Type = SSA-2\n0 0 0\n", "BHRC"),
        (b"FILE     1 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:\n0 0 0\n", "USC"),
        (b'<?xml version="1.0"?>\n<data>\n1\n2\n', "XML"),
    ],
    ids=lambda value: ascii(value)[1:15],
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, name):
    Path(tmp_path, "record").write_bytes(content)
    with pytest.raises(LoadError, match=f"{name}.* cannot be read. Export one component"):
        read_record(tmp_path / "record", dt=0.01)


@needs_real
@pytest.mark.parametrize(
    ("name", "counts", "dt", "peaks", "unit"),
    [
        ("ce36456p_CE36456.V2", [3251, 3250, 3250], 0.02, {1: -267.957, "up": -94.805, 3: -256.231}, "cm/s²"),
        ("0111a.smc", [6001], 0.005, {None: 104.4}, "cm/s²"),
        ("Cosmos12TimeSeriesTest.v1", [7000], 0.01, {None: -161.962}, "cm/s²"),
        ("20180212_211557_WPWS_20.V2A", [5800] * 3, 0.02, {1: -41.6, "S74E": -194.0, 3: -27.3}, "mm/s²"),
        ("1-EAS.dat", [6000] * 3, 0.02, {2: -0.837, "N": -2.273, 4: 1.017}, "gal"),
        ("ACAC8903.101", [2455] * 3, 0.01, {1: -5.28, "N90E": 11.90, 3: 7.98}, "gal"),
    ],
    ids=lambda value: ascii(value)[1:15],
)
def test_real_files_agree_with_their_headers(name, counts, dt, peaks, unit):
    for count, (column, peak) in zip(counts, peaks.items(), strict=True):
        record = read_record(REAL / name, column=column)
        assert (record.count, record.dt, record.unit, record.note) == (count, dt, unit, None)
        assert record.peak == pytest.approx(peak, rel=1e-4)
