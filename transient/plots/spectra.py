"""Bode figures, and the spectra of a random response."""

import numpy as np
from matplotlib.axes import Axes

from solvers.arrays import Floats
from transient.plots import series
from transient.plots.canvas import BLUE, GREY, Figures, caption, label
from transient.plots.histories import ALONG, CIRCLE, FEW, PAIRS, pages
from transient.results.fields import spans_decades
from transient.results.kinds import FrequencyResult, RandomResult
from transient.text import error_text, number

FREQUENCY = "frequency (Hz)"
WIDE = 300  # a band of this ratio needs a logarithmic axis, however it is sampled
DECADES = 10  # below the peak; a zero of the response would otherwise squash all the rest

Top = tuple[float, float]  # a frequency, and the height there


def bode_figures(result: FrequencyResult) -> Figures:
    """Yield the amplitude and phase of each channel. An envelope gives those of its largest station."""
    order = np.argsort(result.hz)
    hz, curves = result.hz[order], {name: (name, values) for name, values in result.channels.items()}
    for name, along in result.envelope.items():
        k = int(np.nan_to_num(np.abs(along["value"])).max(axis=1).argmax())
        if name in result.peaks:
            k = int(np.abs(along["xi"] - result.peaks[name]["xi_max"]).argmin())
        curves[name] = f"{name} at xi = {along['xi'][k]:.3g}", along["value"][k]
    sizes = {name: float(np.nan_to_num(np.abs(values)).max()) for name, (_, values) in curves.items()}
    subject = "Frequency response to loads exp(iωt)."
    for stem, sheet, names in pages(result, "frf", subject, sizes, PAIRS):
        for name in names:
            title, values = curves[name][0], curves[name][1][order]
            top, bottom = sheet.pair(1.7, 0.85)
            peak = result.peaks.get(name)
            detail = _draw_amplitude(top, hz, np.abs(values), peak)
            phase = np.degrees(np.angle(values))
            phase[phase > 179.999] -= 360  # a lag of half a cycle, whichever way round-off falls
            wraps = np.flatnonzero(np.abs(np.diff(phase)) > 270) + 1
            line = np.insert([hz, phase], wraps, np.nan, axis=1)
            bottom.plot(*line, color=BLUE, linewidth=1.0, marker="." if len(hz) <= FEW else "")
            if top.get_xscale() == "log":
                bottom.set_xscale("log")
            bottom.set(xlim=top.get_xlim(), ylim=(-200, 200), yticks=[-180, 0, 180])
            caption(top, title, f"{detail}; error {error_text((result.peak_error or result.error)[name])}")
            label(top, y="amplitude")
            label(bottom, FREQUENCY, "phase (°)")
        circles = "Circles are found between the frequencies too. " * bool(result.peaks)
        sheet.text(f"{circles}A peak that is narrower than the step may be higher than the line.", color=GREY)
        yield stem, sheet.finish()


def random_figures(result: RandomResult) -> Figures:
    """Yield the spectral density of each channel, then the RMS along each envelope."""
    subject = "Random response: one-sided power spectral densities."
    for stem, sheet, names in pages(result, "random", subject, result.rms):
        for name, ax in sheet.charts(names, 2.0).items():
            _draw_size(ax, result.hz, result.psd[name], logarithmic=False)
            title = name + " where largest" * (name in result.envelope)
            caption(ax, title, f"RMS {number(result.rms[name])}; error {error_text(result.error[name])}")
            label(ax, FREQUENCY, "density per Hz")
        yield stem, sheet.finish()
    sizes = {name: float(np.max(along["rms"])) for name, along in result.envelope.items()}
    subject = "Random response: RMS along the members."
    for stem, sheet, names in pages(result, "random-envelopes", subject, sizes):
        for name, ax in sheet.charts(names, 1.9).items():
            along = result.envelope[name]
            ax.plot(along["xi"], along["rms"], color=BLUE, linewidth=1.2)
            ax.set(xlim=(0, 1), ylim=(0, 1.08 * sizes[name] or 1))
            where = along["xi"][along["rms"].argmax()]
            caption(ax, name, f"largest {number(sizes[name])} at xi = {where:.3g}")
            label(ax, ALONG, "RMS")
        yield stem, sheet.finish()


def _draw_amplitude(ax: Axes, hz: Floats, size: Floats, peak: dict[str, float] | None) -> str:
    """Draw an amplitude with its peak, and return the words for that."""
    top = None if peak is None else (peak["hz_max"], peak["max"])
    at, height = _draw_size(ax, hz, size, spans_decades(hz), top)
    return f"{'no bound' if height == np.inf else 'largest ' + number(height)} at {number(at)} Hz"


def _draw_size(ax: Axes, hz: Floats, size: Floats, logarithmic: bool, top: Top | None = None) -> Top:
    """Draw a positive curve against frequency. Mark and return its `top`, or else its largest value."""
    finite = np.where(np.isfinite(size), size, 0.0)
    k, kept = int(finite.argmax()), series.thinned(finite)
    at, height = top or (hz[k], finite[k])
    if finite[k] > 0:
        ax.set_yscale("log")
        least = max(finite[finite > 0].min(), finite[k] * 10.0**-DECADES)
        ax.set_ylim(min(least / 1.5, finite[k] / 10), 2 * (height if height < np.inf else finite[k]))
    if logarithmic or (hz[0] > 0 and hz[-1] >= WIDE * hz[0]):
        ax.set_xscale("log")
    ax.plot(hz[kept], size[kept], color=BLUE, linewidth=1.0, marker="." if len(hz) <= FEW else "")
    if height < np.inf:
        ax.plot(at, height, "o", **CIRCLE)
    else:
        ax.axvline(at, color=GREY, linestyle="--", linewidth=0.8)
    ax.margins(x=0 if len(hz) > FEW else 0.02)
    return at, height
