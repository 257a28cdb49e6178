"""A plan as moves that know no control. Positions are the ball's centre, in mm."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .. import _strokes
from .._plans import Plan, Point, ball_at
from .._types import Vector


class Rise(NamedTuple):
    """From wherever the probe is: up to at least this height, then across to this X and Y."""

    point: int
    to: Vector


class Go(NamedTuple):
    """A straight, guarded move on the way to a point."""

    point: int
    to: Vector


class Touch(NamedTuple):
    """From the stand-off, measures a point and comes back."""

    point: int
    contact: Vector
    normal: Vector
    approach: float
    standoff: float
    find_feed: float
    back_off: float


Move = Rise | Go | Touch


def moves_for(plan: Plan, points: Sequence[Point]) -> Iterator[Move]:
    """Past a point that is left out, the way is by the safe height: each is open from above."""

    def above(point: Point) -> Vector:
        x, y, _ = ball_at(plan, point, point.standoff)
        return x, y, plan.safe_height

    feeds = _strokes.feeds_for(plan.setup)
    previous = None
    for point in points:
        if previous is None:
            yield Rise(point.id, above(point))
            vias: Sequence[Vector] = [above(point)]
        else:
            vias = point.vias if previous.id + 1 == point.id else [above(previous), above(point)]
        for via in [*vias, ball_at(plan, point, point.standoff)]:
            yield Go(point.id, via)
        feed = _strokes.find_feed(plan.setup, feeds, point.approach)
        contact, back_off = ball_at(plan, point, 0), _strokes.back_off(plan.setup, feed)
        yield Touch(point.id, contact, point.normal, point.approach, point.standoff, feed, back_off)
        previous = point
    if previous:
        yield Go(previous.id, above(previous))
