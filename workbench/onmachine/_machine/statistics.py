"""The positioning figures of ISO 230-2."""

from dataclasses import dataclass

import numpy as np

from .runs import Runs


@dataclass(frozen=True)
class Statistics:
    """In µm, or µrad on a rotary axis. What needs more runs than were made is None."""

    name: str
    source: str
    targets: int
    runs_up: int
    runs_down: int
    systematic: float
    mean: float
    reversal: float | None
    mean_reversal: float | None
    repeatability_up: float | None
    repeatability_down: float | None
    repeatability: float | None
    accuracy: float | None


def statistics(name: str, source: str, runs: Runs) -> Statistics:
    means, both_ways = runs.means, len(runs.up) > 0 and len(runs.down) > 0
    reversals = means[0] - means[1]
    up, down = (way.std(axis=0, ddof=1) if len(way) > 1 else None for way in (runs.up, runs.down))
    repeatability = accuracy = None
    if up is not None and down is not None:
        repeatability = float(np.max([2 * up + 2 * down + np.abs(reversals), 4 * up, 4 * down]))
        spreads = 2 * np.array([up, down])
        accuracy = float((means + spreads).max() - (means - spreads).min())
    return Statistics(
        name=name,
        source=source,
        targets=len(runs.targets),
        runs_up=len(runs.up),
        runs_down=len(runs.down),
        systematic=float(np.ptp(means)),
        mean=float(np.ptp(means.mean(axis=0))),
        reversal=float(np.abs(reversals).max()) if both_ways else None,
        mean_reversal=float(reversals.mean()) if both_ways else None,
        repeatability_up=None if up is None else float(4 * up.max()),
        repeatability_down=None if down is None else float(4 * down.max()),
        repeatability=repeatability,
        accuracy=accuracy,
    )
