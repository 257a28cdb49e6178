"""How many points a feature gets, and where."""

import numpy as np
import pytest

import onmachine
from support import (
    FreeCAD,
    Part,
    bored,
    box,
    cylinder,
    distance,
    face_at,
    feature_of,
    only,
    positions,
)


def plan_face(shape, face, setup=None, **rule):
    setup = {"inspect": {"faces": [face]}, "feature": [{"faces": [face], **rule}], **(setup or {})}
    return onmachine.plan(shape, setup)


def test_a_cone_is_covered_by_true_area():
    cone = Part.makeCone(60, 0, 30).fuse(cylinder(120, 10, (0, 0, -10)))
    points = positions(plan_face(cone, face_at(cone, 30, 0, 15), count=400))
    # Half of the radius holds a quarter of the area, but half of the parameter range.
    assert np.mean(np.hypot(points[:, 0], points[:, 1]) < 59 / 2) == pytest.approx(0.25, abs=0.025)


def test_points_keep_the_margin_from_edges_and_holes():
    shape = bored(40)
    face = face_at(shape, 2, 2, 30)
    setup = {"inspect": {"faces": [face], "edge_margin": 3}}
    points = positions(plan_face(shape, face, setup, count=40))
    rim = Part.makeCompound(shape.Faces[face - 1].Edges)
    assert len(points) == 40
    assert min(distance(rim, point) for point in points) > 3 - 0.05


def test_a_margin_wider_than_the_face_gives_way():
    shape = box(60, 4, 30)
    plan = onmachine.plan(shape, {"inspect": {"edge_margin": 3}})
    top = feature_of(plan, face_at(shape, 30, 2, 30))
    assert top.status == "planned"
    assert np.abs(positions(plan, top)[:, 1] - 2).max() <= 0.5


def test_a_bore_gets_a_spread_in_angle_and_depth():
    plan = onmachine.plan(bored(20, depth=25))
    points = positions(plan, only(plan.features, "cylinder"))
    angles = np.sort(np.arctan2(points[:, 1] - 30, points[:, 0] - 30))
    assert np.diff(angles, append=angles[0] + 2 * np.pi).max() < np.radians(100)
    assert np.ptp(points[:, 2]) > 12


def test_the_count_follows_resolution_and_obeys_the_maximum():
    shape = box(200, 200, 30)

    def count(**inspect):
        return len(onmachine.plan(shape, {"inspect": {"faces": [6], **inspect}}).points)

    assert count(resolution=0.05) < count() < count(resolution=0.002)
    assert count(resolution=0.002, max_points=7) == 7


def test_a_grid_point_in_a_hole_is_relocated():
    shape = bored(16)
    plan = plan_face(shape, face_at(shape, 2, 2, 30), sections=3, points_per_section=3)
    points = positions(plan)
    on_grid = np.isin(points[:, :2], (10, 30, 50)).all(axis=1)
    assert (len(points), on_grid.sum()) == (9, 8)
    assert feature_of(plan, plan.points[0].face).relocated == 1
    assert np.hypot(*(points[:, :2] - 30).T).min() > 8.9


def test_manual_points_are_kept_with_their_own_retreats():
    given = [[10, 12, 30], [40, 33, 30.2]]
    plan = plan_face(box(60, 60, 30), 6, points=given, retreat=[8, 2])
    assert {p.position: p.standoff for p in plan.points} == {(10, 12, 30): 8, (40, 33, 30): 2}


def test_a_manual_point_out_of_reach_is_named_and_never_moved():
    plan = plan_face(box(60, 60, 30), 1, points=[[0, 30, 20], [0, 30, 1]])
    assert [point.position for point in plan.points] == [(0, 30, 20)]
    assert "manual point 2: too near the table" in plan.summary()
    with pytest.raises(onmachine.InputError, match="more than 1 mm from that face"):
        plan_face(box(60, 60, 30), 1, points=[[5, 30, 20]])


def test_three_guide_points_add_an_outer_one():
    plan = onmachine.plan(box(60, 60, 30), {"route": {"guide_points": 3}})
    assert {(point.approach, point.standoff) for point in plan.points} == {(3, 6)}
    assert onmachine.simulate(plan).outcome == "ok"


def test_a_low_step_beside_a_point_is_never_touched_first():
    ribs = [box(0.5, 30, 0.08, (x, 0, 10)) for x in range(3, 30, 3)]
    shape = box(30, 30, 10).fuse(ribs).removeSplitter()
    plan = onmachine.plan(shape, {"inspect": {"faces": "all", "edge_margin": 0.3}})
    assert len(plan.points) > 20
    for point in plan.points:
        centre = FreeCAD.Vector(*point.position) + FreeCAD.Vector(*point.normal) * 3
        assert distance(shape, centre) > 3 - 1e-5


def test_feature_order_finishes_one_feature_before_the_next(block_plan):
    plan = onmachine.plan(bored(20), {"route": {"order": "by-feature"}})
    features = [point.feature for point in plan.points]
    assert np.count_nonzero(np.diff(features)) == len(set(features)) - 1
    assert {point.link for point in block_plan.points} == {"straight", "around", "over"}


def test_planning_reports_progress_and_can_be_cancelled():
    def cancel(stage, _):
        if stage == "Ordering":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        onmachine.plan(bored(20), progress=cancel)
