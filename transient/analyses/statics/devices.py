"""Devices in a static analysis: their true state under the standing loads, and their stand-ins beyond it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.laplace.frame.mesh import AxialForce
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.settling import TARGET, preloaded, settled
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.transfer import static_values
from transient.layout.resting import Rest
from transient.model.quantities import What


class Stage(NamedTuple):
    """Some of the loads and then preloads, by their `indices`, and the devices `before` and `after` them."""

    indices: list[int]
    before: Rest
    after: Rest


def stages(structure: Structure, preload: AxialForce | None) -> tuple[Stage, Stage, Stage]:
    """Return the stages of the held preloads, the released ones and the standing loads, in that order."""
    layout = structure.layout
    actions, first = (*layout.loads, *layout.preloads), len(layout.loads)
    held = [k for k in range(first, len(actions)) if not actions[k].release]
    released = [k for k in range(first, len(actions)) if actions[k].release]
    loads = [k for k in range(first) if actions[k].moving is None]
    one = Stage(held, Rest.unloaded(layout.devices), preloaded(structure))
    rest = structure.long_term() if released else structure
    after = settled(rest, [actions[k] for k in released], preload, one.after, "the released preload")
    last = settled(structure, [actions[k] for k in loads], preload, after, "the loads")
    return one, Stage(released, one.after, after), Stage(loads, after, last)


def corrections(
    channels: Channels, rest: Channels, preload: AxialForce | None, sets: Floats, rtol: float
) -> Iterator[Floats]:
    """Yield [least, greatest, error or kind; set; channel]: what each stage's devices add to their stand-ins.

    A preload's stage counts in the sets that have it at factor 1, and that of the loads in the first set.
    """
    held, released, loads = stages(channels.structure, preload)
    for stage, reader, stiffening in (
        (held, rest, None),
        (released, rest, preload),
        (loads, channels, preload),
    ):
        counted = (sets[:, stage.indices] == 1).all(axis=(1, 2)) & (
            np.arange(len(sets)) < 1 if stage is loads else True
        )
        if counted.any() and (added := stage.after.since(stage.before)):
            value, error, kind = np.real(static_values(reader, [Pattern.of(added)], stiffening, rtol))[..., 0]
            excess = stage.after.excess - stage.before.excess
            gain = np.full(len(value), max(stage.after.gain, 1.0))
            for k, channel in enumerate(channels.listed):
                if channel.nature.what is What.DEVICE and excess[channel.device]:
                    value[k] += excess[channel.device]
                    gain[k] = 1.0  # its force may be zero, and is judged against its stand-in's
            error += TARGET * (gain - 1) * np.abs(value)
            kind /= gain
            yield np.array((value, value, error, kind))[:, None] * counted[:, None]
