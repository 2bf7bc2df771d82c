"""Design spectra with the modes on them, the peaks along the members, and a record with its spectrum."""

import numpy as np
from matplotlib.figure import Figure

from solvers.arrays import Floats
from transient.plots import series
from transient.plots.canvas import BLUE, GREY, RED, Figures, Sheet, caption, label, verdict
from transient.plots.histories import ALONG, CIRCLE, TIME, draw_history, pages
from transient.results.kinds import SpectrumResult
from transient.text import error_text, number

PERIOD = "period (s)"
SHOWN_PERIOD, BEYOND = 3.0, 1.3  # a spectrum is drawn to so many seconds, or so many first periods
POINTS = 600


def spectrum_figures(result: SpectrumResult) -> Figures:
    """Yield each load's spectrum, and then the envelopes."""
    subject = f"Design spectra, with the {len(result.hz):,} modes below {result.below:g} Hz."
    loads = {own.key: own.design for own in result.case.layout.loads if own.design}
    sheet, periods = Sheet(result.case, subject, verdict(result)), 1 / result.hz
    for key, ax in sheet.charts(list(loads)[:12], 2.4 if len(loads) == 1 else 1.7, PERIOD).items():
        load, end = loads[key], max(SHOWN_PERIOD, BEYOND * periods.max(initial=0.0))
        corners = [own for own in load.spectrum.periods or () if own < end]
        x = np.union1d(np.linspace(0, end, POINTS), [*corners, *periods])
        ax.plot(x, load.at(x, result.damping), color=BLUE, linewidth=1.2)
        ax.plot(periods, result.accelerations[key], "o", **CIRCLE)
        ax.set(xlim=(0, None), ylim=(0, None))
        caption(
            ax, f"{key}, along {load.axis}", f"the modes move {result.mass_share[load.axis]:.1%} of the mass"
        )
        label(ax, PERIOD, "acceleration")
    sheet.text("Circles are the modes. The rest of the mass moves at the value for period 0.", color=GREY)
    yield "spectrum", sheet.finish()
    subject = f"Peaks along the members, by {result.rule.upper()}. {series.measured_from(result.case)}"
    sizes = series.peak_sizes({name: result.peaks[name] for name in result.envelope})
    for stem, sheet, names in pages(result, "spectrum-envelopes", subject, sizes):
        for name, ax in sheet.charts(names, 1.9, ALONG).items():
            along = result.envelope[name]
            ax.fill_between(along["xi"], along["min"], along["max"], color=BLUE, alpha=0.1, linewidth=0)
            ax.plot(along["xi"], along["max"], color=BLUE, linewidth=1.2)
            ax.plot(along["xi"], along["min"], color=RED, linewidth=1.2)
            ax.set_xlim(0, 1)
            caption(ax, name, f"largest {number(sizes[name])}; error {error_text(result.error[name])}")
        yield stem, sheet.finish()


def record_figure(name: str, subject: str, unit: str, history: Floats, spectrum: Floats) -> Figure:
    """Draw a record's `history` and its response `spectrum`. Each is a row of x and a row of y."""
    sheet = Sheet(name, subject)
    for title, x, (along, values) in (("Record", TIME, history), ("Response spectrum", PERIOD, spectrum)):
        ax, k = sheet.charts([title], 2.2)[title], np.abs(values).argmax()
        draw_history(ax, along, values, color=BLUE)
        if along[k] > 0 or ax.get_xscale() != "log":
            ax.plot(along[k], values[k], "o", **CIRCLE)
        caption(ax, title, f"largest {number(values[k])} at {number(along[k])} s")
        label(ax, x, unit)
    ax.set_ylim(bottom=0)
    return sheet.finish()
