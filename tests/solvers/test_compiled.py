"""The cache leans on numba's private names, so a release that changes them must fail here."""

import shutil

import pytest

from tests.support.commands import ROOT, python

SCRIPT = """
import sys
from numba.core.caching import FunctionCache
if len(sys.argv) > 1:
    del sys.modules["numba.core.runtime"].rtsys
from solvers.one.outer import twice
print(twice(2.0), len(twice.stats.cache_hits), type(twice._cache).__name__)
"""
INNER = "from solvers.compiled import inner\n@inner\ndef scale(x):\n    return {} * x\n"
OUTER = "from solvers.compiled import kernel\nfrom solvers.two.inner import scale\n"
OUTER += "@kernel\ndef twice(x):\n    return 2 * scale(x)\n"


@pytest.fixture
def run(tmp_path):
    for folder in ("one", "two"):
        (tmp_path / "solvers" / folder).mkdir(parents=True)
    for name in ("__init__.py", "compiled.py"):
        shutil.copy(ROOT / "solvers" / name, tmp_path / "solvers")
    (tmp_path / "solvers/one/outer.py").write_text(OUTER)

    def run(factor, *flags):
        (tmp_path / "solvers/two/inner.py").write_text(INNER.format(factor))
        done = python("-B", "-c", SCRIPT, *flags, cwd=tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    return run


def test_the_cache_is_used_until_a_file_in_another_folder_changes(run):
    assert [run(3), run(3), run(5)] == [
        ["12.0", "0", "Cache"],
        ["12.0", "1", "Cache"],
        ["20.0", "0", "Cache"],
    ]


def test_numba_s_own_cache_serves_when_a_private_name_is_gone(run):
    assert run(3, "gone") == ["12.0", "0", "FunctionCache"]


LANES = """
import numba, numpy as np
from solvers import lanes
from solvers.compiled import inner, kernel
@inner
def doubled(values):
    return 2.0 * lanes.get_real(values, 0)
@kernel
def summed(values):
    return lanes.total(doubled(np.sort(values))) + np.abs(values).max()
print(summed(np.arange(8.0)), type(numba.njit(lambda: 1)).__name__)
"""


def test_kernels_compile_where_numba_is_told_not_to_and_the_user_s_code_does_not(tmp_path):
    (tmp_path / "study.py").write_text(LANES)
    done = python("study.py", cwd=tmp_path, NUMBA_DISABLE_JIT="1", NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert (done.stdout, done.stderr) == ("63.0 function\n", "")
