"""The toolbar's commands. Each asks what it needs, calls the API and shows the answer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import FreeCAD
import FreeCADGui

import onmachine
from onmachine._errors import InputError
from onmachine._export import program_name

from . import _dialogs, _selection
from ._icons import icon
from ._inspection import new_inspection, plan_of
from ._result import import_results, results_of
from ._shapes import placed_shape

# What to tell the user, and whether it is good news.
_Answer = tuple[str, bool] | None


@contextmanager
def _undo_step(name: str) -> Iterator[None]:
    """Kept on failure too: an inspection that cannot be planned stays, to be put right."""
    document = FreeCAD.ActiveDocument
    document.openTransaction(name)
    try:
        with _dialogs.busy():
            yield
            document.recompute()
    finally:
        document.commitTransaction()


def _select(obj: Any) -> None:
    FreeCADGui.Selection.clearSelection()
    FreeCADGui.Selection.addSelection(obj)


def _new_inspection() -> _Answer:
    model, fixtures = _selection.chosen_model()
    for obj in (model, *fixtures):
        FreeCAD.ActiveDocument.recompute([obj])
        placed_shape(obj)
    with _undo_step("New inspection"):
        inspection = new_inspection(model)
        inspection.Fixtures = fixtures
        _select(inspection)
        plan_of(inspection)
    return None


def _plan() -> _Answer:
    inspection = _selection.chosen_inspection()
    with _undo_step("Plan"):
        plan = plan_of(inspection)
        inspection.Visibility = True
    return plan.summary(), True


def _show_alone(result: Any) -> None:
    for other in _selection.results():
        other.Visibility = other == result
    _select(result)


def _simulate() -> _Answer:
    inspection = _selection.chosen_inspection()
    with _undo_step("Simulate"):
        plan = plan_of(inspection)
        as_built = inspection.AsBuilt and placed_shape(inspection.AsBuilt)
        run = onmachine.simulate(plan, as_built=as_built)
        if run.outcome != "ok":
            return run.summary(), False
        result = import_results(inspection, run)
        _show_alone(result)
    return "\n".join([run.summary(), *result.Summary]), result.Verdict == "pass"


def _export() -> _Answer:
    inspection = _selection.chosen_inspection()
    with _undo_step("Plan"):
        plan = plan_of(inspection)
    name = program_name(plan)
    folder = _dialogs.ask_folder("Folder for the program", [name, "plan.json"])
    if folder is None:
        return None
    with _dialogs.busy():
        run = onmachine.export(plan, folder)
    lines = [f"Wrote {folder / name}", run.summary(), f"The control will write {run.log_name}."]
    return "\n".join([*lines, *plan.notes]), True


def _import() -> _Answer:
    inspection = _selection.chosen_inspection()
    logs = _dialogs.ask_logs()
    if not logs:
        return None
    with _undo_step("Import results"):
        result = import_results(inspection, logs)
        _show_alone(result)
    return "\n".join(result.Summary), result.Verdict == "pass"


def _report() -> _Answer:
    results = results_of(_selection.chosen_result())
    names = ["report.html", "results.json", "points.csv", "features.csv"]
    folder = _dialogs.ask_folder("Folder for the report", names)
    if folder is None:
        return None
    with _dialogs.busy():
        report = results.save(folder)
    return None if _dialogs.open_in_browser(report) else (f"Wrote {report}", True)


@dataclass
class _Command:
    name: str
    title: str
    action: Callable[[], _Answer]
    needs: Callable[[], object]
    tip: str

    def GetResources(self) -> dict[str, str]:
        picture = icon(self.title.lower().replace(" ", "-"))
        return {"MenuText": self.title, "ToolTip": self.tip, "Pixmap": picture}

    def IsActive(self) -> bool:
        return bool(self.needs())

    def Activated(self) -> None:
        try:
            answer = self.action()
        except InputError as error:
            answer = str(error), False
        if answer:
            _dialogs.tell(self.title, *answer)


_COMMANDS = (
    _Command(
        "NewInspection",
        "New inspection",
        _new_inspection,
        lambda: FreeCAD.ActiveDocument,
        "Select the part, then any fixtures. Set the probe in the new inspection's properties.",
    ),
    _Command(
        "Plan",
        "Plan",
        _plan,
        _selection.inspections,
        "Place the points, find the route, and list what cannot be reached.",
    ),
    _Command(
        "Simulate",
        "Simulate",
        _simulate,
        _selection.inspections,
        "Run the program on a simulated machine: collisions, cycle time and a trial result.",
    ),
    _Command(
        "ExportNC",
        "Export NC",
        _export,
        _selection.inspections,
        "Write the probing program. One that collides in the simulator is refused.",
    ),
    _Command(
        "ImportResults",
        "Import results",
        _import,
        _selection.inspections,
        "Judge a part from the log that the control wrote.",
    ),
    _Command(
        "Report",
        "Report",
        _report,
        _selection.results,
        "Write the report of the selected or latest result, and open it.",
    ),
)


def register_commands() -> list[str]:
    commands = {f"OnMachine_{command.name}": command for command in _COMMANDS}
    for name, command in commands.items():
        FreeCADGui.addCommand(name, command)
    return list(commands)
