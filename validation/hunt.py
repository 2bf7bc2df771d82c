"""`python -m validation.hunt`: count the random cases whose true error is over twice the stated one."""

import argparse
import contextlib
import json
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from types import FrameType

from numba.core.compiler_lock import global_compiler_lock

from transient import Case, CaseError, CaseWarning
from transient.analyses import checks
from transient.results.base import Json
from validation.random_actions import action_table
from validation.random_devices import device_table
from validation.referees import ALLOWED, REFEREES, Answer
from validation.traps import trapped_table

KINDS: dict[str, Callable[[int], Json]] = {
    "plane": trapped_table,
    "devices": device_table,
    "actions": action_table,
    "space": partial(trapped_table, space=True),
}
LONGER = ("tolerance", "dense")  # these take longer than the answer
ANSWER_SHARE = 4  # the answer may take this many times as long as a reference


class OutOfTime(BaseException):
    """A solve passed its limit. No handler of errors may take it for one."""


@contextlib.contextmanager
def _limited(seconds: float) -> Iterator[None]:
    """Stop after so much processor time, unless that is 0 or the system has no such timer."""
    if not seconds or sys.platform == "win32":
        yield
        return

    def stop(_: int, frame: FrameType | None) -> None:
        importing = any("importlib" in own.f_code.co_filename for own, _ in traceback.walk_stack(frame))
        if not (importing or global_compiler_lock.is_locked()):  # those must finish, and the timer repeats
            raise OutOfTime

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def examine(
    seed: int, seconds: float = 0.0, referees: Iterable[str] = tuple(REFEREES), kind: str = "plane"
) -> Json:
    """Return a seed's outcome, and the verdict of each reference that ends within `seconds`."""
    verdicts: Json = {}
    row: Json = {"seed": seed, "verdicts": verdicts}
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CaseWarning)
        try:
            case = Case.from_dict(KINDS[kind](seed))
            with checks.loading(case) as case, _limited(ANSWER_SHARE * seconds):
                answer = Answer(case)
        except CaseError as error:
            return row | {"outcome": "refused", "why": str(error)}
        except OutOfTime:
            return row | {"outcome": "slow"}
        row |= {
            "seconds": time.process_time() - start,
            "converged": bool(answer.found.error.max() <= answer.rtol),
        }
        for name in referees:
            if name in LONGER and 0 < seconds < row["seconds"]:
                continue
            with contextlib.suppress(CaseError, OutOfTime), checks.analysing(case), _limited(seconds):
                verdicts[name] = REFEREES[name](answer)._asdict()
    if any(own["ratio"] > ALLOWED for own in verdicts.values()):
        return row | {"outcome": "wrong"}
    judged = any(own["sharp"] for name, own in verdicts.items() if name != "opening")
    return row | {"outcome": "right" if judged else "unjudged"}


def summary(rows: Sequence[Json]) -> str:
    """Return the counts of the outcomes, and of the cases that each reference was sharp enough for."""
    outcomes = [row["outcome"] for row in rows]
    counts = (f"{outcomes.count(own)} {own}" for own in ("right", "wrong", "unjudged", "slow", "refused"))
    sharp = (
        f"{name} {sum(row['verdicts'].get(name, {}).get('sharp', False) for row in rows)}"
        for name in REFEREES
    )
    return f"{len(rows)} cases: {', '.join(counts)}.\nJudged by: {', '.join(sharp)}."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the hunt. The exit status is 1 if any stated error was wrong."""
    parser = argparse.ArgumentParser(prog="python -m validation.hunt", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many consecutive seeds")
    parser.add_argument("--seconds", type=float, default=0.3, help="for each reference; 0 for no limit")
    parser.add_argument(
        "--log", type=Path, help="a file of one JSON line a case; its seeds are not run again"
    )
    kinds = parser.add_mutually_exclusive_group()
    for kind, about in (
        ("devices", "cases with dampers, bearings, stops and hangers"),
        ("actions", "cases with beds, imposed strains and moving supports"),
        ("space", "frames in space"),
    ):
        kinds.add_argument(
            f"--{kind}", dest="kind", action="store_const", const=kind, default="plane", help=about
        )
    given = parser.parse_args(arguments)
    lines = given.log.read_text("utf-8").splitlines() if given.log and given.log.exists() else []
    done, seeds = (
        {row["seed"]: row for row in map(json.loads, lines)},
        range(given.first, given.first + given.count),
    )
    for seed in seeds:
        if seed not in done:
            done[seed] = examine(seed, given.seconds, kind=given.kind)
            if given.log:
                with given.log.open("a", encoding="utf-8") as log:
                    print(json.dumps(done[seed]), file=log)
        for name, own in done[seed]["verdicts"].items():
            if own["ratio"] > ALLOWED:
                print(f"seed {seed}: {own['where']}, {own['ratio']:.3g} times by {name}", flush=True)
    print(summary([done[seed] for seed in seeds]))
    return int(any(done[seed]["outcome"] == "wrong" for seed in seeds))


if __name__ == "__main__":
    sys.exit(main())
