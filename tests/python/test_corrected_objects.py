"""The Machine and Corrected objects, without a window."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import opencamlib
import pytest

import onmachine
from freecad.onmachine import (
    import_results,
    machine_of,
    new_correction,
    new_inspection,
    new_machine,
    plan_of,
)
from support import ROOT, FreeCAD, bored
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


def test_a_cam_job_makes_a_toolpath_on_the_corrected_die(tmp_path):
    # The table sags by 0.5 µm for each mm of X, so the path must climb by as much.
    (tmp_path / "x.csv").write_text("position,EZX\n-400,0\n0,-200")
    (tmp_path / "mill.toml").write_text('[axes]\nX = "x.csv"')
    paths = [ROOT / "workbench", Path(opencamlib.__file__).parents[1]]
    environment = {
        "HOME": str(tmp_path),
        "PATH": os.environ["PATH"],
        "PYTHONPATH": os.pathsep.join(map(str, paths)),
    }
    script = ["freecadcmd", Path(__file__).with_name("cam_job.py")]
    subprocess.run(
        script, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, check=True, timeout=300
    )
    plain, corrected = map(np.array, json.loads((tmp_path / "paths.json").read_text()))
    assert len(corrected) > 200
    places = corrected[(np.abs(corrected[:, :2] - (65, 30)) < (60, 25)).all(axis=1)]
    below = plain[np.linalg.norm(places[:, None, :2] - plain[:, :2], axis=2).argmin(axis=1)]
    assert places[:, 2] - below[:, 2] == pytest.approx(0.05 + 0.0005 * places[:, 0], abs=0.01)
