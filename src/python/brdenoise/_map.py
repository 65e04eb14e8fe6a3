"""What every method starts from: labelled points or a grid of labels, and their masks."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._handles import Context, Handle, make_cloud
from ._inputs import Mask, Rows, as_mask, as_places, as_whole, require_length, split
from ._labels import Codes, Labels, is_missing, sample_of
from ._library import library


def sort_out(x: Any, labels: Any, probabilities: Any = None) -> tuple[Any, Any]:
    """Moves a grid that was given in first place to the labels. Fractions are coordinates."""
    if x is None or labels is not None or hasattr(x, "columns") or np.ndim(x) < 2:
        return x, labels
    if probabilities is not None:
        return (None, x) if np.ndim(probabilities) == 3 else (x, None)
    some = sample_of(np.asarray(x))
    if some.dtype.kind == "f" and np.any(some[np.isfinite(some)] % 1):
        return x, None
    return None, x


def gather(shape: tuple[int, ...], parts: list[tuple[Rows, NDArray[Any]]]) -> NDArray[Any]:
    """The groups' values as one array, in the caller's shape."""
    if len(parts) == 1:
        return parts[0][1].reshape(shape)
    whole = np.empty(shape, parts[0][1].dtype if parts else np.float64)
    for rows, values in parts:
        whole[rows] = values
    return whole


class Map:
    """The checked arguments of that name. Without `x` the labels are a grid.

    Every array here is flat: a grid's cells are in row-major order.
    """

    def __init__(
        self,
        x: Any,
        labels: Any,
        *,
        frozen: Any = None,
        muted: Any = None,
        mask: Any = None,
        unlabeled: Any = None,
        lonlat: bool = False,
        spacing: Any = None,
    ) -> None:
        self.is_grid = x is None
        if self.is_grid:
            self.shape: tuple[int, ...] = np.shape(labels)
            # A raster's one band may come with an axis of its own.
            if len(self.shape) < 2 or self.shape[:-2] not in ((), (1,)):
                raise ValueError(
                    f"without x, labels must have rows and columns, but has the shape {self.shape}"
                )
            if lonlat:
                raise ValueError("lonlat is for points: give the size of a cell as spacing=")
            if np.shape(spacing) not in ((), (2,)):
                raise ValueError(f"spacing must be one number or two, but is {spacing!r}")
            self.spacing = np.broadcast_to(1.0 if spacing is None else spacing, 2).tolist()
        else:
            if spacing is not None:
                raise ValueError("spacing is for a grid, but x holds points")
            self.x, self.lonlat = as_places(x, lonlat)
            self.shape = (len(self.x),)
            if labels is None:
                labels = np.full(self.shape, None)
        self.size = int(np.prod(self.shape))
        self.labels = Labels(
            labels, unlabeled, is_flat=not self.is_grid, mask=as_mask("mask", mask, self.shape)
        )
        require_length("labels", len(self.labels.codes), self.size)
        self.no_data = self.labels.masked
        if self.is_grid and (unlabeled is None or not is_missing(unlabeled)):
            self.no_data = self.labels.missing()
        self.muted = as_mask("muted", muted, self.shape)
        self.frozen = as_mask("frozen", frozen, self.shape)
        if self.no_data is not None:
            self.frozen = self.no_data if self.frozen is None else self.frozen | self.no_data

    def split(self, groups: Any) -> list[tuple[Any, Rows]]:
        if self.is_grid and groups is not None:
            raise ValueError("groups is for points: give each grid a call of its own")
        return split(groups, self.size)

    def make_cloud(self, context: Context, rows: Rows = slice(None)) -> Handle:
        if self.is_grid:
            return Handle.make(context, "cloud", "create_grid", *self.shape[-2:], *self.spacing)
        return make_cloud(context, self.x[rows], self.lonlat)


class Sieve:
    """The minimum patch size. Muted points belong to no patch, and frozen ones keep their label."""

    def __init__(self, source: Map, min_size: Any, connectivity: Any) -> None:
        self._map = source
        self._min_size = as_whole("min_size", min_size)
        self._connectivity = as_whole("connectivity", connectivity)
        if connectivity not in (4, 8):
            raise ValueError(f"connectivity must be 4 or 8, but is {connectivity}")

    def apply(self, cloud: Handle, rows: Rows, codes: Codes, graph: Handle | None = None) -> Mask:
        """Sieves a group's codes in place, and tells which changed. `graph` says what touches."""
        if self._min_size <= 1:
            return None
        source, context, before = self._map, cloud.context, codes.copy()
        muted = None if source.muted is None else np.ascontiguousarray(source.muted[rows])
        if source.is_grid and graph is None:
            sizes = (*source.shape[-2:], self._connectivity, self._min_size)
            context.run(library.brd_sieve_grid, context, *sizes, muted, codes)
        else:
            graph = graph or Handle.make(context, "graph", "create_knn", cloud, self._connectivity)
            context.run(library.brd_sieve, context, graph, self._min_size, muted, codes, len(codes))
        if source.frozen is not None:
            np.copyto(codes, before, where=source.frozen[rows])
        joined: NDArray[np.bool_] = codes != before
        return joined


def sieve(
    x: Any = None,
    labels: Any = None,
    *,
    min_size: int,
    connectivity: int = 8,
    frozen: Any = None,
    muted: Any = None,
    mask: Any = None,
    unlabeled: Any = None,
    lonlat: bool = False,
    threads: int = 0,
) -> Any:
    """Joins each patch below `min_size` to a neighbour, and returns the labels alone.

    The arguments are those of denoise(). It estimates nothing, so it is far quicker.
    """
    x, labels = sort_out(x, labels)
    if labels is None:
        raise TypeError("sieve() needs labels")
    source = Map(
        x, labels, frozen=frozen, muted=muted, mask=mask, unlabeled=unlabeled, lonlat=lonlat
    )
    codes = source.labels.codes.copy()
    cloud = source.make_cloud(Context(as_whole("threads", threads)))
    Sieve(source, min_size, connectivity).apply(cloud, slice(None), codes)
    return source.labels.decode(codes)[0]
