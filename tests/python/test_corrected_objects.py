"""The Machine and Corrected objects, without a window."""

import sys

import numpy as np
import pytest
from opencamlib import ocl

import onmachine
from freecad.onmachine import (
    import_results,
    machine_of,
    new_correction,
    new_inspection,
    new_machine,
    plan_of,
)
from support import EXAMPLES, FreeCAD, Part, bored
from truth import ORIGIN, TOOL, PlantedMachine


@pytest.fixture
def machine(document, tmp_path):
    return new_machine(document, PlantedMachine().write(tmp_path), ORIGIN)


def solid(document, shape):
    obj = document.addObject("Part::Feature", "Design")
    obj.Shape = shape
    return obj


def test_it_follows_its_source_and_machine_after_reopening(document, machine, tmp_path):
    cube = document.addObject("Part::Box", "Box")
    new_correction(cube, machine, cutter="ball:6", tool_length=TOOL)
    document.recompute()
    document.saveAs(str(tmp_path / "job.FCStd"))
    FreeCAD.closeDocument(document.Name)
    (tmp_path / "X.csv").unlink()
    document = FreeCAD.openDocument(str(tmp_path / "job.FCStd"))
    document.Box.Length = 40
    document.recompute()
    made = document.Corrected
    assert made.Shape.Volume == pytest.approx(4000, rel=1e-3)
    assert made.Shape.CenterOfMass.distanceToPoint(document.Box.Shape.CenterOfMass) > 0.05
    document.Machine.TouchOff = True
    document.recompute()
    assert made.Shape.CenterOfMass.distanceToPoint(document.Box.Shape.CenterOfMass) < 0.01
    made.Limit = 0.0002
    document.recompute()
    assert (made.isValid(), made.Shape.isNull()) == (False, True)


def test_an_inspection_with_a_machine_feeds_a_second_round(document, machine):
    design = solid(document, bored(20))
    first = new_correction(design, machine, cutter="flat:8", tool_length=TOOL)
    inspection = new_inspection(design)
    inspection.Machine, inspection.ToolLength = machine, TOOL
    run = onmachine.simulate(plan_of(inspection), as_built=bored(19.9), machine=machine_of(machine))
    results = [import_results(inspection, run)]
    second = new_correction(design, machine, cutter="flat:8", tool_length=TOOL, results=results)
    second.Previous = first
    document.recompute()
    expected = bored(20).Volume - bored(20.1).Volume
    assert first.Shape.Volume - second.Shape.Volume == pytest.approx(expected, rel=0.03)


def test_a_cam_job_makes_a_toolpath_on_the_corrected_die(document, machine, monkeypatch):
    monkeypatch.setitem(sys.modules, "ocl", ocl)  # the name that FreeCAD 0.20 looks for
    monkeypatch.setattr(
        sys, "path", [*sys.path, "/usr/share/freecad/Mod/Path", "/usr/share/freecad/Ext"]
    )
    from PathScripts import PathJob, PathSurface

    design = solid(document, Part.read(str(EXAMPLES / "die.step")))
    made = new_correction(design, machine, cutter="flat:5", tool_length=TOOL)
    document.recompute()

    def toolpath(model):
        job = PathJob.Create("Job", [model])
        job.GeometryTolerance = 0.002
        operation = PathSurface.Create("Surface", parentJob=job)
        operation.StepOver, operation.SampleInterval = 100, 2
        document.recompute()
        return np.array(
            [c.z for c in operation.Path.Commands if c.Name == "G1" and c.z is not None]
        )

    plain, corrected = toolpath(design), toolpath(made)
    assert len(corrected) > 200
    lift = made.Shape.BoundBox.Center.z - design.Shape.BoundBox.Center.z
    assert corrected.min() - plain.min() == pytest.approx(lift, abs=0.02)
