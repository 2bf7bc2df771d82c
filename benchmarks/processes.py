"""The command as a whole process."""

import tempfile

from benchmarks.measure import CASES, clock, process, row

RUN = ["-m", "transient", "run", str(CASES / "parabolic-step.toml")]


def startup() -> None:
    """Print the time of a warm run, of --help, and of the first run, which compiles."""
    for job, arguments, target in (
        ("`transient run`", RUN, 1.0),
        ("`transient --help`", [*RUN[:2], "--help"], 0.15),
    ):
        seconds = min(process(arguments)[0] for _ in range(7))
        row(f"{job}, whole process", clock(seconds), clock(target), seconds < target)
    with tempfile.TemporaryDirectory() as empty:
        seconds, output = process(RUN, NUMBA_CACHE_DIR=empty, TRANSIENT_QUIET="")
    row(
        "the first run, which says that it compiles",
        clock(seconds),
        "25 s",
        seconds < 25 and "compiling" in output,
    )
