"""Registers the workbench. The commands are loaded when it is first chosen."""

import FreeCADGui

from ._icons import icon


class OnMachineWorkbench(FreeCADGui.Workbench):  # type: ignore[misc]
    MenuText = "OnMachine"
    ToolTip = "Inspect a part on the mill, with a touch probe"
    Icon = icon("workbench")

    def Initialize(self) -> None:
        from ._commands import register_commands

        names = register_commands()
        self.appendToolbar("OnMachine", names)
        self.appendMenu("&OnMachine", names)

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


FreeCADGui.addWorkbench(OnMachineWorkbench())
