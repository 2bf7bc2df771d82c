"""Measure every figure in docs/performance.md: `python -m benchmarks [SECTION ...]`."""

import argparse
import os
import platform
import warnings
from pathlib import Path

# One thread for us and for the peers. The libraries read these as they are imported.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "TRANSIENT_THREADS"), "1"))


def main() -> None:
    from benchmarks import (
        arch,
        bridges,
        devices,
        processes,
        railway,
        scaling,
        space,
        spectrum,
        statics,
        vectors,
    )

    warnings.filterwarnings("ignore", module="benchmarks")  # the cautions are still worked out, and timed
    sections = {
        "arch": arch.against_peers,
        "chart": lambda: arch.chart(options.out),
        "earthquake": lambda: bridges.earthquake(options.record),
        "spectrum": spectrum.against_its_modes,
        "trains": bridges.trains,
        "railway": railway.against_the_script,
        "tenfold": railway.growth,
        "traffic": statics.traffic,
        "devices": devices.against_opensees,
        "slack": devices.growth,
        "beds": statics.beds,
        "space": space.against_the_plane,
        "leaning": space.against_opensees,
        "scaling": scaling.growth,
        "parallel": scaling.parallel,
        "vectors": vectors.instructions,
        "allocation": processes.allocation,
        "startup": processes.startup,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="SECTION", help=f"any of {', '.join(sections)}; all by default"
    )
    parser.add_argument("--out", type=Path, default=Path("out"), help="the folder for the chart")
    parser.add_argument(
        "--record", type=Path, help="PEER's RSN6_IMPVALL.I_I-ELC180 record, which is not ours to ship"
    )
    options = parser.parse_args()
    if unknown := set(options.names) - set(sections):
        parser.error(f"no section {', '.join(unknown)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Job | Measured |\n|---|---|")
    for name in options.names or sections:
        sections[name]()


if __name__ == "__main__":
    main()
