"""Charts of histories, spectra and sweeps."""

import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import transient
from tests.support.figures import spilled, words
from tests.support.model_cases import CASES
from tests.support.plot_cases import HOSTILE, arch, beam
from transient import CaseError, plots
from transient.plots import series
from transient.results.kinds import SweepResult
from transient.text import number


def probes(*names, quantities=("uy",)):
    return [
        {"name": name, "at": f"arch:{(k + 1) / (len(names) + 1)}", "quantities": quantities}
        for k, name in enumerate(names)
    ]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-0.0, "0"),
        (-0.018826, "−0.01883"),
        (12345.6, "12350"),
        (99999.9, "1e5"),
        (2.5e-10, "2.5e-10"),
        (1e20, "1e20"),
    ],
)
def test_numbers_are_short(value, text):
    assert number(value) == text


@pytest.mark.parametrize("count", [101, 5000, 123_457])
def test_thinning_keeps_the_ends_and_every_lone_spike(count):
    values, spikes = np.zeros(count), np.linspace(1, count - 2, 9).astype(int)
    values[spikes] = (-1) ** np.arange(9)
    kept = series.thinned(values, 100)
    assert len(kept) <= 100 and {0, count - 1, *spikes} <= set(kept) and (np.diff(kept) > 0).all()


def test_histories_show_samples_peaks_between_them_and_errors():
    result = transient.response(arch(response={"duration": 1, "dt": 0.125, "rtol": 1e-3}))
    figure, peaks = result.plot(), result.peaks["crown.uy"]
    curve, marks = figure.axes[0].lines
    assert np.array_equal(curve.get_ydata(), result["crown.uy"])
    assert [peaks["t_max"], peaks["max"]] in marks.get_xydata().tolist()
    assert result["crown.uy"].max() < peaks["max"] < figure.axes[0].get_ylim()[1]
    assert number(peaks["max"]) in words(figure) and "error" in words(figure)
    assert "missed" not in words(figure) and not spilled(figure)
    missed = dataclasses.replace(result, converged=False, reason="Too rough.", rtol=1e-12)
    assert "Tolerance missed. Too rough." in words(missed.plot())


def test_creep_gets_a_logarithmic_axis():
    result = transient.response(beam(response={"times": np.geomspace(1, 1e6, 13), "rtol": 1e-2}))
    assert result.plot().axes[0].get_xscale() == "log"


def test_many_channels_lead_with_the_largest_of_each_quantity():
    result = transient.response(arch(probe=probes(*(f"p{k}" for k in range(15)), quantities=("uy", "M"))))
    figure = result.plot()
    titles = [ax.get_title("left") for ax in figure.axes]
    for quantity in ("uy", "M"):
        own = [name for name in result.channels if name.endswith(quantity)]
        assert max(own, key=lambda name: np.abs(result[name]).max()) in titles
    assert len(titles) == 12 and "12 of 30 channels" in words(figure)


def test_users_text_stays_text(tmp_path):
    along = {"name": "_$a^$", "on": "arch", "quantities": ["M"], "stations": 5}
    result = transient.response(arch(title=HOSTILE, probe=[*probes("../x", "$\\bad{$" + "y" * 150), along]))
    paths = plots.save_figures(plots.figures(result), tmp_path / "out")
    assert sorted(paths) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert [path.name for path in paths] == ["histories.png", "envelopes.png"]
    assert Image.open(paths[0]).width == 1350
    figure = result.plot()
    assert HOSTILE in words(figure) and "../x.uy" in words(figure) and not spilled(figure)


def test_the_comparison_has_the_difference_below():
    result = transient.compare(beam())
    top, bottom = result.plot().axes
    a, b = (line.get_ydata() for line in top.lines)
    assert np.array_equal(b, result.results["newmark"]["middle.uy"])
    assert bottom.lines[0].get_ydata() == pytest.approx((b - a) / np.abs(a).max(), rel=0.01)


def test_the_bode_figure_lags_a_quarter_cycle_at_resonance():
    case = beam(load=[{"at": "beam:0.5", "fy": 1}])
    lowest = transient.modes(case, 1).hz[0]
    top, bottom = transient.frequency_response(case, lowest * np.array([2, 0, 1, 0.5])).plot().axes
    ratio = 0.02 * (2 * 20 / lowest + lowest) / (2 + 20)  # Rayleigh's; the peak lies a little below resonance
    assert top.lines[1].get_xdata() == pytest.approx([lowest * np.sqrt(1 - 2 * ratio**2)], rel=1e-5)
    assert bottom.lines[0].get_ydata() == pytest.approx([0, 0, -90, -180], abs=3)


def test_the_area_under_a_drawn_spectrum_is_the_mean_square():
    load = [{"at": "beam:0.5", "fy": 1, "psd": {"hz": [0, 20], "values": [1, 1]}}]
    result = transient.random_response(beam(load=load))
    hz, density = result.plot().axes[0].lines[0].get_data()
    assert np.trapezoid(density, hz) == pytest.approx(result.rms["middle.uy"] ** 2, rel=0.02)


def swept(analysis, varied, row):
    keys = list(varied)
    grid = [dict(zip(keys, (a, b), strict=True)) for a in varied[keys[0]] for b in varied[keys[1]]]
    usual = {"peaks": {}, "error": {}, "converged": True, "failed": False, "reason": ""}
    rows = [usual | {"values": values} | row(*values.values()) for values in grid]
    return SweepResult(case=arch(), analysis=analysis, varied=varied, rows=rows)


def test_a_train_sweep_has_a_line_a_train_the_envelope_and_the_limit():
    def row(speed, train):
        if (speed, train) == (50, "_$A"):
            return {"converged": False, "failed": True, "reason": "It broke."}
        size = speed / 10 if train == "_$A" else 9 - speed / 10
        peaks = {"d.uy": {"min": -0.01, "max": 0}, "d.ay": {"min": -size, "max": 1}}
        return {"peaks": peaks, "converged": speed != 60}

    result = swept("run", {"load.t.speed": [60, 40, 50], "load.t.train": ["_$A", "B"]}, row)
    ((_, figure),) = plots.figures(result, limit=3.5)
    first, second, envelope, crosses, limit = figure.axes[1].lines
    assert list(first.get_xdata()) == [40, 50, 60]
    np.testing.assert_array_equal(first.get_ydata(), [4, np.nan, 6])
    assert list(second.get_ydata()) == [5, 4, 3] and list(envelope.get_ydata()) == [5, 4, 6]
    assert list(crosses.get_ydata()[crosses.get_xdata() == 60]) == [6, 3] and limit.get_ydata()[0] == 3.5
    assert figure.axes[0].get_ylim()[1] < 0.02
    assert all(text in words(figure) for text in ("_$A", "limit 3.5", "It broke.", "Tolerance missed in 2"))
    assert not spilled(figure)


def test_sweeps_of_roots_of_words_and_of_nothing_but_failures():
    roots = swept("modes", {"a.b": [1, 2, 3], "c": [0]}, lambda a, _: {"hz": [a, 4 * a][: 1 + (a > 1)]})
    np.testing.assert_array_equal(roots.plot().axes[0].lines[1].get_ydata(), [np.nan, 8, 12])
    peaks = {"peaks": {"p.M": {"min": -2.0, "max": -2.0}}}
    kinds = swept("static", {"s.type": ["pinned", "$^$"], "c": [0]}, lambda *_: peaks).plot()
    assert list(kinds.axes[0].lines[0].get_ydata()) == [-2, -2] and not spilled(kinds)
    broken = {"converged": False, "failed": True, "reason": "No."}
    ((_, figure),) = plots.figures(swept("run", {"a": [1, 2], "c": [0]}, lambda *_: broken), limit=1)
    assert "2 failed" in words(figure)


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(CaseError, match="no figure of a Result"):
        transient.Result(case=arch()).plot()


def test_drawing_leaves_matplotlib_as_it_was():
    script = (
        "import sys, matplotlib; before = dict(dict.items(matplotlib.rcParams))\n"
        "from transient import plots, read_case\n"
        "assert plots.draw_case(read_case(sys.argv[1]))._repr_png_()[1:4] == b'PNG'\n"
        "assert 'matplotlib.pyplot' not in sys.modules and dict(dict.items(matplotlib.rcParams)) == before"
    )
    path = CASES / "tied-arch.toml"
    assert subprocess.run([sys.executable, "-c", script, path], cwd=CASES.parents[1]).returncode == 0
