"""Reading models, and splitting them into features."""

import re

import numpy as np
import pytest

import onmachine
from support import (
    BLOCK,
    EXAMPLES,
    FreeCAD,
    Part,
    bored,
    box,
    cylinder,
    distance,
    face_at,
    feature_of,
    only,
    outside,
    positions,
)


def assert_on_faces(plan, shape):
    """Every point lies on the face that it names, and its normal leaves the material."""
    to_model = np.linalg.inv(plan.placement)
    faces = shape.Faces
    for point in plan.points[:: 1 + len(plan.points) // 60]:
        place, normal = (to_model @ [*point.position, 1])[:3], to_model[:3, :3] @ point.normal
        assert distance(faces[point.face - 1], place) < 1e-5
        assert distance(shape, place + normal) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("suffix", ["step", "iges", "brep"])
def test_each_format_gives_points_on_freecads_faces(suffix, tmp_path):
    path = tmp_path / f"Größe mit Lücke.{suffix}"
    getattr(bored(20), f"export{suffix.capitalize()}")(str(path))
    plan = onmachine.plan(path)
    assert_on_faces(plan, Part.read(str(path)))
    assert sum(feature.placed > 0 for feature in plan.features) == 7
    assert all(point.normal[2] > -1e-9 for point in plan.points)


@pytest.mark.parametrize(("prefix", "scale"), [(".CENTI.", 10), ("$", 1000)])
def test_a_step_files_unit_is_obeyed(prefix, scale, tmp_path):
    path = tmp_path / "part.step"
    box(60 / scale, 40 / scale, 30 / scale).exportStep(str(path))
    path.write_text(path.read_text().replace("SI_UNIT(.MILLI.,", f"SI_UNIT({prefix},"))
    assert positions(onmachine.plan(path)).max(axis=0) == pytest.approx([60, 40, 30])


def test_a_brep_file_takes_its_unit_from_the_setup(tmp_path):
    box(2, 3, 1).exportBrep(str(tmp_path / "inch.brep"))
    plan = onmachine.plan(tmp_path / "inch.brep", {"part": {"unit": "inch"}})
    assert positions(plan).max(axis=0) == pytest.approx([50.8, 76.2, 25.4])


def test_a_step_file_without_a_unit_is_not_guessed(tmp_path):
    text = re.sub(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\(.*?\)\)", "", BLOCK.read_text(), flags=re.S)
    (tmp_path / "part.step").write_text(text)
    with pytest.raises(onmachine.InputError, match="does not name its length unit"):
        onmachine.plan(tmp_path / "part.step")


@pytest.mark.parametrize("up", ["+X", "-X", "+Y", "-Y", "+Z", "-Z"])
def test_up_origin_and_turn_make_the_work_frame(up):
    shape = box(60, 40, 30)
    plan = onmachine.plan(shape, {"part": {"up": up, "origin": [5, 6, 7], "turn": 30}})
    axis = np.eye(3)["XYZ".index(up[1])] * (1 if up[0] == "+" else -1)
    assert np.array(plan.placement) @ [*axis, 0] == pytest.approx([0, 0, 1, 0])
    assert np.array(plan.placement) @ [5, 6, 7, 1] == pytest.approx([0, 0, 0, 1])
    assert_on_faces(plan, shape)


def test_a_shapes_placement_counts():
    shape = bored(20)
    shape.Placement = FreeCAD.Placement(FreeCAD.Vector(500, -200, 40), FreeCAD.Rotation(35, 0, 0))
    assert_on_faces(onmachine.plan(shape), shape)


def test_several_solids_are_all_measured_and_avoided():
    shape = Part.makeCompound([box(30, 30, 20), box(30, 30, 30, at=(34, 0, 0))])
    plan = onmachine.plan(shape)
    assert feature_of(plan, face_at(shape, 30, 15, 10)).status == "unreachable"
    assert feature_of(plan, face_at(shape, 64, 15, 10)).status == "planned"
    assert onmachine.simulate(plan).outcome == "ok"


@pytest.mark.parametrize(
    ("policy", "top_status"), [("ignore", "planned"), ("avoid", "unreachable")]
)
def test_a_stray_face_is_named_and_handled_as_asked(policy, top_status):
    shape = Part.makeCompound([box(30, 30, 20), Part.makePlane(30, 30, FreeCAD.Vector(0, 0, 40))])
    plan = onmachine.plan(shape, {"part": {"stray_faces": policy}})
    assert feature_of(plan, face_at(shape, 15, 15, 20)).status == top_status
    assert re.match(r"Stray faces .*: 7\.", plan.notes[0])


def test_unsewn_faces_are_turned_outward():
    solid = bored(20)
    faces = [face.copy() for face in solid.Faces]
    plan = onmachine.plan(
        Part.makeCompound([f.reversed() if i % 2 else f for i, f in enumerate(faces)])
    )
    assert only(plan.features, "cylinder").surface.inside
    for point in plan.points:
        outside_point = FreeCAD.Vector(*np.add(point.position, point.normal))
        assert not solid.isInside(outside_point, 1e-6, True)


def test_every_kind_of_surface_inside_and_outside():
    at = FreeCAD.Vector
    shapes = [
        cylinder(30, 20, (25, 25, 20)),
        Part.makeCone(20, 10, 30, at(75, 25, 15)),
        Part.makeSphere(18, at(125, 25, 30)),
        Part.makeTorus(14, 6, at(175, 25, 30)),
    ]
    hollows = [shape.mirror(at(0, 0, 30), at(0, 0, 1)).translated(at(0, 55, 0)) for shape in shapes]
    plan = onmachine.plan(box(200, 105, 30).fuse(shapes).cut(hollows).removeSplitter())
    found = {(f.surface.kind, f.surface.inside) for f in plan.features if f.placed}
    kinds = ["cylinder", "cone", "sphere", "torus"]
    assert found == {("plane", False)} | {(kind, side) for kind in kinds for side in (False, True)}
    results = onmachine.evaluate(plan, onmachine.simulate(plan))
    assert max(abs(point.deviation) for point in results.points) < 1e-4


def test_a_bore_in_two_halves_is_one_feature_with_points_on_both():
    half = cylinder(20, 40, (30, 30, 0), angle=180)
    shape = box(60, 60, 30).cut(half).cut(half.rotated((30, 30, 0), (0, 0, 1), 180))
    plan = onmachine.plan(shape)
    bore = only(plan.features, "cylinder")
    assert len(bore.faces) == 2
    assert {point.face for point in plan.points if point.feature == bore.id} == set(bore.faces)


def test_features_know_their_approach(block_plan):
    shape = Part.read(str(BLOCK))
    sides = {(30, 50, 42): "+Z", (15, 50, 36): "-X", (62, 50, 20): "+X", (80, 0, 9): "-Y"}
    assert {p: feature_of(block_plan, face_at(shape, *p)).approach for p in sides} == sides


def test_fillets_are_left_out_unless_all_faces_are_asked_for():
    shape = box(60, 40, 30)
    shape = shape.makeFillet(3, [edge for edge in shape.Edges if edge.BoundBox.ZLength > 1])
    for faces, status in [("default", "skipped"), ("all", "planned")]:
        plan = onmachine.plan(shape, {"inspect": {"faces": faces}})
        assert [f.status for f in plan.features if f.surface.kind == "cylinder"] == [status] * 4


@pytest.mark.parametrize("name", ["block", "artefact", "die"])
def test_each_example_is_measured_on_all_but_its_underside(name):
    plan = onmachine.plan(EXAMPLES / f"{name}.step")
    assert [feature.approach for feature in plan.features if not feature.placed] == ["-Z"]
    assert_on_faces(plan, Part.read(str(EXAMPLES / f"{name}.step")))


@pytest.mark.parametrize(
    "name", ["ansys_bracket.iges", "nist_d2mi_904.stp", "onshape_palm_shell.step"]
)
def test_real_files_in_inches_and_metres_read_as_in_freecad(name):
    path = outside(f"data/parts/{name}")
    plan = onmachine.plan(path, {"inspect": {"faces": "all"}})
    assert_on_faces(plan, Part.read(str(path)))
    results = onmachine.evaluate(plan, onmachine.simulate(plan))
    assert max(abs(point.deviation) for point in results.points) < 2e-4
