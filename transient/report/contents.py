"""Which analyses a case has the input for, and the sections that they give."""

from collections.abc import Callable

from transient.analyses.buckling import buckling
from transient.analyses.cautions import AnyResult
from transient.analyses.fields.diagrams import at_rest, envelopes
from transient.analyses.fields.frames import frames
from transient.analyses.modes import modes
from transient.analyses.random import random_response
from transient.analyses.response import response
from transient.analyses.static import static
from transient.case import Case
from transient.errors import CaseError
from transient.model import Load
from transient.plots.diagrams import diagram_figures
from transient.report import interactive, sections
from transient.report.markup import Html, joined, pictures, remarks
from transient.results.fields import PICTURE_RTOL
from transient.results.kinds import Inspection
from transient.text import error_text, number

MODES = 6  # and as many free motions
STEPS = 1000  # of a response whose case gives no samples


class Contents:
    """The `sections` by title, with what the summary says of them.

    facts    rows of the summary
    solved   the analyses that were run
    missed   why any of them missed its tolerance
    cautions what they warn of
    omitted  what was not run, and why
    """

    def __init__(self, found: Inspection, rtol: float) -> None:
        case = found.case.replace({"response.rtol": rtol})
        self.facts: dict[str, str] = {}
        self.solved: list[str] = []
        self.missed: list[str] = []
        self.cautions: list[str] = []
        self.omitted: list[str] = []
        self.sections = {"Model": sections.model(found)}
        count = MODES + min(found.free_motions, MODES)
        self.sections["Modes"] = sections.modes(self._judged("modes", modes(case, count)))
        if found.buckling_factor is not None:
            self.sections["Buckling"] = sections.buckling(self._judged("buckling factors", buckling(case)))
        self._add_loads(case)

    def _judged(self, name: str, result: AnyResult) -> AnyResult:
        self.solved.append(name)
        self.cautions += result.cautions
        self.missed += [] if result.converged else [result.reason]
        return result

    def _add_loads(self, case: Case) -> None:
        noisy = [load for load in case.loads if load.psd is not None]
        certain = [load for load in case.loads if load.psd is None or load.history is not None]
        released = any(preload.release for preload in case.preloads)
        if case.layout.end_time is not None and (certain or released):
            self._add_response(_under(case, certain))
        elif any(load.along for load in certain):
            self.omitted.append("The moving load is not analysed, since [response] gives no duration.")
        elif certain or case.preloads:
            if certain or released:
                self.omitted.append("There is no response in time, since [response] gives no duration.")
            still = _under(case, certain) if certain else case.replace({"load": [], "response.total": True})
            title = "Static response" if certain else "Preloaded state"
            self._optional(
                title, lambda: sections.static(at_rest(self._judged(title.lower(), static(still))))
            )
        elif not noisy:
            self.omitted.append("The case has no loads.")
        if noisy and case.layout.channels:
            result = self._judged("random response", random_response(_under(case, noisy)))
            self.sections["Random response"] = sections.random(result)
            if len(certain) + len(noisy) == len(case.loads) and certain:
                self.omitted.append("Random loads and the others are analysed apart, and are not added.")
        elif noisy:
            self.omitted.append("There is no random response, since the case has no probes.")

    def _add_response(self, case: Case) -> None:
        if case.layout.channels:
            timed = case.response.times is not None or case.response.dt is not None
            result = response(case if timed else case.replace({"response.dt": case.end_time() / STEPS}))
            self.sections["Histories"] = sections.response(self._judged("response in time", result))
            span = f"{len(result.t):,} samples up to {number(case.end_time())} s"
            error, rtol = error_text(max(result.error.values())), error_text(result.rtol)
            self.facts["Response"] = f"{span}, by the Laplace transform"
            self.facts["Largest error"] = f"{error}, for a tolerance of {rtol}"
            if result.envelope:
                self.sections["Envelopes of the probes"] = sections.envelopes(result)
        else:
            self.omitted.append("There are no histories, since the case has no probes.")
        note = (
            f"The diagrams are solved apart, at stations along each member, to {PICTURE_RTOL:.0%} of their "
            "largest value unless a figure says otherwise, and without any probe's cutoff_hz. For a design "
            "value, put a probe at the place."
        )
        self._optional(
            "Envelopes on the axis",
            lambda: joined(remarks([note]), pictures(diagram_figures(envelopes(case)))),
        )
        self._optional("Animation", lambda: interactive.player(frames(case)))

    def _optional(self, title: str, build: Callable[[], Html]) -> None:
        """Add a section that the case did not ask for, or the reason why there can be none."""
        try:
            self.sections[title] = build()
        except CaseError as error:
            self.sections[title] = remarks([f"This is left out. {error}"], "warning")


def _under(case: Case, loads: list[Load]) -> Case:
    return case if len(loads) == len(case.loads) else case.replace({"load": loads})
