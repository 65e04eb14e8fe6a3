"""The reviewer, called through the shared library."""

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
UNLABELED = -(2**31)
size = ctypes.c_size_t


@dataclass
class Case:
    """Points with readings and a truth, which is UNLABELED where it cannot be checked."""

    name: str
    coords: Array
    readings: Array
    truth: Array
    classes: Array | None = None
    probabilities: Array | None = None

    @property
    def scored(self) -> Array:
        return np.asarray(self.truth != UNLABELED)

    def error_rate(self, labels: Array) -> float:
        return float(np.mean((labels != self.truth)[self.scored]))

    def errors_left(self, labels: Array) -> float:
        return self.error_rate(labels) / self.error_rate(self.readings)


class Reviewer:
    """One review of a case, as a context manager."""

    def __init__(self, library: str, case: Case, seed: int) -> None:
        self.library = ctypes.CDLL(library)
        self.library.brd_last_error.restype = ctypes.c_char_p
        self.n = len(case.readings)
        self.asked: list[int] = []
        self.handle = ctypes.c_void_p()
        self.denoiser = ctypes.c_void_p()
        cloud = ctypes.c_void_p()
        n = size(self.n)
        coords = np.ascontiguousarray(case.coords, dtype=np.float64)
        self.call("cloud_create", None, coords.ctypes, n, size(coords.shape[1]),
                  ctypes.byref(cloud))
        self.call("denoiser_create", None, cloud, case.readings.astype(np.int32).ctypes, n,
                  ctypes.byref(self.denoiser))
        self.library.brd_cloud_free(cloud)
        if case.classes is not None:
            rows = np.ascontiguousarray(case.probabilities, dtype=np.float32)
            self.call("denoiser_set_probabilities", self.denoiser,
                      case.classes.astype(np.int32).ctypes, size(len(case.classes)), rows.ctypes, n)
        self.call("reviewer_create", None, self.denoiser, size(0), ctypes.byref(self.handle))
        self.call("reviewer_set_seed", self.handle, ctypes.c_uint64(seed))
        self.call("reviewer_set_candidates", self.handle, case.scored.ctypes, n)

    def __enter__(self) -> "Reviewer":
        return self

    def __exit__(self, *_: object) -> None:
        self.library.brd_reviewer_free(self.handle)
        self.library.brd_denoiser_free(self.denoiser)

    def call(self, name: str, *arguments: object) -> None:
        if getattr(self.library, "brd_" + name)(*arguments) != 0:
            raise RuntimeError(f"{name}: {self.library.brd_last_error().decode()}")

    def answer_all(self, answers: Array, batch: int) -> None:
        points = (size * batch)()
        count = size(1)
        while count.value > 0:
            self.call("reviewer_ask", self.handle, points, size(batch), ctypes.byref(count))
            for point in points[:count.value]:
                self.call("reviewer_tell", self.handle, size(point), int(answers[point]))
                self.asked.append(point)

    def add_checks(self, points: list[int], answers: Array) -> None:
        self.call("reviewer_add_checks", self.handle, (size * len(points))(*points),
                  answers[points].astype(np.int32).ctypes, size(len(points)))

    def check(self, answers: Array, budget: int, batch: int = 1) -> None:
        """Answers its questions until it has `budget` answers in all."""
        self.call("reviewer_set_budget", self.handle, size(budget))
        self.answer_all(answers, batch)

    def audit(self, answers: Array, count: int, seed: int) -> list[tuple[float, ...]]:
        """The share of wrong labels with its interval, before and after the review."""
        self.call("reviewer_set_seed", self.handle, ctypes.c_uint64(seed))
        self.call("reviewer_set_audit_size", self.handle, size(count))
        self.answer_all(answers, count)
        estimates = []
        for stage in ("before", "after"):
            numbers = [ctypes.c_double() for _ in range(3)]
            self.call("reviewer_audit_" + stage, self.handle, *map(ctypes.byref, numbers))
            estimates.append(tuple(number.value for number in numbers))
        return estimates

    def results(self) -> tuple[Array, Array]:
        labels = np.empty(self.n, dtype=np.int32)
        confidence = np.empty(self.n)
        self.call("reviewer_results", self.handle, labels.ctypes, confidence.ctypes, size(self.n))
        return labels, confidence
