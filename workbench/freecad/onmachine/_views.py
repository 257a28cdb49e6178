"""How inspections and results look in the tree and the 3D view.

Documents store this module's name and the classes', so they never change.
"""

from collections.abc import Sequence
from typing import Any

from pivy import coin

from onmachine._nc.moves import Touch, moves_for
from onmachine._plans import Plan, ball_at, parse_plan
from onmachine._types import Vector

from ._icons import icon
from ._proxies import FORMAT_VERSION, Stateless
from ._result import results_of

_LINK, _STROKE, _POINT = (0.05, 0.3, 0.85), (1.0, 0.5, 0.0), (1.0, 0.85, 0.0)
_WITHIN, _LEFT, _OVERCUT = (0.1, 0.7, 0.2), (0.85, 0.05, 0.05), (0.1, 0.15, 0.7)


def _drawn(places: Sequence[Vector], colour: Vector, shape: Any) -> Any:
    group, paint, coordinates = coin.SoSeparator(), coin.SoBaseColor(), coin.SoCoordinate3()
    if places:
        paint.rgb = colour
        coordinates.point.setValues(0, len(places), places)
        for node in (paint, coordinates, shape):
            group.addChild(node)
    return group


def _dots(places: Sequence[Vector], colour: Vector) -> Any:
    markers = coin.SoMarkerSet()
    markers.markerIndex = coin.SoMarkerSet.CIRCLE_FILLED_7_7
    return _drawn(places, colour, markers)


def _lines(lines: Sequence[Sequence[Vector]], colour: Vector) -> Any:
    shape = coin.SoLineSet()
    shape.numVertices.setValues(0, len(lines), [len(line) for line in lines])
    return _drawn([place for line in lines for place in line], colour, shape)


def _work_frame(plan: Plan) -> Any:
    """A group whose children are given in the work frame, and drawn on the model."""
    group, transform = coin.SoSeparator(), coin.SoMatrixTransform()
    style, light, picking = coin.SoDrawStyle(), coin.SoLightModel(), coin.SoPickStyle()
    transform.matrix = coin.SbMatrix(plan.placement).transpose().inverse()
    style.lineWidth = 1.5
    light.model = coin.SoLightModel.BASE_COLOR
    picking.style = coin.SoPickStyle.UNPICKABLE
    for node in (transform, style, light, picking):
        group.addChild(node)
    return group


def _lifted(place: Vector, normal: Vector) -> Vector:
    """Just off the face, which would otherwise hide half of the dot."""
    x, y, z = (p + 0.25 * n for p, n in zip(place, normal, strict=True))
    return x, y, z


class _View(Stateless):
    """Draws again whenever the stored text changes."""

    mode = source = ""

    def attach(self, view: Any) -> None:
        self.object, self.root = view.Object, coin.SoSeparator()
        view.addDisplayMode(self.root, self.mode)
        self.updateData(view.Object, self.source)

    def updateData(self, obj: Any, name: str) -> None:
        if name == self.source and hasattr(self, "root"):
            self.root.removeAllChildren()
            if getattr(obj, name, "") and obj.FormatVersion <= FORMAT_VERSION:
                self.root.addChild(self.drawing(obj))

    def drawing(self, obj: Any) -> Any:
        raise NotImplementedError

    def getDisplayModes(self, view: Any) -> list[str]:
        return [self.mode]

    def getDefaultDisplayMode(self) -> str:
        return self.mode


class InspectionView(_View):
    mode, source = "Path", "PlanText"

    def drawing(self, obj: Any) -> Any:
        plan = parse_plan(obj.PlanText, obj.Label)
        path = [move.to for move in moves_for(plan, plan.points) if not isinstance(move, Touch)]
        strokes = [(ball_at(plan, point, point.standoff), point.position) for point in plan.points]
        group = _work_frame(plan)
        group.addChild(_lines([path], _LINK))
        group.addChild(_lines(strokes, _STROKE))
        group.addChild(_dots([_lifted(p.position, p.normal) for p in plan.points], _POINT))
        return group

    def getIcon(self) -> str:
        return icon("workbench")


class ResultView(_View):
    mode, source = "Points", "ResultsText"

    def drawing(self, obj: Any) -> Any:
        results = results_of(obj)
        places: dict[Vector, list[Vector]] = {_WITHIN: [], _LEFT: [], _OVERCUT: []}
        for point in results.points:
            wrong = _LEFT if point.deviation > 0 else _OVERCUT
            # Twice as far out, so that it covers the plan's own dot.
            place = _lifted(_lifted(point.nominal, point.normal), point.normal)
            places[_WITHIN if point.verdict == "pass" else wrong].append(place)
        group = _work_frame(results.plan)
        for colour, dots in places.items():
            group.addChild(_dots(dots, colour))
        return group

    def getIcon(self) -> str:
        return icon(f"verdict-{self.object.Verdict}")
