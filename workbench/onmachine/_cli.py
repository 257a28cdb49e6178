"""The command line: its arguments, and its exit status."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from . import __version__
from ._errors import InputError

_EXIT_STATUS = "Exit status: 0 for success, 1 for any verdict but pass, 2 for bad input."


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _point_numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for item in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,6})(?:-(\d{1,6}))?\s*", item)
        if not found or int(found[1]) > int(found[2] or found[1]):
            raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 4,7-12")
        numbers += range(int(found[1]), int(found[2] or found[1]) + 1)
    return numbers


def _parser() -> argparse.ArgumentParser:
    about = "Inspect a part on the mill: plan, run the program, evaluate the log."
    parser = _Parser(prog="onmachine", description=about, epilog=_EXIT_STATUS, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"OnMachine {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, text: str, writes: str | None) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        added.add_argument("--json", action="store_true", help="print JSON alone")
        if writes:
            added.add_argument(
                "--out", type=Path, required=True, metavar="DIR", help=f"for {writes}"
            )
        return added

    plan = command("plan", "plan an inspection and write its program", "program.ngc and plan.json")
    plan.add_argument("part", type=Path, help="a STEP, IGES or BREP file")
    plan.add_argument("--setup", type=Path, metavar="TOML", help="probe, stock, fixtures and more")
    plan.add_argument("--control", default="linuxcnc", help="default: %(default)s")

    simulate = command("simulate", "run the program on a simulated machine", "the log")
    simulate.add_argument("plan", type=Path, help="plan.json")
    add = simulate.add_argument
    add("--program", type=Path, metavar="NC", help="default: program.ngc beside the plan")
    add("--as-built", type=Path, metavar="PART", help="the real part, in the model's frame")
    add(
        "--shift",
        type=float,
        nargs=3,
        default=(0, 0, 0),
        metavar=("X", "Y", "Z"),
        help="of the part, mm",
    )
    add("--turn", type=float, default=0.0, metavar="DEGREES", help="of the part about Z")
    add(
        "--eccentricity",
        type=float,
        nargs=2,
        default=(0, 0),
        metavar=("X", "Y"),
        help="of the ball, mm",
    )
    add("--pretravel", type=float, default=0.0, metavar="MM", help="bending before the trip")
    add(
        "--lobing",
        type=float,
        default=0.0,
        metavar="MM",
        help="three-lobed swing of the pre-travel",
    )
    add("--delay-ms", type=float, default=0.0, metavar="MS", help="of the probe's signal")
    add("--noise", type=float, default=0.0, metavar="MM", help="standard deviation of a touch")
    add("--seed", type=int, default=1, help="of the noise")

    evaluate = command("evaluate", "judge the part from the log", "the report, JSON and CSV")
    evaluate.add_argument("plan", type=Path, help="plan.json")
    evaluate.add_argument("logs", type=Path, nargs="+", metavar="log", help="later logs overrule")
    evaluate.add_argument(
        "--align", choices=("none", "best-fit"), default="none", help="default: none"
    )

    export = command("export", "write a plan's program again, or for some points", "the program")
    export.add_argument("plan", type=Path, help="plan.json")
    export.add_argument("--points", type=_point_numbers, metavar="LIST", help="such as 4,7-12")

    command("demo", "run the whole job on an example, in the simulator", "all its files")
    command("install", "put the workbench into this user's FreeCAD", None)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        options = _parser().parse_args(arguments)
        from ._commands import run_command

        return run_command(options)
    except InputError as error:
        print(f"onmachine: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("onmachine: the job needs more memory than there is", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python would try to flush the closed pipe again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
