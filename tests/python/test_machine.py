"""The model of a machine's errors, against matrices worked out separately."""

import itertools

import numpy as np
import pytest

import onmachine
from support import bored
from truth import MOUNTING, PlantedMachine

PLACES = np.random.default_rng(0).uniform(-800, 200, (300, 3))


def load(folder, text, **files):
    for name, content in files.items():
        (folder / f"{name}.csv").write_text(content)
    (folder / "mill.toml").write_text(text)
    return onmachine.load_machine(folder / "mill.toml")


@pytest.mark.parametrize("chain", ["".join(order) for order in itertools.permutations("XYZ")])
def test_all_21_errors_in_any_order(chain, tmp_path):
    planted = PlantedMachine(chain, backlash=8)
    machine = onmachine.load_machine(planted.write(tmp_path))
    headings = np.sign(PLACES + 300)
    expected = planted.error(PLACES, (0, 0, -150), headings)
    assert np.abs(expected).max() > 0.1
    assert machine.error(PLACES, 150, headings) == pytest.approx(expected, abs=1e-8)
    commands = machine.commands(PLACES, 150, headings)
    assert commands + planted.error(commands, (0, 0, -150), headings) == pytest.approx(
        PLACES, abs=1e-6
    )


def test_squareness_alone_has_the_agreed_signs(tmp_path):
    machine = load(tmp_path, 'chain = "123"\n[squareness]\nEC0Y = 40.0\nEB0Z = -25.0\nEA0Z = 15.0')
    expected = [[0, 0, 0], [-0.04, 0, 0], [-0.025, -0.015, 0]]
    assert machine.error(1000 * np.eye(3)) == pytest.approx(np.array(expected))


def test_a_rotary_link_turns_the_errors_that_follow_it(tmp_path):
    text = 'chain = "6123"\n[axes]\nC = "c.csv"\nX = "x.csv"\n[pivots]\nC = [10, 0, 0]'
    c, x = "position,ECC\n0,0\n180,100", "position,EXX\n0,0\n400,20"
    machine = load(tmp_path, text, c=c, x=x)
    # At C90 the slide runs along Y, and 50 µrad swing a point 200 mm out toward -X.
    assert machine.error([200, 0, 0, 90]) == pytest.approx([-0.01, 0.01, 0], abs=1e-6)
    assert machine.commands([200, 0, 0, 90]) == pytest.approx([199.99, -0.01, 0, 90], abs=1e-5)


def test_a_leaning_rotary_axis_lifts_the_far_side(tmp_path):
    machine = load(tmp_path, 'chain = "CXYZ"\n[squareness]\nEB0C = 50')
    assert machine.error([100, 0, 0, 180]) == pytest.approx([0, 0, 2 * 100 * 50e-6], abs=1e-6)


@pytest.mark.parametrize(
    "table",
    [
        "position,EXX\n-100,1.5\n0,12",
        "Mill 3, X axis\n\nPosition (mm);exx (µm);\n-100;1,5;\n\n0;12;\n",
        '"position [in]"\t"EXX [mm]"\n0\t0.012\n-3.937007874\t0.0015',
        "# position,EXX,Remarks\n(m),um,\n-0.1,1.5,cold\n# moved the optic\n0,12,",
        "# laser\nposition   EXX (um)\n-1e2  +1.5\n0  12.0",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(table, tmp_path):
    machine = load(tmp_path, '[axes]\nX = "x.csv"', x=table)
    assert machine.error([-50, 0, 0]) == pytest.approx([0.00675, 0, 0])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("position,EXX\n0,1\n50,2\n50,3\n90,4", "line 4: position 50 of X is repeated"),
        ("position,EXX\n0,1\n70,2\n50,3\n90,4", "line 4: position 50 of X is out of order"),
        ("position,EBX\n0,1\n50,40000", "line 3: EBX is 40000 µrad.*check its unit"),
        ("position,EXX\n0,0.001\n50,0.012", "EXX never exceed 0.012 µm, which suggests mm"),
        ("position,EXX\n0,1\n0.8,12", "positions of X span 0.8 mm"),
        ("position,EXY\n0,1\n50,2", "has a column EXY, but those of axis X"),
        ("position,EXX+\n0,1\n50,2", "as a pair"),
        ("position,EXX\n0,1\n50,nan", "line 3: exx is 'nan'"),
        ("position,EXX\n0,1\n#DIV/0!,2\n90,3", "line 3: position is '#div/0!'"),
        ("position,EXX\n0,1\n50,2,5", "line 3: there are 3 cells"),
        ("position,EXX (deg)\n0,1\n50,2", "exx is in deg"),
        ("position,EXX\n0,1", "at least two positions"),
    ],
)
def test_a_faulty_table_names_its_row(table, words, tmp_path):
    with pytest.raises(onmachine.InputError, match=words):
        load(tmp_path, '[axes]\nX = "x.csv"', x=table)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('chain = "XYX"', "once at most"),
        ("[squareness]\nEC0Y = 40000", "EC0Y is 40000 µrad"),
        ("[squareness]\nEC0Y = 4e-5", "too small for µrad"),
        ("[squareness]\nECOY = 40", "unknown key squareness.ECOY"),
        ("[squareness]\nEB0C = 40", "not in the chain"),
        ('chain = "XYZ"', "gives no error"),
    ],
)
def test_a_faulty_machine_file(text, words, tmp_path):
    with pytest.raises(onmachine.InputError, match=words):
        load(tmp_path, text)


def test_a_position_outside_the_measured_travel_is_refused(tmp_path):
    machine = onmachine.load_machine(PlantedMachine().write(tmp_path))
    with pytest.raises(onmachine.InputError, match="Y301.000 .* travel of Y, -900 to 300"):
        machine.error([[0, 0, 0], [0, 301, 0]])


def test_the_simulator_has_the_errors_and_evaluation_takes_them_out(tmp_path):
    planted = PlantedMachine(backlash=10)
    machine, plan = planted.write(tmp_path), onmachine.plan(bored(20), MOUNTING)
    run = onmachine.simulate(plan, machine=machine)
    raw = onmachine.evaluate(plan, run)
    flat = [p for p in raw.points if plan.features[p.feature - 1].surface.kind == "plane"]
    points, normals = (np.array([getattr(p, key) for p in flat]) for key in ("nominal", "normal"))
    tips = points + 3 * normals - [0, 0, 3]
    errors = planted.error(
        tips + MOUNTING["machine"]["work_origin"] + [0, 0, 120], (0, 0, -117), -normals
    )
    assert [p.deviation for p in flat] == pytest.approx(-(errors * normals).sum(axis=1), abs=2e-4)
    assert raw.verdict == "fail"
    cleaned = onmachine.evaluate(plan, run, machine=machine)
    assert max(abs(point.deviation) for point in cleaned.points) < 2e-4


def test_the_machine_needs_the_parts_place(block_plan, tmp_path):
    with pytest.raises(onmachine.InputError, match="give machine.work_origin"):
        onmachine.simulate(block_plan, machine=PlantedMachine().write(tmp_path))
