"""Races the default denoiser of two builds of the library, such as this one and a release's.

The builds take turns in one process, and a time is the least of its turns.
"""

import argparse
import ctypes
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import race_worlds as worlds


def inputs(n: int, las: Path | None) -> Iterator[tuple[str, worlds.World]]:
    yield "2-D, 35% flips", worlds.noisy_world(n, 2)
    yield "3-D, 35% flips", worlds.noisy_world(n, 3)
    yield "16 classes, 2-D", worlds.many_classes_world(n, 2, 16)
    random = np.random.default_rng(1)
    coords = random.random((n, 2))
    field = np.sin(9 * coords[:, 0] + np.sin(7 * coords[:, 1]))
    yield "2-D, 5% flips", (coords, (field > 0) ^ (random.random(n) < 0.05))
    yield "2-D, sensors", (coords, field + random.normal(0, 0.3, n) > 0)
    if las is not None:
        yield "LiDAR", worlds.repeated_world(worlds.las_world(las), n)


def seconds(library: ctypes.CDLL, world: worlds.World) -> float:
    coords, labels = np.ascontiguousarray(world[0], float), world[1].astype(np.int32)
    n, dim = map(ctypes.c_size_t, coords.shape)
    start = time.perf_counter()
    if library.brd_denoise(None, coords.ctypes, n, dim, labels.ctypes, labels.ctypes) != 0:
        raise RuntimeError("the denoiser failed")
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("libraries", nargs=2, type=Path, metavar="LIBRARY")
    parser.add_argument("--las", type=Path, help="a tile, which is repeated to each size")
    parser.add_argument("--sizes", nargs="+", type=int, default=[10 ** e for e in (4, 5, 6, 7)])
    arguments = parser.parse_args()

    libraries = [ctypes.CDLL(str(path.resolve())) for path in arguments.libraries]
    print(f"{'':<18}{'points':>12}{'first, ms':>12}{'second, ms':>12}{'ratio':>8}")
    for n in arguments.sizes:
        for name, world in inputs(n, arguments.las):
            turns = [[seconds(library, world) for library in libraries]
                     for _ in range(min(5, max(2, 3_000_000 // n)))]
            first, second = 1000 * np.min(turns, axis=0)
            print(f"{name:<18}{n:>12,}{first:>12.1f}{second:>12.1f}{first / second:>8.2f}",
                  flush=True)


if __name__ == "__main__":
    main()
