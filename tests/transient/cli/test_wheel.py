"""The built wheel holds everything, and runs from a folder that it never writes to."""

import shutil
import zipfile
from importlib.util import find_spec

import pytest

from tests.support.commands import ROOT, python, strict_json

PACKAGES = ("transient", "loads", "solvers", "validation")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if find_spec("wheel") is None:
        pytest.importorskip("setuptools", "70.1", reason="an older setuptools builds no wheel by itself")
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    wanted = {path.relative_to(source) for name in PACKAGES for path in (source / name).rglob("*.*")}
    done = python("-c", "from setuptools.build_meta import build_wheel; build_wheel('dist')", cwd=source)
    assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    paths = [site, *site.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    yield site, wanted
    for path in paths:
        path.chmod(0o755)


def test_the_wheel_holds_every_file_and_both_entry_points(site):
    folder, wanted = site
    assert not [path for path in wanted if not (folder / path).exists()]
    assert {path.name for path in folder.iterdir() if path.suffix != ".dist-info"} == set(PACKAGES)
    points = next(folder.glob("*.dist-info/entry_points.txt")).read_text()
    assert "transient = transient.cli:main" in points and "validate = validation.command:validate" in points


def test_the_unpacked_wheel_runs_elsewhere(site, tmp_path):
    """No analysis runs, as its kernels would take half a minute to compile for a new folder."""
    settings = {"PYTHONPATH": str(site[0]), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    printed = python("-m", "transient", "example", "tied-arch", "--json", cwd=tmp_path, **settings).stdout
    (tmp_path / "arch.toml").write_text(strict_json(printed)["toml"])
    code = """
import transient, loads, solvers
from transient import *
print(len(read_case("arch.toml").members), transient.__file__, loads.__file__, solvers.__file__)
"""
    done = python("-c", code, cwd=tmp_path, **settings)
    assert done.stdout.startswith("5 ") and done.stdout.count(str(site[0])) == 3, done.stderr
