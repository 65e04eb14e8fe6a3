"""Races the library against nanoflann and SciPy on the same points, and prints Markdown tables.

Every contender is a process of its own that times the whole job, from the caller's arrays to the
caller's labels. They take turns, so that a busy spell of the machine falls on all of them, and the
race stops if their labels differ.

One row in a few seconds:  make bench ARGS="--tables nearest --rows 'uniform, 3-D' --turns 1"
"""

import argparse
import collections
import dataclasses
import math
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import race_worlds as worlds

MILLION = 1_000_000
Figures = dict[str, float]


@dataclasses.dataclass
class Case:
    name: str
    world: Callable[[], worlds.World]
    size: float
    method: str = "sync"
    rounds: int = 100
    repeats: int = 1  # within one process; more for a job that takes milliseconds
    has_ties: bool = False  # equal distances, among which nanoflann's own search takes any
    baseline: str = ""  # the uniform case that this one is measured against


@dataclasses.dataclass
class Contender:
    program: str
    level: str = "avx2"
    threads: int = 1
    method: str | None = None  # another job than the case's, whose labels are not compared


def uniform(name: str, n: int, dim: int, degree: float, method: str = "sync", rounds: int = 100,
            repeats: int = 1) -> Case:
    return Case(name, lambda: worlds.noisy_world(n, dim), (degree / n) ** (1 / dim), method, rounds, repeats)


def has_level(level: str) -> bool:
    flag = {"avx2": " avx2", "avx512": " avx512bw"}.get(level, "")
    return flag in Path("/proc/cpuinfo").read_text(encoding="ascii")


class Track:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.commands = {
            "ours": [options.programs / "race_ours"],
            "nanoflann": [options.programs / "race_nanoflann"],
            "scipy": [sys.executable, Path(__file__).with_name("race_scipy.py")],
        }
        self.input = folder / "input"
        self.output = folder / "output"
        self.options = options

    def chosen(self, cases: list[Case]) -> list[Case]:
        return [case for case in cases if re.search(self.options.rows, case.name)]

    def has_tile(self) -> bool:
        if not self.options.las.exists():
            print(f"\nThere is no {self.options.las}, so the LiDAR row is left out. --las names another tile.")
        return bool(self.options.las.exists())

    def run(self, case: Case, shape: tuple[int, ...], who: Contender) -> Iterator[tuple[str, float]]:
        method = who.method or case.method
        # Our runs are short, so they are repeated more.
        ours = 5 if shape[0] <= MILLION and method != "adaptive" else 3
        repeats = self.options.repeats or case.repeats * (ours if who.program == "ours" else 1)
        job = [self.input, self.output, *shape, method, case.size, case.rounds, who.threads, repeats]
        command = [str(word) for word in (*self.commands[who.program], *job)]
        if self.options.keep:
            print(f"BRD_CPU={who.level}", shlex.join(command), file=sys.stderr)
        words = subprocess.run(command, env={**os.environ, "BRD_CPU": who.level, "OPENBLAS_NUM_THREADS": "1"},
                               stdout=subprocess.PIPE, text=True, check=True).stdout.split()
        return zip(words[::2], map(float, words[1::2]))

    def takes_turn(self, case: Case, who: Contender, turn: int) -> bool:
        if who.program != "ours" and self.options.no_peers:
            return False
        # SciPy takes many seconds, and no target rests on it.
        return turn == 0 or who.program != "scipy" or case.repeats > 1

    def race(self, case: Case, contenders: list[Contender], turns: int = 0) -> list[Figures]:
        """Each contender's median figures, with `bytes` for one point. One that did not run has NaN."""
        coords, labels = case.world()
        with self.input.open("wb") as file:
            coords.tofile(file)
            labels.astype(np.int32).tofile(file)
        samples: list[dict[str, list[float]]] = [{} for _ in contenders]
        results = collections.defaultdict(set)
        for turn in range(turns or self.options.turns):
            for who, sample in zip(contenders, samples):
                if self.takes_turn(case, who, turn):
                    for name, value in self.run(case, coords.shape, who):
                        sample.setdefault(name, []).append(value / (len(coords) if name == "bytes" else 1))
                    if who.program == "ours" or not case.has_ties:
                        results[who.method].add(self.output.read_bytes())
        if case.has_ties and None in results and not self.options.no_peers:
            self.run(case, coords.shape, Contender("nanoflann", method="nearest-by-index"))  # not timed
            results[None].add(self.output.read_bytes())
        if any(len(outputs) > 1 for outputs in results.values()):
            sys.exit(f"{case.name}: the contenders' labels differ")
        return [collections.defaultdict(lambda: math.nan, {name: statistics.median(values)
                                                           for name, values in sample.items()})
                for sample in samples]


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def number(value: float, decimals: int = 0) -> str:
    return "" if math.isnan(value) else f"{value:,.{decimals}f}"


def ms(seconds: float) -> str:
    return number(1000 * seconds, 0 if seconds > 0.02 else 1 if seconds > 0.002 else 2)


def speedup(before: Figures, after: Figures, decimals: int = 1) -> str:
    """Above 1, `after` is the faster."""
    return number(before["seconds"] / after["seconds"], decimals)


OURS = Contender("ours")
NANOFLANN = Contender("nanoflann")


def radius(track: Track) -> None:
    las = track.options.las
    cases = [
        uniform("2-D, 100 neighbours", MILLION, 2, 100),
        uniform("3-D, 100 neighbours", MILLION, 3, 100),
        uniform("2-D, 16 neighbours", MILLION, 2, 16),
        uniform("2-D, 100 neighbours, one round", MILLION, 2, 100, rounds=1),
        uniform("2-D, 100 neighbours, random order", MILLION, 2, 100, method="random-order"),
        uniform("10,000 points, radius 0.1", 10_000, 2, 100, repeats=20),
        uniform("100,000 points, 4,000 neighbours", 100_000, 2, 4000),
    ]
    if track.has_tile():
        cases.append(Case("LiDAR tile, radius 1.305", lambda: worlds.las_world(las), 1.305, repeats=5))
    levels = ["portable", *(["avx512"] if has_level("avx512") else [])]
    heading("radius vote", "ours, ms", "nanoflann, ms", "speed-up over nanoflann",
            *(f"the same, {level}" for level in levels), "over SciPy", "of two threads",
            "bytes a point, ours", "nanoflann's")
    for case in track.chosen(cases):
        # Turns cannot be vectorised, and 400 million pairs take SciPy more than 16 GB.
        scipy = [] if case.method == "random-order" or "4,000" in case.name else [Contender("scipy")]
        ours, two, peer, *rest = track.race(case, [OURS, Contender("ours", threads=2), NANOFLANN,
                                                   *(Contender("ours", level) for level in levels), *scipy])
        row(case.name, ms(ours["seconds"]), ms(peer["seconds"]), speedup(peer, ours),
            *(speedup(peer, other) for other in rest[: len(levels)]), speedup(rest[-1], ours) if scipy else "",
            speedup(ours, two, 2), number(ours["bytes"]), number(peer["bytes"]))


def against_nearest_vote(track: Track, title: str, k: int, method: str | None) -> None:
    """Races `method`, or else the same vote, against nanoflann's one vote of the `k` nearest."""
    def vote(name: str, world: Callable[[], worlds.World], baseline: str = "", has_ties: bool = False) -> Case:
        return Case(name, world, k, "nearest", 1, has_ties=has_ties, baseline=baseline)

    cases = [
        vote("uniform, 2-D", lambda: worlds.noisy_world(MILLION, 2)),
        vote("uniform, 3-D", lambda: worlds.noisy_world(MILLION, 3)),
        vote("pixel grid, 2-D", lambda: worlds.noisy_world(MILLION, 2, worlds.on_grid), "uniform, 2-D", True),
        vote("16 classes, 2-D", lambda: worlds.many_classes_world(MILLION, 2, 16), "uniform, 2-D"),
        vote("16 classes, 3-D", lambda: worlds.many_classes_world(MILLION, 3, 16), "uniform, 3-D"),
    ]
    if track.has_tile():
        cases.append(vote("LiDAR, 3 million points",
                          lambda: worlds.repeated_world(worlds.las_world(track.options.las), 3 * MILLION),
                          "uniform, 3-D", True))
    heading(title, "ours, ms", f"nanoflann's vote of the {k} nearest, ms", "speed-up over nanoflann",
            "as a share of the uniform case's", "speed-up of two threads", "bytes a point, ours", "nanoflann's")
    ratios: Figures = {}
    for case in track.chosen(cases):
        ours, two, peer = track.race(case, [*(Contender("ours", threads=count, method=method) for count in (1, 2)),
                                            NANOFLANN])
        ratios[case.name] = peer["seconds"] / ours["seconds"]
        row(case.name, ms(ours["seconds"]), ms(peer["seconds"]), speedup(peer, ours),
            number(ratios[case.name] / ratios.get(case.baseline, math.nan), 2), speedup(ours, two, 2),
            number(ours["bytes"]), number(peer["bytes"]))


def denoiser(track: Track) -> None:
    against_nearest_vote(track, "default denoiser", 25, "adaptive")


def nearest(track: Track) -> None:
    against_nearest_vote(track, "one vote of the 16 nearest", 16, None)


def scale(track: Track) -> None:
    def jobs(n: int) -> list[Case]:
        return track.chosen([
            Case("default denoiser, 2-D", lambda: worlds.noisy_world(n, 2), 0, "adaptive"),
            Case("default denoiser, 3-D", lambda: worlds.noisy_world(n, 3), 0, "adaptive"),
            Case("one vote of the 16 nearest, 3-D", lambda: worlds.noisy_world(n, 3), 16, "nearest", 1),
            uniform("radius vote, 2-D, 100 neighbours", n, 2, 100),
            uniform("radius vote, 2-D, 16 neighbours", n, 2, 16),
        ])

    heading("job", "time a point at ten million, in times that at one million", "bytes a point at ten million")
    for small_case, large_case in zip(jobs(MILLION), jobs(10 * MILLION)):
        # The two sizes take turns too.
        pairs = [(track.race(small_case, [OURS], 1)[0], track.race(large_case, [OURS], 1)[0])
                 for _ in range(track.options.turns)]
        growth = statistics.median(large["seconds"] / 10 / small["seconds"] for small, large in pairs)
        row(small_case.name, number(growth, 2), number(pairs[-1][1]["bytes"]))


def phases(track: Track) -> None:
    cases = [
        uniform("radius vote, 2-D, 100 neighbours", MILLION, 2, 100),
        uniform("radius vote, 2-D, 16 neighbours", MILLION, 2, 16),
        Case("one vote of the 16 nearest, 3-D", lambda: worlds.noisy_world(MILLION, 3), 16, "nearest", 1),
    ]
    heading("share of the time, %", "tree", "graph", "rounds", "labels in and out, and freeing")
    for case in track.chosen(cases):
        (ours,) = track.race(case, [OURS])
        parts = [ours[phase] for phase in ("tree", "graph", "votes", "rest")]
        row(case.name, *(number(100 * part / sum(parts)) for part in parts))


def shapes(track: Track) -> None:
    cases = [
        Case("clustered", lambda: worlds.noisy_world(MILLION, 2, worlds.in_clusters), 0.003),
        Case("on a line", lambda: worlds.noisy_world(MILLION, 2, worlds.on_line), 0.0001),
        Case("sorted by x", lambda: worlds.noisy_world(MILLION, 2, worlds.sorted_by_x), 0.01),
        Case("each position 50 times", lambda: worlds.noisy_world(MILLION, 2, worlds.duplicated), 0.007),
        uniform("8-D, 100,000 points", 100_000, 8, 200),
        Case("32-D, 20,000 points", lambda: worlds.noisy_world(20_000, 32), 1.02),
    ]
    heading("radius vote", "mean degree", "ours, ms", "nanoflann, ms", "speed-up over nanoflann")
    for case in track.chosen(cases):
        ours, peer = track.race(case, [OURS, NANOFLANN])
        row(case.name, number(ours["degree"]), ms(ours["seconds"]), ms(peer["seconds"]), speedup(peer, ours))


def conservative(track: Track) -> None:
    # Points near the rim have fewer neighbours, so these come to a mean of 100.
    cases = [uniform(f"{dim}-D", 10_000, dim, degree, "conservative", 1) for dim, degree in ((2, 104), (3, 114))]
    heading("one round, 10,000 points", "mean degree", "orthant, ms", "conservative, ms", "speed-up over conservative")
    for case in track.chosen(cases):
        slow, fast = track.race(case, [OURS, Contender("ours", method="orthant")])
        row(case.name, number(slow["degree"]), ms(fast["votes"]), ms(slow["votes"]),
            number(slow["votes"] / fast["votes"], 1))


def main() -> None:
    tables = {table.__name__: table for table in (denoiser, nearest, radius, shapes, scale, phases, conservative)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("programs", type=Path, help="the folder of the compiled contenders")
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--rows", default="", metavar="REGEX", help="only the rows whose names match")
    parser.add_argument("--turns", type=int, default=5, help="how often each contender is started")
    parser.add_argument("--repeats", type=int, help="how often it does the job each time (default: by its length)")
    parser.add_argument("--no-peers", action="store_true", help="run only this library")
    parser.add_argument("--keep", type=Path, metavar="FOLDER",
                        help="leave the last row's input there, and print each command, for a profiler")
    parser.add_argument("--las", type=Path, default=Path("../shared/data/ign_lidar_hd.las"),
                        help="a LiDAR tile; its rows are left out if there is no such file")
    options = parser.parse_args()
    if not has_level("avx2"):
        print("This CPU has no AVX2: 'ours' is the best level below it.")
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for name in options.tables:
            tables[name](Track(options, options.keep or Path(folder)))


if __name__ == "__main__":
    main()
