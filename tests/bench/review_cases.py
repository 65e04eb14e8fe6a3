"""The cases of the review benchmark: tables of real label errors, and made-up maps."""

from pathlib import Path
from typing import Any

import numpy as np
from review_library import UNLABELED, Array, Case
from scipy.ndimage import gaussian_filter
from scipy.spatial import cKDTree


def read_case(path: Path) -> Case:
    """A table with x, y and perhaps z, label, truth, and perhaps a column p_CLASS a class."""
    table: Any = np.genfromtxt(path, delimiter=",", names=True, filling_values=UNLABELED)
    names = table.dtype.names or ()
    coords = np.column_stack([table[axis] for axis in "xyz" if axis in names])
    case = Case(path.stem, coords, table["label"].astype(np.int32), table["truth"].astype(np.int32))
    columns = [name for name in names if name.startswith("p_")]
    if columns:
        case.classes = np.array([int(name[2:]) for name in columns])
        case.probabilities = np.column_stack([table[name] for name in columns])
    return case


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


def made_up_cases() -> list[Case]:
    unread = patches("no readings", 2, 5)
    unread.readings[:] = UNLABELED
    return [
        fields(),
        depth_log("thin beds, good log", 0.25),
        depth_log("thin beds, poor log", 0.6),
        patches("wrong patches", 2, 5),
        patches("100 classes", 2, 100),
        patches("8 dimensions", 8, 5),
        patches("20 points a place", 2, 5, copies=20),
        unread,
    ]
