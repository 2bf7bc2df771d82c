"""March the forces of some devices on a linear structure, which is known by its weights between their ports.

    d_n = free_n - sum_k W_(n - k) p_k,    p = f - spring d, less its value at rest

Each step solves for the forces f under the W_0 term, one device after another until none changes. That lowers
a convex energy, so it cannot diverge. The other terms are summed directly within a block of steps, and by FFT
between blocks whose length doubles with their distance (Hairer, Lubich and Schlichte, 1985).
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.compiled import inline, kernel
from solvers.devices.kernel import force_of

MOST_SWEEPS = 500  # in one step; only stiff devices that share a port need over a few
DIRECT = 4096  # a block's steps times the square of the ports, at which direct sums cost as much as the FFTs
BLOCKS = 16, 512  # the fewest and the most steps in a block
KEPT_VALUES = 2**22  # the transform of a stretch of weights is kept if it has no more


class Devices(NamedTuple):
    """By device: its law's number in LAWS and its keys, its port, its stand-in, and its state at rest."""

    kind: Integers
    keys: Floats
    port: Integers
    spring: Floats
    stroke: Floats
    force: Floats
    memory: Floats


class Course(NamedTuple):
    """stroke[step, device] and force[step, device], and the `excess` p by [step, port].

    `stuck` is a device whose force could not be found, or -1.
    """

    stroke: Floats
    force: Floats
    excess: Floats
    stuck: int


class _Step(NamedTuple):
    """d = follow (free strokes) + shift - give f. A device's law sees its stroke less `easing` times the
    changes of its force since rest, at this step and the last."""

    h: float
    tolerance: float
    follow: Floats
    shift: Floats
    give: Floats
    easing: Floats


def march(
    devices: Devices, free: Floats, weights: Floats, shortest: Floats, h: float, tolerance: float
) -> Course:
    """Return the course under the strokes free[port, step], given weights[port, port, step].

    `shortest` is each port's own flexibility under a force that alternates at every step. The forces are
    found to `tolerance` of the largest that each has had.
    """
    (ports, length), count = free.shape, len(devices.port)
    course = Course(np.zeros((length, count)), np.zeros((length, count)), np.zeros((length, ports)), -1)
    course.stroke[0], course.force[0] = devices.stroke, devices.force
    step = _step(devices, weights[:, :, 0], shortest, h, tolerance)
    if not (step.give.diagonal() >= 0).all():  # the step is too long to tell the structure from a stand-in
        return course._replace(stuck=int(step.give.diagonal().argmin()))
    block = int(np.clip(2 ** round(np.log2(DIRECT / ports**2)), *BLOCKS))
    near = np.ascontiguousarray(weights[:, :, 1:block].transpose(1, 2, 0)).reshape(ports, -1)
    ahead, far = np.ascontiguousarray(free.T), _Far(weights)
    memory, largest = np.array([devices.memory] * 2), np.abs(devices.force)
    for first in range(0, length, block):
        end = min(first + block, length)
        stuck = _steps(devices, step, near, ahead.ravel(), memory, largest, max(first, 1), end, *course[:3])
        if stuck >= 0:
            return course._replace(stuck=stuck)
        span = end & -end
        if end < length and (past := course.excess[end - span : end].T).any():
            ahead[end : end + span] -= far.response(past)[:, : length - end].T
    return course


def _step(devices: Devices, first: Floats, shortest: Floats, h: float, tolerance: float) -> _Step:
    """Return the equations of a step.

    Against a mass, hats make a device unstable if it is stiff for the step, as a locked damper always is.
    Such a device is eased by a flexibility of second order in h, under which any chatter halves at each step.
    The same holds with the weights of a dashpot, which a wave sees; others lie between those two.
    """
    own = first[np.ix_(devices.port, devices.port)]
    follow = np.linalg.inv(np.eye(len(own)) - own * devices.spring)
    shift = follow @ (devices.stroke + own @ (devices.force - devices.spring * devices.stroke))
    size = np.maximum(own.diagonal(), 1e-300)
    massive = np.clip(-2 * shortest[devices.port] / size, 0.0, 1.0)
    lag = massive * 2 / 9 - (1 - massive) / 8
    needed = np.maximum(size - 2 / devices.keys[:, 0], 0.0) * (devices.spring == 0)
    return _Step(h, tolerance, follow, shift, follow @ own, np.array((massive - lag, lag)) * needed)


class _Far:
    """The response of the steps to come to as many that have passed."""

    def __init__(self, weights: Floats) -> None:
        self._weights, self._kept = weights, dict[int, Complexes]()

    def response(self, past: Floats) -> Floats:
        (ports, span), weights = past.shape, self._weights[..., : 2 * past.shape[1]]
        inputs = np.fft.rfft(past, 2 * span)
        if ports**2 * span <= KEPT_VALUES:
            if span not in self._kept:
                self._kept[span] = np.fft.rfft(weights, 2 * span)
            product = (self._kept[span] * inputs).sum(axis=1)
        else:
            acting = np.flatnonzero(past.any(axis=1))
            product = sum(np.fft.rfft(weights[:, j], 2 * span) * inputs[j] for j in acting)
        return np.fft.irfft(product, 2 * span)[:, span:]


@kernel
def _steps(
    devices: Devices,
    step: _Step,
    near: Floats,
    ahead: Floats,
    memory: Floats,
    largest: Floats,
    first: int,
    end: int,
    stroke: Floats,
    force: Floats,
    excess: Floats,
) -> int:
    """Take the steps of one block. ahead[step * port] holds the strokes that the past alone would give."""
    kind, keys, port, spring, rest_stroke, rest_force, _ = devices
    h, tolerance, follow, shift, give, easing = step
    count, ports = len(port), len(near)
    loose, seen = np.empty(count), np.empty(count)
    for n in range(first, end):
        f = force[n]
        for i in range(count):
            total = shift[i]
            for j in range(count):
                total += follow[i, j] * ahead[n * ports + port[j]]
            loose[i], seen[i] = total, np.nan
            f[i] = 2 * force[n - 1, i] - force[max(n - 2, 0), i]
        changing = _solve(kind, keys, rest_force, step, loose, seen, memory, largest, force[n - 1], f)
        if changing >= 0:
            return changing
        for i in range(count):
            total = loose[i]
            for j in range(count):
                total -= give[i, j] * f[j]
            stroke[n, i], largest[i] = total, max(largest[i], abs(f[i]))
            own = f[i] - rest_force[i] - spring[i] * (total - rest_stroke[i])
            if abs(own) > 4 * tolerance * largest[i]:
                excess[n, port[i]] += own
            for k in range(memory.shape[2]):
                memory[0, i, k] = memory[1, i, k]
        later = ahead[(n + 1) * ports : end * ports]
        for j in range(ports):
            size, column = excess[n, j], near[j]
            if size != 0:
                for k in range(len(later)):
                    later[k] -= size * column[k]
    return -1


@inline
def _solve(
    kind: Integers,
    keys: Floats,
    rest: Floats,
    step: _Step,
    loose: Floats,
    seen: Floats,
    memory: Floats,
    largest: Floats,
    last: Floats,
    f: Floats,
) -> int:
    """Find the forces f of one step. Return a device whose force still changes, or -1."""
    h, tolerance, _, _, give, easing = step
    changing = -1
    for _sweep in range(MOST_SWEEPS):
        changing = -1
        for i in range(len(f)):
            x = loose[i] + give[i, i] * f[i] + easing[0, i] * rest[i] - easing[1, i] * (last[i] - rest[i])
            for j in range(len(f)):
                x -= give[i, j] * f[j]
            own = give[i, i] + easing[0, i]
            slack = tolerance * max(largest[i], abs(f[i])) * (own + 1 / keys[i, 0]) + 1e-15 * abs(x)
            if not abs(x - seen[i]) <= slack:
                f[i], seen[i] = force_of(kind[i], x, own, h, keys[i], memory[0, i], memory[1, i]), x
                changing = i
        if changing < 0:
            break
    return changing
