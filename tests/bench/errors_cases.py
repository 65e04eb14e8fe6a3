"""The cases of the first quality table: real label errors, and noisy sensors with a threshold."""

import csv
import subprocess
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Labels = NDArray[np.int32]

NO_TRUTH = -1
IOU_POINTS = 20
RECALL_POINTS = 100
SINE_POINTS = 10_000
SINE_DEVIATIONS = (0.1, 0.3, 0.6)
RIO_DEVIATIONS = (30, 100)  # nT
RIO_THRESHOLD = 100


@dataclass
class Case:
    """Classes count from 0, and column c of the probabilities is for class c.

    With a `shape` the points are a grid's cells, and those that read NO_TRUTH have no data.
    """

    name: str
    coords: Floats
    readings: Labels
    truth: Labels
    probabilities: Floats | None = None
    shape: tuple[int, ...] | None = None
    lines: NDArray[np.bool_] | None = None  # the points of made-up thin lines

    def errors(self, labels: Labels) -> int:
        return int(np.sum((labels != self.truth) & (self.truth != NO_TRUTH)))

    def errors_left(self, labels: Labels) -> float:
        return self.errors(labels) / self.errors(self.readings)

    def iou_loss(self, labels: Labels) -> float:
        """One minus the mean intersection over union, of the true classes with 20 points."""
        known = self.truth != NO_TRUTH
        truth, labels = self.truth[known], labels[known]
        classes = np.flatnonzero(np.bincount(truth) >= IOU_POINTS)
        return 1 - float(np.mean([np.sum((truth == c) & (labels == c))
                                  / np.sum((truth == c) | (labels == c)) for c in classes]))

    def iou_loss_left(self, labels: Labels) -> float:
        return self.iou_loss(labels) / self.iou_loss(self.readings)

    def recall(self, labels: Labels, true_class: int) -> float:
        return float(np.mean(labels[self.truth == true_class] == true_class))

    def recall_lost(self, labels: Labels) -> float:
        """The largest fall in the recall of a true class with 100 points."""
        classes = np.flatnonzero(np.bincount(self.truth[self.truth != NO_TRUTH]) >= RECALL_POINTS)
        return max((self.recall(self.readings, c) - self.recall(labels, c) for c in classes),
                   default=0)

    def lines_lost(self, labels: Labels) -> float:
        """The fall in the share of the lines' points that are right."""
        gains = (labels == self.truth).astype(int) - (self.readings == self.truth)
        return 0 if self.lines is None else -float(np.mean(gains[self.lines]))

    def share_wrong(self, labels: Labels) -> float:
        return self.errors(labels) / int(np.sum(self.truth != NO_TRUTH))

    def part(self, chosen: NDArray[np.bool_]) -> "Case":
        """Those of the points, without probabilities."""
        return Case(self.name, self.coords[chosen], self.readings[chosen], self.truth[chosen],
                    lines=None if self.lines is None else self.lines[chosen])

    def as_points(self) -> "Case":
        return self if self.shape is None else self.part(self.readings != NO_TRUTH)

    def as_grid(self) -> "Case":
        """For points that lie in rows and columns."""
        columns, rows = (np.unique(axis, return_inverse=True)[1] for axis in self.coords.T)
        cells = np.full((2, rows.max() + 1, columns.max() + 1), NO_TRUTH, np.int32)
        cells[:, rows, columns] = self.readings, self.truth
        return grid_case(self.name, *cells)

    def clean(self) -> "Case":
        """The points that have a truth, reading it."""
        return replace(self, readings=self.truth).part(self.truth != NO_TRUTH)


def grid_case(name: str, readings: Labels, truth: Labels) -> Case:
    coords = np.indices(truth.shape, float).reshape(2, -1).T[:, ::-1].copy()
    return Case(name, coords, readings.ravel().astype(np.int32), truth.ravel().astype(np.int32),
                shape=truth.shape)


def read_map(reader: Path, path: Path, *options: str) -> Case:
    """Any file that the program reads, through quality_points.c. Its labels are the truth too."""
    output = subprocess.run([reader, path, *options], stdout=subprocess.PIPE, check=True).stdout
    dim, _, raw = output.partition(b"\n")
    rows = np.frombuffer(raw).reshape(-1, int(dim) + 1)
    labels = rows[:, -1].astype(np.int32)
    case = Case(path.stem, np.ascontiguousarray(rows[:, :-1]), labels, labels)
    return case.as_grid() if path.suffix == ".tif" else case


def read_columns(path: Path) -> dict[str, tuple[str, ...]]:
    with path.open(newline="", encoding="utf-8") as file:
        return {column[0]: column[1:] for column in zip(*csv.reader(file))}


def read_case(path: Path) -> Case:
    """Reads the columns x, y, z, label, truth and p_CLASS, of which z and the last are optional."""
    columns = read_columns(path)
    coords = np.array([columns[axis] for axis in "xyz" if axis in columns], dtype=float).T
    given = {name[2:]: cells for name, cells in columns.items() if name.startswith("p_")}
    classes = sorted({*columns["label"], *columns["truth"], *given} - {""})
    number = {name: index for index, name in enumerate(classes)} | {"": NO_TRUTH}
    readings, truth = (
        np.array([number[cell] for cell in columns[name]], np.int32) for name in ("label", "truth")
    )
    probabilities = None
    if given:
        nowhere = ("0",) * len(readings)
        probabilities = np.array([given.get(name, nowhere) for name in classes], dtype=float).T
    return Case(path.stem, np.ascontiguousarray(coords), readings, truth, probabilities)


def real_cases(folder: Path) -> list[Case]:
    return [read_case(path) for path in sorted(folder.glob("errors/*.csv"))]


def noisy_sensor(name: str, coords: Floats, field: Floats, deviation: float, seed: int) -> Case:
    """Each sensor tells whether the field, plus its own Gaussian noise, is above 0."""
    name = f"{name}, sd {deviation}"
    random = np.random.default_rng([zlib.crc32(name.encode()), seed])
    measured = field + random.normal(0, deviation, len(field))
    return Case(name, coords, (measured > 0).astype(np.int32), (field > 0).astype(np.int32))


def sensor_cases(folder: Path, seed: int) -> Iterator[Case]:
    coords = np.random.default_rng(seed).uniform(-1, 1, (SINE_POINTS, 2))
    field = coords[:, 1] - 0.5 * np.sin(2 * np.pi * coords[:, 0])
    for deviation in SINE_DEVIATIONS:
        yield noisy_sensor("sine", coords, field, deviation, seed)
    if (folder / "rio_magnetic.csv").exists():
        columns = read_columns(folder / "rio_magnetic.csv")
        coords = np.array([columns["longitude"], columns["latitude"]], dtype=float).T.copy()
        field = np.array(columns["total_field_anomaly_nt"], dtype=float) - RIO_THRESHOLD
        for deviation in RIO_DEVIATIONS:
            yield noisy_sensor("Rio", coords, field, deviation, seed)
