"""Asks the core for each feature's points, in the mode that the set-up gives it."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np

from . import _core, _strokes
from ._errors import InputError
from ._plans import Approach, Feature, Status
from ._reasons import Explanation, explain, least_clearance, least_margin
from ._settings import FeatureSettings, Setup
from ._surfaces import Surface
from ._types import Array, packed, vector

# In the order of om_mode and om_blend.
_MODES = ("skip", "automatic", "general", "manual")
_BLENDS = (None, "fillet", "chamfer")

# The body cannot signal a touch, so it keeps at least this far off.
_BODY_CLEARANCE = 2.0

Target = tuple[float, ...]


class ReachRules(NamedTuple):
    """As om_reach_rules."""

    approach: float
    standoff: float
    overrun: float
    clearance: float
    least_clearance: float
    body_clearance: float


def reach_rules(setup: Setup) -> ReachRules:
    approach, clearance = setup.probe.approach, setup.route.clearance
    if clearance > max(1.0, approach - 0.2):
        raise InputError(
            f"route.clearance is {clearance:g} mm, so probe.approach must be at least "
            f"{clearance + 0.2:g} mm"
        )
    return ReachRules(
        approach=approach,
        standoff=approach * (setup.route.guide_points - 1),
        overrun=_strokes.overrun(setup),
        clearance=clearance if clearance <= approach - 0.2 else approach / 2,
        least_clearance=least_clearance(setup),
        body_clearance=max(_BODY_CLEARANCE, clearance),
    )


def rules_by_feature(
    setup: Setup, features: Sequence["_core.Feature"], face_count: int
) -> list[FeatureSettings | None]:
    """The [[feature]] entry that names any face of each feature."""
    owners = {face: index for index, feature in enumerate(features) for face in feature[1]}

    def owner(face: int, where: str) -> int:
        if not 1 <= face <= face_count:
            raise InputError(f"{where} names face {face}, but the model's are 1 to {face_count}")
        if face not in owners:
            raise InputError(f"{where} names face {face}, which is a stray or broken face")
        return owners[face]

    for face in setup.inspect.faces if isinstance(setup.inspect.faces, tuple) else ():
        owner(face, "inspect.faces")
    rules: list[FeatureSettings | None] = [None] * len(features)
    for number, rule in enumerate(setup.feature, 1):
        indices = {owner(face, f"feature[{number}]"): face for face in rule.faces}
        if rule.points and len(indices) > 1:
            raise InputError(f"feature[{number}] has manual points, but names several features")
        for index, face in indices.items():
            if rules[index] is not None:
                raise InputError(f"the feature of face {face} has two [[feature]] entries")
            rules[index] = rule
    return rules


def stock_of(setup: Setup, rule: FeatureSettings | None) -> float:
    return setup.part.stock if rule is None or rule.stock is None else rule.stock


def _why_left_out(
    setup: Setup, found: "_core.Feature", rule: FeatureSettings | None
) -> Explanation | None:
    chosen, blend = setup.inspect.faces, _BLENDS[found[5]]
    if rule is not None:
        return Explanation("skipped", "set to skip") if rule.chosen_mode == "skip" else None
    if isinstance(chosen, tuple) and not set(chosen) & set(found[1]):
        return Explanation("skipped", "not among inspect.faces")
    if chosen == "default" and blend:
        return Explanation("blend", "fillet or chamfer", 'inspect.faces = "all" takes it in')
    return None


def _point_count(setup: Setup, found: "_core.Feature", rule: FeatureSettings) -> int:
    if rule.sections and rule.points_per_section:
        return rule.sections * rule.points_per_section
    inspect, kind, area = setup.inspect, found[0][0], found[2]
    fuzzy = _core.fuzzy_count(kind, area, inspect.resolution, setup.machine.repeatability)
    return len(rule.points) or rule.count or min(round(fuzzy), inspect.max_points)


def _manual_rows(rule: FeatureSettings, standoff: float, placement: Array) -> bytes:
    rows = np.ones((len(rule.points), 4))
    rows[:, :3] = np.reshape(rule.points, (-1, 3))
    rows = rows @ placement.T
    rows[:, 3] = standoff if rule.retreat is None else rule.retreat
    return packed(rows)


def _explain_manual(setup: Setup, hindrances: Sequence["_core.Hindrance"]) -> Explanation:
    lost = {n: explain(setup, *found) for n, found in enumerate(hindrances, 1) if found[0]}
    reasons = "; ".join(f"manual point {n}: {why.reason}" for n, why in lost.items())
    remedies = "; ".join(dict.fromkeys(why.remedy for why in lost.values() if why.remedy))
    return Explanation(next(iter(lost.values())).cause, reasons, remedies)


def place_feature(
    scene: "_core.Scene",
    setup: Setup,
    placement: Array,
    index: int,
    found: "_core.Feature",
    given: FeatureSettings | None,
) -> tuple[Feature, list[Target]]:
    surface, faces, area, centroid, approach, blend = found
    rule = given or FeatureSettings(tuple(faces))
    why = _why_left_out(setup, found, given)
    mode = "skip" if why else rule.chosen_mode
    wanted = 0 if why else _point_count(setup, found, rule)
    status: Status = "skipped"
    targets: list[Target] = []
    relocated = 0
    if why is None:
        rules, margins = reach_rules(setup), (setup.inspect.edge_margin, least_margin(setup))
        manual = _manual_rows(rule, rules.standoff, placement)
        request = _MODES.index(mode), wanted, rule.sections or 1, manual, *margins
        targets, relocated, _, hindrance, by_point = _core.place(scene, rules, index, request)
        status, why = "planned", Explanation()
        if len(targets) < wanted:
            status = "partial" if targets else "unreachable"
            why = _explain_manual(setup, by_point) if by_point else explain(setup, *hindrance)
        elif hindrance[0]:
            why = explain(setup, *hindrance)
    stock = stock_of(setup, given)
    feature = Feature(
        id=index + 1,
        faces=tuple(faces),
        surface=Surface.from_core(surface).with_stock(stock),
        approach=get_args(Approach)[approach],
        area=round(area, 3),
        centroid=vector(centroid, 4),
        blend=_BLENDS[blend],  # type: ignore[arg-type]
        stock=stock,
        tolerance=rule.tolerance or setup.inspect.tolerance,
        mode=mode,
        status=status,
        wanted=wanted,
        placed=len(targets),
        relocated=relocated,
        cause=why.cause,
        reason=why.reason,
        remedy=why.remedy,
    )
    return feature, targets
