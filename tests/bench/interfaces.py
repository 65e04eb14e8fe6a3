"""Times each job through C, C++, Python, the program and MPI, on a scan and on a raster.

All use every core, and a time is the least of its turns. The two programs also read and write a
LAS file or a GeoTIFF. It fails if C, C++ and Python give different labels.
"""

import argparse
import ctypes
import os
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import brdenoise
import numpy as np
import raster
from errors_cases import NO_TRUTH, Floats, Labels, real_cases
from race_worlds import repeated_world

SCAN, RASTER = "st_barth_forest", "slovenia_forest"
MPIRUN = Path(__file__).parents[1] / "mpi/mpirun.sh"


@dataclass
class Map:
    """A scan has coordinates, and a raster's arrays are square."""

    coords: Floats | None
    labels: Labels
    truth: Labels
    file: Path
    answers: str


def write_las(path: Path, coords: Floats, labels: Labels, truth: Labels) -> None:
    """LAS 1.2 with points of format 0. The truth is their user data."""
    records = np.zeros(len(labels), {"names": ["xyz", "class", "user"], "itemsize": 20,
                                     "formats": ["3<i4", "u1", "u1"], "offsets": [0, 15, 17]})
    records["xyz"], records["class"], records["user"] = np.round(coords * 100), labels, truth
    bounds = np.transpose([coords.max(axis=0), coords.min(axis=0)]).ravel()
    path.write_bytes(struct.pack("<4s20xBB68xHIIBHI20x12d", b"LASF", 1, 2, 227, 227, 0, 0, 20,
                                 len(labels), *[0.01] * 3, *[0] * 3, *bounds) + records.tobytes())


def make_scan(data: Path, n: int, scratch: Path) -> Map:
    case = next(case for case in real_cases(data) if case.name == SCAN)
    known = np.where(case.truth == NO_TRUTH, case.readings, case.truth)
    # The classes start at 1, since LAS keeps 0 for points without one.
    coords, labels = repeated_world((case.coords - case.coords.min(axis=0), case.readings + 1), n)
    truth = np.resize(known + 1, n)
    write_las(scratch / "scan.las", coords, labels, truth)
    return Map(coords, labels, truth, scratch / "scan.las", "user_data")


def make_raster(data: Path, n: int, scratch: Path) -> Map:
    side, arrays = round(n ** 0.5), []
    for name, chip in zip(("map.tif", "truth.tif"),
                          raster.read_table(data / f"errors/{RASTER}.csv")):
        raster.write_mirrored(chip, side, scratch / name, False)
        arrays.append(np.pad(chip, (0, side), "symmetric")[:side, :side].astype(np.int32))
    return Map(None, arrays[0], arrays[1], scratch / "map.tif", str(scratch / "truth.tif"))


def in_library(function: Any, job: str, map_: Map) -> Labels:
    out = np.zeros_like(map_.labels)
    addresses = [0 if array is None else array.ctypes.data
                 for array in (map_.coords, map_.labels, map_.truth, out)]
    function(job.encode(), (ctypes.c_size_t * 6)(*addresses, out.size, len(out)))
    return out


def in_python(job: str, map_: Map) -> Any:
    given, truth = {"x": map_.coords, "labels": map_.labels}, map_.truth.ravel()
    if job == "vote":
        reach = {"radius": 2.5} if map_.coords is None else {"neighbors": 16}
        return brdenoise.vote(**given, **reach, rounds=1).labels
    if job == "sieve":
        return brdenoise.sieve(**given, min_size=10)
    if job == "review":
        return brdenoise.Reviewer(**given, budget=100).run(truth.__getitem__).labels
    if job == "assess":
        return brdenoise.Assessment(map_.labels, 400).run(truth.__getitem__)
    return brdenoise.denoise(**given).labels


def command_of(job: str, map_: Map) -> list[str]:
    reach = ["--radius", "25"] if map_.coords is None else ["--neighbors", "16"]
    output = ["-o", str(map_.file.with_stem("out"))]
    return [*{"denoise": ["denoise", *output],
              "vote": ["denoise", *reach, "--rounds", "1", *output],
              "sieve": ["denoise", "--strength", "none", "--min-size", "10", *output],
              "review": ["review", "--budget", "100", "--answers", map_.answers, *output],
              "assess": ["assess", "--sample", "400", "--answers", map_.answers]}[job],
            str(map_.file), "--quiet"]


def timed(way: Callable[[], Any], turns: int) -> tuple[float, Any]:
    times = []
    for _ in range(turns):
        start = time.perf_counter()
        result = way()
        times.append(time.perf_counter() - start)
    return min(times), result


def print_row(build: Path, job: str, map_: Map, turns: int) -> None:
    library = ctypes.CDLL(str(build.resolve() / "tests/bench/interfaces.so"))
    run = partial(subprocess.run, check=True, capture_output=True)
    ways = [partial(in_library, library.run_in_c, job, map_),
            partial(in_library, library.run_in_cpp, job, map_), partial(in_python, job, map_),
            partial(run, [build / "brdenoise", *command_of(job, map_)])]
    if job not in ("review", "assess"):
        ways.append(partial(run, [MPIRUN, "-n", str(os.cpu_count()), build / "brdenoise-mpi",
                                  *command_of(job, map_)]))
    times, results = zip(*(timed(way, turns) for way in ways))
    if job != "assess" and not all(np.array_equal(results[0], other) for other in results[1:3]):
        raise RuntimeError(f"{job}: the libraries' labels differ")
    print(f"{'raster' if map_.coords is None else 'scan':<8}{job:<9}{map_.labels.size:>11,}"
          f"{1000 * times[0]:>10.1f}", *(f"{t / times[0]:>8.2f}" for t in times[1:]), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--sizes", nargs="+", type=int, default=[10_000, 10_000_000])
    arguments = parser.parse_args()

    print(f"{'points':>28}{'C, ms':>10}", *(f"{way:>8}" for way in
                                            ("C++", "Python", "program", "MPI")), " (times C's)")
    with tempfile.TemporaryDirectory() as scratch:
        for n in arguments.sizes:
            for make, more in ((make_scan, []), (make_raster, ["sieve", "assess"])):
                map_ = make(arguments.data, n, Path(scratch))
                for job in ("denoise", "vote", "review", *more):
                    print_row(arguments.build, job, map_, 5 if n < 1_000_000 else 2)


if __name__ == "__main__":
    main()
