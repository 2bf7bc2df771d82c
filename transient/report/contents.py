"""Which analyses a case has the input for, and the sections that they give."""

from transient.analyses import checks
from transient.analyses.buckling import buckling
from transient.analyses.fields.diagrams import envelopes
from transient.analyses.fields.frames import frames
from transient.analyses.inspection import inspect
from transient.analyses.modes import modes
from transient.analyses.random import random_response
from transient.analyses.response import response
from transient.analyses.static import static
from transient.case import Case
from transient.model import Load
from transient.plots import diagrams
from transient.plots.motion import Motion
from transient.report import model, sections, viewer
from transient.report.chapter import Chapter
from transient.report.differences import differences
from transient.report.markup import Html, joined, pictures, remarks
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
        noisy = [load for load in case.loads if load.psd is not None]
        certain = [load for load in case.loads if load.psd is None or load.history is not None]
        released = any(preload.release for preload in case.preloads)
        if case.layout.end_time is not None and (certain or released):
            self._add_response(_under(case, certain))
        elif any(load.along for load in certain):
            self.notes.append("The moving load is not analysed, since [response] gives no duration.")
        elif certain or case.preloads:
            if certain or released:
                self.notes.append("There is no response in time, since [response] gives no duration.")
            still = _under(case, certain) if certain else case.replace({"load": [], "response.total": True})
            title = "Static response" if certain else "Preloaded state"
            self.optional(title, lambda: sections.section(self.kept(title.lower(), static(still))))
        elif not noisy:
            self.notes.append("The case has no loads.")
        if noisy and case.layout.channels:
            result = self.kept("random response", random_response(_under(case, noisy)))
            self.sections["Random response"] = sections.section(result)
            if len(certain) + len(noisy) == len(case.loads) and certain:
                self.notes.append("Random loads and the others are analysed apart, and are not added.")
        elif noisy:
            self.notes.append("There is no random response, since the case has no probes.")

    def _add_response(self, case: Case) -> None:
        if case.layout.channels:
            timed = case.response.times is not None or case.response.dt is not None
            result = response(case if timed else case.replace({"response.dt": case.end_time() / STEPS}))
            self.sections["Histories"] = sections.section(self.kept("response in time", result))
            span = f"{len(result.t):,} samples up to {number(case.end_time())} s"
            error, rtol = error_text(max(result.error.values())), error_text(result.rtol)
            self.facts["Response"] = f"{span}, by the Laplace transform"
            self.facts["Largest error"] = f"{error} in the samples, for a tolerance of {rtol}"
            if result.envelope:
                self.sections["Envelopes of the probes"] = sections.envelopes(result)
        else:
            self.notes.append("There are no histories, since the case has no probes.")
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
    return case if len(loads) == len(case.loads) else case.replace({"load": loads})
