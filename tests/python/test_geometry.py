"""GeoPandas' geometry stands for coordinates, and degrees may come with heights."""

import numpy as np
import pytest
from conftest import World
from numpy.testing import assert_allclose, assert_array_equal

import brdenoise

geopandas = pytest.importorskip("geopandas")


def test_points_and_the_centroids_of_shapes(stripes: World) -> None:
    points = geopandas.points_from_xy(*stripes.x.T, crs=32633)
    frame = geopandas.GeoDataFrame({"cover": stripes.readings}, geometry=points)
    expected = brdenoise.vote(stripes.x, stripes.readings, radius=40.1).confidence
    for x in (frame, frame.geometry, frame.buffer(3)):
        assert_array_equal(brdenoise.vote(x, frame.cover, radius=40.1).confidence, expected)
    assert brdenoise.Reviewer(frame, frame.cover, budget=1).result().labels.name == "cover"


@pytest.mark.parametrize("crs, metres", [(4326, 111195), (4807, 100076), (32633, 1), (None, 1)])
def test_the_coordinate_system_tells_degrees_from_grads_and_metres(crs: int, metres: int) -> None:
    x, place = (geopandas.GeoSeries.from_xy([east], [0], crs=crs) for east in (10, 11))
    assert_allclose(brdenoise.nearest(x, place).distances, [[metres]], atol=1)
    if crs is not None:
        with pytest.raises(ValueError, match="different coordinate systems"):
            brdenoise.nearest(x, place.set_crs(3857, allow_override=True))


def test_heights_go_with_degrees() -> None:
    x = np.array([[179.9995, 0, 0], [-179.9995, 0, 100]])  # 111.195 m apart on the ground
    geometry = geopandas.GeoSeries.from_xy(*x.T, crs=4326)
    for points, lonlat in ((x, True), (geometry, False)):
        found = brdenoise.nearest(points, points, 2, lonlat=lonlat)
        assert_allclose(found.distances, [[0, np.hypot(111.195, 100)]] * 2, atol=0.01)
    assert list(brdenoise.vote(geometry, ["a", None], radius=150).labels) == ["a", "a"]
    with pytest.raises(ValueError, match="2 columns"):
        brdenoise.Learner(lonlat=True).fit(x, [0, 1])
