"""The points nearest to given places."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._handles import make_cloud, on_local_map
from ._inputs import as_places, as_whole, make_context
from ._library import library


@dataclass(frozen=True, eq=False)
class NearestResult:
    """The result of nearest(). Each array has a row for each place, with the nearest point first.

    Attributes:
        points: The positions of the points in x.
        distances: Their distances from the place; in metres with lonlat.
    """

    points: NDArray[np.intp]
    distances: NDArray[np.float64]


def nearest(
    x: ArrayLike, places: ArrayLike, k: int = 1, *, lonlat: bool = False, threads: int = 0
) -> NearestResult:
    """Finds the k points of x that lie nearest to each place.

    Equal distances go to the lower position. Ctrl-C takes effect only when the search has ended.

    Args:
        x: A row of coordinates for each point, or GeoPandas' geometry.
        places: A row of the same coordinates for each place.
        k: From 1 to the number of points.
        lonlat: Whether both hold longitudes and latitudes in degrees, and perhaps heights.
        threads: How many threads to use; 0 means every core.
    """
    systems = [getattr(given, "crs", None) for given in (x, places)]
    if all(system is not None for system in systems) and systems[0] != systems[1]:
        raise ValueError("x and places have different coordinate systems: use places.to_crs(x.crs)")
    points, lonlat = as_places(x, lonlat)
    rows, lonlat = as_places(places, lonlat, "places")
    rows = np.require(rows, np.float64, ["C", "A"])
    k = as_whole("k", k)
    if not 1 <= k <= len(points):
        raise ValueError(f"k must be from 1 to the {len(points)} rows of x, but is {k}")
    if rows.shape[1] != points.shape[1]:
        raise ValueError(f"places has {rows.shape[1]} columns, but x has {points.shape[1]}")
    if lonlat and points.shape[1] == 3:
        rows = on_local_map(points, rows)
    context = make_context(threads)
    cloud = make_cloud(context, points, lonlat)
    found, distances = np.empty((len(rows), k), np.intp), np.empty((len(rows), k))
    context.run(library.brd_cloud_nearest, context, cloud, rows, *rows.shape, k, found, distances)
    return NearestResult(found, distances)
