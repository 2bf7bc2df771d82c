"""Choose cells and segments from the tolerance, and tabulate the equations' coefficients on them."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.frame import segments, shooting
from solvers.frame.shooting import (
    AXIAL,
    BENDING,
    COS,
    FRACTIONS,
    LOADS,
    MASS,
    POINTS,
    PRELOAD,
    ROTARY,
    SHEAR,
    SIN,
    STEP,
)
from solvers.frame.spacing import spread_cells
from solvers.threads import each
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure

MOST_CELLS = 400_000
PATH_CELLS = 3  # in a segment that a load moves over, so that a polynomial follows its influence line
# A straight inextensible member held at both ends has an indeterminate axial force. It keeps an axial
# flexibility of this times its bending one, which selects the force that a growing EA tends to.
RESIDUAL_STRETCH = 1e-10


# Integrates the polynomial through a cell's points from its start to each of them, over two unit steps.
_POWERS = np.arange(1, POINTS + 1)
_RUNNING = (((2 * FRACTIONS[:, None] - 1) ** _POWERS - (-1.0) ** _POWERS) / _POWERS) @ np.linalg.inv(
    np.vander(2 * FRACTIONS - 1, increasing=True)
)


class TooFine(Exception):
    """The mesh would pass MOST_CELLS, or the solves on it their budget."""


class Fineness(NamedTuple):
    """The phase of one RK5 step at the top frequency, and the change of direction or section over one."""

    phase: float
    change: float

    @classmethod
    def for_error(cls, error: float) -> "Fineness":
        """Return a first guess at the steps for a relative error; RK5's is about 2e-4 phase**5."""
        phase = min((error / 2e-4) ** 0.2, 0.7)
        return cls(phase, min(0.6 * phase, 0.25))

    @property
    def longest(self) -> float:
        """The phase of a segment. Its solutions grow by exp of this, and round-off by the square of that."""
        return min(max(1.0 + 6 * self.phase, 2.5), 4.5)

    def finer(self, gain: float) -> "Fineness":
        """Return steps that should divide the error by `gain`."""
        factor = min(max(gain**-0.2, 0.3), 0.8)
        return Fineness(self.phase * factor, self.change * factor)


class AxialForce(NamedTuple):
    """A preload: its pattern, the force [span, 2] at each span's start in the member's axes,
    the largest |N0| in each member, and the factor at which it fails in shear."""

    pattern: Pattern
    starts: Floats
    largest: Floats
    shear_limit: float


class Mesh:
    """Cells and segments good for |lam| up to reach[law], with the `fields` of `solvers.frame.shooting`.

    resonant  the fraction of the reach below which no segment may resonate: 1 unless damping blurs the rest
    preload   with `factor`, the largest multiple of it that will be solved for
    paths     members that a load moves over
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
    ) -> None:
        self.structure, self.reach, self.fineness = structure, reach, fineness
        self.patterns, self.preload, self.factor = patterns, preload, factor
        count = len(structure.members)
        self.slots = [[g for g, pattern in enumerate(patterns) if pattern.is_on(k)] for k in range(count)]
        self.slot_count = max(map(len, self.slots))
        self._loaded = bool(patterns or paths)
        self._divide(paths)
        for _ in range(30):
            cells = len(self.span)
            self.starts = self.member.searchsorted(np.arange(count + 1))
            self._tabulate()
            rough, long = np.empty((2, cells), bool)
            first, self.phases = np.empty(cells + 1, np.int64), np.empty(3)
            segments.rough_cells(self.fields, self.starts, max(5e-4 * fineness.change**6, 1e-13), rough)
            found = segments.gather(
                self.fields, self.limits, float(resonant), fineness.longest, first, long, self.phases
            )
            split = long | (rough & (self.end - self.start > 1e-10))
            if not split.any():
                break
            self._halve(split)
        self.first = first[: found + 1]
        self.segment_span = self.span[self.first[:-1]]

    def _divide(self, paths: Collection[int]) -> None:
        """Space the cells evenly in phase, between the nodes and the members' breaks."""
        structure, fineness = self.structure, self.fineness
        reach = self.reach[structure.law_of][:, None]
        square = structure.waves * reach + structure.bending * np.sqrt(reach)
        if self.preload is not None:
            relief = 1 - self.factor / self.preload.shear_limit
            square = (square + structure.buckling * (self.factor * self.preload.largest[:, None])) / relief
        intervals = square.shape[1] - 1
        density = np.sqrt(square) * (0.5 / (intervals * fineness.phase))
        np.maximum(density, structure.change * (0.5 / fineness.change) + 1e-6, out=density)
        if paths:
            density[list(paths)] += 1 / intervals
        running = density.cumsum(axis=1)
        wanted = sum(running[:, -1].tolist())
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
        table, room = np.array(pieces, float), int(wanted) + len(pieces) + 1
        edges, owners = np.empty((2, room)), np.empty(room, np.int64)
        count = spread_cells(running, table, edges, owners)
        self.start, self.end = edges[:, :count]
        own = table[:, 2:].T.astype(np.int64).take(owners[:count], axis=1)
        self.member, self.span, self._most, self.limits = own
        self.limits[1:] = np.where(owners[1:count] == owners[: count - 1], self._most[1:], self.limits[1:])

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

    def _tabulate(self) -> None:
        structure, theory = self.structure, self.structure.theory
        length, _, force, _ = structure.units
        width = self.end - self.start
        self.p = self.start[:, None] + width[:, None] * FRACTIONS
        self.p[:, -1] -= np.minimum(1e-12, 1e-3 * width)  # this side of a step in the section
        fields = np.zeros((LOADS + 2 * self.slot_count, *self.p.shape))
        held = None if self.preload is None else np.zeros((2, *self.p.shape))
        stretch = 1.0 if theory.extensible else self._residual_stretch()
        for k, member in enumerate(structure.members):
            cells = slice(self.starts[k], self.starts[k + 1])
            p, own = self.p[cells], fields[:, cells]
            samples = member.sample(p)
            modulus, shear_modulus = structure.moduli[k]
            inertia = self.reach[structure.law_of[k]] / force
            own[STEP], own[COS], own[SIN] = samples.jacobian, samples.cos, samples.sin
            own[BENDING], own[MASS] = (
                structure.rigidity / modulus / samples.inertia,
                inertia * length**2 * samples.mass,
            )
            if theory.extensible or member.straight:
                own[AXIAL] = stretch * force / modulus / samples.area
            if theory.shear:
                own[SHEAR] = force / shear_modulus / samples.shear_area
            if theory.rotary_inertia:
                own[ROTARY] = inertia * samples.rotary
            for slot, group in enumerate(self.slots[k]):
                own[LOADS + 2 * slot : LOADS + 2 * slot + 2] = self.patterns[group].intensity(
                    k, member.angle, p, samples
                )
            if held is not None and self.preload is not None and self.preload.pattern.is_on(k):
                held[:, cells] = self.preload.pattern.intensity(k, member.angle, p, samples)
        fields[STEP] *= width[:, None] * (0.5 / length)
        if self.slot_count:
            fields[LOADS:] *= length / force
        if held is not None and self.preload is not None:
            along = (held * fields[STEP] * length) @ _RUNNING.T
            before = along[..., -1].cumsum(axis=1) - along[..., -1]
            before -= before[:, self.span.searchsorted(self.span)]
            fx, fy = (self.preload.starts[self.span].T - before)[..., None] - along
            fields[PRELOAD] = (fields[COS] * fx + fields[SIN] * fy) * (self.factor / force)
        self.fields = fields.reshape(len(fields), -1)

    def _residual_stretch(self) -> float:
        """Return the share of its axial flexibility that a straight member keeps when inextensible."""
        structure = self.structure
        lengths = np.array([member.length for member in structure.members])
        square = (structure.bending[:, 0] / lengths**2 * np.sqrt(self.reach[structure.law_of])).max()
        wavenumber = max(math.sqrt(square), 1 / structure.size)
        # Forces need more of it than frequencies do, to stand clear of round-off at the low end of a band.
        return RESIDUAL_STRETCH / (
            structure.radius**2 * wavenumber * (1 / structure.size if self._loaded else wavenumber)
        )

    def series(self, coarse: bool) -> Floats:
        """Return the segments' transfer matrices as power series in lam over its reach."""
        powers = segments.powers_needed(self.phases, 2e-4 * self.fineness.phase**5 * (4.0 if coarse else 0.2))
        out = np.zeros((len(self.first) - 1, (5 + self.slot_count) // 8 + 1, powers, 6, 8))
        step = max(1, len(out) * 2048 // len(self.span))
        each(
            lambda k: shooting.series(self.fields, self.first[k : k + step + 1], coarse, out[k : k + step]),
            range(0, len(out), step),
        )
        return out
