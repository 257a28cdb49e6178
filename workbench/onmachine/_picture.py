"""The part, coloured by deviation."""

import io
import itertools
import math

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from . import _core
from ._results import Results
from ._scenes import make_part
from ._shapes import from_stored
from ._types import Array, packed, vector

_WIDTH, _HEIGHT = 900, 640
_ELEVATION = math.radians(42)
_UNMEASURED = (0.72, 0.72, 0.72)

# Blue where too much was cut, red where material is left; the darkest tones are out of tolerance.
_COLOURS = LinearSegmentedColormap.from_list(
    "deviation", ["#3b7fd0", "#8fd0e0", "#b4e3a4", "#f7e07a", "#f08a45"]
).with_extremes(under="#14237a", over="#c4161c")


def _view_axes(azimuth: float) -> Array:
    """Rows: right, down and the line of sight."""
    right = np.array([math.cos(azimuth), math.sin(azimuth), 0])
    sight = math.cos(_ELEVATION) * np.cross((0, 0, 1), right) - (0, 0, math.sin(_ELEVATION))
    return np.array([right, np.cross(sight, right), sight])


def _outlines(groups: Array, depth: Array, pixel: float) -> Array:
    """True where one feature meets another, or hides a part of itself."""
    edges = np.zeros(groups.shape, bool)
    edges[1:] |= (np.diff(groups, axis=0) != 0) | (np.abs(np.diff(depth, axis=0)) > 12 * pixel)
    edges[:, 1:] |= (np.diff(groups, axis=1) != 0) | (np.abs(np.diff(depth, axis=1)) > 12 * pixel)
    return edges.astype(float)


def _render(part: "_core.Part", results: Results, axes: Array) -> tuple[Array, Array]:
    """The image, and the column, row and share of tolerance of each point that can be seen."""
    _, roles, _, box = _core.describe(part)
    corners = np.array(list(itertools.product(*zip(*box, strict=True)))) @ axes.T
    low, high = corners.min(axis=0), corners.max(axis=0)
    pixel = float(1.02 * max((high - low)[:2] / (_WIDTH, _HEIGHT)))
    corner = (low + high) / 2 - (pixel * _WIDTH / 2, pixel * _HEIGHT / 2, 0)
    view = map(vector, (corner @ axes, axes[0], axes[1]))
    pixels = _core.render(part, *view, pixel, _WIDTH, _HEIGHT).reshape(_HEIGHT, _WIDTH, 5)  # type: ignore[call-arg]
    on_part = pixels[..., 0] > 0
    depth = np.where(on_part, pixels[..., 1], 0)

    feature_of = np.arange(0.0, -len(roles) - 1, -1)
    for feature in results.plan.features:
        feature_of[list(feature.faces)] = feature.id
    groups = feature_of[pixels[..., 0].astype(int)]
    tolerances = [feature.tolerance for feature in results.plan.features]
    samples = np.array(
        [(*p.nominal, p.feature, p.deviation / tolerances[p.feature - 1]) for p in results.points]
    ).reshape(-1, 5)
    samples = samples[np.argsort(samples[:, 3], kind="stable")]
    rows, columns = np.nonzero(on_part)
    places = (corner + np.column_stack([columns * pixel, rows * pixel, depth[on_part]])) @ axes
    shares = _core.spread_values(
        packed(samples), packed(np.column_stack([places, groups[on_part]]))
    )

    colours = np.where(np.isnan(shares)[:, None], _UNMEASURED, _COLOURS((shares + 1) / 2)[:, :3])
    light = np.array([-0.3, -0.45, -0.84]) @ axes
    image = np.ones((_HEIGHT, _WIDTH, 3))
    image[on_part] = colours * (0.7 + 0.3 * np.abs(pixels[on_part][:, 2:] @ light))[:, None]
    image *= 1 - 0.7 * _outlines(groups, depth, pixel)[..., None]

    seen = (samples[:, :3] @ axes.T - corner) / pixel
    column, row = np.clip(seen[:, :2].round(), 0, (_WIDTH - 1, _HEIGHT - 1)).astype(int).T
    in_front = seen[:, 2] < depth[row, column] / pixel + 6
    visible = in_front & (groups[row, column] == samples[:, 3])
    return image.clip(0, 1), np.column_stack([seen[:, :2], samples[:, 4]])[visible]


def picture_png(results: Results) -> bytes:
    """Two views, from opposite corners."""
    plan = results.plan
    part = make_part(from_stored(plan.model), plan.setup)
    figure = Figure(figsize=(10, 4.5), dpi=180)
    views = {"From the front right (+X, −Y)": 30, "From the back left (−X, +Y)": 210}
    for side, (title, azimuth) in enumerate(views.items()):
        image, dots = _render(part, results, _view_axes(math.radians(azimuth)))
        panel = figure.add_axes((side / 2, 0.16, 0.5, _HEIGHT / 180 / 4.5))
        panel.imshow(image)
        size = 5 if len(results.points) < 400 else 1.5
        panel.scatter(*dots[np.abs(dots[:, 2]) <= 1, :2].T, s=size, c="#222", linewidths=0)
        panel.scatter(
            *dots[np.abs(dots[:, 2]) > 1, :2].T, s=3 * size, c="w", edgecolors="k", linewidths=0.4
        )
        panel.set_title(title, fontsize=9, pad=2)
        panel.axis("off")

    tolerances = {feature.tolerance for feature in results.features}
    limit, unit = (min(tolerances), "mm") if len(tolerances) == 1 else (100, "% of each tolerance")
    scale = ScalarMappable(Normalize(-limit, limit), _COLOURS)
    cax = figure.add_axes((0.25, 0.11, 0.5, 0.03))
    bar = figure.colorbar(scale, cax=cax, orientation="horizontal", extend="both")
    bar.set_ticks(np.linspace(-limit, limit, 5))
    bar.set_label(f"too much cut   ←   deviation, {unit}   →   material left", fontsize=9)
    bar.ax.tick_params(labelsize=8)
    png = io.BytesIO()
    figure.savefig(png, format="png", metadata={"Software": None})
    return png.getvalue()
