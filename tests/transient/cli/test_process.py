"""The command as a whole process: its imports, terminals, pipes, Ctrl-C, and users' modules of our names."""

import ast
import os
import signal
import subprocess
import sys

import pytest

import transient
from tests.support.commands import CANTILEVER, ROOT, environment, python

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def imported(folder, *words):
    code = f"import sys, transient.cli as c; assert c.main({list(words)}) == 0; print(*sys.modules)"
    done = python("-c", code, cwd=folder)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_help_and_examples_import_no_numpy(tmp_path):
    assert "numpy" not in imported(tmp_path, "--help") | imported(tmp_path, "example", "creep")


def test_a_plain_run_imports_no_slow_library(tmp_path):
    (tmp_path / "a.toml").write_text(CANTILEVER)
    transient.response(transient.read_case(tmp_path / "a.toml"))  # compiling imports more
    assert not imported(tmp_path, "run", "a.toml") & {
        "matplotlib",
        "mpmath",
        "scipy.linalg",
        "pandas",
        "tqdm",
    }


def test_an_ascii_terminal_beside_the_users_own_modules(tmp_path):
    (tmp_path / "a.toml").write_text(CANTILEVER.replace("Stored", "Köprü 桥"), "utf-8")
    for name in ("loads", "solvers", "validation"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('not ours')")
    done = python("-m", "transient", "static", "a.toml", cwd=tmp_path, PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith(r"K\xf6pr\xfc \u6865 cantilever")


@posix
@pytest.mark.parametrize("words", [["example", "creep"], ["--help"]])
def test_a_closed_pipe_is_silent(words):
    read, write = os.pipe()
    os.close(read)
    command, env = [sys.executable, "-m", "transient", *words], environment(PYTHONUNBUFFERED="")
    done = subprocess.run(command, stdout=write, stderr=subprocess.PIPE, env=env)
    os.close(write)
    assert (done.returncode, done.stderr) == (0, b"")


@posix
@pytest.mark.parametrize(
    "work",
    [
        "time.sleep(600)",
        "hashlib.pbkdf2_hmac('sha256', b'a', b'b', 2**31 - 1)",  # deaf, as the compiler is
    ],
)
def test_ctrl_c_stops_the_work(work):
    code = f"""
import hashlib, signal, sys, time
from transient.cli import main
from transient.cli.commands import example
signal.signal(signal.SIGINT, signal.default_int_handler)
example.run = lambda args: (print(flush=True), {work})
sys.exit(main())
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, "example"], env=environment(), **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130 and b"Traceback" not in process.stderr.read()
        finally:
            process.kill()


@pytest.mark.parametrize("script", ["study.py", "loads.py"])
def test_a_users_module_that_is_not_imported_is_no_obstacle(tmp_path, script):
    (tmp_path / "loads.py").write_text("raise SystemExit('not ours')")
    (tmp_path / "solvers").mkdir()
    (tmp_path / script).write_text("import transient, solvers.threads; print(transient.Ramp(2)(1.0))")
    done = python(script, cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("0.5\n", "")


@pytest.mark.parametrize(
    "code",
    [
        "import loads, transient",
        "import transient, loads; loads.SNOW",
        "import transient; from loads import SNOW",
        "import transient; from loads import *",
    ],
)
def test_a_real_clash_is_named_with_its_fix(tmp_path, code):
    (tmp_path / "loads.py").write_text("SNOW = 1")
    (tmp_path / "study.py").write_text(code)
    last = python("study.py", cwd=tmp_path).stderr.splitlines()[-1]
    assert "loads.py clashes with" in last and "Rename yours, say to my_loads.py" in last


def test_editors_see_the_names_that_exist():
    stub = ast.parse((ROOT / "transient/__init__.pyi").read_text())
    homes = {
        n.asname: line.module for line in stub.body if isinstance(line, ast.ImportFrom) for n in line.names
    }
    assert {*homes, "__version__"} == set(transient.__all__)
    for name, home in homes.items():
        assert getattr(transient, name) is getattr(sys.modules[home], name)
