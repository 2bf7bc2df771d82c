"""What a plain table says of itself in words is never lost: its unit, its rate, its clock, or what it is."""

import pytest

from loads.errors import LoadError

VALUES = [0.0, 80.0, -120.0, 40.0, 0.0]
COLUMN = "".join(f"{value}\n" for value in VALUES)
THREE = "".join(f"{value} {-value / 2} 7.5\n" for value in VALUES)


def timed(step=0.05, start=0, form="{:.2f}", more=""):
    return "".join(f"{form.format(start + step * j)},{value}{more}\n" for j, value in enumerate(VALUES))


@pytest.mark.parametrize(
    ("remark", "unit"),
    [
        ("#Made-up record\n#AmplitudeUnit: gal", "gal"),
        ("# UNIT = gal(cm/s/s), offset removed", "gal"),
        ("# Y_Unit_Label,g", "g"),
        ("# Unit of acceleration: cm/sec^2", "cm/s²"),
        ("# Units are seconds and g/10", "g/10"),
        ("# Einheit: m/s²", "m/s²"),
        ("# Unidades de los datos : Gal", "gal"),
        ("# units = m s-2", "m/s²"),
        ("# Acceleration: mm/s2", "mm/s²"),
        ("Units are gal", "gal"),
        ("# Data unit: counts", "counts"),
        ("# units: kN", "kN"),
        ("# All values in gal (cm/s2) as recorded", "gal"),
        ("# PGA (g): 0.12\n# The samples are given in cm/s2", "cm/s²"),
        ("# PGA (g): 0.12\n# PGA (cm/s2): 120", "cm/s² or g"),
        ("# Station height (m): 34\n# Unit: Etna 2", None),
    ],
)
def test_a_unit_in_a_remark_holds_for_every_layout(read, remark, unit):
    found = [
        read(f"{remark}\n{COLUMN}", dt=0.05),
        read(f"{remark}\n{timed()}"),
        read(f"{remark}\n{THREE}", dt=0.05, column=1),
        read(f"{remark}\nNS EW UD\n{THREE}", dt=0.05, column="NS"),
    ]
    assert [(record.unit, record.values.tolist()) for record in found] == [(unit, VALUES)] * 4


@pytest.mark.parametrize(
    ("head", "units"),
    [
        ("PGA (gal) : (N-S) 120.0 (E-W) 60.0 (U-D) 30.0\n N-S E-W U-D", ["gal"] * 3),
        ("PGA (gal): NS 120, EW 60, UD 30\nNS EW UD", ["gal"] * 3),
        ("# top in g, base in gal\ntop base force", ["g", "gal", None]),
        ("# top in g\ntop base force", ["g", None, None]),
        ("NS EW UD\ngal gal g", ["gal", "gal", "g"]),
        ("g gal force", ["g", "gal", None]),
        ("a(g)_top\tacc_ms2\tm", ["g", "m/s²", None]),
    ],
)
def test_each_column_has_its_own_unit(read, head, units):
    text = f"NUMBER OF DATA : 5\nSAMPLING INTERVAL (sec) : 0.05\n{head}\n{THREE}"
    assert [read(text, column=column).unit for column in (1, 2, 3)] == units


@pytest.mark.parametrize(
    "remark",
    [
        "# Sampling rate: 200 Hz",
        "SAMPLING RATE= 200Hz",
        "#SampleRate(Hz): 200",
        "# sample_rate_hz,200",
        "# Sampling frequency = 0.2 kHz",
        "# fs = 200",
        "# Station 7, 200 samples/s",
        "# 5 samples, 200 sps",
        "# Sampled at 200 Hz",
        "# Abtastrate: 200 Hz",
        "# Sample interval: 5 ms",
        "# Sampling period (s) 0.005",
        "# delta t = 0,005 s",
        "# Points equally spaced at 0.005 sec",
        "# Original sampling rate: 1000 Hz, resampled; sampling rate: 200 Hz\n# low-pass at 50 Hz",
    ],
)
def test_a_stated_rate_is_used_and_never_overruled(read, remark):
    text = f"{remark}\n# units: g\n{COLUMN}"
    assert read(text).dt == read(text, dt=0.005).dt == 0.005
    with pytest.raises(LoadError, match=r"dt is 0.01, but .* \(200 Hz\)"):
        read(text, dt=0.01)


@pytest.mark.parametrize(
    "remark", ["Step 2", "FS = 2", "delta = 45.3", "Time interval: 5-20 s", "Rate: 3", "interval 10 s"]
)
def test_other_numbers_are_no_rate(read, remark):
    record = read(f"# {remark}\n{COLUMN}", dt=0.01)
    assert (record.dt, record.note) == (0.01, None)


def test_a_rounded_rate_yields_to_dt_and_to_times(read):
    assert read("# Sampling rate: 333 Hz\n" + COLUMN, dt=0.003).dt == 0.003
    jittery = read("# Sampling rate: 20 Hz\n0,1.5\n0.05,2\n0.13,3\n0.18,4\n0.23,5\n")
    assert (jittery.times[2], jittery.note) == (0.13, None)


@pytest.mark.parametrize("text", [timed(), "# dt = 0.05\n" + COLUMN])
def test_a_rate_that_the_file_contradicts_is_noted(read, text):
    record = read("# Sampling rate: 200 Hz\n" + text)
    assert record.dt == 0.05 and "(200 Hz), but its samples were read 0.05 s apart" in record.note


def test_a_rate_alone_does_not_join_columns(read):
    with pytest.raises(LoadError, match="column too"):
        read("# Sampling rate: 200 Hz\n" + THREE)
    assert read("# Sampling rate: 200 Hz\n" + THREE, column=1).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("head", "step"),
    [
        ("time_ns,acc_g", 50_000_000),
        ("Time [ns],acc", 50_000_000),
        ("timestamp (nanoseconds),acc", 50_000_000),
        ("TimeMs,acc", 50),
        ("millis,acc", 50),
        ("elapsed_usec,acc", 50_000),
        ("# time in ms, acceleration in g\nt,a", 50),
        ("# Time unit: ms", 50),
        ("time_NS,acc_NS", 0.05),
        ("US,record", 0.05),
    ],
)
def test_the_unit_of_the_times(read, head, step):
    record = read(f"{head}\n{timed(step)}")
    assert (record.dt, record.values.tolist()) == (0.05, VALUES)


def test_a_unit_of_time_that_is_not_known_is_refused(read):
    with pytest.raises(LoadError, match="times in 'years'"):
        read("time_years,load\n" + timed(1))


@pytest.mark.parametrize(("unit", "size"), [("s", 1), ("ms", 1e3), ("ns", 1e9)])
def test_the_times_of_a_clock_count_from_the_first_sample(read, unit, size):
    record = read(f"time ({unit}),acc (m/s2)\n" + timed(0.05 * size, 1_700_000_000 * size))
    assert (record.times.tolist(), record.dt) == ([0, 0.05, 0.1, 0.15, 0.2], 0.05)
    assert "from 1700000000 s" in record.note


def test_a_clock_without_its_unit_is_refused(read):
    with pytest.raises(LoadError, match=r"head that column `time \(ms\)`"):
        read("time,acc\n" + timed(50, 1_700_000_000_000))


def test_a_late_load_on_a_creeping_structure_stays_late(read):
    assert read(timed(1e8, 1e9)).times[0] == 1e9


@pytest.mark.parametrize(
    "head",
    [
        "Period (s),Spectral acceleration (g)",
        "Period,acc",
        "T (s),Sa (g)",
        "T,PSA",
        "f [Hz],amplitude",
        "Frequency,value",
        "# Design spectrum, soil C",
    ],
)
def test_a_spectrum_is_no_record(read, head):
    for keys in ({}, {"column": 2}, {"dt": 0.01, "column": 2}):
        with pytest.raises(LoadError, match="is a spectrum, not a history"):
            read(f"{head}\n0,0.3\n0.15,0.75\n0.5,0.75\n1,0.375\n", **keys)


def test_a_record_may_speak_of_a_spectrum(read):
    assert read("# Matched to the design spectrum\n" + timed()).values.tolist() == VALUES
    assert read("# From the design spectrum\nt,F\n0,0.5\n1,2\n").count == 2
    assert read("# Wind spectrum: Kaimal\n0,20.5\n1,22\n").count == 2


@pytest.mark.parametrize(
    "text",
    [
        "1.5 2.5\n-3.5 4.5\nvelocity follows\n5.5 6.5\n",
        "1 2 3 4\n5.5 -6.5\n7.5 8.5\n",
        "a b\n1.5 2\n-1 3\n0 1\n",
    ],
)
def test_no_advice_joins_blocks_or_loses_a_header(read, text):
    with pytest.raises(LoadError) as caught:
        read(text, dt=0.01)
    assert not any(words in str(caught.value) for words in ("#", "remove the header", "delete"))
