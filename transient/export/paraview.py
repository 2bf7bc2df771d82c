"""Series for ParaView: a .pvd file that lists one .vtu file for each instant, or for each mode."""

import os
import re
import shutil
from pathlib import Path
from types import ModuleType

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.errors import CaseError
from transient.export.extras import require
from transient.files import atomic
from transient.model.directions import SPACE
from transient.results.base import Result
from transient.results.fields import Series
from transient.results.kinds import ResponseResult


def meshio_library() -> ModuleType:
    """Return meshio, or say how to install it."""
    return require("meshio", "paraview", "The export to ParaView")


def destination(result: Result, path: Path) -> Path:
    """Return the .pvd file that a path stands for. Refuse, before any solve, what could not be written."""
    meshio_library()
    if path.is_dir():
        path /= "response.pvd" if isinstance(result, ResponseResult) else "shapes.pvd"
    if path.suffix.lower() not in ("", ".pvd"):
        raise CaseError(f"path is {str(path)!r}, but a series for ParaView must end in .pvd.")
    return path if path.suffix else path.with_suffix(".pvd")


def _vectors(case: Case, values: dict[str, Floats]) -> dict[str, Floats]:
    """Take the components of the motion out of the values, and return its vectors [point, step, 3]."""
    space, still = case.space, np.zeros(values["ux"].shape)
    parts = {"displacement": [values.pop(what, still) for what in SPACE.translations]}
    if space is SPACE:
        parts["rotation"] = [values.pop(what) for what in space.freedoms[space.turns]]
    return {name: np.stack(own, axis=-1) for name, own in parts.items()}


def _triads(case: Case, series: Series) -> dict[str, Floats]:
    """Return t, n and b at each point of a structure in space."""
    if case.space is not SPACE:
        return {}
    placed = zip(case.layout.members, series.axes, strict=True)
    triads = np.concatenate([member.triad(member.parameter(axis["xi"])) for member, axis in placed], axis=2)
    return dict(zip("tnb", np.ascontiguousarray(triads.swapaxes(1, 2)), strict=True))


def write_paraview(case: Case, series: Series, path: Path) -> None:
    """Write the steps into a new folder, and replace the .pvd file last, so an earlier series stays whole."""
    meshio, values = meshio_library(), {what: np.vstack(own) for what, own in series.values.items()}
    vectors, triads = _vectors(case, values), _triads(case, series)
    places = [np.concatenate([axis.get(name, 0 * axis["x"]) for axis in series.axes]) for name in "xyz"]
    member = np.repeat(np.arange(len(series.axes)), [len(axis["x"]) for axis in series.axes])
    first = np.flatnonzero(member[:-1] == member[1:])
    points, cells = np.column_stack(places), [("line", np.column_stack([first, first + 1]))]
    stem = re.sub(r"[^A-Za-z0-9_-]", "_", path.stem)[:40]
    folder = path.parent / f"{stem}-steps-{os.urandom(4).hex()}"
    earlier = path.read_text("utf-8", "replace") if path.is_file() else ""
    lines = ['<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "<Collection>"]
    folder.mkdir(parents=True)
    try:
        for k, step in enumerate(series.steps.tolist()):
            data = {what: np.ascontiguousarray(own[:, k]) for what, own in (values | vectors).items()}
            mesh = meshio.Mesh(points, cells, point_data=data | triads, cell_data={"member": [member[first]]})
            mesh.write(folder / f"{k:05d}.vtu")
            lines.append(f'<DataSet timestep="{step!r}" part="0" file="{folder.name}/{k:05d}.vtu"/>')
        with atomic(path) as file:
            file.write("\n".join([*lines, "</Collection>", "</VTKFile>", ""]))
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    for name in set(re.findall(rf'file="({stem}-steps-[0-9a-f]{{8}})/', earlier)):
        shutil.rmtree(path.parent / name, ignore_errors=True)
