"""Records in the case's units, their spectra, and suites of them."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import transient
from loads.records.spectrum import response_spectrum
from tests.support.commands import strict_json
from tests.support.model_cases import refusal
from validation.models import oscillator

pytestmark = pytest.mark.filterwarnings("ignore:.*The response ends")
OMEGA = 2 * math.pi
UNITS = {"g": 9.81, "cm/s2": 0.01, "in/s2": 0.0254}


def write_step(name, level, unit):
    """A steady `level` in m/s2, under which an undamped oscillator swings to 2 level / omega^2."""
    rows = "".join(f"{t},{level / UNITS.get(unit, 1)!r}\n" for t in (0, 0.5, 1))
    Path(name).write_text(f"time (s),acceleration{f' ({unit})' if unit else ''}\n{rows}")


def shaken(file, **keys):
    load = {"name": "quake", "ground": "y", "history": {"type": "record", "file": file}, **keys}
    return oscillator(1, OMEGA**2, load=[load], response={"duration": 1.5, "dt": 0.1})


@pytest.mark.parametrize("method", ["laplace", "newmark"])
@pytest.mark.parametrize(
    ("keys", "level"),
    [
        ({"unit": "m/s2"}, 3),
        ({"unit": "mm/s²"}, 3000),
        ({"unit": "ft/s^2", "scale": 2}, 6 / 0.3048),
        ({"peak": 5}, 5),
    ],
)
def test_a_record_is_converted_or_scaled(command, keys, level, method):
    write_step("a.csv", 3, "g")
    result = transient.response(shaken("a.csv", **keys), method=method)
    assert result.peaks["mass.uy"]["min"] == pytest.approx(-2 * level / OMEGA**2, 2e-4)
    assert result.to_dict()["records"][0]["scaled_peak"] == pytest.approx(level)


def test_a_unit_is_never_guessed_nor_applied_twice_in_silence(command):
    write_step("a.csv", 3, "g")
    write_step("bare.csv", 3, "")
    write_step("zero.csv", 0, "g")
    assert "load.quake.unit cannot be applied" in refusal(shaken, "bare.csv", unit="m/s2")
    assert "exclude each other" in refusal(shaken, "a.csv", peak=3, scale=9.81)
    assert "zero throughout" in refusal(shaken, "zero.csv", peak=3)
    assert "converts a record" in refusal(shaken, "a.csv", unit="m/s2", history="step")
    assert "does not apply to a point load" in refusal(transient.Load, at="a:0", fy=1, peak=3)
    assert "has converted the record" in shaken("a.csv", unit="m/s2", scale=9.81).warnings[0]


@pytest.mark.filterwarnings("error:.*different units")
def test_a_suite_in_mixed_units_gives_its_mean_and_its_worst(command):
    for name, level, unit in zip("abc", (1, 6, 2), UNITS, strict=True):
        write_step(f"{name}.csv", level, unit)
    vary = {"load.quake.history.file": ["a.csv", "b.csv", "c.csv"], "load.quake.scale": [1, 3]}
    result = transient.sweep(shaken("a.csv", unit="m/s2"), vary, workers=1)
    for own, scale in zip(result.suite, (1, 3), strict=True):
        assert (own["mean"], own["worst"]) == pytest.approx(scale * 2 / OMEGA**2 * np.array([3, 6]), 2e-4)
        assert own["count"] == 3 and result.rows[own["row"]]["values"]["load.quake.history.file"] == "b.csv"
    assert "mean peak" in str(result) and len(result.to_pandas("suite")) == 2


@pytest.mark.parametrize("damping", [0, 0.05])
def test_the_spectrum_of_a_step_and_of_a_short_pulse(damping):
    periods, overshoot = (
        np.array([0, 1e-3, 0.37, 5]),
        math.exp(-math.pi * damping / math.sqrt(1 - damping**2)),
    )
    found = response_spectrum(np.array([0.0, 20]), np.array([3.0, 3]), periods, damping)
    assert found == pytest.approx([3, *[3 + 3 * overshoot] * 3], 1e-4)
    pulse = response_spectrum(np.array([0, 0.1, 0.1, 0.2]), np.array([1.0, 1, 0, 0]), periods[2:], 0)
    assert pulse == pytest.approx(2 * np.sin(math.pi * 0.1 / periods[2:]), 1e-4)


@pytest.mark.parametrize("period", [0.03, 0.4, 6])
def test_the_spectrum_of_uneven_samples_against_an_integrator(period):
    rng, omega = np.random.default_rng(0), 2 * math.pi / period
    times, values = np.cumsum(rng.uniform(0.005, 0.05, 30)), np.append(rng.standard_normal(29), 0)

    def rates(t, y):
        return y[1], np.interp(t, times, values) - 0.04 * omega * y[1] - omega**2 * y[0]

    span = times[0], times[-1] + period
    turns = solve_ivp(rates, span, (0, 0), events=lambda t, y: y[1], rtol=1e-8, atol=1e-13).y_events[0]
    expected = omega**2 * np.abs(turns[:, 0]).max()
    assert response_spectrum(times, values, np.array([period]), 0.02) == pytest.approx(expected, 1e-4)


def test_the_command(command):
    write_step("a.csv", 3, "g")
    assert (
        command.bare(*["record", "a.csv", "--unit", "m/s2", "--damping", "0", "--periods", "0,1", "--json"])
        == 0
    )
    found = strict_json(command.out)
    assert (found["peak"], *found["spectrum"]) == pytest.approx((3, 3, 6), 1e-4)
    assert command.bare("record", "a.csv", "--out", "out") == 0 and "unit g" in command.out
    assert Path("out/record.png").is_file()
    assert transient.DesignSpectrum(file="out/record-spectrum.csv").values[0] == pytest.approx(3 / 9.81)
    Path("bare.txt").write_text("1\n2\n3\n")
    assert command.bare("record", "bare.txt") == 2 and "--dt" in command.err
    assert command.bare("record", "missing.txt") == 2 and "missing.txt" in command.err
    assert command.bare("record", "out/record.csv", "--out", "out") == 2
