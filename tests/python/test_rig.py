"""Programs in LinuxCNC's own interpreter, on a test machine that shares no code with ours."""

import os
import re
import subprocess

import numpy as np
import pytest

import onmachine
from support import COMMAND, bored, box, outside, run_in_rig

FEW = {"inspect": {"max_points": 4}}


def run(folder, setup, part, *options, **truth):
    plan = onmachine.plan(bored(20), {**FEW, **setup})
    simulated = onmachine.export(plan, folder)
    part.exportStep(str(folder / "part.step"))
    return (
        plan,
        simulated,
        run_in_rig(folder / "program.ngc", folder / "part.step", *options, **truth),
    )


@pytest.mark.parametrize(
    ("parts", "truth"),
    [
        (["nist_ctc_03_asme1_ap242-e2.stp", "nist_d2mi_904.stp", "onshape_hand_plate.step"], "{}"),
        (["so101_mounting_plate.step"], '{"ball": 2, "stem": 1.5}'),
        (["nist_d2mi_904.stp"], '{"ball": 10, "stem": 6}'),
    ],
)
def test_real_parts_meet_the_rigs_limits(parts, truth):
    paths = [outside(f"data/parts/{name}") for name in parts]
    done = subprocess.run(
        [outside("rig/check.py"), *paths, "--truth", truth],
        env={**os.environ, "ONMACHINE": str(COMMAND)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("setup", "truth"),
    [
        ({}, {"tool_length": 150}),
        ({"program": {"units": "inch"}}, {"tool_length": 0}),
        ({"program": {"touches": 1}, "route": {"guide_points": 3}}, {}),
        ({"probe": {"gauge": "centre", "tool": 17}}, {"gauge": "centre"}),
    ],
)
def test_the_log_gives_the_true_deviations(tmp_path, setup, truth):
    shift = [0.02, -0.03, 0.01]
    plan, simulated, report = run(tmp_path, setup, bored(20), part_shift=shift, **truth)
    assert report["outcome"] == "ok"
    results = onmachine.evaluate(plan, report["files"])
    expected = np.array([point.normal for point in plan.points]) @ shift
    assert [point.deviation for point in results.points] == pytest.approx(expected, abs=3e-4)
    assert len(report["touches"]) == len(plan.points) * plan.setup.program.touches
    assert simulated.seconds == pytest.approx(report["seconds"], rel=0.05)


def test_a_turned_work_offset_and_a_leftover_g92_change_nothing(tmp_path):
    variables = tmp_path / "control.var"
    # G59.3 is turned by 20 degrees, and G92 is on.
    given = {
        5220: 1,
        5381: -312.5,
        5382: -207.25,
        5383: -401.75,
        5390: 20,
        5210: 1,
        5211: 7,
        5213: -9,
    }
    variables.write_text("".join(f"{n}\t{given.get(n, 0):f}\n" for n in range(5161, 5391)))
    setup = {"program": {"work_offset": "G59.3"}}
    plan, _, report = run(tmp_path, setup, bored(20), "--variables", variables, part_turn_deg=20)
    results = onmachine.evaluate(plan, report["files"])
    assert max(abs(point.deviation) for point in results.points) < 2e-4
    left = dict(line.split() for line in variables.read_text().splitlines())
    assert [float(left[n]) for n in ("5210", "5211", "5213")] == [1, 7, -9]


@pytest.mark.parametrize(
    ("part", "truth", "words"),
    [
        (bored(26), {}, "missed"),
        (box(60, 60, 30), {}, "early trip"),
        (bored(20), {"delay_ms": 30}, "the probe is already tripped"),
    ],
)
def test_a_fault_stops_the_control_and_names_the_point(tmp_path, part, truth, words):
    plan, _, report = run(tmp_path, {}, part, **truth)
    assert report["outcome"] == "alarm"
    results = onmachine.evaluate(plan, report["files"])
    assert results.verdict == "incomplete"
    assert re.search(rf"Point {len(results.points) + 1}(\.0+)?: {words}", report["cause"])
