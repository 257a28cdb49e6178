"""What the Python side of every object and view provider shares."""

from typing import Any

from onmachine._errors import InputError

FORMAT_VERSION = 1

# FreeCAD's property flags. A change of an output does not call for a recompute.
READ_ONLY, HIDDEN, OUTPUT = 1, 4, 8


class Stateless:
    """All data is in properties, where undo sees it. FreeCAD 0.20 calls the first pair."""

    def __getstate__(self) -> None:
        return None

    def __setstate__(self, state: object) -> None:
        return None

    dumps, loads = __getstate__, __setstate__


def add_output(obj: Any, kind: str, name: str, group: str, tip: str) -> None:
    obj.addProperty(f"App::Property{kind}", name, group, tip, READ_ONLY | OUTPUT)


def add_stored(obj: Any, kind: str, name: str) -> None:
    obj.addProperty(f"App::Property{kind}", name, "Stored", "", READ_ONLY | OUTPUT | HIDDEN)


def add_version(obj: Any) -> None:
    add_stored(obj, "Integer", "FormatVersion")
    obj.FormatVersion = FORMAT_VERSION


def require(obj: Any, proxy_class: type) -> None:
    if not isinstance(getattr(obj, "Proxy", None), proxy_class):
        name = getattr(obj, "Label", repr(obj))
        raise InputError(f"{name} is not an OnMachine {proxy_class.__name__.lower()}")
    if obj.FormatVersion > FORMAT_VERSION:
        raise InputError(f"{obj.Label} was saved by a newer OnMachine")
