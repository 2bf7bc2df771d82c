"""A case made ready to march, and its discretisation on any one mesh."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from solvers.arrays import Floats
from solvers.newmark.series import low_pass_reach
from solvers.newmark.stepper import Scheme
from solvers.newmark.system import Factors
from transient.case import Case
from transient.errors import Buckled
from transient.layout.beds import largest
from transient.model.quantities import Unit, What
from transient.newmark.assembly import AssembledMesh
from transient.newmark.imposed import Follower, Relaxing
from transient.newmark.kinematics import loose_part, self_stresses
from transient.newmark.materials import member_materials
from transient.newmark.mesh import Mesher, Piece
from transient.newmark.modal import Modal
from transient.newmark.outputs import channel_outputs, direct_shares, static_offsets
from transient.newmark.preload import Preloaded
from transient.newmark.sections import STIFFER
from transient.newmark.signals import load_signals
from transient.newmark.sprung import sprung_bodies
from transient.newmark.tracks import Route, Track

SHARE = 0.05  # of the tolerance, for each approximation that refinement does not reach
BUCKLING_LEVEL = 4  # of the mesh on which the preload is checked: fine enough for the four digits quoted
MOST_RADIANS = 1e6  # a load that turns through more cannot be marched, so its waves need no mesh
AXLES_AT_ONCE = 20  # for the cost: the rest of a long train is off the path
DEVICE_UNKNOWNS = 150  # for the cost: finding a device's force is worth this many unknowns
SHORTEST_LOOP = 16  # for the cost: starting a relaxing term's loop is worth this many unknowns


class Problem:
    """What all the marches of a case share.

    horizon  where they stop: the end time, or later if a channel's filter must see past it
    floor    the error of the fitted laws, sampled formulas, stiff members and the filters' finite reach
    highest  `modes_below` in rad/s, or 0
    shifts   by channel: whether it is a translation of the axis, or a rate of one
    powers   by channel: how often it is differentiated in time
    own      by channel: whether it shows Newmark's own values. With `raw`, all do that hardly ring
    """

    def __init__(self, case: Case, rtol: float, scheme: Scheme, raw: bool) -> None:
        self.case, self.rtol, self.scheme = case, rtol, scheme
        layout = case.layout
        self.channels = layout.channels
        self.times, self.end = case.sample_times(), case.end_time()
        self.cutoffs = np.array([channel.cutoff_hz or np.inf for channel in self.channels])
        self.horizon = self.end + low_pass_reach(SHARE * rtol) / self.cutoffs.min()

        self.signals = signals = load_signals(case, self.horizon, SHARE * rtol)
        self.fixed = [signal for signal in signals if signal.action.moving is None]
        self.routes = [Route(case, s, s.action.moving) for s in signals if s.action.moving]
        self.omega = max((signal.history.omega for signal in signals), default=0.0)
        self.jumps = np.concatenate([[], *(signal.sudden for signal in signals)])
        self.struck = any(signal.impulses.any() for signal in signals)

        self.materials = member_materials(case, self.horizon, SHARE * rtol)
        self.floor = max(each.error for each in self.materials) + max((s.error for s in signals), default=0.0)
        dashpots = [each.dashpot for each in layout.links] + [each.dashpot for each in layout.absorbers]
        dashpots += [1.0 for each in layout.devices if each.kind == "viscous"]
        self.viscous = any(dashpots) or any(own.law or largest(own, "dashpots") for own in layout.members)

        natures = [channel.nature for channel in self.channels]
        self.shifts = np.array([each.what is What.MOTION and each.unit is Unit.LENGTH for each in natures])
        self.powers = np.array([each.power for each in natures])
        power = 1 if scheme == Scheme() and not self.viscous else 0
        self.own = self.shifts & (self.powers <= power) & (raw and not self.struck)

        self.highest = 2 * np.pi * (case.response.modes_below or 0.0)
        waves = max(omega * (omega * self.horizon < MOST_RADIANS) for omega in (self.omega, self.highest))
        self.bodies = sprung_bodies(layout, self.highest or np.inf)
        self.mesher = Mesher(case, waves)
        self._stress = self_stresses(case)
        self.floor += bool(self._stress.stiff_members) / STIFFER + SHARE * rtol * (self.horizon > self.end)
        if layout.preloads:
            self._check_preload()
        if (moved := next((own.action for own in signals if own.moves_supports), None)) and (
            part := loose_part(case)
        ):
            raise case.error(
                moved.key,
                f"moves a support, but {part} is a mechanism, with no shape in which to follow. Hold it.",
            )

    def assemble(self, pieces: list[Piece]) -> AssembledMesh:
        """Assemble a mesh."""
        return AssembledMesh(self.case, pieces, self.materials, self._stress, self.mesher.leaning)

    def _check_preload(self) -> None:
        case = self.case
        if part := loose_part(case):
            raise case.error(
                "preload",
                f"has no static state, because {part} can move without straining anything. "
                "Add a support, a joint or a spring that holds it.",
            )
        if self.mesher.stiffened:
            factor = Preloaded(self.assemble(self.mesher.level(BUCKLING_LEVEL))).buckling_factor()
            if factor <= 1:
                error = case.error(
                    "preload",
                    f"is above the buckling load{case.layout.without}: the lowest buckling factor is "
                    f"{factor:.4g}, but must be above 1. Lower the preload or stiffen the structure.",
                )
                raise Buckled(*error.args)


class Discretisation:
    """A problem on one mesh. A march's inputs are its fixed signals, the moments of its tracks, and then
    what imposed strains and moving supports add. Last come the devices' unit forces.

    rest     the devices' state before t = 0
    modal    the mesh's modes, if `system` is in their coordinates
    slow     the factors of the static equations, with a little inertia to hold a free structure
    direct   [input, channel]: what an input adds to a channel without passing through the system
    """

    def __init__(self, problem: Problem, pieces: list[Piece]) -> None:
        self.mesh = mesh = problem.assemble(pieces)
        preloaded = Preloaded(mesh)
        self.system, self.outputs = preloaded.system, channel_outputs(mesh, preloaded.axial, problem.own)
        self.loads = [mesh.pattern(signal.action._replace(gaps=())) for signal in problem.fixed]
        self.tracks = [Track(mesh, route) for route in problem.routes]
        self.patterns = sparse.csc_array(np.reshape(self.loads, (-1, mesh.size)).T)
        self._more: list[Relaxing | Follower] = []
        if any(signal.action.strains for signal in problem.fixed):
            self._more.append(Relaxing(mesh, problem.fixed, problem.materials))
        if any(signal.moves_supports for signal in problem.fixed):
            self._more.append(Follower(mesh, self.system, self.outputs, problem.fixed))
        if more := [own.patterns for own in self.tracks] + [own.patterns for own in self._more]:
            self.patterns = sparse.hstack([self.patterns, *more], format="csc")
        self._fixed = problem.fixed
        sized = zip(problem.fixed, self.loads, strict=True)
        on_nodes = [
            signal.size * np.abs(load[mesh.motions[:, problem.case.space.shifts]]).max()
            for signal, load in sized
        ]
        self.largest_load = max(on_nodes, default=0.0)
        self.direct = np.zeros((self.patterns.shape[1], len(problem.channels)))
        for column, signal in enumerate(problem.fixed):
            self.direct[column] = direct_shares(mesh, signal.action)
        if self._more and isinstance(self._more[-1], Follower):
            self.direct[-len(problem.channels) :] = np.eye(len(problem.channels))
            self.largest_load = max(self.largest_load, self._more[-1].force)

        self.modal: Modal | None = None
        self._onto_modes: Floats | None = None
        if len(pushes := preloaded.pushes):
            self.patterns = sparse.hstack([self.patterns, sparse.csc_array(pushes.T)], format="csc")
            self.direct = np.pad(self.direct, ((0, len(pushes)), (0, 0)))
        outputs = self.outputs
        released, self.rest = preloaded.settled(self.system, preloaded.let_go, pushes, preloaded.rest)
        if problem.highest or problem.case.damping.modal:
            self.modal = Modal(preloaded, problem.materials)
            self._take_modes(self.modal)
            if problem.highest:  # what is released is held by those modes alone, too
                outputs, let_go = self.outputs, self.modal.loads(preloaded.let_go)
                pushes = np.array([self.modal.loads(own) for own in pushes])
                released, self.rest = preloaded.settled(self.system, let_go, pushes, preloaded.rest)
        self.offsets = static_offsets(preloaded, outputs, released, self.rest)
        self.slow = Factors(self.system, problem.end**-2, self.system.stiffness, self.system.geometric)
        self.cost = self._step_cost(problem)

    def _take_modes(self, modal: Modal) -> None:
        self.system, self.loads = modal.system, [modal.loads(load) for load in self.loads]
        self.outputs, direct = modal.outputs(self.outputs)
        self.direct += self.patterns.T @ direct
        self._onto_modes = self.patterns.T @ modal.motions
        self.patterns = sparse.eye_array(self.system.size, modal.motions.shape[1], format="csc")

    def _step_cost(self, problem: Problem) -> float:
        """Estimate the time of one step, in nanoseconds on an ordinary core."""
        system, modes = self.system, int(self.system.offsets[-1])
        memory = sum(
            (each.stop - each.start + SHORTEST_LOOP) * len(each.moduli) for each in system.relaxations
        )
        times_and_counts = [
            (4, modes),
            (18, system.size - modes),
            (0.5, memory),
            (0.7, sum(own.nnz for own in (system.geometric, system.damper) if own is not None)),
            (1, sum(own.cost for own in self._more)),
            (100, len(self.loads)),
            (0.7, np.count_nonzero(self.loads)),
            (10, self.patterns.shape[1]),
            (60, sum(min(len(route.moving.forces), AXLES_AT_ONCE) for route in problem.routes)),
            (30, len(problem.channels)),
            (1, (devices := len(self.rest.devices)) * (system.size + DEVICE_UNKNOWNS) + 5 * devices**2),
            (10, system.size * bool(devices)),
        ]
        if self._onto_modes is not None:  # the modes' rows are full
            times_and_counts += [
                (0.1, self._onto_modes.size),
                (2, system.constraints.nnz + len(self.outputs.row)),
            ]
        return float(sum(time * count for time, count in times_and_counts))

    def forces(self, inputs: Floats) -> Floats:
        """Return the factors [step, column] on `patterns`."""
        return inputs if self._onto_modes is None else inputs @ self._onto_modes

    def driver(self, step: float) -> Callable[[Floats], Floats]:
        """Return what gives one march its inputs [step, input], at each run of steps from -1 on."""
        more = [own.driver(step) for own in self._more]

        def inputs(steps: Floats) -> Floats:
            fixed = np.reshape([signal.inputs(steps, step) for signal in self._fixed], (-1, len(steps))).T
            tracks = (own.inputs(steps, step) for own in self.tracks)
            devices = np.zeros((len(steps), len(self.rest.devices)))
            return np.hstack([fixed, *tracks, *(own(steps) for own in more), devices])

        return inputs
