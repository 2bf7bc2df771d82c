"""The modal series of a simply supported Euler-Bernoulli beam of unit length, EI and mass, in closed form."""

import math

import numpy as np


def pieces(history, end):
    """Return a history as terms (start, c, pole, order) of F(s) = sum c exp(-s start) / (s - pole)**order."""
    kind, d = history["type"], history.get("duration")
    w = 2 * math.pi / history["period"] if "period" in history else math.pi / d if d else 0

    def sine(start, size=1.0):
        return [(start, size / 2j, 1j * w, 1), (start, -size / 2j, -1j * w, 1)]

    halves = np.arange(0, end, history["period"] / 2) if "rectified" in kind else []
    found = {
        "step": lambda: [(0, 1, 0, 1)],
        "impulse": lambda: [(0, 1, 0, 0)],
        "pulse": lambda: [(0, 1, 0, 1), (d, -1, 0, 1)],
        "ramp": lambda: [(0, 1 / d, 0, 2), (d, -1 / d, 0, 2)],
        "triangle": lambda: [(0, 2 / d, 0, 2), (d / 2, -4 / d, 0, 2), (d, 2 / d, 0, 2)],
        "half-sine": lambda: sine(0) + sine(d),
        "blast": lambda: [(0, 1, -history["decay"] / d, 1), (0, -1 / d, -history["decay"] / d, 2)],
        "sine": lambda: sine(0),
        "half-rectified-sine": lambda: [term for t in halves for term in sine(t)],
        "full-rectified-sine": lambda: [term for t in halves for term in sine(t, 2.0 if t else 1.0)],
    }[kind]()
    return [(start + history.get("delay", 0), *rest) for start, *rest in found]


def modal_series(loads, x, t, g=0.0, alpha=0.0, count=600):
    """Return uy and M at x under point loads [(place, fy, history)], with Kelvin and mass damping.

    M is its static value plus the modes' inertia, which converges far faster than the plain sum.
    """
    k = np.pi * np.arange(1, count + 1)[:, None]
    half = (alpha + g * k**4) / 2
    fast = -half - np.sqrt(half**2 - k**4 + 0j)
    roots, uy, moment = (fast, k**4 / fast), np.zeros(len(t)), np.zeros(len(t))
    for place, force, history in loads:
        share = (2 * force * np.sin(k * place) * np.sin(k * x))[:, 0]
        for start, c, pole, order in pieces(history, t[-1]):
            on = t > start + 1e-12
            u, e = t[on] - start, np.exp(pole * (t[on] - start))
            move = inertia = 0
            for a, b in (roots, roots[::-1]):
                free = np.exp(a * u) / ((a - b) * (a - pole) ** order)
                move, inertia = move + free, inertia + free * a * (a + alpha)
            if order:
                gain = 1 / ((pole - roots[0]) * (pole - roots[1]))
                slope, mass = -(gain**2) * (2 * pole + 2 * half), pole * (pole + alpha)
                forced = gain if order == 1 else gain * u + slope
                move = move + forced * e
                inertia = inertia + (forced * mass + (order == 2) * gain * (2 * pole + alpha)) * e
                moment[on] -= (c * e * u ** (order - 1)).real * force * min(x, place) * (1 - max(x, place))
            uy[on] += (c * share @ move).real
            moment[on] += (c * (share / k[:, 0] ** 2) @ inertia).real
    return uy, moment
