"""Turns a plan's moves into a control's program."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from string import Template

from .. import _strokes
from .._plans import Plan, Point
from .._settings import MM_PER_UNIT
from .._types import Vector
from .controls import control_named
from .moves import Go, Move, Touch, moves_for

_DECIMALS = {"mm": 4, "inch": 5}

# A trip this near to the start of a move means that the probe was already tripped, in mm.
_TINY = 0.005


def number(value: float, decimals: int) -> str:
    """Always with a point and never with an exponent or a negative zero."""
    text = f"{value:.{decimals}f}".rstrip("0")
    return "0.0" if text == "-0." else text + "0" if text[-1] == "." else text


def plain_text(text: str) -> str:
    """Users' text, with nothing left in it that a control would act on."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", errors="ignore").decode()
    return re.sub(r"[^A-Za-z0-9 .:_+=/-]+", "_", letters)


def log_name(plan: Plan, is_whole: bool = True) -> str:
    """A partial run has its own, so that it does not overwrite the log that it adds to.

    That name sorts last in every locale, since a shell's wildcard decides which log counts.
    """
    stem = re.sub(r"[^A-Za-z0-9_]+", "_", plain_text(plan.name))[:40].strip("_") or "part"
    return f"{stem}-{plan.id[:6]}{'' if is_whole else '_repeat'}.log"


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.control = plan, control_named(plan.control)
        self.units = plan.setup.program.units

    def length(self, mm: float) -> str:
        return number(mm / MM_PER_UNIT[self.units], _DECIMALS[self.units])

    def place(self, centre: Vector) -> dict[str, str]:
        x, y, z = centre
        z -= self.plan.setup.probe.centre_rise
        return {"x": self.length(x), "y": self.length(y), "z": self.length(z)}

    def heading(self, points: Sequence[Point]) -> str:
        plan, probe, part = self.plan, self.plan.setup.probe, self.plan.setup.part
        gauge = "bottom" if probe.gauge == "tip" else "centre"
        origin = " ".join(
            f"{axis}{value:g}" for axis, value in zip("XYZ", part.origin, strict=True)
        )
        paragraphs = [
            f"OnMachine inspection of {plan.name[:60]}",
            f"Plan {plan.id}: {len(points)} points in {self.units}",
            f"Probe T{probe.tool} in mm: ball {probe.ball:g} / stem {probe.stem:g} / "
            f"stylus {probe.stylus:g} / body {probe.body:g}",
            f"Its tool length must be set to the {gauge} of the ball",
            f"{plan.setup.program.work_offset} zero: model {origin} mm. "
            f"Model {part.up} is up and turned {part.turn:g} degrees",
        ]
        lines = [line for text in paragraphs for line in textwrap.wrap(plain_text(text), 76)]
        return "\n".join(Template(self.control.comment).substitute(text=line) for line in lines)

    def start(self, points: Sequence[Point]) -> str:
        plan, program = self.plan, self.plan.setup.program
        feeds = _strokes.feeds_for(plan.setup)
        words = {
            "heading": self.heading(points),
            "plan": plan.id,
            "log_name": log_name(plan, len(points) == len(plan.points)),
            "units": self.units,
            "units_code": getattr(self.control.units_code, self.units),
            "work_offset": program.work_offset,
            "tool": str(plan.setup.probe.tool),
            "tiny": self.length(_TINY),
            "search": self.length(program.search),
            "search_text": f"{self.length(program.search)} {self.units}",
            "travel_feed": self.length(feeds.travel),
            "measure_feed": self.length(feeds.measure),
        }
        start = self.control.start
        if program.touches == 1:
            start = start.replace("$second_touch\n", "")
        second_touch = Template(self.control.second_touch).substitute(words)
        return Template(start).substitute(words, second_touch=second_touch)

    def move(self, move: Move) -> str:
        if not isinstance(move, Touch):
            template = self.control.go if isinstance(move, Go) else self.control.rise
            return Template(template).substitute(self.place(move.to), point=move.point)
        return Template(self.control.touch).substitute(
            self.place(move.contact),
            point=move.point,
            approach=self.length(move.approach),
            standoff=self.length(move.standoff),
            find_feed=self.length(move.find_feed),
            back_off=self.length(move.back_off),
            **{name: number(value, 6) for name, value in zip("ijk", move.normal, strict=True)},
        )


def write_program(plan: Plan, points: Sequence[Point] | None = None) -> str:
    """The text, which nothing has checked yet: users get it through `export`."""
    writer, points = _Writer(plan), points or plan.points
    moves = map(writer.move, moves_for(plan, points))
    return "\n".join([writer.start(points), *moves, writer.control.end]) + "\n"
