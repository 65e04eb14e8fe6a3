"""The reviewer."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._denoise import HeightAxis, Readings, Strength
from ._handles import Handle, make_cloud, on_local_map
from ._inputs import (
    LARGEST_SEED,
    as_answers,
    as_mask,
    as_places,
    as_positions,
    as_whole,
    make_context,
    name_of,
    set_mask,
)
from ._map import sort_out

_KINDS = ("chosen", "audit", "known")

# Groups are laid so many times their width apart, so that an answer in one is far from the next.
_GROUP_GAP = 4


def _side_by_side(readings: Readings, groups: Any) -> NDArray[np.float64]:
    """The points with each group moved to a place of its own, along the widest level axis."""
    parts = [rows for _, rows in readings.split(groups)]
    x = readings.x.astype(np.float64)
    if readings.lonlat:
        degrees = np.pad(x, ((0, 0), (0, 3 - x.shape[1])))
        for rows in parts:
            x[rows] = on_local_map(degrees[rows], degrees[rows])[:, : x.shape[1]]
    if len(parts) > 1 and np.isfinite(x).all():  # the library names what is not finite
        level = np.arange(x.shape[1]) != (readings.height_axis if x.shape[1] > 1 else -1)
        for rows in parts:
            x[rows] -= x[rows].min(axis=0) * level
        widths = x.max(axis=0) * level
        for place, rows in enumerate(parts):
            x[rows, widths.argmax()] += place * (1 + _GROUP_GAP) * (widths.max() or 1)
    return x


class Check(NamedTuple):
    """A point's position, its answer (None if it was skipped), and "chosen", "audit" or "known"."""

    point: int
    label: Any
    kind: str


class ErrorEstimate(NamedTuple):
    """The share of labels that are wrong, as an audit estimates it, and a 95% interval."""

    share: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class ReviewResult:
    """The labels after the answers so far.

    Attributes:
        labels: Each point's class, in the type of the labels that were given.
        changed: Whether each point's label differs from its reading.
        confidence: The probability that each point's label is right.
        errors_before: The audit's estimate for the readings; None before the audit has an answer.
        errors_after: The same for the reviewed labels.
    """

    labels: Any
    changed: NDArray[np.bool_]
    confidence: NDArray[np.float64]
    errors_before: ErrorEstimate | None
    errors_after: ErrorEstimate | None


class Reviewer:
    """Mends a whole map of labels from a few checks that it chooses.

    It denoises the readings, asks for the true class of the points that tell it most, and carries
    each answer to the points around it and to those that were misread in the same way. Drive it
    with run(), or with ask() and tell() when answers come late or in batches. It can be pickled at
    any time. The arguments that are not listed here are those of denoise().

    Args:
        labels: The readings. With neither labels nor probabilities, it learns from answers alone.
            An array of whole numbers with more than three columns, given alone, is a grid.
        groups: Each point's sample, slice or well. They are laid far apart, and share the budget
            and one model of the errors.
        budget: The most points that it chooses to check.
        audit: The number of further checks, drawn at random, that measure the result. Their
            answers change no label.
        candidates: True for the points that can be checked; all of them by default.
        seed: Seeds the choice of points and the fits.
    """

    def __init__(
        self,
        x: Any = None,
        labels: Any = None,
        *,
        budget: int,
        audit: int = 0,
        candidates: ArrayLike | None = None,
        seed: int = 0,
        strength: Strength = "auto",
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
    ) -> None:
        if probabilities is not None or np.shape(x)[-1:] > (3,):
            x, labels = sort_out(x, labels, probabilities)
        if x is not None:  # a pickle then needs no GeoPandas
            x, lonlat = as_places(x, lonlat)
        # A copy, because the caller may change the arrays while the review goes on.
        self._arguments: dict[str, Any] = copy.deepcopy(
            dict(
                x=x,
                labels=labels,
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
        )
        self._readings = Readings(**self._arguments)
        self._threads = threads
        self._groups = copy.deepcopy(groups)
        allowed = as_mask("candidates", candidates, self._readings.shape)
        self._open("create", as_whole("budget", budget))
        self._handle.call("set_seed", as_whole("seed", seed, LARGEST_SEED))
        set_mask(self._handle, "candidates", allowed)
        self.audit = audit

    def _open(self, name: str, *arguments: Any) -> None:
        context = make_context(self._threads)
        if self._groups is None:
            cloud = self._readings.make_cloud(context)
        else:
            cloud = make_cloud(context, _side_by_side(self._readings, self._groups), False)
        denoiser = self._readings.make_denoiser(cloud)
        self._handle = Handle.make(context, "reviewer", name, denoiser, *arguments)

    def __getstate__(self) -> dict[str, Any]:
        return {
            "arguments": self._arguments,
            "classes": self._readings.labels.classes,
            "groups": self._groups,
            "threads": self._threads,
            "saved": self._handle.save(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._arguments, self._threads = state["arguments"], state["threads"]
        self._readings = Readings(**self._arguments)
        # Release 1.1 took `unlabeled` for a class of its own if the labels' precision was lower.
        if self._readings.labels.unlabeled in state["classes"]:
            self._arguments["unlabeled"] = None
            self._readings = Readings(**self._arguments)
        self._readings.labels.restore(state["classes"])
        self._groups = state.get("groups")
        self._open("load", state["saved"], len(state["saved"]))

    @property
    def _size(self) -> int:
        return self._readings.size

    @property
    def budget(self) -> int:
        """The most points that it chooses to check. Raise it to go on with a finished review."""
        return int(self._handle.get("budget"))

    @budget.setter
    def budget(self, budget: int) -> None:
        self._handle.call("set_budget", as_whole("budget", budget))

    @property
    def audit(self) -> int:
        """The number of random checks, which are asked after the chosen ones. It may be raised."""
        return int(self._handle.get("audit_size"))

    @audit.setter
    def audit(self, size: int) -> None:
        self._handle.call("set_audit_size", as_whole("audit", size))

    @property
    def checks(self) -> list[Check]:
        """The points checked so far, in the order in which they were asked or added."""
        count = self._handle.get("check_count")
        points, codes, kinds = (
            np.empty(count, np.intp),
            np.empty(count, np.int32),
            np.empty(count, np.int32),
        )
        self._handle.call("checks", points, codes, kinds, count)
        return [
            Check(point, label, name_of(kind, _KINDS))
            for point, label, kind in zip(
                points.tolist(), self._readings.labels.decode_list(codes), kinds
            )
        ]

    def add_checks(self, points: ArrayLike, labels: Any) -> None:
        """Adds truth that is known without asking, or corrects an answer. It costs no budget."""
        positions, answers = as_answers(points, labels, self._size)
        self._handle.call(
            "add_checks", positions, self._readings.labels.encode_all(answers), len(positions)
        )

    def ask(self, count: int = 1) -> NDArray[np.intp]:
        """Up to `count` points to check, pending ones first; none when finished."""
        return self._handle.ask(min(as_whole("count", count), max(self._size, 1)))

    def suggest(self, points: ArrayLike) -> tuple[list[Any], NDArray[np.float64]]:
        """The most probable class of each of these points, and its probability."""
        positions = as_positions("points", points, self._size).ravel()
        codes, confidence = np.empty(len(positions), np.int32), np.empty(len(positions))
        self._handle.run("suggest", positions, len(positions), codes, confidence)
        return self._readings.labels.decode_list(codes), confidence

    def tell(self, points: ArrayLike, labels: Any) -> None:
        """Answers for one point that was asked, or for several.

        An answer may be a class that no reading has. None or NaN skips the point, at no cost to the
        budget. If a point is refused, the answers before it are kept.
        """
        positions, answers = as_answers(points, labels, self._size)
        for point, code in zip(
            positions.tolist(), self._readings.labels.encode_all(answers).tolist()
        ):
            self._handle.call("tell", point, code)

    def run(self, oracle: Callable[[int], Any]) -> ReviewResult:
        """Calls `oracle` with one point's position after another, until the review is finished.

        If it raises an exception, the answers so far are kept, and run() can be called again.
        """
        while len(points := self.ask()) > 0:
            self.tell(points, [oracle(int(points[0]))])
        return self.result()

    def result(self) -> ReviewResult:
        """Labels every point from the answers so far. It may be called at any time."""
        codes, confidence = np.empty(self._size, np.int32), np.empty(self._size)
        self._handle.run("results", codes, confidence, self._size)
        return ReviewResult(
            *self._readings.labels.decode(codes),
            confidence.reshape(self._readings.shape),
            self._estimate("audit_before"),
            self._estimate("audit_after"),
        )

    def _estimate(self, name: str) -> ErrorEstimate | None:
        if self._handle.get("audit_answer_count") == 0:
            return None
        share, low, high = np.empty((3, 1))
        self._handle.run(name, share, low, high)
        return ErrorEstimate(share.item(), low.item(), high.item())
