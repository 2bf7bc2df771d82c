"""Choose cells and segments from the tolerance, and tabulate the equations' coefficients on them."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.equations.rod import AXIAL, LAYER, STEP
from solvers.frame import segments, shooting
from solvers.frame.shooting import FRACTIONS, POINTS
from solvers.frame.spacing import count_cells, spread_cells
from solvers.lanes import WIDTH
from solvers.threads import each
from transient.laplace.frame import beds, space
from transient.laplace.frame.axes import into
from transient.laplace.frame.fineness import MOST_CELLS, Fineness, TooFine
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.rods import Scales
from transient.laplace.frame.structure import Structure
from transient.layout import Point
from transient.model.directions import SPACE

PATH_CELLS = 3  # in a segment that a load moves over, so that a polynomial follows its influence line
# A straight inextensible member held at both ends has an indeterminate axial force. It keeps an axial
# flexibility of this times its bending one, which selects the force that a growing EA tends to.
RESIDUAL_STRETCH = 1e-10
RIGID_STRETCH = 1e-8  # the most by which that may lower a frequency, on a `rigid` mesh
ROUGHNESS = 5e-4  # a smooth coefficient integrates over a cell to this times its change to the sixth power
ROUND_OFF = 1e-13  # of such an integral
MOST_HALVINGS, NARROWEST = 30, 1e-10  # of a rough cell; in p, narrower ones no longer have distinct points
# The error of the power series, over RK5's: small beside it, and larger on the coarse mesh so that the
# comparison measures it too.
SERIES_ERROR = {False: 0.2, True: 4.0}
CELLS_A_JOB = 2048  # the share of one thread

# Integrates the polynomial through a cell's points from its start to each of them, over two unit steps.
_POWERS = np.arange(1, POINTS + 1)
_RUNNING = ((2 * FRACTIONS[:, None] - 1) ** _POWERS - (-1.0) ** _POWERS) / _POWERS
_RUNNING @= np.linalg.inv(np.vander(2 * FRACTIONS - 1, increasing=True))


class AxialForce(NamedTuple):
    """A preload: its pattern, the largest |N0| in each member, and the factor at which it fails in shear.

    `starts` holds the forces [stretch, freedom] at each stretch's start, in the member's axes, so it serves
    any channels. They were found with this `fineness`, and doubled steps add the `drift` to them. `lateral`
    [2, member] holds the compressions that stand for its shear forces and, at a factor of 1, for its moments.
    """

    pattern: Pattern
    starts: Floats
    largest: Floats
    shear_limit: float
    drift: Floats
    fineness: Fineness
    lateral: Floats
    sunk: dict[int, beds.Sunk]  # by member with a bed
    along: tuple[Floats, Floats] | None = None  # ascending places, each a member's index plus p / 2, and N0

    def at(self, points: Sequence[Point]) -> Floats:
        """Return N0 at some points within stretches, as a mesh's points give it."""
        assert self.along is not None
        return np.interp([own.member + own.p / 2 for own in points], *self.along)

    def felt(self, factor: float) -> Floats:
        """Return for each member the axial force that would make as short waves as a multiple of it."""
        return factor * (self.largest + self.lateral[0] + factor * self.lateral[1])


class Mesh:
    """Cells and segments good for |lam| up to reach[law], with their `fields` and `sources` for `shooting`.

    resonant  the fraction of the reach below which no segment may resonate: 1 unless damping blurs the rest
    preload   with `factor`, the largest multiple of it that will be solved for
    paths     members that a load moves over
    rigid     whether an inextensible member must stay so under the inertia of all the mass
    """

    def __init__(
        self,
        structure: Structure,
        reach: Floats,
        fineness: Fineness,
        patterns: Sequence[Pattern] = (),
        preload: AxialForce | None = None,
        factor: float = 1.0,
        resonant: float = 1.0,
        paths: Collection[int] = (),
        rigid: bool = False,
    ) -> None:
        self.structure, self.reach, self.fineness = structure, reach, fineness
        self.patterns, self.preload, self.factor = patterns, preload, factor
        count = len(structure.members)
        self.slots = [[g for g, pattern in enumerate(patterns) if pattern.is_on(k)] for k in range(count)]
        self.strained = [
            [g for g, pattern in enumerate(patterns) if k in pattern.strains] for k in range(count)
        ]
        self.strain_count = max(map(len, self.strained))  # these slots come last
        self.slot_count = max(map(len, self.slots)) + self.strain_count
        self._loaded, self._rigid = bool(patterns or paths), rigid
        self._divide(paths)
        for _ in range(MOST_HALVINGS):
            cells = len(self.span)
            self.starts = self.member.searchsorted(np.arange(count + 1))
            rough, long = faults = np.zeros((2, cells), bool)
            first, self.phases = np.empty(cells + 1, np.int64), np.empty(3)
            self._tabulate(rough)
            rules = self.limits, float(resonant), fineness.longest
            found = segments.gather(self.fields, *rules, first, long, self.phases)
            if not faults.any() or not (split := long | (rough & (self.end - self.start > NARROWEST))).any():
                break
            self._halve(split)
        self.first = first[: found + 1]
        self.segment_span = self.span[self.first[:-1]]

    def _divide(self, paths: Collection[int]) -> None:
        """Space the cells evenly in phase, between the nodes and the members' breaks."""
        structure, fineness, preload = self.structure, self.fineness, self.preload
        running, reach = np.empty(structure.waves.shape), self.reach[structure.law_of].tolist()
        interval = 1 / (len(running[0]) - 1)
        scale = (0.5 * interval / fineness.phase) ** 2 / (
            1 - self.factor / preload.shear_limit if preload else 1
        )
        forces = preload.felt(self.factor).tolist() if preload else [0.0] * len(reach)
        for k in structure.bedded:
            lam, force = beds.as_reach(structure, structure.members[k], reach[k])
            reach[k], forces[k] = reach[k] + lam, forces[k] + force
        factors = [
            (
                scale * lam,
                scale * math.sqrt(lam),
                scale * force,
                0.5 / fineness.change,
                interval * (k in paths),
            )
            for k, (lam, force) in enumerate(zip(reach, forces, strict=True))
        ]
        wanted = count_cells(structure.wavenumbers, np.array(factors), running)
        if not wanted < MOST_CELLS:
            raise TooFine
        pieces = []
        for k, span in enumerate(structure.spans):
            breaks = structure.members[span.member].breaks
            inside = [p for p in breaks if span.start < p < span.end] if len(breaks) > 2 else []
            path = span.member in paths
            for j, (start, end) in enumerate(zip([span.start, *inside], [*inside, span.end], strict=True)):
                if end > start:
                    most = PATH_CELLS if path else MOST_CELLS
                    pieces.append((start, end, span.member, k, most, most * (j > 0 and not path)))
        room = int(wanted) + len(pieces) + 1
        edges, labels = np.empty((2, room)), np.empty((4, room), np.int64)
        count = spread_cells(running, np.array(pieces, float), edges, labels)
        self.start, self.end = edges[:, :count]
        self.member, self.span, self._most, self.limits = labels[:, :count]

    def _halve(self, split: Flags) -> None:
        cell = np.repeat(np.arange(len(split)), 1 + split)
        if len(cell) > MOST_CELLS:
            raise TooFine
        second = np.flatnonzero(cell[1:] == cell[:-1]) + 1
        middle = (self.start + self.end)[split] / 2
        self.start, self.end, self.span = self.start[cell], self.end[cell], self.span[cell]
        self.member, self.limits, self._most = self.member[cell], self.limits[cell], self._most[cell]
        self.start[second] = self.end[second - 1] = middle
        self.limits[second] = self._most[second]

    def _tabulate(self, rough: Flags) -> None:
        """Fill `fields` and `sources`, in the structure's units, and mark the cells that are too `rough`."""
        structure, theory, n = self.structure, self.structure.theory, len(self.structure.turning)
        length, _, force, _ = structure.units
        width = self.end - self.start
        self.p = self.start[:, None] + width[:, None] * FRACTIONS
        self.p[:, -1] -= np.minimum(1e-12, 1e-3 * width)  # this side of a step in the section
        fields = np.zeros((structure.rod.ROWS + 2 * n * n * bool(structure.bedded), *self.p.shape))
        loads, held = np.zeros((self.slot_count, n, *self.p.shape)), np.zeros((n, *self.p.shape))
        stretch = 1.0 if theory.extensible else self._residual_stretch()
        starts, moduli, reach = self.starts.tolist(), structure.moduli.tolist(), self.reach.tolist()
        for k, member in enumerate(structure.members):
            cells = slice(starts[k], starts[k + 1])
            p, (modulus, shear_modulus) = self.p[cells], moduli[k]
            samples, inertia = member.values(p), reach[structure.law_of[k]] / force
            axial = stretch * force / modulus * (theory.extensible or member.straight)
            gives = force / shear_modulus * theory.shear, *(structure.rigidity / own for own in moduli[k])
            scales = Scales._make((axial, *gives, inertia * length**2, inertia))
            structure.rod.coefficients(member, samples, theory, scales, fields[:, cells])
            acting = [(loads[slot], self.patterns[group]) for slot, group in enumerate(self.slots[k])]
            if self.preload is not None and self.preload.pattern.is_on(k):
                acting.append((held, self.preload.pattern))
            for out, pattern in acting:
                out[:, cells] = into(member.rotation, pattern.intensity(k, member, p, samples.mass))
            for slot, group in enumerate(self.strained[k], self.slot_count - self.strain_count):
                loads[slot, :, cells] = into(member.rotation, self.patterns[group].strain(k, member, p))
        fields[STEP] *= width[:, None] * (0.5 / length)
        for k in structure.bedded:
            cells = slice(starts[k], starts[k + 1])
            beds.tabulate(
                structure, structure.members[k], self.p[cells], reach[structure.law_of[k]], fields[:, cells]
            )
        if self.preload is not None:
            layer = np.zeros(held.shape)
            for k, sunk in self.preload.sunk.items():
                cells = slice(starts[k], starts[k + 1])
                pushed, layer[:, cells] = sunk.pushes(structure.members[k], self.p[cells])
                held[:, cells] += pushed
            self._carried = self._running(fields[STEP], held * length) + layer
            self._preloaded(fields, self.preload.starts)
            self._turn_moments(fields, loads)
        self.fields, steps = fields.reshape(len(fields), -1), fields[STEP].ravel()
        self.sources = np.zeros((self.slot_count, 2 * n, len(steps)))
        tolerance = max(ROUGHNESS * self.fineness.change**6, ROUND_OFF)
        segments.rough_cells(self.fields, steps, structure.rod.GROUPS, self.starts, tolerance, rough)
        if structure.bedded:
            sizes = np.einsum("kii...->k...", self.fields[-2 * n * n :].reshape(2, n, n, -1)) / steps
            segments.rough_cells(
                np.vstack((sizes, self.fields[LAYER])), steps, np.arange(3), self.starts, tolerance, rough
            )
        for slot in range(self.slot_count):
            load = loads[slot].reshape(n, -1)
            segments.rough_cells(load, steps, 1 * np.array(structure.turning), self.starts, tolerance, rough)
            if slot < self.slot_count - self.strain_count:
                self.sources[slot, n:] = load * steps * (-length / structure.force_units[:, None])
            else:
                self.sources[slot, :n] = load * steps * (length / structure.motion_units[:, None])

    def _turn_moments(self, fields: Floats, loads: Floats) -> None:
        """In space an imposed curvature turns the preload's moment, which acts as a distributed one."""
        for k, strained in enumerate(self.strained if self.structure.space is SPACE else ()):
            cells = slice(*self.starts[k : k + 2])
            for slot, group in enumerate(strained, self.slot_count - self.strain_count):
                turned = space.turned_moment(fields[:, cells], loads[slot, SPACE.turns, cells])
                loads[self.slots[k].index(group), SPACE.turns, cells] += (
                    turned * self.structure.force_units[-1]
                )

    def _running(self, steps: Floats, values: Floats) -> Floats:
        """Integrate values [row, cell, point] from the start of each stretch."""
        along, stretch = (values * steps) @ _RUNNING.T, self.structure.stretches[self.span]
        before = along[..., -1].cumsum(axis=1) - along[..., -1]
        return along + (before - before[:, stretch.searchsorted(stretch)])[..., None]

    def _preloaded(self, fields: Floats, starts: Floats) -> None:
        """Fill in the preload's fields [row, cell, point], from its forces at the stretches' `starts`."""
        forces = starts[self.structure.stretches[self.span]].T[..., None] - self._carried
        forces *= (self.factor / self.structure.force_units)[:, None, None]
        self.structure.rod.preload(fields, forces, partial(self._running, fields[STEP]))

    def _residual_stretch(self) -> float:
        """Return the share of its axial flexibility that a straight member keeps when inextensible."""
        structure = self.structure
        lengths = np.array([member.length for member in structure.members])
        square = (structure.bending[:, 0] / lengths**2 * np.sqrt(self.reach[structure.law_of])).max()
        wavenumber = max(math.sqrt(square), 1 / structure.size)
        # Forces need more of it than frequencies do, to stand clear of round-off at the low end of a band.
        lowest = 1 / structure.size if self._loaded else wavenumber
        share = RESIDUAL_STRETCH / (structure.radius**2 * wavenumber * lowest)
        if not self._rigid:
            return share
        inertia = structure.layout.total_mass * self.reach.max()
        return min(share, RIGID_STRETCH * structure.axial_rigidity / (structure.size * inertia))

    @cached_property
    def coarse_fields(self) -> Floats:
        """The fields with N0 from doubled steps and twice the residual stretch, to measure those too."""
        if self.preload is None and self.structure.theory.extensible:
            return self.fields
        fields = self.fields.copy()
        fields[AXIAL] *= 1 if self.structure.theory.extensible else 2
        if self.preload is not None:
            self._preloaded(fields.reshape(-1, *self.p.shape), self.preload.starts + self.preload.drift)
        return fields

    def series(self, coarse: bool) -> Floats:
        """Return the segments' transfer matrices as power series in lam over its reach."""
        turning = self.structure.turning
        powers = segments.powers_needed(self.phases, self.fineness.error * SERIES_ERROR[coarse])
        groups = -(-(2 * len(turning) + self.slot_count) // WIDTH)
        out = np.zeros((len(self.first) - 1, groups, powers, 2 * len(turning), WIDTH))
        given = turning, self.coarse_fields if coarse else self.fields, self.sources
        step = max(1, len(out) * CELLS_A_JOB // len(self.span))
        jobs = [(self.first[k : k + step + 1], coarse, out[k : k + step]) for k in range(0, len(out), step)]
        each(lambda job: shooting.series(*given, *job), jobs)
        return out
