"""The response along every member, and its export for ParaView."""

from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from pytest import approx

import transient
from tests.support.commands import cantilever
from tests.support.plot_cases import bracket, viaduct
from transient.analyses.fields.survey import AtRest, Survey


def steps(path):
    entries = ElementTree.parse(path).getroot().find("Collection")
    return {float(entry.get("timestep")): path.parent / entry.get("file") for entry in entries}


def test_the_last_step_is_the_static_cantilever(tmp_path):
    listed = steps(transient.response(cantilever()).to_paraview(tmp_path / "a <b>", stations=11))
    assert list(listed) == [k / 4 for k in range(9)]
    mesh = meshio.read(listed[2.0])
    x = mesh.points[:, 0]
    assert x == approx(np.linspace(0, 3, 11)) and mesh.cells[0].data.tolist() == [
        [k, k + 1] for k in range(10)
    ]
    assert mesh.point_data["displacement"][:, 1] == approx(-10 * x**2 * (9 - x) / 54000, abs=2e-5)
    assert mesh.point_data["M"] == approx(-10 * (3 - x), abs=0.05)
    assert "stress_top" not in mesh.point_data


def test_members_keep_their_own_cells_and_stresses(tmp_path):
    tail = {
        "name": "tail",
        "axis": {"shape": "line", "length": 1},
        "section": {"shape": "circle", "diameter": 0.5},
    }
    result = transient.response(cantilever().replace({"member.1": tail}))
    mesh = meshio.read(steps(result.to_paraview(tmp_path / "a.pvd", stations=5, frames=3))[2.0])
    assert mesh.cell_data["member"][0].tolist() == [0] * 4 + [1] * 4
    assert np.isnan(mesh.point_data["stress_top"]).tolist() == [True] * 5 + [False] * 5


def test_modes_are_steps_and_a_new_series_replaces_the_old(tmp_path, monkeypatch):
    result = transient.modes(cantilever(), count=2)
    result.to_paraview(tmp_path / "modes.pvd")
    listed = steps(result.to_paraview(tmp_path / "modes.pvd"))
    assert list(listed) == [1, 2] and len(list(tmp_path.iterdir())) == 2
    assert meshio.read(listed[1]).point_data["displacement"][-1, 1] == approx(2 / 3**0.5, 1e-5)

    def full(*_):
        raise OSError("No space left")

    monkeypatch.setattr(meshio.Mesh, "write", full)
    with pytest.raises(OSError):
        result.to_paraview(tmp_path / "modes.pvd")
    assert (
        steps(tmp_path / "modes.pvd") == listed and listed[2].exists() and len(list(tmp_path.iterdir())) == 2
    )


def test_what_has_no_series_is_refused(tmp_path):
    with pytest.raises(transient.CaseError, match="no motion or shapes"):
        transient.static(cantilever()).to_paraview(tmp_path / "a")
    with pytest.raises(transient.CaseError, match="must end in .pvd"):
        transient.modes(cantilever()).to_paraview(tmp_path / "a.xdmf")


def test_the_samples_are_thinned_and_a_point_force_makes_the_shear_jump(tmp_path):
    case = cantilever().replace({"load.0.at": "beam:0.4", "response": {"times": [0.1, 0.5, 1, 1.5, 2]}})
    listed = steps(transient.response(case).to_paraview(tmp_path / "a", stations=2, frames=3))
    assert list(listed) == [0.1, 1, 2]
    mesh = meshio.read(listed[2])
    assert mesh.points[:, 0] == approx([0, 1.2, 1.2, 3], abs=1e-5)
    assert mesh.point_data["V"] == approx([10, 10, 0, 0], abs=0.02)


def test_many_members_get_few_stations_and_the_case_keeps_its_channels():
    assert sum(map(len, Survey(viaduct(100), ["uy"], False, 41).p)) <= 1500
    case = cantilever()
    channels = case.layout.channels
    Survey(case, ["uy"], False).solved(AtRest("long-term"))
    assert case.layout.channels == channels


def test_in_space_the_points_have_their_triads_and_all_six_forces(tmp_path):
    slow = [{"at": "arm:end", "fy": -1000, "history": {"type": "ramp", "duration": 100}}]
    result = transient.response(bracket(load=slow, response={"duration": 120, "dt": 60}))
    mesh = meshio.read(steps(result.to_paraview(tmp_path / "a", stations=5))[120])
    root, data = mesh.cells[0].data[mesh.cell_data["member"][0] == 0, 0], mesh.point_data
    assert mesh.points[-1] == approx([4, 0, 3]) and data["t"][-1] == approx([0, 0, 1])
    assert data["n"][root] == approx(np.tile([0, 1, 0], (len(root), 1)))
    assert data["T"][root] == approx(3000, rel=2e-3)
    assert data["M"][root] == approx(-1000 * (4 - mesh.points[root, 0]), abs=10)
    assert np.abs(data["M_lateral"]).max() < 1e-3 and np.abs(data["V_lateral"]).max() < 1e-3
    twist = 3000 * 4 / (2e11 / 2.6 * 0.249 * 0.5 * 0.2**3)  # T L / G J, with Saint-Venant's 0.249
    assert data["rotation"][len(root), 0] == approx(twist, rel=5e-3)
