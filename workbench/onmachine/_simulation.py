"""Runs NC text against a solid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from . import _core
from ._errors import InputError
from ._files import write_files
from ._machine.files import as_machine
from ._machine.model import Machine
from ._machine.mounting import probe_mounting
from ._nc.blocks import LineError
from ._nc.interpreter import Interpreter
from ._nc.mill import Collision, SimulatedMill
from ._nc.writer import log_name, write_program
from ._plans import Plan, as_plan
from ._records import build
from ._scenes import make_part, make_scene, nominal_scene
from ._shapes import from_stored, shape_from
from ._types import PathLike, Vector

# The probe starts this far above the safe height, over the work zero.
_START_RISE = 50.0


@dataclass(frozen=True)
class Run:
    """What `simulate` found. `line` is the main program's, and `log` what the control wrote."""

    outcome: Literal["ok", "alarm", "collision"]
    cause: str | None
    line: int | None
    seconds: float
    travel: float
    log_name: str
    log: str = field(repr=False)

    def summary(self) -> str:
        minutes, seconds = divmod(round(self.seconds), 60)
        time = f"{minutes} min {seconds:02} s"
        if self.outcome == "ok":
            return f"Simulated: no collision, cycle time {time}, travel {self.travel / 1000:.2f} m"
        return f"Simulated: {self.outcome} at line {self.line}, after {time}: {self.cause}"

    def save(self, folder: PathLike) -> Path:
        """Writes the log into a folder, and returns its path."""
        path = Path(folder, self.log_name)
        write_files({path: self.log})
        return path


@dataclass(frozen=True)
class _Faults:
    shift: Vector
    turn: float
    eccentricity: tuple[float, float]
    pretravel: float
    lobing: float
    delay_ms: float
    noise: float
    seed: int


def _scene_for(plan: Plan, as_built: Any) -> "_core.Scene":
    if as_built is None:
        return nominal_scene(plan)
    fixtures = map(from_stored, plan.fixtures)
    brep = shape_from(as_built, plan.setup.part.unit).placed(np.array(plan.placement))
    return make_scene(make_part(brep, plan.setup), plan.setup, [], fixtures, plan.table)


def _conditions(plan: Plan, faults: _Faults) -> Sequence[float | Vector]:
    for name in ("pretravel", "lobing", "noise"):
        if not 0 <= getattr(faults, name) <= 1:
            raise InputError(f"{name} is in mm, and must lie between 0 and 1")
    if faults.delay_ms < 0:
        raise InputError("the delay cannot be negative")
    machine = plan.setup.machine
    probe = (*faults.eccentricity, 0.0), faults.pretravel, faults.pretravel, faults.lobing, 0.0
    stopping = machine.stop_ms / 1000, machine.acceleration, plan.setup.probe.overtravel
    signal = faults.delay_ms / 1000, faults.noise
    return faults.shift, math.radians(faults.turn), *probe, *signal, *stopping


def simulate(
    plan: Plan | PathLike,
    *,
    program: str | None = None,
    as_built: Any = None,
    shift: Sequence[float] = (0.0, 0.0, 0.0),
    turn: float = 0.0,
    eccentricity: Sequence[float] = (0.0, 0.0),
    pretravel: float = 0.0,
    lobing: float = 0.0,
    delay_ms: float = 0.0,
    noise: float = 0.0,
    seed: int = 1,
    machine: Machine | PathLike | None = None,
) -> Run:
    """Runs a program's text, by default the plan's own, on a simulated machine.

    `as_built` is a file or FreeCAD shape in the model's frame; without it, the part is the nominal
    one with its stock. `shift` (mm) and `turn` (degrees about Z) say how the part really sits.
    The probe's errors are in mm: the ball's `eccentricity` in X and Y, its `pretravel`, the
    three-lobed swing of that (`lobing`), and the standard deviation of its `noise`. A `machine`
    brings its geometric errors.
    """
    plan = as_plan(plan)
    given = {"shift": np.asarray(shift).tolist(), "eccentricity": np.asarray(eccentricity).tolist()}
    errors = {"pretravel": pretravel, "lobing": lobing, "delay_ms": delay_ms, "noise": noise}
    faults = build(_Faults, {**given, **errors, "turn": turn, "seed": seed})
    conditions = _conditions(plan, faults)
    scene = _scene_for(plan, as_built)
    start = 0.0, 0.0, max(plan.safe_height, _core.scene_heights(scene)[1]) + _START_RISE
    mounting = probe_mounting(as_machine(machine), plan) if machine else None
    rise = plan.setup.probe.centre_rise
    mill = SimulatedMill(
        plan, _core.make_machine(scene, conditions, mounting, rise, seed, start), start
    )
    interpreter = Interpreter(mill)

    outcome: Literal["ok", "alarm", "collision"] = "ok"
    cause = line = None
    try:
        interpreter.run(write_program(plan) if program is None else program)
    except LineError as error:
        met = f" The ball met {mill.last_met}." if "early trip" in str(error) else ""
        outcome, cause, line = "alarm", f"{error}{met}", error.line
    except Collision as error:
        point = interpreter.main_argument
        where = "" if point is None else f"Point {point:.0f}: "
        outcome, cause, line = "collision", f"{where}{error}", interpreter.main_line
    name, lines = next(iter(interpreter.logs.items()), ("", []))
    log = "".join(f"{text}\n" for text in lines)
    name = Path(name).name.strip(".") or log_name(plan)
    return Run(outcome, cause, line, mill.seconds, mill.travel, name, log)
