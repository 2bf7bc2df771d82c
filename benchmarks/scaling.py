"""How time and memory grow with the job, and shrink with the cores."""

import os
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import transient
from benchmarks.bridges import solve
from benchmarks.measure import best, case_data, clock, peak_memory, row
from benchmarks.structures import network_arch, viaduct
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.structure import Structure


def _allocated(data: dict[str, Any]) -> float:
    tracemalloc.start()
    solve(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth() -> None:
    """Print the cost of ten times the duration, spans and probes, and of two large structures."""
    step = case_data("parabolic-step")

    def probed(count: int) -> dict[str, Any]:
        places = (np.arange(count) + 0.6) / count
        return step | {
            "probe": [
                {"name": f"p{k}", "at": f"arch:{xi}", "quantities": ["uy", "M"]}
                for k, xi in enumerate(places)
            ]
        }

    for job, small, large in (
        ("duration", step, step | {"response": {"duration": 51.2, "dt": 0.01}}),
        ("spans, 5 to 50", viaduct(5), viaduct(50)),
        ("probes, 4 to 40", probed(4), probed(40)),
    ):
        before, after = best(partial(solve, small), partial(solve, large))
        memory = _allocated(large) / _allocated(small)
        measured = f"{after / before:.1f} times the time, {memory:.1f} times the memory"
        row(f"ten times the {job}", measured)
    for job, build, count in (
        ("viaduct of 200 arches", viaduct, 200),
        ("network arch, 60 hangers", network_arch, 60),
    ):
        (seconds,) = best(partial(solve, build(count)), seconds=0)
        memory = peak_memory(f"from benchmarks.scaling import *\nsolve({build.__name__}({count}))")
        row(job, f"{clock(seconds)}, {memory:.0f} MB")


def _on_threads(count: int, job: Callable[[], Any]) -> Any:
    os.environ["TRANSIENT_THREADS"] = str(count)
    try:
        return job()
    finally:
        os.environ["TRANSIENT_THREADS"] = "1"


def parallel() -> None:
    """Print what a second thread and a second worker gain, and a sweep's memory."""
    data, found = viaduct(200) | {"response": {"duration": 40, "dt": 0.01, "rtol": 1e-6}}, {}

    def threaded(count: int) -> None:
        found[count] = _on_threads(count, partial(solve, data))

    one, two = best(partial(threaded, 1), partial(threaded, 2))
    same = np.array_equal(found[1], found[2])
    measured = f"{clock(one)} on one, {one / two:.2f} times as fast on two; "
    measured += f"{'the same' if same else 'different'} numbers"
    row("two threads: the viaduct for 40 s, to 1e-6", measured)
    engine = Engine(
        Mesh(Structure(transient.Case.from_dict(viaduct(20))), np.array([1e6]), Fineness(0.5, 0.2))
    )
    alone = partial(engine.solve, 1 + 1j * np.linspace(1, 1000, 8192))
    one, two = best(partial(_on_threads, 1, alone), partial(_on_threads, 2, alone))
    row("two threads: the solver alone, with no serial part", f"{one / two:.2f} times as fast")
    case = transient.Case.from_dict(case_data("tied-arch"))
    vary = {
        "member.rib.axis.rise": np.linspace(8, 14, 40),
        "member.deck.section.inertia": np.linspace(0.03, 0.08, 40),
    }
    one, two = best(*(partial(transient.sweep, case, vary, workers=count) for count in (1, 2)))
    row("two workers: 1,600 geometries", f"{clock(one)} on one, {one / two:.2f} times as fast on two")
    code = "from benchmarks.bridges import *\n"
    code += "transient.sweep(train_case(), {{'load.train.speed': np.linspace(40, 100, {})}}, workers=1)"
    small, large = (peak_memory(code.format(count)) for count in (1000, 10_000))
    row("memory of 1,000 and 10,000 cases", f"{small:.0f} and {large:.0f} MB")
