"""The accuracy of a map and the area of its classes, from a sample."""

from __future__ import annotations

import copy
import ctypes
from dataclasses import dataclass
from typing import Any, Callable, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._handles import Context, Handle
from ._inputs import LARGEST_SEED, as_answers, as_choice, as_flat, as_labels, as_mask, as_whole
from ._labels import Labels
from ._library import UNLABELED

Measure = Literal["overall_accuracy", "users_accuracy", "producers_accuracy", "share"]

_MEASURES = ("overall_accuracy", "users_accuracy", "producers_accuracy", "share")
_MATRIX = 4
_STRATUM = np.dtype([("cells", np.uint64), ("area", np.float64)])
_CHECK = np.dtype(
    [("cell", np.uint64), ("stratum", np.uintp), ("label", "i4"), ("truth", "i4"), ("area", "f8")],
    align=True,
)


class Estimate(NamedTuple):
    """An estimate, its standard error, and a 95% interval that holds even when errors are few."""

    estimate: float
    standard_error: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class AssessmentResult:
    """The estimates. Each dict has an entry for each class, NaN if no answer bears on it.

    Attributes:
        classes: The map's classes, and then those that only answers name.
        overall_accuracy: The share of the map's area that has its true class.
        users_accuracy: Of what is mapped as a class, the share that truly is.
        producers_accuracy: Of what truly is a class, the share that is mapped so.
        share: The share of the map that truly is a class.
        area: The same in the unit of `cell_area`.
        matrix: Shares of area, with a row for each mapped class and a column for each true one.
        answered: The number of checks that have an answer.
        skipped: The number that were skipped. If they are the hard places, estimates are biased.
    """

    classes: list[Any]
    overall_accuracy: Estimate
    users_accuracy: dict[Any, Estimate]
    producers_accuracy: dict[Any, Estimate]
    share: dict[Any, Estimate]
    area: dict[Any, Estimate]
    matrix: NDArray[np.float64]
    answered: int
    skipped: int


def _read_records(handle: Handle, name: str, dtype: np.dtype[Any]) -> NDArray[Any]:
    records = np.empty(handle.get(f"{name}_count"), dtype)
    for index in range(len(records)):
        handle.call(name, index, *(records[field][index:] for field in dtype.names or ()))
    return records


class Assessment:
    """Draws a stratified random sample of a map, and estimates accuracy and areas from the answers.

    It follows Olofsson et al. (2014), with the estimators of Stehman (2014). Whoever answers should
    not see the map. It can be pickled at any time.

    Args:
        labels: The map: a grid, or a column of points' labels. Missing labels are no part of it.
        size: The number of checks to draw.
        confidence: The probability that each label is right, as a review gives it. It narrows the
            intervals, and a poor one biases nothing.
        cell_area: The area of a cell in any unit: one number, or an array that broadcasts to the
            map, such as a column with a value for each row of a grid in degrees.
        mask: True for the cells that are no part of the map.
        unlabeled: A label that means the same.
        seed: Seeds the sample.
    """

    def __init__(
        self,
        labels: Any,
        size: int,
        *,
        confidence: ArrayLike | None = None,
        cell_area: Any = 1,
        mask: ArrayLike | None = None,
        unlabeled: Any = None,
        seed: int = 0,
    ) -> None:
        self._open(copy.deepcopy((labels, mask, unlabeled)))
        self._design = copy.deepcopy((confidence, cell_area, as_whole("seed", seed, LARGEST_SEED)))
        self._draw(as_whole("size", size))

    @classmethod
    def from_sample(
        cls, mapped: Any, truth: Any, cells: Any, *, strata: Any = None, cell_area: float = 1
    ) -> Assessment:
        """Takes a sample that was drawn elsewhere. Its points are numbered as they are listed.

        Args:
            mapped: The map's class at each check.
            truth: The true class there; None or NaN for a check that was skipped.
            cells: The number of cells in each stratum, as a dict or a Series. One number, the cells
                of the map, stands for a simple random sample.
            strata: Each check's stratum; by default the map's class.
        """
        self = cls.__new__(cls)
        self._open((copy.deepcopy(mapped), None, None))
        n = len(self._labels.codes)
        if not hasattr(cells, "items"):
            if strata is not None:
                raise ValueError("with strata, cells must give the number of cells in each")
            cells, strata = {0: cells}, np.zeros(n, int)
        counts = {name: as_whole("cells", count) for name, count in cells.items()}
        named = as_labels("strata", mapped if strata is None else strata, n)
        place_of = {named.encode(name): place for place, name in enumerate(counts)}
        for code in set(named.codes.tolist()) - set(place_of):
            name = None if code == UNLABELED else named.classes[code]
            raise ValueError(f"cells lacks the stratum {name!r}")
        self._strata = np.array([(size, size * cell_area) for size in counts.values()], _STRATUM)
        self._checks, self._told = np.zeros(n, _CHECK), np.zeros(n, bool)
        self._checks["cell"], self._checks["area"] = np.arange(n), cell_area
        self._checks["stratum"] = [place_of[code] for code in named.codes.tolist()]
        self._checks["label"] = self._labels.codes
        self.tell(np.arange(n), truth)
        self._load()  # to refuse a bad sample now
        return self

    def _open(self, source: tuple[Any, Any, Any]) -> None:
        labels, mask, unlabeled = self._source = source
        self._shape = np.shape(labels)
        self._labels = Labels(
            labels, unlabeled, is_flat=False, mask=as_mask("mask", mask, self._shape)
        )
        self._sizes: list[int] = []
        self._checks, self._told = np.zeros(0, _CHECK), np.zeros(0, bool)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_labels": self._labels.classes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._open(state["_source"])
        self._labels.restore(state["_labels"])
        vars(self).update(state, _labels=self._labels)

    def _draw(self, size: int) -> None:
        """A larger sample is drawn by the same steps again, and one more."""
        confidence, cell_area, seed = self._design
        codes, unit, areas = self._labels.codes, 1.0, None
        if np.ndim(cell_area) > 0:
            areas = as_flat("cell_area", np.broadcast_to(cell_area, self._shape), self._shape)
        elif not 0 < (unit := float(cell_area)) < np.inf:
            raise ValueError(f"cell_area must be more than 0, but is {cell_area}")
        if confidence is not None:
            confidence = as_flat("confidence", confidence, self._shape)
        sizes = [min(step, max(len(codes), 1)) for step in (*self._sizes, size)]
        handle = Handle.make(Context(1), "assessment", "create", sizes[-1], seed)
        handle.run("add_cells", 0, codes, confidence, areas, len(codes))
        for step in sizes:
            handle.run("draw", step)
        checks, kept = _read_records(handle, "check", _CHECK), len(self._checks)
        strata = _read_records(handle, "stratum", _STRATUM)
        if not np.array_equal(checks["cell"][:kept], self._checks["cell"]):
            raise RuntimeError("another release drew this sample, so it cannot be enlarged")
        checks["truth"][:kept] = self._checks["truth"]
        checks["area"] *= unit
        strata["area"] *= unit
        self._sizes, self._strata, self._checks = sizes, strata, checks
        self._told = np.append(self._told, np.zeros(len(checks) - kept, bool))

    def _load(self) -> Handle:
        handle = Handle.make(Context(1), "assessment", "create", 0, 0)
        for name, records in (("add_stratum", self._strata), ("add_check", self._checks)):
            for record in records.tolist():
                handle.call(name, *record)
        return handle

    @property
    def size(self) -> int:
        """The number of checks. Raise it to draw more; the answers so far are kept."""
        return len(self._checks)

    @size.setter
    def size(self, size: int) -> None:
        if not self._sizes or as_whole("size", size) < self.size:
            raise ValueError("size can only be raised, and only for a sample that was drawn here")
        self._draw(size)

    def ask(self, count: int | None = None) -> NDArray[np.intp]:
        """The points that wait for an answer, in random order: all, or the first `count`."""
        waiting: NDArray[np.intp] = self._checks["cell"][~self._told].astype(np.intp)
        return waiting if count is None else waiting[: as_whole("count", count)]

    def tell(self, points: ArrayLike, labels: Any) -> None:
        """Gives or corrects the true class of one point or several. None or NaN skips a point."""
        positions, answers = as_answers(points, labels, len(self._labels.codes))
        check_of = {cell: check for check, cell in enumerate(self._checks["cell"].tolist())}
        for point in set(positions.tolist()) - set(check_of):
            raise ValueError(f"point {point} is not in the sample")
        checks = [check_of[point] for point in positions.tolist()]
        self._checks["truth"][checks] = self._labels.encode_all(answers)
        self._told[checks] = True

    def run(self, oracle: Callable[[int], Any]) -> AssessmentResult:
        """Calls `oracle` with the position of each point that waits, and returns the result."""
        for point in self.ask().tolist():
            self.tell([point], [oracle(point)])
        return self.result()

    def result(self) -> AssessmentResult:
        """The estimates from the answers so far, of which there must be one."""
        handle, classes = self._load(), list(self._labels.classes)

        def estimate(measure: int, label: int = 0, truth: int = 0) -> Estimate:
            figures = np.empty((4, 1))
            handle.call("estimate", measure, label, truth, *figures)
            return Estimate(*figures.ravel().tolist())

        users, producers, share = (
            {label: estimate(measure, code) for code, label in enumerate(classes)}
            for measure in (1, 2, 3)
        )
        answered = self._checks[self._checks["truth"] != UNLABELED]
        matrix = np.zeros((len(classes), len(classes)))
        for label, truth in set(answered[["label", "truth"]].tolist()):
            if label != UNLABELED:
                matrix[label, truth] = estimate(_MATRIX, label, truth).estimate
        total = float(self._strata["area"].sum())
        area = {label: Estimate(*(total * part for part in share[label])) for label in classes}
        skipped = int(self._told.sum()) - len(answered)
        return AssessmentResult(
            classes, estimate(0), users, producers, share, area, matrix, len(answered), skipped
        )

    def checks_needed(
        self, margin: float, measure: Measure = "overall_accuracy", label: Any = None
    ) -> int:
        """About how many answers in all would narrow an interval to plus or minus `margin`.

        Every measure but the overall accuracy is of the class `label`.
        """
        kind, count = as_choice("measure", measure, _MEASURES), ctypes.c_uint64()
        code = self._labels.encode(label, may_be_new=False)
        if (kind == 0) != (code == UNLABELED):
            raise TypeError(f"the measure {measure!r} {'needs a' if kind else 'takes no'} label")
        self._load().call("checks_needed", kind, code, 0, float(margin), ctypes.byref(count))
        return count.value
