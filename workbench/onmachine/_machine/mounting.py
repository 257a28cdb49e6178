"""A machine's errors as a tool sees them in a set-up's work frame."""

import numpy as np

from .. import _core
from .._errors import InputError
from .._plans import Plan, ball_at
from .._settings import MachineSettings
from .._types import Array, Vector, along, packed, vector
from .model import Machine, check_travel, core_chain

_NONE = (0.0, 0.0, 0.0)


def mounting_for(machine: Machine, settings: MachineSettings) -> "_core.Mounting":
    if not set(machine.chain) >= set("XYZ"):
        raise InputError(
            f"{machine.name} has the chain {machine.chain}, but a mill needs X, Y and Z"
        )
    if settings.work_origin is None or settings.tool_length is None:
        raise InputError(
            "the machine's errors depend on where the part stands: give machine.work_origin and "
            "machine.tool_length in the set-up"
        )
    for axis in set(machine.chain) - set("XYZ"):
        check_travel(machine, axis, 0, 0, "the set-up")
    origin = along(settings.work_origin, (0, 0, 1), settings.tool_length)
    mounting = core_chain(machine), origin, settings.tool_length, _NONE
    if not settings.touch_off:
        return mounting
    check_reach(machine, mounting, np.zeros((1, 3)), "the work zero")
    return *mounting[:3], error_at_zero(mounting)


def error_at_zero(mounting: "_core.Mounting") -> Vector:
    return vector(_core.mounted_errors(mounting, packed([_NONE, _NONE]), _NONE), 12)


def check_reach(machine: Machine, mounting: "_core.Mounting", tips: Array, what: str) -> None:
    positions = tips + mounting[1]
    for axis, column in zip("XYZ", positions.T, strict=True):
        check_travel(machine, axis, column.min(), column.max(), what)


def probe_mounting(machine: Machine, plan: Plan) -> "_core.Mounting":
    """Every touch must lie in the measured travel. Beyond it, on the way, errors stay level."""
    mounting = mounting_for(machine, plan.setup.machine)
    centres = np.array([ball_at(plan, point, 0) for point in plan.points])
    check_reach(machine, mounting, centres - (0, 0, plan.setup.probe.centre_rise), "the probe")
    return mounting


def probing_errors(machine: Machine, plan: Plan, centres: Array, normals: Array) -> Array:
    """Of the ball's centre, coming in against each normal."""
    rise = 0.0, 0.0, plan.setup.probe.centre_rise
    moves = packed(np.hstack([centres - rise, -normals]))
    return _core.mounted_errors(probe_mounting(machine, plan), moves, rise).reshape(-1, 3)
