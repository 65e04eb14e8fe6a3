"""nearest() equals a sort of the full distance matrix."""

from typing import Any

import numpy as np
import pytest
from conftest import World
from numpy.testing import assert_allclose, assert_array_equal

import brdenoise


def test_it_equals_brute_force_with_ties_to_the_lower_position(stripes: World) -> None:
    x = stripes.x // 30
    places = np.asfortranarray(x[::7] + 0.5, np.float32)
    distances = np.sqrt(np.sum((places[:, None] - x) ** 2, axis=2))
    found = brdenoise.nearest(x, places, 5)
    assert_array_equal(found.points, np.argsort(distances, axis=1, kind="stable")[:, :5])
    assert_allclose(found.distances, np.sort(distances, axis=1)[:, :5])


def test_degrees_give_metres_across_the_date_line() -> None:
    found = brdenoise.nearest([[170, 0], [-179, 0]], [[179, 0]], lonlat=True)
    assert_array_equal(found.points, [[1]])
    assert_allclose(found.distances, [[6371e3 * np.radians(2)]], rtol=1e-5)


def test_no_places_give_no_rows() -> None:
    assert brdenoise.nearest([0, 1, 2], [], 2).points.shape == (0, 2)


@pytest.mark.parametrize(
    "places, k, words",
    [
        ([1], 0, "k must be from 1 to the 3 rows"),
        ([1], 2**60, "k must be from 1 to the 3 rows"),
        ([[1, 2]], 1, "places has 2 columns"),
        ([[[1]]], 1, "places must have a row"),
        ([np.nan], 1, "nan"),
    ],
)
def test_bad_input_is_refused(places: Any, k: int, words: str) -> None:
    with pytest.raises(ValueError, match=f"(?i){words}"):
        brdenoise.nearest([0, 1, 2], places, k)
