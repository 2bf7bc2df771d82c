"""The command as a whole process."""

import tempfile

from benchmarks.measure import CASES, clock, process, row

RUN = ["-m", "transient", "run", str(CASES / "parabolic-step.toml")]


def startup() -> None:
    """Print the time of a warm run, of --help, and of the first run, which compiles."""
    for job, arguments in (("`transient run`", RUN), ("`transient --help`", [*RUN[:2], "--help"])):
        row(f"{job}, whole process", clock(min(process(arguments)[0] for _ in range(7))))
    with tempfile.TemporaryDirectory() as empty:
        seconds, output = process(RUN, NUMBA_CACHE_DIR=empty, TRANSIENT_QUIET="")
    assert "compiling" in output
    row("the first run, which compiles", clock(seconds))


def allocation() -> None:
    """Print what the block that `solvers.compiled` allocates and frees saves on a short run."""
    code = "from benchmarks.measure import *; import transient as t; data = case_data('tied-arch')\n"
    code += "print(best(lambda: t.response(t.Case.from_dict(data)))[0])"
    runs = [
        [process(["-c", code], TRANSIENT_FIRST_BLOCK=size) for size in ("0", "30000000")] for _ in range(3)
    ]
    without, usual = (min(float(output.split()[-1]) for _, output in own) for own in zip(*runs, strict=True))
    row("`tied-arch` without the first large block", f"{without / usual:.2f} times the time")
