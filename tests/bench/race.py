"""Races the library against nanoflann and SciPy on the same points, and prints Markdown tables.

Every contender is a process of its own that times the whole job, from the caller's arrays to the
caller's labels. They take turns, so that a busy spell of the machine falls on all of them, and the
race stops if their labels differ.
"""

import argparse
import dataclasses
import os
import statistics
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

MILLION = 1_000_000
NOISE = 0.35
World = tuple[np.ndarray, np.ndarray]
Figures = dict[str, float]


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


def noisy_world(n: int, dim: int, place: Callable[..., np.ndarray] = in_ball) -> World:
    random = np.random.default_rng(1)
    coords = place(random, n, dim)
    return coords, (coords @ random.standard_normal(dim) > 0) ^ (random.random(n) < NOISE)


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


@dataclasses.dataclass
class Case:
    name: str
    world: Callable[[], World]
    size: float
    method: str = "sync"
    rounds: int = 100
    repeats: int = 1  # within one process; more for a job that takes milliseconds


@dataclasses.dataclass
class Contender:
    program: str
    level: str = "avx2"
    threads: int = 1
    method: str | None = None  # another job than the case's, whose labels are not compared


def uniform(name: str, n: int, dim: int, degree: float, **options: object) -> Case:
    return Case(name, lambda: noisy_world(n, dim), (degree / n) ** (1 / dim), **options)


def has_level(level: str) -> bool:
    flag = {"avx2": " avx2", "avx512": " avx512bw"}.get(level, "")
    return flag in Path("/proc/cpuinfo").read_text(encoding="ascii")


class Track:
    def __init__(self, programs: Path, folder: Path, turns: int) -> None:
        self.commands = {
            "ours": [programs / "race_ours"],
            "nanoflann": [programs / "race_nanoflann"],
            "scipy": [sys.executable, Path(__file__).with_name("race_scipy.py")],
        }
        self.input = folder / "input"
        self.output = folder / "output"
        self.turns = turns

    def run(self, case: Case, shape: tuple[int, int], who: Contender) -> Iterator[tuple[str, float]]:
        # Our runs are short, so they are repeated more.
        repeats = case.repeats * (5 if who.program == "ours" and shape[0] <= MILLION else 1)
        job = [self.input, self.output, *shape, who.method or case.method, case.size, case.rounds]
        words = subprocess.run(
            [str(word) for word in (*self.commands[who.program], *job, who.threads, repeats)],
            env={**os.environ, "BRD_CPU": who.level, "OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.PIPE, text=True, check=True,
        ).stdout.split()
        return zip(words[::2], map(float, words[1::2]))

    def race(self, case: Case, contenders: list[Contender]) -> list[Figures]:
        """Each contender's median figures, with `bytes` for one point."""
        coords, labels = case.world()
        with self.input.open("wb") as file:
            coords.tofile(file)
            labels.astype(np.int32).tofile(file)
        samples: list[dict[str, list[float]]] = [{} for _ in contenders]
        results = set()
        for turn in range(self.turns):
            for who, sample in zip(contenders, samples):
                if turn > 0 and who.program == "scipy" and case.repeats == 1:
                    continue  # it takes many seconds, and no target rests on it
                for name, value in self.run(case, coords.shape, who):
                    sample.setdefault(name, []).append(value / (len(coords) if name == "bytes" else 1))
                if who.method is None:
                    results.add(self.output.read_bytes())
        if len(results) > 1:
            sys.exit(f"{case.name}: the contenders' labels differ")
        return [{name: statistics.median(values) for name, values in sample.items()} for sample in samples]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def ms(seconds: float) -> str:
    return f"{1000 * seconds:,.{0 if seconds > 0.02 else 1 if seconds > 0.002 else 2}f}"


def times(slow: Figures, fast: Figures) -> str:
    return f"{slow['seconds'] / fast['seconds']:.1f}x"


OURS = Contender("ours")
NANOFLANN = Contender("nanoflann")
PLANE = uniform("2-D, 100 neighbours", MILLION, 2, 100)
SPACE = uniform("3-D, 100 neighbours", MILLION, 3, 100)


def peers(track: Track, las: Path) -> None:
    cases = [
        PLANE,
        SPACE,
        uniform("2-D, 16 neighbours", MILLION, 2, 16),
        uniform("2-D, 100 neighbours, one round", MILLION, 2, 100, rounds=1),
        uniform("10,000 points, radius 0.1", 10_000, 2, 100, repeats=20),
        uniform("100,000 points, 4,000 neighbours", 100_000, 2, 4000),
        *([Case(f"`{las.name}`, radius 1.305", lambda: las_world(las), 1.305, repeats=5)] if las.exists() else []),
        uniform("2-D, 100 neighbours, random order", MILLION, 2, 100, method="random-order"),
        Case("3-D, 16 nearest, one round", SPACE.world, 16, "nearest", 1),
    ]
    levels = ["portable", *(["avx512"] if has_level("avx512") else [])]
    heading("case", "ours, ms", "nanoflann, ms", "over nanoflann", "over SciPy",
            *(f"{level} over nanoflann" for level in levels), "bytes a point, ours : nanoflann")
    for case in cases:
        # Turns cannot be vectorised, and 400 million pairs take SciPy more than 16 GB.
        scipy = [] if case.method == "random-order" or "4,000" in case.name else [Contender("scipy")]
        ours, peer, *rest = track.race(case, [OURS, NANOFLANN, *(Contender("ours", level) for level in levels), *scipy])
        row(case.name, ms(ours["seconds"]), ms(peer["seconds"]), f"**{times(peer, ours)}**",
            times(rest[-1], ours) if scipy else "", *(times(peer, other) for other in rest[: len(levels)]),
            f"{ours['bytes']:.0f} : {peer['bytes']:.0f}")


def threads(track: Track, _: Path) -> None:
    phases = ["tree", "graph", "votes", "rest", "seconds"]
    heading("case", "threads", "tree, ms", "graph", "rounds", "labels in and out", "all", "speed")
    for case in (PLANE, SPACE):
        both = track.race(case, [OURS, Contender("ours", threads=2)])
        for count, figures in enumerate(both, 1):
            row(case.name, count, *(ms(figures[phase]) for phase in phases),
                f"{both[0]['seconds'] / figures['seconds']:.2f}x")


def scale(track: Track, _: Path) -> None:
    heading("points, 2-D, 100 neighbours", "ns a point", "over a million's", "rounds", "bytes a point")
    first = None
    for n in (MILLION, 10 * MILLION, 50 * MILLION):
        # Within one process, so that fresh memory from a hypervisor is not what gets timed.
        (ours,) = track.race(uniform("", n, 2, 100, repeats=3), [OURS])
        each = ours["seconds"] / n
        first = first or each
        row(f"{n:,}", f"{1e9 * each:.0f}", f"{each / first:.2f}", f"{ours['rounds']:.0f}", f"{ours['bytes']:.0f}")


def shapes(track: Track, _: Path) -> None:
    cases = [
        Case("clustered", lambda: noisy_world(MILLION, 2, in_clusters), 0.003),
        Case("on a line", lambda: noisy_world(MILLION, 2, on_line), 0.0001),
        Case("sorted by x", lambda: noisy_world(MILLION, 2, sorted_by_x), 0.01),
        Case("each position 50 times", lambda: noisy_world(MILLION, 2, duplicated), 0.007),
        uniform("8-D, 100,000 points", 100_000, 8, 200),
        Case("32-D, 20,000 points", lambda: noisy_world(20_000, 32), 1.02),
    ]
    heading("points", "mean degree", "ours, ms", "nanoflann, ms", "over nanoflann")
    for case in cases:
        ours, peer = track.race(case, [OURS, NANOFLANN])
        row(case.name, f"{ours['degree']:.0f}", ms(ours["seconds"]), ms(peer["seconds"]), times(peer, ours))


def conservative(track: Track, _: Path) -> None:
    heading("one round, 10,000 points", "mean degree", "conservative, ms", "orthant, ms", "times as fast")
    for dim, degree in ((2, 104), (3, 114)):  # points near the rim have fewer
        (ours,) = track.race(uniform("", 10_000, dim, degree, method="conservative", rounds=1), [OURS])
        (orthant,) = track.race(uniform("", 10_000, dim, degree, method="orthant", rounds=1), [OURS])
        ratio = f"{ours['votes'] / orthant['votes']:.1f}x"
        row(f"{dim}-D", f"{ours['degree']:.0f}", ms(ours["votes"]), ms(orthant["votes"]), ratio)


def adaptive(track: Track, _: Path) -> None:
    heading("a million points", "`brd_denoise`, ms", "nanoflann 25-nearest vote, ms", "ours over it", "bytes a point")
    for dim, case in ((2, PLANE), (3, SPACE)):
        vote = Case(case.name, case.world, 25, "nearest", 1)
        ours, peer = track.race(vote, [Contender("ours", method="adaptive"), NANOFLANN])
        row(f"{dim}-D", ms(ours["seconds"]), ms(peer["seconds"]), f"{ours['seconds'] / peer['seconds']:.2f}",
            f"{ours['bytes']:.0f}")


def main() -> None:
    tables = {table.__name__: table for table in (peers, threads, scale, shapes, conservative, adaptive)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, help="the folder of the compiled contenders")
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--turns", type=int, default=5, help="how often each contender is started")
    parser.add_argument("--las", type=Path, default=Path("../shared/data/ign_lidar_hd.las"),
                        help="a LiDAR tile; its case is left out if there is no such file")
    arguments = parser.parse_args()
    if not has_level("avx2"):
        print("This CPU has no AVX2: 'ours' is the best level below it.")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.tables:
            tables[name](Track(arguments.programs, Path(folder), arguments.turns), arguments.las)


if __name__ == "__main__":
    main()
