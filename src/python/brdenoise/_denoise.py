"""The adaptive denoiser."""

from __future__ import annotations

import ctypes
import warnings
from dataclasses import dataclass, field
from typing import Any, Literal, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._handles import Context, Handle, make_cloud
from ._inputs import (
    NoEvidenceWarning,
    Rows,
    as_choice,
    as_labels,
    as_mask,
    as_numbers,
    as_points,
    as_whole,
    make_context,
    name_of,
    naming_group,
    require_length,
    set_mask,
    split,
)
from ._labels import Labels, as_array

Strength = Literal["auto", "cautious", "smooth"]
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
        stop: "fitted"; or "too few points" or "no regions", and then nothing was changed.
    """

    points: int
    changed: int
    disagreeing: int
    noise_rate: float
    stop: str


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

    Attributes:
        labels: Each point's class, in the type of the labels that were given.
        changed: Whether each point's label differs from its reading.
        confidence: The probability that each point's label is right.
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
    def suspects(self) -> NDArray[np.intp]:
        """The positions of the points that have a suspicion, the highest first."""
        return self._ranking.get()[0]

    @property
    def suspicion(self) -> NDArray[np.float64]:
        """The probability that each point's reading is wrong; NaN where that is unknown."""
        return self._ranking.get()[1]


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


def _most_probable(probabilities: NDArray[np.float32], classes: list[Any]) -> NDArray[Any]:
    readings: NDArray[Any] = as_array(classes)[probabilities.argmax(axis=1)]
    silent = ~probabilities.any(axis=1)
    if silent.any():
        readings = readings.astype(object)
        readings[silent] = None
    return readings


class Readings:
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
        frozen: Any,
        muted: Any,
        unlabeled: Any,
        lonlat: bool,
    ) -> None:
        self.x = as_points(x)
        n = len(self.x)
        self.lonlat = lonlat
        self.strength = as_choice("strength", strength, ("auto", "cautious", "smooth"))
        self.height_axis = (
            _HEIGHT_NONE
            if height_axis is None
            else _HEIGHT_AUTO
            if height_axis == "auto"
            else as_whole("height_axis", height_axis, self.x.shape[1] - 1)
        )
        self.frozen = as_mask("frozen", frozen, n)
        self.muted = as_mask("muted", muted, n)
        self.probabilities: NDArray[np.float32] | None = None
        if probabilities is None:
            if classes is not None:
                raise ValueError("classes names the columns of probabilities, which is not given")
            self.labels = as_labels(
                "labels", np.full(n, None) if labels is None else labels, n, unlabeled
            )
            return
        table = as_numbers("probabilities", probabilities).astype(np.float32, copy=False)
        if table.ndim != 2 or table.shape[1] == 0:
            raise ValueError(
                "probabilities must have a row for each point and a column for each "
                f"class, but has the shape {table.shape}"
            )
        require_length("probabilities", len(table), n)
        given = None if labels is None else as_labels("labels", labels, n, unlabeled)
        columns = _class_list(probabilities, classes, given, table.shape[1])
        if given is not None and given.classes and not set(given.classes) & set(columns):
            raise ValueError(
                f"no column of probabilities, such as {columns[0]!r}, is named for a class of the "
                f"labels, such as {given.classes[0]!r}: name the class of each column with classes="
            )
        self.labels = given or Labels(_most_probable(table, columns), unlabeled)
        self.probabilities = table
        self.column_codes = self.labels.encode_all(columns)

    def make_denoiser(self, context: Context, rows: Rows = slice(None)) -> Handle:
        codes = np.ascontiguousarray(self.labels.codes[rows])
        cloud = make_cloud(context, self.x[rows], self.lonlat)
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
                np.require(self.probabilities[rows], requirements=["C", "A"]),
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
            f"the noise could not be estimated{where} ({found.stop}), so the labels were "
            "left as they are",
            NoEvidenceWarning,
            stacklevel=3,
        )


def denoise(
    x: ArrayLike,
    labels: Any = None,
    *,
    strength: Strength = "auto",
    probabilities: ArrayLike | None = None,
    classes: Any = None,
    groups: Any = None,
    height_axis: HeightAxis = "auto",
    frozen: ArrayLike | None = None,
    muted: ArrayLike | None = None,
    unlabeled: Any = None,
    lonlat: bool = False,
    threads: int = 0,
) -> DenoiseResult:
    """Gives each point its most probable class, judging by its reading and those around it.

    From labels alone a wrong patch cannot be told from a true one, so errors in large patches stay,
    and few changes do not mean few errors. A Reviewer finds such patches from a few checks.

    Args:
        x: The coordinates, a row for each point, in any array order and number type.
        labels: Each point's reading: numbers, strings or categories, in up to 256 classes. A point
            with None or NaN has no reading, and gets a class too. With probabilities, labels may be
            left out; the readings are then the most probable classes.
        strength: "cautious" changes only what is surely scattered noise. "smooth" is your word that
            true regions are large, so small patches go too.
        probabilities: A classifier's probabilities, a row for each point and a column for each
            class.
        classes: The class of each of those columns. By default they are a data frame's column
            names, or else the sorted classes of the labels.
        groups: Each point's sample, slice or well. Each group is cleaned apart.
        height_axis: The column of x that is a height or depth, along which thin layers are kept
            apart. "auto" takes the thinnest of three axes, and None takes none.
        frozen: True for the points that keep their label; they still vote.
        muted: True for the points that cast no vote; they may still change.
        unlabeled: A label, such as -1, that means "no reading".
        lonlat: Whether x holds longitudes and latitudes, in degrees.
        threads: The threads to use; 0 means one for each core. The result does not depend on it.

    Warns:
        NoEvidenceWarning: If there are too few points, or the classes form no regions.
    """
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
        unlabeled=unlabeled,
        lonlat=lonlat,
    )
    context = make_context(threads)
    n = len(readings.x)
    codes, confidence = np.empty(n, np.int32), np.empty(n)
    denoisers = []
    summaries = {}
    for name, rows in split(groups, n):
        with naming_group(name, rows):
            denoiser = readings.make_denoiser(context, rows)
            denoiser.run("run")
        size = len(codes[rows])
        codes[rows] = denoiser.read("labels", size, np.int32)
        confidence[rows] = denoiser.read("confidence", size, np.float64)
        denoisers.append((denoiser, rows))
        summaries[name] = DenoiseSummary(
            size,
            int(np.sum(codes[rows] != readings.labels.codes[rows])),
            denoiser.get("disagreeing_count"),
            denoiser.get("noise_rate"),
            name_of(denoiser.get("stop_reason"), _STOPS),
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
        readings.labels.decode(codes),
        codes != readings.labels.codes,
        confidence,
        noise_rate,
        summaries,
        _Ranking(n, denoisers),
    )
