"""The result of an inspection, and its files."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from ._files import write_files
from ._plans import Plan, Row, is_reached_in_part, number_ranges
from ._records import from_json, to_json
from ._surfaces import Surface
from ._types import PathLike, Vector

_FORMAT, _VERSION = "OnMachine results", 1

Verdict = Literal["pass", "fail", "incomplete"]
Held = Literal["nothing", "direction", "size", "all"]


@dataclass(frozen=True)
class PointResult:
    """`deviation` is along the normal, and positive where material is left."""

    id: int
    feature: int
    face: int
    nominal: Vector
    normal: Vector
    measured: Vector
    deviation: float
    verdict: Literal["pass", "fail"]


@dataclass(frozen=True)
class FeatureResult:
    """A figure that the points cannot settle is None."""

    id: int
    name: str
    faces: tuple[int, ...]
    verdict: Verdict
    tolerance: float
    planned: int
    measured: int
    nominal: Surface
    fit: Surface | None = None
    held: Held | None = None
    size: float | None = None
    size_error: float | None = None
    size_is_judged: bool = False
    offset: Vector | None = None
    smallest: float | None = None
    largest: float | None = None
    range: float | None = None
    form: float | None = None
    stock: float = 0.0


@dataclass(frozen=True)
class Alignment:
    """How the part sat: turned about the work zero (a rotation vector, degrees), then shifted."""

    method: Literal["none", "best-fit"]
    shift: Vector = (0.0, 0.0, 0.0)
    rotation: Vector = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class StoredResults:
    verdict: Verdict
    name: str
    plan_id: str
    logs: tuple[str, ...]
    alignment: Alignment
    missing: tuple[int, ...]
    unmeasured_features: tuple[int, ...]
    notes: tuple[str, ...]
    features: tuple[FeatureResult, ...]
    points: tuple[PointResult, ...]
    placement: tuple[Row, Row, Row, Row] | None = None
    machine: str | None = None
    machine_id: str | None = None


@dataclass(frozen=True, repr=False)
class Results(StoredResults):
    """What `evaluate` gives. docs/formats.md has the fields."""

    plan: Plan = field(compare=False, kw_only=True)

    def __repr__(self) -> str:
        return f"<Results of {self.name}: {self.verdict}>"

    def to_json(self) -> str:
        """The text of results.json."""
        stored = {key: value for key, value in vars(self).items() if key != "plan"}
        return to_json(_FORMAT, _VERSION, StoredResults(**stored))

    def summary(self) -> str:
        """The verdict, and what it rests on."""
        return "\n".join([f"{self.verdict.upper()}: {self.name}", *findings(self), *self.notes])

    def save(self, folder: PathLike) -> Path:
        """Writes report.html, results.json, points.csv and features.csv. Returns the report."""
        from ._report import report_html
        from ._tables import features_csv, points_csv

        files = {
            "report.html": report_html(self),
            "results.json": self.to_json(),
            "points.csv": points_csv(self),
            "features.csv": features_csv(self),
        }
        write_files({Path(folder, name): text for name, text in files.items()})
        return Path(folder, "report.html")


def parse_stored(text: str, source: str) -> StoredResults:
    return from_json(StoredResults, _FORMAT, _VERSION, text, source)


def parse_results(text: str, source: str, plan: Plan) -> Results:
    return Results(**vars(parse_stored(text, source)), plan=plan)


def findings(results: Results) -> list[str]:
    """The sentences that stand under the verdict."""
    counts = Counter(feature.verdict for feature in results.features)
    points, total = results.points, len(results.features)
    lines = []
    if results.missing:
        lines.append(
            f"The log has {len(points)} of {len(points) + len(results.missing)} points. "
            f"Missing: {number_ranges(list(results.missing))}."
        )
    if counts["fail"]:
        lines.append(f"Out of tolerance: {counts['fail']} of {total} features.")
    elif counts["pass"]:
        lines.append(f"Within tolerance: {counts['pass']} of {total} features.")
    if points:
        low, high = (f(points, key=lambda point: point.deviation) for f in (min, max))
        lines.append(
            f"Deviations run from {signed(low.deviation)} mm (Face{low.face}) to "
            f"{signed(high.deviation)} mm (Face{high.face}), over {len(points)} points."
        )
    if results.unmeasured_features:
        lines.append(
            f"Not measured, and so not covered by the verdict: {len(results.unmeasured_features)} "
            f"of the model's {len(results.plan.features)} features."
        )
    partly = [f for f in results.plan.features if f.status == "partial" or is_reached_in_part(f)]
    if partly:
        faces = number_ranges([face for feature in partly for face in feature.faces])
        lines.append(f"Measured only where the probe could reach: faces {faces}.")
    if results.alignment.method == "best-fit":
        shift, turn = (
            ", ".join(map(signed, results.alignment.shift)),
            math.hypot(*results.alignment.rotation),
        )
        lines.append(f"A best fit took out a shift of {shift} mm and a turn of {turn:.4f}°.")
    return lines


def signed(value: float, decimals: int = 4) -> str:
    rounded = round(value, decimals)
    return f"{rounded:+.{decimals}f}" if rounded else f"{0:.{decimals}f}"
