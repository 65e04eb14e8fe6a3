"""The points and labels that race.py times."""

import struct
from collections.abc import Callable
from pathlib import Path

import numpy as np

NOISE = 0.35
World = tuple[np.ndarray, np.ndarray]


def in_ball(random: np.random.Generator, n: int, dim: int) -> np.ndarray:
    coords = random.standard_normal((n, dim))
    coords *= (random.random(n) ** (1 / dim) / np.linalg.norm(coords, axis=1))[:, None]
    return coords


def in_clusters(random: np.random.Generator, n: int, dim: int) -> np.ndarray:
    """200 normal clusters, whose widths span a factor of ten."""
    cluster = random.integers(200, size=n)
    widths = 0.005 * 10 ** random.random(200)
    return in_ball(random, 200, dim)[cluster] + widths[cluster, None] * random.standard_normal((n, dim))


def on_line(random: np.random.Generator, n: int, dim: int) -> np.ndarray:
    return np.repeat(random.uniform(-1, 1, (n, 1)), dim, axis=1) / np.sqrt(dim)


def sorted_by_x(random: np.random.Generator, n: int, dim: int) -> np.ndarray:
    coords = in_ball(random, n, dim)
    return coords[np.argsort(coords[:, 0])]


def duplicated(random: np.random.Generator, n: int, dim: int) -> np.ndarray:
    """Each position about fifty times."""
    return in_ball(random, n // 50, dim)[random.integers(n // 50, size=n)]


def on_grid(_: np.random.Generator, n: int, dim: int) -> np.ndarray:
    """Whole numbers around the origin, row by row as in an image."""
    side = round(n ** (1 / dim))
    return np.indices((side,) * dim, np.float64).reshape(dim, -1).T[:, ::-1] - side // 2


def noisy_world(n: int, dim: int, place: Callable[..., np.ndarray] = in_ball) -> World:
    random = np.random.default_rng(1)
    coords = place(random, n, dim)
    return coords, (coords @ random.standard_normal(dim) > 0) ^ (random.random(n) < NOISE)


def many_classes_world(n: int, dim: int, classes: int) -> World:
    """Each class is the region nearest to one centre. A wrong label is any other class."""
    random = np.random.default_rng(1)
    coords = in_ball(random, n, dim)
    centres = in_ball(random, classes, dim)
    truth = np.argmin((centres ** 2).sum(axis=1) - 2 * coords @ centres.T, axis=1)
    return coords, (truth + (random.random(n) < NOISE) * random.integers(1, classes, n)) % classes


def las_world(path: Path) -> World:
    data = path.read_bytes()
    start, _, point_format, length, count = struct.unpack_from("<IIBHI", data, 96)
    if data[25] >= 4:
        (count,) = struct.unpack_from("<Q", data, 247)
    class_at, class_bits = (16, 255) if point_format >= 6 else (15, 31)
    layout = {"names": ["xyz", "class"], "formats": ["3<i4", "u1"], "offsets": [0, class_at], "itemsize": length}
    records = np.frombuffer(data, np.dtype(layout), count, start)
    scale, offset = np.frombuffer(data, "<f8", 6, 131).reshape(2, 3)
    return records["xyz"] * scale + offset, records["class"] & class_bits


def repeated_world(tile: World, n: int) -> World:
    """The first `n` points of copies of a tile, laid edge to edge in a square of rows and columns."""
    coords, labels = tile
    copies = -(-n // len(coords))
    shifts = np.zeros((copies, 1, coords.shape[1]))
    places = np.divmod(np.arange(copies), int(np.ceil(np.sqrt(copies))))
    shifts[:, 0, :2] = np.transpose(places) * np.ptp(coords[:, :2], axis=0)
    return (coords + shifts).reshape(-1, coords.shape[1])[:n], np.tile(labels, copies)[:n]
