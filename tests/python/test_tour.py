import numpy as np
import pytest

import onmachine


def test_an_open_path_runs_along_a_line():
    places = np.random.default_rng(1).permutation(200)
    visited = places[onmachine.tour(np.column_stack([places, places]))]
    assert np.abs(np.diff(visited)).max() == 1


def test_a_closed_tour_goes_round_a_circle_from_point_zero():
    angles = np.random.default_rng(2).uniform(0, 2 * np.pi, 300)
    order = onmachine.tour(np.column_stack([np.cos(angles), np.sin(angles)]), closed=True)
    ranks = angles.argsort().argsort()[order]
    assert order[0] == 0
    assert set(np.diff(ranks) % 300) in ({1}, {299})


@pytest.mark.parametrize("count", [0, 1, 2, 3, 4, 50])
def test_points_in_one_place_are_each_visited(count):
    assert sorted(onmachine.tour(np.ones((count, 3)))) == list(range(count))


@pytest.mark.parametrize("points", [[1, 2, 3], [[0, np.nan]], [["a", "b"]], [[1, 2], [3]]])
def test_bad_points_are_refused(points):
    with pytest.raises(onmachine.InputError, match="rows of two or three"):
        onmachine.tour(points)
