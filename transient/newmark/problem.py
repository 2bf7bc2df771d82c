"""A case made ready to march, and its discretisation on any one mesh."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers.newmark.series import low_pass_reach
from solvers.newmark.stepper import Outputs, Scheme, step_cost
from transient.case import Case
from transient.newmark.kinematics import loose_part, self_stresses
from transient.newmark.materials import member_materials
from transient.newmark.mesh import Mesher, Piece
from transient.newmark.outputs import channel_outputs, static_offsets
from transient.newmark.preload import Preloaded
from transient.newmark.signals import load_signals
from transient.newmark.structure import Structure
from transient.newmark.tracks import Track, leg_starts

Array = NDArray[np.float64]

SHARE = 0.05  # of the tolerance, for each approximation that refinement does not reach
BUCKLING_LEVEL = 4
MOST_RADIANS = 1e6  # a load that turns through more cannot be marched, so its waves need no mesh


class Problem:
    """What all the marches of a case share.

    horizon  where they stop: the end time, or later if a channel's filter must see past it
    floor    the error of the fitted laws and sampled formulas
    """

    def __init__(self, case: Case, rtol: float, scheme: Scheme) -> None:
        self.case, self.rtol, self.scheme = case, rtol, scheme
        layout = case.layout
        self.channels = layout.channels
        self.times, self.end = case.sample_times(), case.end_time()
        self.cutoffs = np.array([channel.cutoff_hz or np.inf for channel in self.channels])
        self.horizon = self.end + low_pass_reach(SHARE * rtol) / self.cutoffs.min()

        signals = load_signals(case, self.horizon, SHARE * rtol)
        self.fixed = [signal for signal in signals if signal.action.moving is None]
        self.moving = [
            (s, s.action.moving, leg_starts(case, s.action.moving)) for s in signals if s.action.moving
        ]
        self.signals = signals
        self.omega = max((signal.history.omega for signal in signals), default=0.0)
        self.struck = any(signal.impulses.any() for signal in signals)

        self.materials = member_materials(case, self.horizon, SHARE * rtol)
        self.floor = max(each.error for each in self.materials) + max((s.error for s in signals), default=0.0)
        dashpots = [each.dashpot for each in layout.links] + [each.dashpot for each in layout.absorbers]
        self.viscous = any(dashpots) or any(member.law is not None for member in layout.members)

        self.mesher = Mesher(case, self.omega if self.omega * self.horizon < MOST_RADIANS else 0.0)
        self._stress = self_stresses(case)
        if layout.preloads:
            self._check_preload()

    def structure(self, pieces: list[Piece]) -> Structure:
        """Assemble a mesh."""
        return Structure(self.case, pieces, self.materials, self._stress, self.mesher.stiffened)

    def own_values(self) -> NDArray[np.bool_]:
        """Say which channels ring so little from step to step that they can show Newmark's own values."""
        own = {"ux", "uy", "ut", "un"}
        if self.scheme == Scheme() and not self.viscous:
            own |= {"vx", "vy"}
        return np.array([not self.struck and each.quantity in own for each in self.channels])

    def _check_preload(self) -> None:
        case = self.case
        if part := loose_part(case):
            raise case.error(
                "preload",
                f"has no static state, because {part} can move without straining anything. "
                "Add a support, a joint or a spring that holds it.",
            )
        if self.mesher.stiffened:
            factor = Preloaded(self.structure(self.mesher.level(BUCKLING_LEVEL))).buckling_factor()
            if factor <= 1:
                raise case.error(
                    "preload",
                    f"is above the buckling load: the lowest buckling factor is {factor:.4g}, but must be "
                    "above 1. Lower the preload or stiffen the structure.",
                )


class Discretisation:
    """A problem on one mesh. The inputs of a march are its fixed signals, then the moments of its tracks."""

    def __init__(self, problem: Problem, pieces: list[Piece]) -> None:
        self.structure = structure = problem.structure(pieces)
        preloaded = Preloaded(structure)
        self.system, self._axial = preloaded.system, preloaded.axial
        self.offsets = static_offsets(structure, preloaded)
        self.loads = [structure.pattern(signal.action) for signal in problem.fixed]
        self.tracks = [Track(structure, *moving) for moving in problem.moving]
        self.patterns = sparse.csc_array(np.reshape(self.loads, (-1, structure.size)).T)
        if self.tracks:
            self.patterns = sparse.hstack([self.patterns, *(t.patterns for t in self.tracks)], format="csc")
        self._fixed = problem.fixed
        self._outputs: dict[bytes, Outputs] = {}

        on_nodes = [np.abs(load[structure.node_range].reshape(-1, 3)[:, :2]).max() for load in self.loads]
        self.largest_load = max(
            (s.size * f for s, f in zip(problem.fixed, on_nodes, strict=True)), default=0.0
        )
        axles = sum(min(len(moving.forces), 20) for _, moving, _ in problem.moving)
        inputs = sum(100 + 0.7 * np.count_nonzero(load) for load in self.loads) + 10 * self.patterns.shape[1]
        self.cost = step_cost(self.system) + inputs + 60 * axles + 30 * len(problem.channels)

    def outputs(self, own: NDArray[np.bool_]) -> Outputs:
        """Return the channels' outputs."""
        if (key := own.tobytes()) not in self._outputs:
            self._outputs[key] = channel_outputs(self.structure, self._axial, own)
        return self._outputs[key]

    def inputs(self, steps: Array, step: float) -> Array:
        """Return the inputs [step, input] at consecutive `steps`."""
        fixed = np.reshape([signal.inputs(steps, step) for signal in self._fixed], (-1, len(steps))).T
        return np.hstack([fixed, *(track.inputs(steps, step) for track in self.tracks)])
