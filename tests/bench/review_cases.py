"""The made-up maps of the review benchmark."""

from typing import Any

import numpy as np
from errors_cases import Case
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.spatial import cKDTree

Array = NDArray[Any]
NO_READING = -2


def smooth_noise(random: np.random.Generator, shape: tuple[int, ...], width: float) -> Array:
    noise = gaussian_filter(random.normal(size=shape), width).ravel()
    return np.asarray(noise / noise.std())


def fields() -> Case:
    """Large fields with sharp borders, read from spectra of which two pairs are much alike."""
    random = np.random.default_rng(1)
    side = 200
    coords = np.indices((side, side)).reshape(2, -1).T.astype(float)
    truth = cKDTree(random.random((14, 2)) * side).query(coords)[1] % 10
    spectra = 1.6 * random.normal(size=(10, 4))
    spectra[[1, 3]] = spectra[[0, 2]] + 0.5
    noise = [0.4 * smooth_noise(random, (side, side), 0.6)
             + 0.5 * smooth_noise(random, (side, side), 5) for _ in range(4)]
    readings = cKDTree(spectra).query(spectra[truth] + np.column_stack(noise))[1]
    return Case("fields", coords, readings, truth)


def depth_log(name: str, noise: float) -> Case:
    """900 beds of 7 samples on average, read by a tool that blurs them and drifts."""
    random = np.random.default_rng(2)
    beds = np.cumsum(random.choice([-2, -1, -1, 1, 1, 2], 900)) % 8
    truth = np.repeat(beds, random.geometric(1 / 7, len(beds)))
    signal = gaussian_filter(truth.astype(float), 0.4)
    signal += noise * smooth_noise(random, truth.shape, 2)
    readings = np.clip(signal.round(), 0, 7).astype(np.int32)
    return Case(name, 0.5 * np.arange(len(truth))[:, None], readings, truth)


def patches(name: str, dim: int, classes: int, copies: int = 1) -> Case:
    """A region for each class, with wrong patches and 10% of scattered errors."""
    random = np.random.default_rng(3)
    coords = np.repeat(random.random((12000 // copies, dim)), copies, axis=0)
    truth = cKDTree(random.random((classes, dim))).query(coords)[1]
    readings = truth.copy()
    for centre in random.random((10, dim)):
        readings[cKDTree(coords).query(centre, 180)[1]] = random.integers(classes)
    flipped = random.random(len(truth)) < 0.1
    readings[flipped] = random.integers(classes, size=int(flipped.sum()))
    return Case(name, coords, readings, truth)


def unmapped_ponds() -> Case:
    """A right map, but for single cells of a class that it lacks, which nothing can foretell."""
    random = np.random.default_rng(4)
    side = 80
    coords = np.indices((side, side)).reshape(2, -1).T.astype(float)
    readings = cKDTree(random.random((12, 2)) * side).query(coords)[1] % 4
    truth = np.where(random.random(len(readings)) < 0.015, 4, readings)
    return Case("unmapped ponds", coords, readings, truth)


def made_up_cases() -> list[Case]:
    unread = patches("no readings", 2, 5)
    unread.readings[:] = NO_READING
    return [
        fields(),
        depth_log("thin beds, good log", 0.25),
        depth_log("thin beds, poor log", 0.6),
        patches("wrong patches", 2, 5),
        patches("100 classes", 2, 100),
        patches("8 dimensions", 8, 5),
        patches("20 points a place", 2, 5, copies=20),
        unread,
        unmapped_ponds(),
    ]
