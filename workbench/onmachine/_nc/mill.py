"""The modal state of a simulated LinuxCNC mill, which drives the core's machine.

It starts as the worst last job would leave it: in inches, incremental, with the spindle running,
no length offset and another work offset. A program that does not set its own modes fails here.
"""

from .. import _core
from .._plans import Plan
from .._types import Vector
from .expressions import Key, NcError

# In the order of om_crash and om_met.
_CRASHES = (
    "",
    "the ball hits {} in a move that a trip does not stop",
    "the stem hits {}",
    "the probe's body or the spindle hits {}",
    "the deflected stylus is dragged or pushed further",
    "the machine stops beyond the probe's overtravel",
)
_THINGS = ("the part", "a fixture", "the table")

_WORK_OFFSETS = (54, 55, 56, 57, 58, 59, 59.1, 59.2, 59.3)
_MOTIONS = (0, 1, 38.2, 38.3)
_HARMLESS_G = (4, 17, 40, 61, 61.1, 64, 92.1, 92.2, 92.3, 94)
_HARMLESS_M = (0, 1, 7, 8, 9, 62, 63, 64, 65, *range(100, 200))
_LETTERS = frozenset("xyzfthspqn")
_RAPID = 10_000.0
_USUAL_TOOL_LENGTH = 120.0


class Collision(Exception):
    pass


class SimulatedMill:
    def __init__(self, plan: Plan, machine: "_core.Machine", start: Vector) -> None:
        self._setup, self._machine = plan.setup, machine
        self.centre, self.seconds, self.travel = start, 0.0, 0.0
        self.last_met = ""
        self._scale, self._incremental, self._spinning = 25.4, True, True
        self._work_offset: float | None = None
        self._motion: float | None = None
        self._feed, self._chosen_tool, self._tool = 0.0, 0.0, 0.0
        self._use_length_of(0)
        self._trigger, self._tripped = start, False

    def _use_length_of(self, tool: float) -> None:
        """Sets the way from the programmed point to the ball's centre."""
        probe, length = self._setup.probe, self._setup.machine.tool_length
        missing = _USUAL_TOOL_LENGTH if length is None else length
        self._rise = (0.0, 0.0, probe.centre_rise - (0 if tool == probe.tool else missing))

    def _programmed(self, centre: Vector, axis: int) -> float:
        return (centre[axis] - self._rise[axis]) / self._scale

    def system_parameter(self, key: Key) -> float | None:
        if isinstance(key, str):
            return 1.0 if key == "_task" else None
        if 5061 <= key <= 5063:
            return self._programmed(self._trigger, key - 5061)
        if 5420 <= key <= 5422:
            return self._programmed(self.centre, key - 5420)
        return float(self._tripped) if key == 5070 else {5210: 0.0, 5400: self._tool}.get(key)

    def obey(self, words: list[tuple[str, float]]) -> bool:
        g_codes = [round(value, 1) for letter, value in words if letter == "g"]
        m_codes = [value for letter, value in words if letter == "m"]
        values = {letter: value for letter, value in words if letter not in "gm"}
        if unknown := values.keys() - _LETTERS:
            raise NcError(f"the {min(unknown).upper()} word is not simulated")
        self._chosen_tool = values.get("t", self._chosen_tool)
        for code in m_codes:
            self._obey_m(code)
        for code in g_codes:
            self._obey_g(code, values)
        self._feed = values.get("f", self._feed)
        if "x" in values or "y" in values or "z" in values:
            self._move(values)
        return 2 not in m_codes and 30 not in m_codes

    def _obey_m(self, code: float) -> None:
        if code in (3, 4, 5, 6):
            self._spinning = code in (3, 4)
            self._tool = self._chosen_tool if code == 6 else self._tool
        elif code not in (2, 30, *_HARMLESS_M):
            raise NcError(f"M{code:g} is not simulated")

    def _obey_g(self, code: float, values: dict[str, float]) -> None:
        if code in _MOTIONS or code == 80:
            self._motion = None if code == 80 else code
        elif code in (20, 21):
            self._scale = 25.4 if code == 20 else 1.0
        elif code in (90, 91):
            self._incremental = code == 91
        elif code in (43, 49):
            self._use_length_of(values.get("h", self._tool) if code == 43 else 0)
        elif code in _WORK_OFFSETS:
            self._work_offset = code
        elif code not in _HARMLESS_G:
            raise NcError(f"G{code:g} is not simulated")

    def _check_ready(self) -> None:
        offset, tool = self._setup.program.work_offset, self._setup.probe.tool
        if self._motion is None:
            raise NcError("a move has no G code")
        if self._motion != 0 and self._feed <= 0:
            raise NcError("a move has no feed")
        if self._work_offset != float(offset[1:]):
            raise Collision(f"the machine moves outside work offset {offset}")
        if self._tool != tool:
            raise Collision(f"the machine moves without the probe, tool {tool}")
        if self._spinning:
            raise Collision("the probe moves with the spindle running")

    def _move(self, values: dict[str, float]) -> None:
        self._check_ready()
        target = list(self.centre)
        for axis, letter in enumerate("xyz"):
            if letter in values:
                zero = target[axis] if self._incremental else self._rise[axis]
                target[axis] = zero + values[letter] * self._scale
        x, y, z = target
        if not abs(x) + abs(y) + abs(z) < 1e6:
            raise NcError("the move goes beyond any machine's travel")
        feed = _RAPID if self._motion == 0 else self._feed * self._scale
        guarded, start = self._motion in (38.2, 38.3), self.centre
        crash, met, tripped, trigger, self.centre, self.seconds, self.travel = _core.move(
            self._machine, (x, y, z), feed / 60, guarded
        )
        if crash:
            raise Collision(_CRASHES[crash].format(_THINGS[met]))
        if guarded:
            self._trigger, self._tripped = trigger, tripped
            self.last_met = _THINGS[met] if tripped and trigger != start else ""
            if self._motion == 38.2 and (not tripped or trigger == start):
                raise NcError("G38.2 began tripped" if tripped else "G38.2 made no contact")
