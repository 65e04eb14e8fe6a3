"""The cases of the first quality table: real label errors, and noisy sensors with a threshold."""

import csv
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Labels = NDArray[np.int32]

NO_TRUTH = -1
IOU_POINTS = 20
SINE_POINTS = 10_000
SINE_DEVIATIONS = (0.1, 0.3, 0.6)
RIO_DEVIATIONS = (30, 100)  # nT
RIO_THRESHOLD = 100


@dataclass
class Case:
    """Classes count from 0, and column c of the probabilities is for class c."""

    name: str
    coords: Floats
    readings: Labels
    truth: Labels
    probabilities: Floats | None = None

    def errors(self, labels: Labels) -> int:
        return int(np.sum((labels != self.truth) & (self.truth != NO_TRUTH)))

    def errors_left(self, labels: Labels) -> float:
        return self.errors(labels) / self.errors(self.readings)

    def balanced_errors_left(self, labels: Labels) -> float:
        """The same with each true class weighing alike."""
        members = [self.truth == c for c in np.unique(self.truth) if c != NO_TRUTH]
        after = sum(np.mean(labels[member] != self.truth[member]) for member in members)
        before = sum(np.mean(self.readings[member] != self.truth[member]) for member in members)
        return float(after / before)

    def iou_loss(self, labels: Labels) -> float:
        """One minus the mean intersection over union, of the true classes with 20 points."""
        known = self.truth != NO_TRUTH
        truth, labels = self.truth[known], labels[known]
        classes = np.flatnonzero(np.bincount(truth) >= IOU_POINTS)
        return 1 - float(np.mean([np.sum((truth == c) & (labels == c))
                                  / np.sum((truth == c) | (labels == c)) for c in classes]))

    def iou_loss_left(self, labels: Labels) -> float:
        return self.iou_loss(labels) / self.iou_loss(self.readings)

    def clean(self) -> "Case":
        """The points that have a truth, reading it."""
        known = self.truth != NO_TRUTH
        return Case(self.name, self.coords[known], self.truth[known], self.truth[known])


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
