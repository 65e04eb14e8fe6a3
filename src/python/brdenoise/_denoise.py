"""The adaptive denoiser."""

from __future__ import annotations

import ctypes
import warnings
from dataclasses import dataclass, field
from typing import Any, Literal, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._handles import Handle
from ._inputs import (
    NoEvidenceWarning,
    Rows,
    as_choice,
    as_numbers,
    as_whole,
    make_context,
    name_of,
    naming_group,
    require_length,
    set_mask,
)
from ._labels import Labels, as_array
from ._map import Map, Sieve, gather, sort_out

Strength = Literal["auto", "cautious", "smooth", "none"]
HeightAxis = Union[int, Literal["auto"], None]

_STOPS = ("not run", "fitted", "too few points", "no regions")
_HEIGHT_AUTO, _HEIGHT_NONE = -1, -2


@dataclass(frozen=True)
class DenoiseSummary:
    """What the denoiser found in one group.

    Attributes:
        points: The number of points.
        changed: The number whose label differs from their reading.
        disagreeing: The number that read another class than most around them do.
        noise_rate: The estimated share of the readings that are wrong.
        stop: "fitted"; or "too few points" or "no regions", and then it overruled no reading.
        held_back: Whether it kept many small patches because the map looks finely divided.
    """

    points: int
    changed: int
    disagreeing: int
    noise_rate: float
    stop: str
    held_back: bool = False


class _Ranking:
    """Ranks the readings on first use, because that costs a good part of the denoising itself."""

    def __init__(self, n: int, denoisers: list[tuple[Handle, Rows]]) -> None:
        self._n = n
        self._denoisers = denoisers
        self._ranked: tuple[NDArray[np.intp], NDArray[np.float64]] | None = None

    def get(self) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        denoisers = self._denoisers
        if self._ranked is None:
            suspects, suspicion = np.empty(0, np.intp), np.full(self._n, np.nan)
            for denoiser, rows in denoisers:
                size = self._n if isinstance(rows, slice) else len(rows)
                points, chances, count = np.empty(size, np.intp), np.empty(size), ctypes.c_size_t()
                denoiser.run("suspects", points, chances, size, ctypes.byref(count))
                suspects = points[: count.value]
                suspects = suspects if isinstance(rows, slice) else rows[suspects]
                suspicion[suspects] = chances[: count.value]
            if len(denoisers) > 1:
                suspects = np.argsort(-suspicion, kind="stable")[: np.sum(~np.isnan(suspicion))]
            self._ranked = suspects, suspicion
            self._denoisers = []
        return self._ranked

    def __getstate__(self) -> dict[str, Any]:
        self.get()
        return vars(self)


@dataclass(frozen=True, eq=False)
class DenoiseResult:
    """The result of denoise(). Its probabilities assume that the regions are right.

    For a grid, each array but `suspects` has the grid's shape.

    Attributes:
        labels: Each point's class, in the type of the labels that were given.
        changed: Whether each point's label differs from its reading.
        confidence: The probability that each point's label is right; 0 where min_size set it.
        noise_rate: The estimated share of the readings that are wrong.
        groups: A summary for each group. Without groups there is one, under the key None.
    """

    labels: Any
    changed: NDArray[np.bool_]
    confidence: NDArray[np.float64]
    noise_rate: float
    groups: dict[Any, DenoiseSummary]
    _ranking: _Ranking = field(repr=False)

    @property
    def held_back(self) -> bool:
        """Whether any group kept many small patches, which the strength "smooth" would remove."""
        return any(found.held_back for found in self.groups.values())

    @property
    def suspects(self) -> NDArray[np.intp]:
        """The positions of the points that have a suspicion, the highest first."""
        return self._ranking.get()[0]

    @property
    def suspicion(self) -> NDArray[np.float64]:
        """The probability that each point's reading is wrong; NaN where that is unknown."""
        return self._ranking.get()[1].reshape(self.changed.shape)


def _class_list(probabilities: Any, classes: Any, labels: Labels | None, count: int) -> list[Any]:
    """The class of each column of probabilities."""
    if classes is None:
        classes = getattr(probabilities, "columns", None)
    if classes is None and labels is None:
        classes = range(count)
    if classes is None and labels is not None:
        categories = getattr(labels.values.dtype, "categories", None)
        if categories is not None and list(categories) != sorted(categories):
            raise ValueError(
                "the labels' categories are not sorted, so the order of the columns of "
                "probabilities is unclear: name the class of each with classes="
            )
        classes = (
            categories if categories is not None and len(categories) == count else labels.classes
        )
    if len(classes) != count:
        raise ValueError(
            f"probabilities has {count} columns, but there are {len(classes)} classes: "
            "name the class of each column with classes="
        )
    return list(classes)


def _as_table(probabilities: Any, x: Any, labels: Any, classes: Any) -> NDArray[np.float32]:
    """The probabilities with the classes along the last axis. A grid's may have them first."""
    table = as_numbers("probabilities", probabilities)
    if table.ndim != (3 if x is None else 2) or (table.shape[-1] == 0 and x is not None):
        layout = "a grid" if x is None else "a row for each point and a column"
        raise ValueError(
            f"probabilities must have {layout} for each class, but has the shape {table.shape}"
        )
    if x is None:
        if labels is not None:
            are_bands = table.shape[:2] != np.shape(labels)[-2:]
        elif classes is not None:
            are_bands = table.shape[2] != len(classes)
        else:
            are_bands = table.shape[0] < table.shape[2]
        table = np.moveaxis(table, 0, 2) if are_bands else table
        if labels is not None and table.shape[:2] != np.shape(labels)[-2:]:
            raise ValueError(
                f"probabilities has the shape {np.shape(probabilities)}, "
                f"but the labels have {np.shape(labels)}"
            )
    return np.require(table, np.float32, ["C", "A"])


def _most_probable(table: NDArray[np.float32], classes: list[Any]) -> Any:
    """A point whose probabilities say nothing has no reading, and such a cell has no data."""
    best = table.argmax(axis=-1)
    readings = as_array(classes)[best]
    highest = np.take_along_axis(table, best[..., None], -1)[..., 0]
    silent = highest == 0 if table.ndim == 2 else ~(highest > 0)
    if not silent.any():
        return readings
    if table.ndim == 3:
        return np.ma.MaskedArray(readings, silent)  # type: ignore[no-untyped-call]
    return np.where(silent, None, readings.astype(object))  # type: ignore[call-overload]


class Readings(Map):
    """The checked arguments that a denoiser is made from."""

    def __init__(
        self,
        x: Any,
        labels: Any,
        *,
        strength: str,
        probabilities: Any,
        classes: Any,
        height_axis: HeightAxis,
        **others: Any,
    ) -> None:
        if probabilities is None and classes is not None:
            raise ValueError("classes names the columns of probabilities, which is not given")
        table = None if probabilities is None else _as_table(probabilities, x, labels, classes)
        if table is not None and labels is None:
            classes = _class_list(probabilities, classes, None, table.shape[-1])
            labels = _most_probable(table, classes)
        if table is not None and x is not None:
            require_length("probabilities", len(table), len(x))
        super().__init__(x, labels, **others)
        self.strength = as_choice("strength", strength, ("auto", "cautious", "smooth", "none"))
        self.height_axis = (
            _HEIGHT_NONE
            if height_axis is None
            else _HEIGHT_AUTO
            if height_axis == "auto"
            else as_whole("height_axis", height_axis, 1 if self.is_grid else self.x.shape[1] - 1)
        )
        self.probabilities: NDArray[np.float32] | None = None
        if table is None:
            return
        columns = _class_list(probabilities, classes, self.labels, table.shape[-1])
        if self.labels.classes and not any(self.labels.has(column) for column in columns):
            raise ValueError(
                f"no column of probabilities, such as {columns[0]!r}, is named for a class of the "
                f"labels, such as {self.labels.classes[0]!r}: name the class of each column with "
                "classes="
            )
        self.column_codes = self.labels.encode_all(columns)
        self.probabilities = table.reshape(self.size, len(columns))
        if self.no_data is not None:
            self.probabilities = np.where(self.no_data[:, None], np.float32(0), self.probabilities)

    def make_denoiser(self, cloud: Handle, rows: Rows = slice(None)) -> Handle:
        context, codes = cloud.context, self.labels.codes[rows]
        denoiser = Handle.make(context, "denoiser", "create", cloud, codes, len(codes))
        denoiser.call("set_strength", self.strength)
        denoiser.call("set_height_axis", self.height_axis)
        set_mask(denoiser, "frozen", self.frozen, rows)
        set_mask(denoiser, "muted", self.muted, rows)
        if self.probabilities is not None:
            denoiser.run(
                "set_probabilities",
                self.column_codes,
                len(self.column_codes),
                self.probabilities[rows],
                len(codes),
            )
        return denoiser


def _warn_of_unfitted(summaries: dict[Any, DenoiseSummary], grouped: bool) -> None:
    unfitted = [
        (name, found)
        for name, found in summaries.items()
        if found.stop != "fitted" and found.points > 0
    ]
    if unfitted:
        name, found = unfitted[0]
        where = (
            f" in {len(unfitted)} of {len(summaries)} groups, such as {name!r}" if grouped else ""
        )
        warnings.warn(
            f"the noise could not be estimated{where} ({found.stop}), so the denoiser "
            "overruled no reading",
            NoEvidenceWarning,
            stacklevel=3,
        )


def denoise(
    x: Any = None,
    labels: Any = None,
    *,
    strength: Strength = "auto",
    min_size: int = 0,
    connectivity: int = 8,
    probabilities: ArrayLike | None = None,
    classes: Any = None,
    groups: Any = None,
    height_axis: HeightAxis = "auto",
    frozen: ArrayLike | None = None,
    muted: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    unlabeled: Any = None,
    lonlat: bool = False,
    threads: int = 0,
) -> DenoiseResult:
    """Gives each point its most probable class, judging by its reading and those around it.

    From labels alone a wrong patch cannot be told from a true one, so errors in large patches stay,
    and few changes do not mean few errors. A Reviewer finds such patches from a few checks.

    Call denoise(x, labels) for points, and denoise(labels) for a grid.

    Args:
        x: The coordinates, a row for each point, in any array order and number type. Of a
            GeoDataFrame or GeoSeries it takes the points, or the centroids of other shapes.
        labels: Each point's reading: numbers, strings or categories, in up to 256 classes. A point
            with None or NaN has no reading, and gets a class too. With probabilities, labels may be
            left out; the readings are then the most probable classes. In a grid None and NaN mean
            no data, unless `unlabeled` is NaN.
        strength: "cautious" changes only what is surely scattered noise. "smooth" is your word that
            true regions are large, so small patches go too. "none" only estimates.
        min_size: At the end, each patch of fewer points joins the neighbour with which it shares
            the longest border.
        connectivity: For that, cells touch by their edges (4) or by corners too (8). Points touch
            so many nearest.
        probabilities: A classifier's probabilities, a row for each point and a column for each
            class. For a grid the classes lie along the first or the last of three axes.
        classes: The class of each of those columns. By default they are a data frame's column
            names, or else the sorted classes of the labels.
        groups: Each point's sample, slice or well. Each group is cleaned apart.
        height_axis: The column of x that is a height or depth, along which thin layers are kept
            apart. "auto" takes the thinnest of three axes, and None takes none.
        frozen: True for the points that keep their label; they still vote.
        muted: True for the points that cast no vote; they may still change.
        mask: True for the points without data, which neither vote nor change. The mask of a masked
            array of labels means the same.
        unlabeled: A label, such as -1, that means "no reading".
        lonlat: Whether x holds longitudes and latitudes in degrees, and perhaps heights in metres.
            A geometry's coordinate system may say so too.
        threads: The threads to use; 0 means one for each core. The result does not depend on it.

    Warns:
        NoEvidenceWarning: If there are too few points, or the classes form no regions.
    """
    x, labels = sort_out(x, labels, probabilities)
    if labels is None and probabilities is None:
        raise TypeError("denoise() needs labels or probabilities")
    readings = Readings(
        x,
        labels,
        strength=strength,
        probabilities=probabilities,
        classes=classes,
        height_axis=height_axis,
        frozen=frozen,
        muted=muted,
        mask=mask,
        unlabeled=unlabeled,
        lonlat=lonlat,
    )
    sieve = Sieve(readings, min_size, connectivity)
    context = make_context(threads)
    denoisers, all_codes, all_confidence = [], [], []
    summaries = {}
    for name, rows in readings.split(groups):
        before = readings.labels.codes[rows]
        with naming_group(name, rows):
            cloud = readings.make_cloud(context, rows)
            denoiser = readings.make_denoiser(cloud, rows)
            denoiser.run("run")
        codes = denoiser.read("labels", len(before), np.int32)
        confidence = denoiser.read("confidence", len(before), np.float64)
        if (joined := sieve.apply(cloud, rows, codes)) is not None:
            confidence[joined] = 0
        denoisers.append((denoiser, rows))
        all_codes.append((rows, codes))
        all_confidence.append((rows, confidence))
        summaries[name] = DenoiseSummary(
            len(before),
            int(np.count_nonzero(codes != before)),
            denoiser.get("disagreeing_count"),
            denoiser.get("noise_rate"),
            name_of(denoiser.get("stop_reason"), _STOPS),
            denoiser.get("held_back"),
        )
    _warn_of_unfitted(summaries, groups is not None)
    fitted = [found for found in summaries.values() if found.stop == "fitted"]
    noise_rate = (
        sum(found.noise_rate * found.points for found in fitted)
        / sum(found.points for found in fitted)
        if fitted
        else float("nan")
    )
    return DenoiseResult(
        *readings.labels.decode(gather(readings.shape, all_codes)),
        gather(readings.shape, all_confidence),
        noise_rate,
        summaries,
        _Ranking(readings.size, denoisers),
    )
