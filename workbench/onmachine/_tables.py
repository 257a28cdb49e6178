"""Results as CSV, in mm."""

import csv
import io
from collections.abc import Iterable, Sequence

from ._results import Results


def _xyz(name: str) -> list[str]:
    return [f"{name}_{axis}_mm" for axis in "xyz"]


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    for row in rows:
        writer.writerow(f"{round(v, 6) + 0.0:.6f}" if isinstance(v, float) else v for v in row)
    return text.getvalue()


def points_csv(results: Results) -> str:
    """Points that the log lacks have their rows too."""
    found = {point.id: point for point in results.points}
    rows = []
    for point in results.plan.points:
        result = found.get(point.id)
        outcome: Sequence[object] = [None, None, None, None, "missing"]
        if result:
            outcome = [*result.measured, result.deviation, result.verdict]
        rows.append([point.id, point.feature, point.face, *point.position, *point.normal, *outcome])
    normal = ["normal_x", "normal_y", "normal_z"]
    measured = [*_xyz("measured"), "deviation_mm", "verdict"]
    return _table(["point", "feature", "face", *_xyz("nominal"), *normal, *measured], rows)


def features_csv(results: Results) -> str:
    figures = ["size", "size_error", "smallest", "largest", "range", "form", "tolerance"]
    header = [
        "feature",
        "faces",
        "surface",
        "points",
        "nominal_size_mm",
        *(f"{f}_mm" for f in figures),
    ]
    rows = [
        [
            feature.id,
            " ".join(map(str, feature.faces)),
            feature.nominal.kind,
            feature.measured,
            feature.nominal.size,
            *(getattr(feature, figure) for figure in figures),
            *(feature.fit.point if feature.fit else [None] * 3),
            *(feature.offset or [None] * 3),
            feature.verdict,
        ]
        for feature in results.features
    ]
    return _table([*header, *_xyz("position"), *_xyz("offset"), "verdict"], rows)
