"""Every command and its flags. The analyses check the values, so that Python gets the same messages."""

import argparse
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn, TypeAlias

from transient.cli.console import complain
from transient.version import VERSION

METHODS = ("laplace", "newmark")
INVERSIONS = ("paper", "dehoog", "talbot", "cohen")
ANALYSES = ("run", "modes", "static", "buckling", "frf", "random", "compare", "spectrum")

_Commands: TypeAlias = "argparse._SubParsersAction[_Parser]"

_EPILOG = """\
first steps:
  transient example parabolic-step > arch.toml
  transient run arch.toml --out out

exit status: 0 done; 2 bad input; 3 a result was written, but it missed its tolerance;
  4 a [[limit]] was not passed"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain(f"{message}. See `{self.prog} --help`.")
        raise SystemExit(2)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the arguments, or exit as argparse does."""
    parser = build_parser()
    if not argv:
        parser.print_help()
        parser.error("a command is needed")
    if argv[0].lower().endswith(".toml"):
        parser.error(f"a command goes before the case file, as in `transient run {argv[0]}`")
    args, unknown = parser.parse_known_args(argv)
    if unknown:
        parser.prog += f" {args.command}"
        parser.error(f"{args.command} does not take {' '.join(unknown)}")
    return args


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command line."""
    parser = _Parser(
        prog="transient",
        description="The response in time of arches, curved beams and frames, with its error.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"transient {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", title="commands")

    _run(_analysis(commands, "run", "response", "the response in time, with its peaks and error"))
    _rtol(_analysis(commands, "compare", "compare", "the Laplace method beside Newmark's"))
    _modes(_analysis(commands, "modes", "modes", "natural frequencies and mode shapes"))
    _moduli(_analysis(commands, "static", "static", "the static response and the reactions"))

    influence = _analysis(commands, "influence", "influence", "influence lines on a moving load's path")
    influence.add_argument("--count", type=whole, metavar="N", help="how many positions (201)")
    _moduli(influence)

    buckling = _analysis(commands, "buckling", "buckling", "the factors on the preload at which it buckles")
    buckling.add_argument("--count", type=whole, metavar="N", help="how many factors (3)")
    _paraview(buckling, "the shapes")

    frf = _analysis(commands, "frf", "frequency_response", "the response to harmonic loads, by frequency")
    frf.add_argument("--hz", required=True, metavar="FROM:TO:COUNT", help="the frequencies, or a list A,B,C")
    _rtol(frf)

    _rtol(_analysis(commands, "random", "random_response", "RMS values and spectra under random loads"))
    spectrum = _analysis(commands, "spectrum", "spectrum_response", "the peaks under design spectra")
    _combining(spectrum.add_argument)
    _sweep(_command(commands, "sweep", "any analysis, over lists or ranges of any keys"))
    _analysis(commands, "check", "inspect", "the model's mass, periods and drawing, and anything suspect")

    about = "write report.html here, or name the .html file (CASE.html in this folder)"
    report = _command(
        commands, "report", "one HTML file with the verdict, the input and the results", out=about
    )
    about = "further cases, saved results, and folders that --out wrote; CASE may be one of these too"
    report.add_argument("more", nargs="*", default=[], metavar="MORE", help=about)
    _rtol(report)

    about = "a record's peak and response spectrum"
    _record(_command(commands, "record", about, False, "write its figure and its tables here"))

    about = "write a page of the comparisons here"
    validate = _command(commands, "validate", "check against papers and closed forms", False, about)
    validate.add_argument("--paper", action="store_true", help="redraw the study of Aslan, Noori and Temel")

    about = "list the bundled cases, or print one"
    example = _command(commands, "example", about, False, "write NAME.toml here, with any records")
    example.add_argument("name", nargs="?", metavar="NAME", help="the case to print")

    _command(commands, "schema", "print the JSON Schema of a case file", False, "write case.schema.json here")
    return parser


def number(text: str) -> float:
    """Read a finite number."""
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text[:70]!r} is not a number, such as 0.5 or 1e-4")


def whole(text: str) -> int:
    """Read a whole number."""
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text[:70]!r} is not a whole number") from None


def numbers(text: str) -> list[float]:
    """Read A,B,C."""
    return [number(part) for part in text.split(",")]


def _folder(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("it is empty; for this folder, write --out .")
    return Path(text)


def _command(
    commands: _Commands,
    name: str,
    about: str,
    case: bool = True,
    out: str = "write CSV files and figures here",
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=about, description=f"{name}: {about}.", allow_abbrev=False)
    parser.set_defaults(module=name)
    if case:
        parser.add_argument("case", metavar="CASE", help="the case file (TOML)")
    parser.add_argument("--json", action="store_true", help="print one JSON object, and nothing else")
    parser.add_argument("--out", type=_folder, metavar="DIR", help=out)
    return parser


def _analysis(commands: _Commands, name: str, function: str, about: str) -> argparse.ArgumentParser:
    """Add a command that runs a `function` of the package, whose settings are the flags of their names."""
    parser = _command(commands, name, about, out="write CSV files, figures and the saved result here")
    parser.set_defaults(module="analysis", function=function)
    parser.add_argument("--no-figures", action="store_true", help="leave the usual figures out of --out")
    return parser


def _rtol(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--rtol", type=number, metavar="R", help="the error allowed, in place of the case's")


def _method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", type=str.lower, choices=METHODS, help="the solver (laplace)")


def _moduli(parser: argparse.ArgumentParser) -> None:
    about = "of a viscoelastic material (long-term)"
    parser.add_argument("--moduli", type=str.lower, choices=("long-term", "instant"), help=about)


def _combining(add: Callable[..., object]) -> None:
    add("--rule", type=str.lower, choices=("cqc", "srss"), help="how a spectrum's modes combine (cqc)")
    add("--damping", type=number, metavar="RATIO", help="their damping ratio (0.05)")
    add("--below", type=number, metavar="HZ", help="the frequency above which they are static (33)")


def _paraview(parser: argparse._ActionsContainer, what: str) -> None:
    parser.add_argument("--paraview", action="store_true", help=f"write {what} for ParaView")


def _run(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(module="run")
    _rtol(parser)
    _method(parser)
    views = parser.add_argument_group("the whole structure (with --out)")
    views.add_argument("--diagrams", action="store_true", help="draw the envelopes of N, V, M and stress")
    views.add_argument("--diagrams-at", type=numbers, metavar="T1,T2", help="draw them at these instants")
    views.add_argument("--animate", action="store_true", help="write the motion as animation.gif")
    _paraview(views, "the motion and the forces")
    add = parser.add_argument_group("studying the methods").add_argument
    add("--step", type=number, metavar="DT", help="Newmark's time step, not refined")
    add("--elements", type=whole, metavar="N", help="Newmark's elements to a member, not refined")
    add("--beta", type=number, metavar="B", help="Newmark's beta (0.25)")
    add("--gamma", type=number, metavar="G", help="Newmark's gamma (0.5)")
    add("--inversion", type=str.lower, choices=INVERSIONS, help="another inversion of the transform")
    add("--terms", type=whole, metavar="N", help="the terms of that inversion")
    add("--at", type=numbers, metavar="T1,T2", help="the instants for dehoog, talbot and cohen")


def _modes(parser: argparse.ArgumentParser) -> None:
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--count", type=whole, metavar="N", help="how many modes (10)")
    extent.add_argument("--below", type=number, metavar="HZ", help="every mode below this frequency")
    _moduli(parser)
    parser.add_argument("--damped", action="store_true", help="add each mode's damping ratio")
    _paraview(parser, "the shapes")


def _record(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the record, in any format that a history takes")
    add("--dt", type=number, metavar="DT", help="the interval between samples, if the file does not give it")
    add("--column", metavar="C", help="the column, from 1 or by its heading, if the file has several")
    add("--unit", metavar="UNIT", help="convert it to m/s2, cm/s2, mm/s2, in/s2 or ft/s2")
    add("--damping", type=number, default=0.05, metavar="RATIO", help="of the oscillators (0.05)")
    add("--periods", type=numbers, metavar="T1,T2", help="their periods in seconds (0 to 10)")


def _sweep(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    about = "a dotted key, and A,B,C or FROM:TO:COUNT; repeat it for every combination"
    add("--vary", action="append", required=True, metavar="KEY=VALUES", help=about)
    add("--analysis", type=str.lower, choices=ANALYSES, default="run", help="what to run on each case (run)")
    _rtol(parser)
    _method(parser)
    add("--count", type=whole, metavar="N", help="how many modes or buckling factors")
    add("--hz", metavar="FROM:TO:COUNT", help="the frequencies for frf")
    _combining(add)
    add("--extremes", action="store_true", help="also find each envelope's extremes between its stations")
    add(
        "--refine",
        action="store_true",
        help="add rows around each peak of the one numeric key, to find its top",
    )
    add("--workers", type=whole, metavar="N", help="local processes (one for each core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, in place of local processes")
    add("--restart", action="store_true", help="discard the rows in --out, rather than resume")
    add(
        "--limit",
        type=number,
        metavar="VALUE",
        help="a verdict, and a line on the figure; implies --extremes",
    )
