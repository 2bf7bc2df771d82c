"""The low modes, roughly: their frequencies, their damping, and how strongly each rings in each channel."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from loads.histories import History, Record, Sampled, Table
from solvers.arrays import Complexes, Floats
from solvers.frame.roots import polish
from solvers.frame.shooting import hermite
from transient.case import Case
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.counting import ASKEW, MOST_TRIALS, ROUGH, Roots, frequencies
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.projection import guessed_poles
from transient.laplace.frame.shapes import ShapeMesh, Shapes, work_of
from transient.laplace.frame.shaping import Modes
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.excitation import low_modes_end
from transient.laplace.transform.readout import Readout
from transient.laplace.transform.route import Route
from transient.layout import Moving
from transient.layout.rows import named_rows

MESH = Fineness(0.4, 0.15)  # with doubled steps, the top frequency is within about 1e-4
MOST_MODES = 200  # more would cost several runs
RINGS = 0.5  # a mode with a higher damping ratio hardly swings, and its pole is not guessed well
NOISE = 1e-5  # of a mode's largest value of the same kind: less is the mesh's error at a node of the mode
LOOKS_A_RADIAN, LOOKS = 1.0, (256, 20_000)  # at a formula: for the top mode, and the least and the most
MOST_EXPONENT = 600.0  # of a float
_CUTS = np.linspace(0, 1, 5)  # of a cell. With fewer, the kinks between them would strike the high modes


class Heard(NamedTuple):
    """The modes that ring: `hz`, damping `ratio`, and by channel their `sizes` before any filter."""

    hz: Floats
    ratio: Floats
    sizes: dict[str, Floats]


class Voices:
    """A case's modes up to `top` in rad/s, which takes in every filter unless there are too many.

    The loads act with their histories, or else evenly over a `band` of frequencies in Hz.
    Nothing is solved until it is asked for.
    """

    def __init__(self, case: Case, band: tuple[float, float] | None = None) -> None:
        self.case, self._band, listed = case, band, [own.linear() for own in case.layout.channels]
        self._elastic = elastic = Structure(case, "long-term", listed)
        self.most = elastic.frequency_of(MOST_MODES)
        low = low_modes_end(elastic)
        tops = [2 * math.pi * own.cutoff_hz if own.cutoff_hz else low for own in listed]
        moving = min(case.response.modes_below or math.inf, band[1] if band else math.inf)
        self.wanted = min(max(tops, default=low), 2 * math.pi * moving)
        self.top = min(self.wanted, self.most)

    @cached_property
    def _engine(self) -> Engine:
        reach = max(self.top, self._elastic.frequency_of(2)) ** 2
        return Engine(Mesh(self._elastic, np.array([reach]), MESH, preload=axial_force(self._elastic)[0]))

    def between(self, low: float, high: float) -> int:
        """Return the number of undamped modes between two frequencies in Hz, without finding any."""
        x = np.minimum(2 * math.pi * np.array([low, high]), self.top) ** 2
        return int(np.diff(self._engine.count(x, True, False)[0])[0])

    @cached_property
    def omega(self) -> Floats:
        """The undamped frequencies in rad/s, without the rigid motions."""
        trial = partial(self._engine.count, coarse=True, buckling=False)
        x = self.top**2 * (np.arange(1 - ASKEW, MOST_TRIALS) / (MOST_TRIALS - ASKEW)) ** 4
        (below, logarithm), zeros = trial(x), len(free_motions(self._elastic))
        return np.sqrt(polish(trial, x, below, logarithm, zeros, max(int(below[-1]), zeros), ROUGH))

    @cached_property
    def period(self) -> float:
        """The lowest mode's period. It is sought by itself, unless all the modes have been."""
        if "omega" in self.__dict__ and len(self.omega):
            return 2 * math.pi / float(self.omega[0])
        structure = Structure(self.case, "long-term")
        zeros = len(free_motions(structure))
        return (
            2
            * math.pi
            / float(frequencies(structure, axial_force(structure)[0], zeros, zeros + 1).values[-1])
        )

    @cached_property
    def heard(self) -> Heard:
        """The modes with their damping. An envelope has each mode's size at its loudest station."""
        points, envelopes = named_rows(self.case)
        poles, sizes = [np.zeros(0, complex)], [np.zeros((len(self._elastic.channels), 0))]
        modes = Modes(Roots(self.omega, self._engine.mesh, MESH.error, self.omega), [])
        modes.mesh = mesh = ShapeMesh(self._engine.mesh, coarse=True, whole=True)
        damped = Structure(self.case)
        for omega, shapes in modes.batches():
            s = guessed_poles(damped, mesh, omega, shapes)
            rings = (-s.real < RINGS * np.abs(s)) & (np.abs(s) >= 2 * math.pi * (self._band or (0.0,))[0])
            s = np.where(rings, np.minimum(s.real, 0.0) + 1j * s.imag, 1j * omega)
            poles.append(s[rings])
            sizes.append((self._seen(mesh, shapes, np.abs(s)) * self._struck(mesh, shapes, s))[:, rings])
        s, size = np.concatenate(poles), np.hstack(sizes)
        named = {name: size[k] for name, k in points.items()}
        named |= {name: size[rows].max(axis=0) for name, rows in envelopes.items()}
        return Heard(np.abs(s) / (2 * math.pi), np.abs(s.real / np.abs(s)), named)

    def _seen(self, mesh: ShapeMesh, shapes: Shapes, omega: Floats) -> Floats:
        """Return [channel, mode]: the size of each channel when a mode swings with an amplitude of 1."""
        channels, kinds = Channels(self._elastic), mesh.engine.graph.network.kinds
        if not len(channels):
            return np.zeros((0, len(omega)))
        readout = Readout(channels, mesh.engine)
        rows = np.abs(readout.finish(readout.rows.times(shapes.unknowns) + 0j, 0j * omega))
        unknowns = np.abs(shapes.unknowns[: len(kinds)])
        largest = [unknowns[kinds == k].max(axis=0, initial=0.0) for k in range(len(self._elastic.units))]
        rows *= rows > NOISE * channels.scales(np.array(largest)[:, None])[1][:, 0]
        return rows * omega ** np.array([[own.nature.power] for own in channels.listed])

    def _struck(self, mesh: ShapeMesh, shapes: Shapes, s: Complexes) -> Floats:
        """Return about how far the loads make each mode swing, in all."""
        layout, found = self.case.layout, np.zeros(len(s))
        end = None if self._band else layout.end_time
        for action in (*layout.loads, *(own for own in layout.preloads if own.release and not self._band)):
            if action.moving:
                found += sum(
                    abs(share) * _crossed(mesh, shapes, s, action.moving, w) for w, share in action.waves
                )
                continue
            work = np.abs(mesh.work(shapes, Pattern.of([action]))[0])
            if action.history is not None and end:
                found += work * _spectrum(action.history, s, end)
            else:
                found += work / np.abs(s) if action.release else work
        return (found if found.any() or layout.loads else 1.0) / np.abs(s)


def _spectrum(history: History, s: Complexes, end: float) -> Floats:
    """Return |F| at each mode. Of a lasting load, a mode keeps only what comes within its time of decay."""
    lasting = isinstance(history, Record | Sampled) or history.omega > 0
    if isinstance(history, Sampled):
        times = np.linspace(0, end, int(np.clip(LOOKS_A_RADIAN * s.imag.max() * end, *LOOKS)))
        history = Table(times, history(times))
    return np.abs(history.until(end).laplace(1 / end + 1j * s.imag)) / np.sqrt(1 - lasting * s.real * end)


def _crossed(mesh: ShapeMesh, shapes: Shapes, s: Complexes, moving: Moving, wave: float) -> Floats:
    """Return the same for a train: what one axle leaves behind, times the most that the axles add up to.

    The first is the transform of the mode's line along the path, taken as straight between the _CUTS.
    """
    cells, route, covered, parts = mesh.mesh, Route.of(moving), 0.0, []
    for index, forward in moving.path:
        own, member = slice(*cells.starts[index : index + 2]), cells.structure.members[index]
        p = cells.start[own, None] + (cells.end - cells.start)[own, None] * _CUTS
        along = covered + route.distances(member, p, forward)
        moved = work_of(route.push(member, p).swapaxes(0, 1), hermite(_CUTS), shapes.cells[own])
        parts.append((_pairs(along), _pairs(moved)))
        covered = float(along.max())
    along, line = map(np.concatenate, zip(*parts, strict=True))
    detuned, times = s.imag - wave, along / moving.speed
    spans, middles = np.diff(times), times.mean(axis=1, keepdims=True)
    half = detuned * spans / 2
    even = np.sinc(half / math.pi)
    odd = (even - np.cos(half)) * half / (half**2 + 1e-12)
    pieces = line.mean(axis=1) * even + 0.5j * (line[:, 1] - line[:, 0]) * odd
    single = np.abs((pieces * np.abs(spans) * np.exp(1j * detuned * middles)).sum(axis=0))
    entries = (moving.distances - moving.distances[0])[:, None] / moving.speed
    rate = np.minimum(-s.real, MOST_EXPONENT / (entries[-1] + 1e-9)) - 1j * detuned
    added = np.cumsum(
        moving.forces[:, None] / np.abs(moving.forces).max(initial=1e-300) * np.exp(rate * entries), 0
    )
    return single * np.abs(moving.forces).max() * (np.abs(added) * np.exp(-rate.real * entries)).max(axis=0)


def _pairs(values: Floats) -> Floats:
    """Turn [cell, cut, ...] into [piece, start or end, ...]."""
    return np.stack((values[:, :-1], values[:, 1:]), axis=2).reshape(-1, 2, *values.shape[2:])
