"""Series for ParaView: a .pvd file that lists one .vtu file for each instant, or for each mode."""

import math
import os
import re
import shutil
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from transient.analyses import checks
from transient.analyses.survey import Survey
from transient.case import Case
from transient.errors import CaseError, ToleranceWarning
from transient.export.extras import require
from transient.files import atomic
from transient.results.base import Result
from transient.results.kinds import BucklingResult, ModesResult, ResponseResult, Shape
from transient.schema import limits

RTOL = 1e-3  # finer than a drawing can show
MOST_VALUES = 8_000_000  # samples x channels
_QUANTITIES = ("ux", "uy", "rotation", "N", "V", "M", "stress_top", "stress_bottom")


class Series(NamedTuple):
    """Fields on the members' axes. Points run member by member."""

    axes: list[dict[str, Any]]  # x and y of each member's stations
    steps: np.ndarray  # times, or mode numbers
    fields: dict[str, np.ndarray]  # [point, step]: ux, uy and scalars


def meshio_library() -> Any:
    """Return meshio, or say how to install it."""
    return require("meshio", "paraview", "The export to ParaView")


def write_paraview(result: Result, path: str | os.PathLike[str], stations: int, frames: int) -> Path:
    """Write `path` (.pvd, added if missing), and its steps in a folder beside it. Return the .pvd file."""
    meshio, path = meshio_library(), Path(path)
    if path.is_dir():
        path /= "response.pvd" if isinstance(result, ResponseResult) else "shapes.pvd"
    if path.suffix.lower() not in ("", ".pvd"):
        raise CaseError(f"path is {str(path)!r}, but a series for ParaView must end in .pvd.")
    if isinstance(result, ResponseResult):
        series = _motion(result.case, stations, checks.whole("frames", frames, 2, limits.SAMPLES))
    elif isinstance(result, ModesResult | BucklingResult) and result.shapes:
        series = _shapes(result.case, result.shapes)
    else:
        raise CaseError(
            f"This {type(result).__name__} has no motion or shapes. Export a response, modes or buckling."
        )
    path = path if path.suffix else path.with_suffix(".pvd")
    _write(meshio, series, path)
    return path


def _motion(case: Case, stations: int, frames: int) -> Series:
    """Solve again, along every member. A section that does not say where its faces are has NaN stresses."""
    survey = Survey(case, _QUANTITIES, True, checks.whole("stations", stations, 2, limits.STATIONS))
    timing = _thinned(case, min(frames, max(2, MOST_VALUES // len(survey.channels))))
    rtol = max(case.response.rtol, RTOL)
    t, found = survey.in_time(timing, rtol=rtol)
    if not found.error.max() <= rtol:
        worst = survey.channels[int(found.error.argmax())].quantity
        warnings.warn(
            f"The series for ParaView missed its tolerance of {rtol:g}: the error of {worst} is about "
            f"{found.error.max():.1e}. Forces converge slowly after a sudden load with little damping.",
            ToleranceWarning,
            stacklevel=4,
        )
    fields = {
        quantity: np.vstack(
            [
                found.values[rows[k]] if k in rows else np.full((len(p), len(t)), np.nan)
                for k, p in enumerate(survey.p)
            ]
        )
        for quantity, rows in survey.rows.items()
    }
    positions = (member.position(p) for member, p in zip(case.layout.members, survey.p, strict=True))
    return Series([{"x": x, "y": y} for x, y in positions], t, fields)


def _thinned(case: Case, most: int) -> dict[str, Any]:
    """Return the keys of [response] that give at most `most` samples over the same time."""
    end, dt = case.end_time(), case.response.dt
    if case.response.times is not None:
        times = case.sample_times()
        kept = np.linspace(times.size - 1, 0, min(most, times.size)).round().astype(int)
        return {"times": times[kept[::-1]]}
    if dt is None:
        return {"duration": end, "dt": end / min(most - 1, 500)}
    return {"duration": end, "dt": dt * math.ceil((case.response.count(end) - 1) / (most - 1))}


def _shapes(case: Case, shapes: list[Shape]) -> Series:
    """Put all the shapes on the stations of the last, which has the most."""
    names = [member.name for member in case.layout.members]
    axes = [shapes[-1][name] for name in names]

    def column(shape: Shape, quantity: str) -> np.ndarray:
        pairs = zip(axes, (shape[name] for name in names), strict=True)
        return np.concatenate([np.interp(axis["xi"], own["xi"], own[quantity]) for axis, own in pairs])

    fields = {q: np.column_stack([column(shape, q) for shape in shapes]) for q in ("ux", "uy", "rotation")}
    return Series(axes, np.arange(1.0, len(shapes) + 1), fields)


def _write(meshio: Any, series: Series, path: Path) -> None:
    """The steps go into a new folder and the .pvd file is replaced last, so an earlier series stays whole."""
    x, y = (np.concatenate([axis[name] for axis in series.axes]) for name in "xy")
    member = np.repeat(np.arange(len(series.axes)), [len(axis["x"]) for axis in series.axes])
    first = np.flatnonzero(member[:-1] == member[1:])
    points, cells = np.column_stack([x, y, 0 * x]), [("line", np.column_stack([first, first + 1]))]
    stem = re.sub(r"[^A-Za-z0-9_-]", "_", path.stem)[:40]
    folder = path.parent / f"{stem}-steps-{os.urandom(4).hex()}"
    earlier = path.read_text("utf-8", "replace") if path.is_file() else ""
    lines = ['<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "<Collection>"]
    folder.mkdir(parents=True)
    try:
        for k, step in enumerate(series.steps.tolist()):
            data = {name: np.ascontiguousarray(values[:, k]) for name, values in series.fields.items()}
            data["displacement"] = np.column_stack([data.pop("ux"), data.pop("uy"), 0 * x])
            mesh = meshio.Mesh(points, cells, point_data=data, cell_data={"member": [member[first]]})
            mesh.write(folder / f"{k:05d}.vtu")
            lines.append(f'<DataSet timestep="{step!r}" part="0" file="{folder.name}/{k:05d}.vtu"/>')
        with atomic(path) as file:
            file.write("\n".join([*lines, "</Collection>", "</VTKFile>", ""]))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    for name in set(re.findall(rf'file="({stem}-steps-[0-9a-f]{{8}})/', earlier)):
        shutil.rmtree(path.parent / name, ignore_errors=True)
