"""Checks the caller's arguments, and splits the points into groups."""

from __future__ import annotations

import contextlib
import operator
import re
import warnings
from typing import Any, Iterator, Optional, Sequence, Union

import numpy as np
from numpy.typing import NDArray

from ._handles import Context, Handle
from ._labels import Labels
from ._library import UNLABELED

# A group's rows: all of them, or their positions in rising order.
Rows = Union[slice, NDArray[np.intp]]
Mask = Optional[NDArray[np.bool_]]

LARGEST_SIZE = int(np.iinfo(np.intp).max)
LARGEST_SEED = 2**64 - 1


class NoEvidenceWarning(UserWarning):
    """A method had nothing to go on, so unchanged labels do not mean right labels."""


def as_whole(name: str, value: Any, most: int = LARGEST_SIZE) -> int:
    """ctypes would wrap a number that is out of range in silence."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, but is {value!r}") from None
    if not 0 <= number <= most:
        raise ValueError(f"{name} must be from 0 to {most}, but is {number}")
    return number


def as_choice(name: str, value: Any, choices: Sequence[str]) -> int:
    """The place of `value` among the choices, which is its enumerator in C."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, but is {value!r}")
    return choices.index(value)


def name_of(code: int, names: Sequence[str]) -> str:
    """A newer library may have enumerators that this package lacks."""
    return names[code] if code < len(names) else f"reason {code}"


def make_context(threads: Any) -> Context:
    return Context(as_whole("threads", threads))


def as_numbers(name: str, values: Any) -> NDArray[Any]:
    """An array of native floats or doubles. One that is so already is not copied."""
    if hasattr(values, "toarray"):
        raise TypeError(f"{name} is sparse, but must be dense: pass {name}.toarray()")
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(values.mask, np.nan, values.data)
    array = np.asarray(values)
    if array.dtype.kind not in "biufO":
        raise ValueError(f"{name} must hold real numbers, but its type is {array.dtype}")
    try:
        return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must hold real numbers: {error}") from None


def as_points(x: Any, name: str = "x") -> NDArray[Any]:
    """A row for each point. A flat array is points on a line."""
    points = as_numbers(name, x)
    if points.ndim not in (1, 2):
        raise ValueError(f"{name} must have a row for each point, but has the shape {points.shape}")
    return points if points.ndim == 2 else points[:, None]


def _read_geometry(geometry: Any) -> tuple[NDArray[Any], bool]:
    """A GeoSeries's points, or the centroids of its other shapes; and whether they are degrees."""
    if not (geometry.geom_type == "Point").all():
        with warnings.catch_warnings():  # that centroids in degrees are not exact
            warnings.simplefilter("ignore", UserWarning)
            geometry = geometry.centroid
    axes = [geometry.x, geometry.y]
    if geometry.has_z.all() and geometry.z.nunique() > 1:
        axes.append(geometry.z)
    points, crs = np.column_stack(axes), geometry.crs
    if crs is None or not crs.is_geographic:
        return points, False
    points[:, :2] *= round(np.degrees(crs.axis_info[0].unit_conversion_factor), 12)  # from grads
    return points, True


def as_places(x: Any, lonlat: bool, name: str = "x") -> tuple[NDArray[Any], bool]:
    """The points of an array or of GeoPandas, and whether they are longitudes and latitudes."""
    geometry = getattr(x, "geometry", x)
    if hasattr(geometry, "geom_type") and hasattr(geometry, "crs"):
        x, in_degrees = _read_geometry(geometry)
        lonlat = lonlat or in_degrees
    points = as_points(x, name)
    if lonlat and points.shape[1] not in (2, 3):
        raise ValueError(
            f"with lonlat, {name} must have 2 columns, or 3 with a height, "
            f"but it has {points.shape[1]}"
        )
    return points, lonlat


def require_length(name: str, length: int, n: int) -> None:
    if length != n:
        raise ValueError(f"{name} has length {length}, but x has {n} rows")


def as_labels(name: str, values: Any, n: int, unlabeled: Any = None) -> Labels:
    labels = Labels(values, unlabeled, name)
    require_length(name, len(labels.codes), n)
    return labels


def _require_shape(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> None:
    if array.ndim == len(shape) == 1:
        require_length(name, len(array), shape[0])
    elif array.shape not in (shape, (1, *shape)) and (1, *array.shape) != shape:
        raise ValueError(f"{name} has the shape {array.shape}, but the labels have {shape}")


def as_flat(name: str, values: Any, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """A number for each label."""
    numbers = as_numbers(name, values)
    _require_shape(name, numbers, shape)
    return np.require(numbers, np.float64, ["C", "A"]).ravel()


def as_mask(name: str, values: Any, shape: tuple[int, ...]) -> Mask:
    if values is None:
        return None
    mask = np.asarray(values)
    if mask.dtype == object and all(isinstance(flag, (bool, np.bool_)) for flag in mask.flat):
        mask = mask.astype(bool)
    if mask.dtype != bool and mask.size > 0:
        raise ValueError(
            f"{name} must be True or False for each point, but is an array of "
            f"{mask.dtype} with the shape {mask.shape}"
        )
    _require_shape(name, mask, shape)
    return mask.astype(bool, copy=False).ravel()


def set_mask(handle: Handle, name: str, mask: Mask, rows: Rows = slice(None)) -> None:
    if mask is not None:
        flags = np.ascontiguousarray(mask[rows])
        handle.call(f"set_{name}", flags, len(flags))


def as_positions(name: str, values: Any, n: int) -> NDArray[np.intp]:
    positions = np.asarray(values)
    if positions.size > 0 and positions.dtype.kind not in "iu":
        raise ValueError(
            f"{name} must hold the positions of points, but its type is {positions.dtype}"
        )
    outside = positions[(positions < 0) | (positions >= n)]
    if outside.size > 0:
        raise ValueError(f"{name} names point {outside[0]}, but x has {n} rows")
    return np.ascontiguousarray(positions, np.intp)


def as_answers(points: Any, labels: Any, n: int) -> tuple[NDArray[np.intp], list[Any]]:
    """One point and its label, or as many labels as points."""
    answers = [labels] if np.ndim(labels) == 0 else list(labels)
    positions = as_positions("points", points, n).ravel()
    if len(answers) != len(positions):
        raise ValueError(f"there are {len(positions)} points, but {len(answers)} labels")
    return positions, answers


def split(groups: Any, n: int) -> list[tuple[Any, Rows]]:
    """Each group's name and rows. Points whose group is missing form the group None."""
    if groups is None:
        return [(None, slice(None))]
    names = as_labels("groups", groups, n)
    places = np.where(names.codes == UNLABELED, 0, names.codes + 1)
    # NumPy sorts 16 bits or fewer in linear time.
    order = np.argsort(places.astype(np.min_scalar_type(len(names.classes))), kind="stable")
    parts = np.split(order, np.cumsum(np.bincount(places))[:-1])
    return [(name, rows) for name, rows in zip([None, *names.classes], parts) if len(rows) > 0]


@contextlib.contextmanager
def naming_group(name: Any, rows: Rows) -> Iterator[None]:
    """Makes an error name the group, and count points as the caller does."""
    try:
        yield
    except ValueError as error:
        if isinstance(rows, slice):
            raise
        positions = rows
        message = re.sub(
            r"(?<=\bpoint )\d+", lambda match: str(positions[int(match[0])]), str(error)
        )
        raise ValueError(f"in the group {name!r}, {message}") from None
