"""Check the compiled solver for vector instructions, and hold its speed against the processor's limit."""

import re

import numba
import numpy as np

import transient
from benchmarks.measure import best, case_data, row
from solvers.frame import network
from solvers.lanes import WIDTH, get_real, put
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.structure import Structure

# Real multiplications for each s and segment, besides the series: six 3 x 3 products, two symmetric ones and
# two divisions with pivoting, at four real multiplications to a complex one.
ALGEBRA = 4 * (6 * 27 + 2 * 18 + 2 * 66)
PEAK_ROUNDS = 1_000_000


@numba.njit
def _multiply_add(work: np.ndarray, x: float) -> None:
    a, b, c = get_real(work, 0), get_real(work, 1), get_real(work, 2)
    d, e, f = get_real(work, 3), get_real(work, 4), get_real(work, 5)
    for _ in range(PEAK_ROUNDS):
        a, b, c, d, e, f = a * x + x, b * x + x, c * x + x, d * x + x, e * x + x, f * x + x
    put(work, 0, a + b + c + d + e + f)


def instructions() -> None:
    """Print the share of packed arithmetic in the solver, and its time for each s and segment."""
    structure = Structure(transient.Case.from_dict(case_data("parabolic-step")), "long-term")
    mesh = Mesh(structure, np.array([1e7]), Fineness(0.4, 0.1))
    engine, s = Engine(mesh), 1 + 1j * np.linspace(0, 3000, 512)
    seconds, peak = best(lambda: engine.solve(s), lambda: _multiply_add(np.ones(6 * WIDTH), 0.5))
    each, multiplications = (
        seconds / (len(s) * (len(mesh.first) - 1)),
        ALGEBRA + 72 * mesh.series(False).shape[2],
    )
    limit = multiplications * peak / (6 * WIDTH * PEAK_ROUNDS)
    measured = f"{1e9 * each:.0f} ns; its {multiplications:,} multiplications "
    measured += f"at the measured peak rate take {1e9 * limit:.0f} ns"
    row("each s and segment", measured)
    afresh = numba.njit(network._solve.py_func)  # cached code cannot be inspected
    afresh.compile(network._solve.signatures[0])
    assembly = next(iter(afresh.inspect_asm().values()))
    packed, scalar = (
        len(re.findall(rf"\bv?(?:fn?m(?:add|sub)\d+|mul|add|sub|div){kind}d\b", assembly)) for kind in "ps"
    )
    if packed + scalar:
        row("the solver's arithmetic", f"{packed:,} packed and {scalar} scalar instructions")
    else:
        row("the solver's arithmetic", "not inspected: this check reads x86 code")
