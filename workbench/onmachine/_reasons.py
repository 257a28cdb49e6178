"""Words for what keeps the probe from a place."""

import math
from typing import NamedTuple

from ._scenes import coarsest_mesh
from ._settings import Setup

# In the order of om_hindrance.
CAUSES = (
    None,
    "too_narrow",
    "no_normal",
    "faces_away",
    "overhang",
    "no_room",
    "radius",
    "fixture",
    "table",
    "spindle",
    "short_stylus",
)

# What ball and stem keep from the part in tight places, and a point from the edge of a narrow face.
_LEAST_ROOM = 0.3


class Explanation(NamedTuple):
    cause: str | None = None
    reason: str | None = None
    remedy: str | None = None


def least_clearance(setup: Setup) -> float:
    return min(_LEAST_ROOM, setup.route.clearance, setup.probe.approach / 2)


def least_margin(setup: Setup) -> float:
    return min(_LEAST_ROOM, setup.inspect.edge_margin)


def _smaller_ball(setup: Setup, radius: float) -> str:
    room = radius - least_clearance(setup) - 2 * coarsest_mesh(setup)
    largest = math.floor(20 * room + 1e-6) / 10
    return f"use a ball of Ø{largest:g} or less" if largest >= 0.5 else "too small to probe"


def explain(setup: Setup, hindrance: int, figure: float) -> Explanation:
    """`figure` means what om_hindrance says."""
    cause, ball = CAUSES[hindrance], setup.probe.ball
    whole = math.ceil(figure - 1e-6)
    match cause:
        case "too_narrow":
            words = (
                f"no room for a point {least_margin(setup):g} mm from the edges",
                "set a smaller inspect.edge_margin, if the part is located that well",
            )
        case "no_normal":
            words = "the surface is degenerate there", "repair the face in CAD"
        case "faces_away":
            words = "faces away from the spindle", "turn the part over (part.up)"
        case "radius" if figure == 0:
            words = "filled by the stock", "measure it at a later stage"
        case "radius":
            how = "smaller than" if figure < ball / 2 - 1e-6 else "too close to"
            words = f"radius {figure:.3g} mm is {how} the ball's", _smaller_ball(setup, figure)
        case "overhang":
            words = "hidden from above", "turn the part (part.up), if the face is open to a side"
        case "no_room":
            words = f"no room for the Ø{ball:g} ball and its stem", "use a smaller stylus"
        case "fixture":
            words = "a fixture is in the way", "move the fixture"
        case "table":
            words = "too near the table", f"raise the part by {whole} mm (machine.table)"
        case "spindle":
            words = "the spindle would hit", f"needs a probe that is {whole} mm longer"
        case "short_stylus":
            words = "the probe's body would hit", f"needs a {whole} mm stylus"
        case _:
            return Explanation("too_small", "too small for more points", None)
    return Explanation(cause, *words)
