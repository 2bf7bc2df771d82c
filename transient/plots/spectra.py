"""Bode figures, and the spectra of a random response."""

import numpy as np
from matplotlib.axes import Axes

from solvers.arrays import Floats
from transient.plots import series
from transient.plots.canvas import BLUE, GREY, INK, Figures, Sheet, caption, dress, label
from transient.plots.histories import ALONG, pages
from transient.results.fields import spans_decades
from transient.results.kinds import FrequencyResult, RandomResult
from transient.text import error_text, number

FREQUENCY = "frequency (Hz)"
DECADES = 10  # below the peak; a zero of the response would otherwise squash all the rest


def bode_figures(result: FrequencyResult) -> Figures:
    """Yield the amplitude and phase of each channel. An envelope gives those of its largest station."""
    order = np.argsort(result.hz)
    hz, curves = result.hz[order], {name: (name, values) for name, values in result.channels.items()}
    for name, along in result.envelope.items():
        k = int(np.nan_to_num(np.abs(along["value"])).max(axis=1).argmax())
        curves[name] = f"{name} at xi = {along['xi'][k]:.3g}", along["value"][k]
    sizes = {name: float(np.nan_to_num(np.abs(values)).max()) for name, (_, values) in curves.items()}
    for stem, names, note in pages("frf", sizes, 4):
        sheet = Sheet(result.case, f"Frequency response to loads exp(iωt). {note}")
        sheet.verdict(result)
        for name in names:
            title, values = curves[name][0], curves[name][1][order]
            top, bottom = dress(sheet.row(1.7, below=0)[0]), dress(sheet.row(0.85, above=0.16, below=0.42)[0])
            k = _draw_size(top, hz, np.abs(values))
            phase = np.degrees(np.angle(values))
            phase[phase > 179.999] -= 360  # a lag of half a cycle, whichever way round-off falls
            wraps = np.flatnonzero(np.abs(np.diff(phase)) > 270) + 1
            line = np.insert([hz, phase], wraps, np.nan, axis=1)
            bottom.plot(*line, color=BLUE, linewidth=1.0, marker="." if len(hz) <= 40 else "")
            if top.get_xscale() == "log":
                bottom.set_xscale("log")
            bottom.set(xlim=top.get_xlim(), ylim=(-200, 200), yticks=[-180, 0, 180])
            top.tick_params(labelbottom=False)
            detail = f"largest {number(abs(values[k]))} at {number(hz[k])} Hz"
            if name in result.error:
                detail += f"; error {error_text(result.error[name])}"
            caption(top, title, detail)
            label(top, y="amplitude")
            label(bottom, FREQUENCY, "phase (°)")
        sheet.text("A peak that is narrower than the step in frequency may be higher than drawn.", color=GREY)
        yield stem, sheet.finish()


def random_figures(result: RandomResult) -> Figures:
    """Yield the spectral density of each channel, then the RMS along each envelope."""
    for stem, names, note in pages("random", {name: result.rms[name] for name in result.psd}):
        sheet = Sheet(result.case, f"Random response: one-sided power spectral densities. {note}")
        sheet.verdict(result)
        for ax, name in zip(sheet.charts(len(names), 2.0, FREQUENCY), names, strict=True):
            _draw_size(ax, result.hz, result.psd[name], logarithmic=False)
            title = name + " where largest" * (name in result.envelope)
            caption(ax, title, f"RMS {number(result.rms[name])}; error {error_text(result.error[name])}")
            label(ax, FREQUENCY, "density per Hz")
        yield stem, sheet.finish()
    sizes = {name: float(np.max(along["rms"])) for name, along in result.envelope.items()}
    for stem, names, note in pages("random-envelopes", sizes):
        sheet = Sheet(result.case, f"Random response: RMS along the members. {note}")
        sheet.verdict(result)
        for ax, name in zip(sheet.charts(len(names), 1.9, ALONG), names, strict=True):
            along = result.envelope[name]
            ax.plot(along["xi"], along["rms"], color=BLUE, linewidth=1.2)
            ax.set(xlim=(0, 1), ylim=(0, 1.08 * sizes[name] or 1))
            caption(
                ax, name, f"largest {number(sizes[name])} at xi = {along['xi'][along['rms'].argmax()]:.3g}"
            )
            label(ax, ALONG, "RMS")
        yield stem, sheet.finish()


def _draw_size(ax: Axes, hz: Floats, size: Floats, logarithmic: bool | None = None) -> int:
    """Draw a positive curve against frequency, circle its largest value, and return the index of that."""
    finite = np.where(np.isfinite(size), size, 0.0)
    k, kept = int(finite.argmax()), series.thinned(finite)
    if finite[k] > 0:
        ax.set_yscale("log")
        least = max(finite[finite > 0].min(), finite[k] * 10.0**-DECADES)
        ax.set_ylim(min(least / 1.5, finite[k] / 10), finite[k] * 2)
    if logarithmic is None:
        logarithmic = spans_decades(hz)
    if logarithmic or (hz[0] > 0 and hz[-1] >= 300 * hz[0]):
        ax.set_xscale("log")
    ax.plot(hz[kept], size[kept], color=BLUE, linewidth=1.0, marker="." if len(hz) <= 40 else "")
    ax.plot(hz[k], finite[k], "o", ms=4.5, mfc="none", mec=INK, clip_on=False)
    ax.margins(x=0 if len(hz) > 40 else 0.02)
    return k
