"""One feature's fit and verdict, against the general tolerance."""

from dataclasses import replace
from typing import get_args

import numpy as np

from . import _core
from ._plans import Feature
from ._results import FeatureResult, Held
from ._surfaces import Surface
from ._types import Array, packed, vector

# A size is judged when the points oppose one another: the mean of their normals is shorter than
# this. On a short arc, scatter is magnified into the diameter and would fail good parts.
_OPPOSED = 0.5


def _are_opposed(surface: Surface, normals: Array) -> bool:
    mean = normals.mean(axis=0)
    if surface.kind == "cylinder":
        return bool(np.linalg.norm(mean) < _OPPOSED)
    return surface.kind == "sphere" and bool(np.linalg.norm(mean) < 1.2 * _OPPOSED)


def _with_fit(
    result: FeatureResult, centres: Array, normals: Array, radius: float
) -> FeatureResult:
    nominal = result.nominal
    surface, hold, unknowns, residuals = _core.fit_to_nominal(
        nominal.to_core(), packed(centres), radius
    )
    fit, held = Surface.from_core(surface), get_args(Held)[hold]
    if held == "all":
        return replace(result, held=held)
    form = round(float(np.ptp(residuals)), 7) if len(centres) > unknowns else None
    offset = vector(np.subtract(fit.point, nominal.point), 7)
    result = replace(result, fit=fit, held=held, offset=offset, form=form)
    if fit.size is None or nominal.size is None or held == "size":
        return result
    error = round(fit.size - nominal.size, 7) + 0.0
    judged = _are_opposed(nominal, normals)
    return replace(result, size=round(fit.size, 7), size_error=error, size_is_judged=judged)


def judge_feature(
    feature: Feature, centres: Array, normals: Array, deviations: Array, ball_radius: float
) -> FeatureResult:
    """`centres` are the ball's, at the points that were measured."""
    result = FeatureResult(
        id=feature.id,
        name=feature.name,
        faces=feature.faces,
        verdict="incomplete",
        tolerance=feature.tolerance,
        planned=feature.placed,
        measured=len(centres),
        nominal=feature.surface,
        stock=feature.stock,
    )
    if not len(centres):
        return result
    smallest, largest = float(deviations.min()), float(deviations.max())
    result = replace(result, smallest=smallest, largest=largest, range=round(largest - smallest, 7))
    if feature.surface.kind != "freeform":
        result = _with_fit(result, centres, normals, ball_radius)
    elif len(centres) > 1:
        result = replace(result, form=result.range)
    size_error = (result.size_error or 0.0) if result.size_is_judged else 0.0
    if max(-smallest, largest, abs(size_error)) > feature.tolerance:
        return replace(result, verdict="fail")
    return replace(result, verdict="pass") if len(centres) == feature.placed else result


def wild_point(deviations: Array, tolerance: float) -> int | None:
    """The one point, if any, that fails alone and stands far from all the others."""
    failing = np.flatnonzero(np.abs(deviations) > tolerance)
    if len(failing) != 1 or len(deviations) < 4:
        return None
    others = np.delete(deviations, failing)
    distance = np.abs(others - deviations[failing]).min()
    return int(failing[0]) if distance > max(3 * float(np.ptp(others)), tolerance / 2) else None
