"""From logs to deviations, fits and a verdict."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from . import _core
from ._errors import InputError
from ._files import read_text
from ._judging import judge_feature, wild_point
from ._machine.files import as_machine
from ._machine.model import Machine, machine_id
from ._machine.mounting import probing_errors
from ._nc.logs import parse_log
from ._plans import Plan, Point, as_plan, number_ranges
from ._results import Alignment, PointResult, Results, Verdict
from ._simulation import Run
from ._types import Array, PathLike, Vector, packed, vector

# A reading lies on its stroke. One this far beside it, in mm, was not made by this program.
_WIDEST_MISS = 0.25

_ALIGNING_ROUNDS = 8


def evaluate(
    plan: Plan | PathLike,
    logs: PathLike | Run | Iterable[PathLike | Run],
    *,
    align: Literal["none", "best-fit"] = "none",
    machine: Machine | PathLike | None = None,
) -> Results:
    """Judges a part from the control's log, or from a simulated run.

    Where several logs have a point, the last one counts. With `align="best-fit"`, the part's
    shift and tilt on the machine are taken out first. With a `machine`, so are its errors.
    """
    return evaluate_texts(
        as_plan(plan), log_texts(logs), align, as_machine(machine) if machine else None
    )


def log_texts(logs: PathLike | Run | Iterable[PathLike | Run]) -> list[tuple[str, str]]:
    """Each log's name and text."""
    sources = [logs] if isinstance(logs, str | os.PathLike | Run) else list(logs)
    return [
        (f"{log.log_name} (simulated)", log.log)
        if isinstance(log, Run)
        else (str(log), read_text(log))
        for log in sources
    ]


def _gather(plan: Plan, logs: Sequence[tuple[str, str]]) -> tuple[dict[int, Vector], list[str]]:
    if not logs:
        raise InputError("there is no log to evaluate")
    readings: dict[int, Vector] = {}
    notes = []
    for source, text in logs:
        log = parse_log(text, source, plan)
        notes += log.notes
        if again := readings.keys() & log.readings.keys():
            numbers = number_ranges(list(again))
            notes.append(f"Measured again in {Path(source).name}, which counts: points {numbers}.")
        readings |= log.readings
    return readings, notes


def _check_on_strokes(plan: Plan, points: Sequence[Point], gaps: Array, misses: Array) -> None:
    for point, gap, miss in zip(points, gaps, misses, strict=True):
        beyond = max(gap - point.standoff, -gap - plan.setup.program.search, miss)
        if beyond > _WIDEST_MISS:
            raise InputError(
                f"the reading of point {point.id} is {beyond:.2f} mm from its stroke: the log was "
                "changed, or is in another unit or frame"
            )


def _over_surfaces(
    plan: Plan, rows_of: Mapping[int, list[int]], positions: Array, normals: Array, centres: Array
) -> Array:
    """Deviations of a ball that is beside its stroke. A free form is taken as its tangent plane."""
    heights = np.asarray(((centres - positions) * normals).sum(axis=1))
    for number, rows in rows_of.items():
        if (surface := plan.features[number - 1].surface).kind != "freeform":
            heights[rows] = _core.distances(surface.to_core(), packed(centres[rows]))
    return heights - plan.setup.probe.ball / 2


def _aligned(
    plan: Plan, rows_of: Mapping[int, list[int]], positions: Array, normals: Array, centres: Array
) -> tuple[Alignment, Array, Array]:
    """With the deviations and the ball's centres that remain.

    On a part that sits off its place, the ball meets a curved face beside the planned point. The
    core fits to tangent planes, so that curvature is found and allowed for in turns.
    """
    radius = plan.setup.probe.ball / 2

    def over_tangents(places: Array) -> Array:
        return np.asarray(((places - positions) * normals).sum(axis=1) - radius)

    curving = np.zeros(len(centres))
    for _ in range(_ALIGNING_ROUNDS):
        given = positions, normals, over_tangents(centres) + curving
        shift, rotation = _core.best_fit(*map(packed, given))
        angle = float(np.linalg.norm(rotation))
        cross = np.cross(np.eye(3), np.array(rotation) / (angle or 1))
        turn = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
        moved = (centres - shift) @ turn
        deviations = _over_surfaces(plan, rows_of, positions, normals, moved)
        curving = deviations - over_tangents(moved)
    return Alignment("best-fit", vector(shift, 7), vector(np.degrees(rotation))), deviations, moved


def evaluate_texts(
    plan: Plan, logs: Sequence[tuple[str, str]], align: str, machine: Machine | None
) -> Results:
    """`logs` pairs each log's name with its text."""
    methods = get_args(Alignment.__annotations__["method"])
    if align not in methods:
        raise InputError(f"align must be {' or '.join(methods)}, not {align!r}")
    readings, notes = _gather(plan, logs)
    points = [point for point in plan.points if point.id in readings]
    centres, positions, normals = (
        np.array(rows, dtype=float).reshape(-1, 3)
        for rows in (
            [readings[point.id] for point in points],
            [point.position for point in points],
            [point.normal for point in points],
        )
    )
    radius = plan.setup.probe.ball / 2
    offsets = centres - radius * normals - positions
    deviations = (offsets * normals).sum(axis=1)
    misses = np.linalg.norm(offsets - deviations[:, None] * normals, axis=1)
    _check_on_strokes(plan, points, deviations, misses)
    rows_of: dict[int, list[int]] = defaultdict(list)
    for row, point in enumerate(points):
        rows_of[point.feature].append(row)
    if machine:
        centres = centres + probing_errors(machine, plan, centres, normals)
        deviations = _over_surfaces(plan, rows_of, positions, normals, centres)
    alignment = Alignment("none")
    if align == "best-fit" and points:
        if len(points) <= 6:
            raise InputError("a best fit needs more than 6 points, or it would hide every error")
        alignment, deviations, centres = _aligned(plan, rows_of, positions, normals, centres)
    deviations = deviations.round(7) + 0.0

    features = []
    for feature in (feature for feature in plan.features if feature.placed):
        rows = rows_of[feature.id]
        features.append(
            judge_feature(feature, centres[rows], normals[rows], deviations[rows], radius)
        )
        if (wild := wild_point(deviations[rows], feature.tolerance)) is not None:
            notes.append(
                f"Point {points[rows[wild]].id} stands far from the rest of {feature.name}. "
                "It counts; if a chip may be the cause, clean the face and measure it again."
            )

    missing = tuple(point.id for point in plan.points if point.id not in readings)
    failed = any(feature.verdict == "fail" for feature in features)
    verdict: Verdict = "incomplete" if missing else "fail" if failed else "pass"
    return Results(
        verdict=verdict,
        name=plan.name,
        plan_id=plan.id,
        logs=tuple(Path(source).name for source, _ in logs),
        alignment=alignment,
        missing=missing,
        unmeasured_features=tuple(feature.id for feature in plan.features if not feature.placed),
        notes=tuple(notes),
        features=tuple(features),
        points=tuple(
            _point_result(plan, point, centre - radius * normal, float(deviation))
            for point, centre, normal, deviation in zip(
                points, centres, normals, deviations, strict=True
            )
        ),
        placement=plan.placement,
        machine=machine.name if machine else None,
        machine_id=machine_id(machine) if machine else None,
        plan=plan,
    )


def _point_result(plan: Plan, point: Point, measured: Array, deviation: float) -> PointResult:
    within = abs(deviation) <= plan.features[point.feature - 1].tolerance
    return PointResult(
        id=point.id,
        feature=point.feature,
        face=point.face,
        nominal=point.position,
        normal=point.normal,
        measured=vector(measured, 7),
        deviation=deviation,
        verdict="pass" if within else "fail",
    )
