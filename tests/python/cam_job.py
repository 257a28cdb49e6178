"""Runs in freecadcmd, in a folder with mill.toml: CAM Jobs on the die and on its correction.
Writes the points of both toolpaths to paths.json."""

import json
import sys
from pathlib import Path

import FreeCAD
import Part
from opencamlib import ocl

import onmachine
from freecad.onmachine import new_correction, new_machine

sys.modules["ocl"] = ocl  # the name that FreeCAD 0.20 looks for


def toolpath(model):
    from PathScripts import PathJob, PathSurface

    job = PathJob.Create("Job", [model])
    job.GeometryTolerance = 0.002
    operation = PathSurface.Create("Surface", parentJob=job)
    operation.StepOver, operation.SampleInterval, operation.OptimizeLinearPaths = 100, 2, False
    model.Document.recompute()
    cuts = [command for command in operation.Path.Commands if command.Name == "G1"]
    return [(c.x, c.y, c.z) for c in cuts if None not in (c.x, c.y, c.z)]


document = FreeCAD.newDocument()
die = document.addObject("Part::Feature", "Die")
die.Shape = Part.read(str(Path(onmachine.__file__).with_name("resources") / "examples/die.step"))
machine = new_machine(document, "mill.toml", (-300, -200, -400))
corrected = new_correction(die, machine, cutter="flat:5", tool_length=100)
document.recompute()
Path("paths.json").write_text(json.dumps([toolpath(die), toolpath(corrected)]))
