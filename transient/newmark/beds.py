"""Beds: their springs and dashpots at the elements' mass points, and their shear at the strain points."""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from transient.layout import Layout, PlacedMember
from transient.layout.beds import bedding
from transient.newmark.batches import Batch, Entries


def _bedded(layout: Layout, batch: Batch) -> Iterator[tuple[PlacedMember, Flags]]:
    for k in np.unique(batch.members).tolist():
        if layout.members[k].bed:
            yield layout.members[k], batch.members == k


def bed_entries(layout: Layout, batches: list[Batch], unknowns: list[Integers]) -> tuple[Entries, Entries]:
    """Return the entries of the stiffness, and those of the viscosity."""
    springs: Entries = []
    dashpots: Entries = []
    for batch, own in zip(batches, unknowns, strict=True):
        for member, on in _bedded(layout, batch):
            places, bed = (own[on, :, None], own[on, None]), bedding(member, batch.load_places[on])
            shape, slope = batch.elements.shape[on], batch.elements.slope[on, : batch.places.shape[1]]
            for entries, sizes in ((springs, bed.springs), (dashpots, bed.dashpots)):
                if sizes.any():
                    forces = np.einsum("fgep,egpk->efpk", sizes * batch.load_lengths[on], shape)
                    entries.append((*places, np.einsum("efpj,efpk->ejk", shape, forces, optimize=True)))
            if (shear := bedding(member, batch.places[on]).shear * batch.lengths[on]).any():
                springs.append((*places, slope.swapaxes(1, 2) @ (shear[..., None] * slope)))
    return springs, dashpots


def layer_share(member: PlacedMember, batch: Batch, k: int, slope: Floats) -> Floats:
    """Return [freedom, strain point, column]: the shear layer's force in element k, given its `slope`."""
    count, degree = len(member.origin), batch.places.shape[1]
    found = np.zeros((batch.rigidity.shape[1], degree, slope.shape[1]))
    if member.bed:
        found[:count] = (batch.triad[k, 1, :count] * bedding(member, batch.places[k]).shear)[
            ..., None
        ] * slope[:degree]
    return found


def bed_pushes(layout: Layout, batch: Batch, state: Floats) -> tuple[Floats, Floats]:
    """Return the springs' load and the layer's force [element, freedom, point] at the elements' `state`."""
    pushed, layer = np.zeros(batch.elements.shape.shape[:3]), np.zeros(batch.rigidity.shape)
    for member, on in _bedded(layout, batch):
        springs = bedding(member, batch.load_places[on]).springs * batch.load_lengths[on]
        pushed[on] = -np.einsum(
            "fgep,egpk,ek->efp", springs, batch.elements.shape[on], state[on], optimize=True
        )
        for k in np.flatnonzero(on).tolist():
            layer[k] = layer_share(member, batch, k, batch.elements.slope[k] @ state[k, :, None])[..., 0]
    return pushed, layer
