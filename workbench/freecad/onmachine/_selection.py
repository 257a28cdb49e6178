"""What a command is meant to act on."""

from typing import Any

import FreeCAD
import FreeCADGui

from onmachine._errors import InputError

from ._inspection import Inspection
from ._result import Result


def _of_kind(objects: list[Any], proxy_class: type) -> list[Any]:
    return [obj for obj in objects if isinstance(getattr(obj, "Proxy", None), proxy_class)]


def inspections() -> list[Any]:
    return _of_kind(getattr(FreeCAD.ActiveDocument, "Objects", []), Inspection)


def results() -> list[Any]:
    return _of_kind(getattr(FreeCAD.ActiveDocument, "Objects", []), Result)


def _picked_objects() -> list[Any]:
    """A click on a face means its Body or Link, not the last feature or the Link's original."""
    picked = []
    for selection in FreeCADGui.Selection.getSelectionEx("", 0):
        for name in selection.SubElementNames or [""]:
            path = selection.Object.getSubObjectList(name)
            wholes = [
                o for o in path if o.isDerivedFrom("PartDesign::Body") or o.getLinkedObject() != o
            ]
            picked.append((wholes or path[-1:])[0])
    return list(dict.fromkeys(picked))


def _visible_solids() -> list[Any]:
    roots = [obj for obj in FreeCAD.ActiveDocument.Objects if not obj.getParentGeoFeatureGroup()]
    return [obj for obj in roots if obj.Visibility and hasattr(obj, "Shape") and obj.Shape.Solids]


def chosen_model() -> tuple[Any, list[Any]]:
    """The part and its fixtures: in the order of selection, or the one solid that there is."""
    picked = _picked_objects()
    if not picked and len(picked := _visible_solids()) != 1:
        raise InputError("Select the part first, and then any fixtures.")
    return picked[0], picked[1:]


def chosen_inspection() -> Any:
    selected, candidates = FreeCADGui.Selection.getSelection(), inspections()
    meant = [i for i in candidates if any(obj in selected for obj in (i, *i.Group))] or candidates
    if len(meant) != 1:
        raise InputError("Select one inspection in the tree.")
    return meant[0]


def chosen_result() -> Any:
    """The selected one, or else the inspection's latest."""
    selected = _of_kind(FreeCADGui.Selection.getSelection(), Result)
    if len(selected) > 1:
        raise InputError("Select one result in the tree.")
    found = selected or _of_kind(chosen_inspection().Group, Result)
    if not found:
        raise InputError("This inspection has no result yet: import a log, or simulate it.")
    return found[-1]
