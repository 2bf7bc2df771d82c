"""Which analyses a case has the input for, and the sections that they give."""

from collections.abc import Callable

from transient.analyses import checks
from transient.analyses.buckling import buckling
from transient.analyses.fields.diagrams import envelopes
from transient.analyses.fields.frames import frames
from transient.analyses.influence import influence
from transient.analyses.inspection import inspect
from transient.analyses.modes import modes
from transient.analyses.random import random_response
from transient.analyses.response import response
from transient.analyses.spectrum import spectrum_response
from transient.analyses.static import static
from transient.case import Case
from transient.model import Load
from transient.plots import diagrams
from transient.plots.motion import Motion
from transient.report import model, sections, viewer
from transient.report.chapter import Chapter
from transient.report.differences import differences
from transient.report.markup import Html, joined, pictures, remarks
from transient.results.base import Result
from transient.results.fields import PICTURE_RTOL
from transient.text import error_text, number

MODES = 6  # and as many free motions
STEPS = 1000  # of a response whose case gives no samples


class Analysed(Chapter):
    """A case with its analyses. Unless it is the `main` case, it starts with how it differs from that."""

    def __init__(self, name: str, case: Case, main: Case, rtol: float | None) -> None:
        super().__init__(name)
        found = inspect(case)
        model.describe(self, found, Html() if case is main else differences(self, case, main))
        case = case.replace({"response.rtol": checks.tolerance(case, rtol)})
        count = MODES + min(found.free_motions, MODES)
        self.sections["Modes"] = sections.section(self.kept("modes", modes(case, count)))
        if found.buckling_factor is not None:
            self.sections["Buckling"] = sections.section(self.kept("buckling factors", buckling(case)))
        self._add_loads(case)

    def _add_loads(self, case: Case) -> None:
        """Give each load to the analyses in which it has a meaning."""
        pairs = list(zip(case.loads, case.layout.loads, strict=True))
        noisy = [load for load, _ in pairs if load.psd is not None]
        shaking = [load for load, action in pairs if action.design]
        certain = [
            load for load, own in pairs if not own.idle and (load.psd is None or load.history is not None)
        ]
        timed = [load for load, own in pairs if load in certain and (own.moving is None or own.moving.runs)]
        released = any(preload.release for preload in case.preloads)
        parked = len(timed) < len(certain)  # traffic that has a meaning only at rest
        dynamic = any(load.history is not None or load.along for load in timed) if parked else bool(timed)
        in_time = case.layout.end_time is not None and (dynamic or released)
        if in_time:
            self._add_response(_under(case, timed))
            self.notes += ["The response in time leaves out the traffic that cannot run."] * parked
        elif dynamic or released:
            self.notes.append("There is no response in time, since [response] gives no duration.")
        if case.combinations or parked or (not in_time and any(load not in shaking for load in certain)):
            self._add_static(case if case.combinations else _under(case, certain))
        elif case.preloads and not in_time:
            alone = _under(case, []).replace({"response.total": True})
            self._add("Preloaded state", static, alone.replace({"limit": []}) if pairs else alone)
        elif not (pairs or in_time):
            self.notes.append("The case has no loads.")
        if noisy and self._probed(case, "random response"):
            result = self.kept("random response", random_response(_under(case, noisy)))
            self.sections["Random response"] = sections.section(result)
            if len(certain) + len(noisy) == len(case.loads) and certain:
                self.notes.append("Random loads and the others are analysed apart, and are not added.")
        if shaking and self._probed(case, "response to the design spectrum"):
            self._add("Design spectrum", spectrum_response, case)

    def _probed(self, case: Case, what: str) -> bool:
        """Return whether a case has channels, and say so if it has none."""
        self.notes += [f"There is no {what}, since the case has no probes."] * (not case.layout.channels)
        return bool(case.layout.channels)

    def _add(self, title: str, analyse: Callable[[Case], Result], case: Case) -> None:
        """Add an analysis. If it is refused it is left out, unless a verdict might then be too kind."""

        def build() -> Html:
            return sections.shown(self, self.kept(title.lower(), analyse(case)))

        if case.limits:
            self.sections[title] = build()
        else:
            self.optional(title, build)

    def _add_static(self, case: Case) -> None:
        self._add("Static response", static, case)
        if case.layout.channels and any(load.along for load in case.loads):
            self._add("Influence lines", influence, case)

    def _add_response(self, case: Case) -> None:
        if self._probed(case, "history"):
            timed = case.response.times is not None or case.response.dt is not None
            result = response(case if timed else case.replace({"response.dt": case.end_time() / STEPS}))
            self.sections["Histories"] = sections.section(self.kept("response in time", result))
            span = f"{len(result.t):,} samples up to {number(case.end_time())} s"
            error, rtol = error_text(max(result.error.values())), error_text(result.rtol)
            self.facts["Response"] = f"{span}, by the Laplace transform"
            self.facts["Largest error"] = f"{error} in the samples, for a tolerance of {rtol}"
            if result.envelope:
                self.sections["Envelopes of the probes"] = sections.envelopes(result)
        self.optional("Envelopes on the axis", lambda: self._diagrams(case))
        self.optional("Animation", lambda: self._animation(case))

    def _diagrams(self, case: Case) -> Html:
        fields = envelopes(case)
        missed = diagrams.doubt(fields, list(fields.strands))
        self.rough += [f"Envelopes on the axis: {missed}"] * bool(missed)
        note = (
            f"The diagrams are solved apart, at stations along each member, to {PICTURE_RTOL:.0%} of their "
            "largest value, and without any probe's cutoff_hz. For a design value, put a probe at the place."
        )
        warning = remarks([f"Tolerance missed: {missed}"] * bool(missed), "warning")
        return joined(warning, remarks([note]), pictures(diagrams.diagram_figures(fields)))

    def _animation(self, case: Case) -> Html:
        motion = Motion(frames(case, whole=True))
        self.rough += [f"Animation: {motion.missed}"] * bool(motion.missed)
        return viewer.player(motion)


def _under(case: Case, loads: list[Load]) -> Case:
    """Return a case with only some loads. Its combinations may name the others, and go too."""
    if len(loads) == len(case.loads):
        return case
    return case.replace(
        {"load": loads, "combination": [], "limit": [own for own in case.limits if not own.combination]}
    )
