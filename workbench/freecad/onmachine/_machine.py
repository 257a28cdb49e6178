"""A machine's errors, and where the job stands on it. The document keeps its own copy of them.

Documents store this module's name and the class's, so they never change.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import FreeCAD

import onmachine
from onmachine._errors import InputError

from ._proxies import Stateless, add_output, add_stored, add_version, require

if TYPE_CHECKING:
    from onmachine._types import PathLike


class Machine(Stateless):
    pass


def new_machine(document: Any, path: "PathLike", work_origin: Sequence[float]) -> Any:
    """Adds a machine file's model. `work_origin` is the work zero in machine coordinates."""
    from onmachine._machine.model import machine_to_json

    model = onmachine.load_machine(path)
    obj = document.addObject("App::FeaturePython", "Machine")
    add_version(obj)
    add = obj.addProperty
    add("App::PropertyVectorDistance", "WorkOrigin", "Job", "The work zero, in machine coordinates")
    add("App::PropertyBool", "TouchOff", "Job", "The work zero is touched off, so it has no error")
    add("App::PropertyLength", "MapToolLength", "Map", "The map is of the tip of such a tool")
    add("App::PropertyFloat", "Magnification", "Map", "Of the map's needles")
    add_output(obj, "StringList", "Summary", "Machine", "What is known of it")
    add_stored(obj, "String", "MachineText")
    obj.WorkOrigin, obj.MapToolLength, obj.Magnification = tuple(work_origin), 100, 300
    obj.Label = Path(path).stem
    obj.Proxy = Machine()
    obj.Summary, obj.MachineText = model.summary().splitlines(), machine_to_json(model)
    if FreeCAD.GuiUp:
        from ._views import MachineView

        obj.ViewObject.Proxy = MachineView()
    return obj


def machine_of(obj: Any) -> "onmachine.Machine":
    """What a machine object holds."""
    from onmachine._machine.model import machine_from_json

    require(obj, Machine)
    return machine_from_json(obj.MachineText, obj.Label)


def add_machine_link(obj: Any, tool: str) -> None:
    obj.addProperty("App::PropertyLinkGlobal", "Machine", "Machine", "Its errors are allowed for")
    obj.addProperty("App::PropertyLength", "ToolLength", "Machine", f"The {tool}'s length offset")


def linked_machine(obj: Any) -> "onmachine.Machine | None":
    return machine_of(obj.Machine) if obj.Machine else None


def mounting_keys(obj: Any) -> dict[str, Any]:
    """The set-up's keys that an object's machine gives."""
    if not obj.Machine:
        return {}
    require(obj.Machine, Machine)
    if obj.ToolLength.Value == 0:
        raise InputError(f"{obj.Label} has a Machine, so it needs its ToolLength")
    origin, touch_off = list(obj.Machine.WorkOrigin), obj.Machine.TouchOff
    return {"work_origin": origin, "tool_length": obj.ToolLength.Value, "touch_off": touch_off}
