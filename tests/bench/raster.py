"""Races the program on large rasters against Orfeo ToolBox's majority filter and GDAL's sieve.

Each map is a real one, mirrored again and again to the wanted size. Every figure is for a whole
command, and each ratio is from one run of this script. It needs NumPy, gdal-bin, otb-bin and
libotb-apps.
"""

from __future__ import annotations

import argparse
import dataclasses
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Labels = NDArray[np.uint8]
Command = list[str]

# The files below the folder of data. Tables have a truth, so reviews and assessments run on them.
MAPS = {
    "noisy-few": "errors/slovenia_nearest.csv",
    "noisy-many": "errors/pines_network.csv",
    "clean-few": "finished/mapbiomas_amazon.tif",
    "clean-many": "finished/nlcd_zion.tif",
}
# Nothing was tuned on these.
HELD_BACK = {
    "thresholds": "imagery/olinda_classes.tif",
    "forest": "errors/slovenia_forest.csv",
}
CELL_METRES = 10
GIGABYTE = 1e9


@dataclasses.dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int


@dataclasses.dataclass(frozen=True)
class Race:
    name: str
    arguments: Command
    peer: str
    least_speed: float  # as a multiple of the peer's
    most_bytes: float


def run(*commands: Command) -> Cost:
    """Runs commands in turn, and gives their time together and the largest peak of memory."""
    seconds, peak = 0.0, 0
    for command in commands:
        os.sync()
        with tempfile.NamedTemporaryFile("r") as figures:
            start = time.perf_counter()
            done = subprocess.run(
                ["/usr/bin/time", "-f", "%M", "-o", figures.name, *command],
                capture_output=True, text=True, check=False)
            seconds += time.perf_counter() - start
            if done.returncode != 0:
                sys.exit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
            peak = max(peak, 1024 * int(figures.read()))
    return Cost(seconds, peak)


def read_table(path: Path) -> tuple[Labels, Labels]:
    """The labels and the truth of a table of cells. A missing truth is taken from the label."""
    table = np.genfromtxt(path, delimiter=",", names=True, usecols=("x", "y", "label", "truth"))
    x, y = table["x"].astype(int), table["y"].astype(int)
    labels = np.ones((y.max() + 1, x.max() + 1), np.uint8)
    truth = labels.copy()
    labels[y, x] = table["label"]
    truth[y, x] = np.where(np.isnan(table["truth"]), table["label"], table["truth"])
    return labels, truth


def read_raster(path: Path, scratch: Path) -> Labels:
    text = scratch / "source.asc"
    run(["gdal_translate", "-q", "-of", "AAIGrid", "-a_nodata", "none", str(path), str(text)])
    rows = [line for line in text.read_text().splitlines() if not line[0].isalpha()]
    return np.loadtxt(rows, dtype=np.uint8)


def creation_options(compressed: bool) -> list[str]:
    return ["TILED=YES", "BIGTIFF=IF_SAFER", *(["COMPRESS=DEFLATE"] if compressed else [])]


def translate(source: Path, target: Path, compressed: bool) -> Command:
    options = [*creation_options(compressed), "NUM_THREADS=ALL_CPUS"]
    flags = [word for option in options for word in ("-co", option)]
    return ["gdal_translate", "-q", *flags, str(source), str(target)]


def write_mirrored(chip: Labels, side: int, target: Path, compressed: bool) -> None:
    rows = np.pad(chip, ((0, chip.shape[0]), (0, max(0, side - chip.shape[1]))), "symmetric")
    raw = target.with_suffix(".raw")
    with raw.open("wb") as stream:
        for top in range(0, side, len(rows)):
            stream.write(rows[: side - top, :side].tobytes())
    raw.with_suffix(".hdr").write_text(
        f"ENVI\nsamples = {side}\nlines = {side}\nbands = 1\ndata type = 1\ninterleave = bsq\n"
        f"map info = {{UTM, 1, 1, 300000, 5400000, {CELL_METRES}, {CELL_METRES}, "
        "33, North, WGS-84}\n"
        + ("data ignore value = 0\n" if 0 in chip else ""))  # as Orfeo ToolBox takes it
    run(translate(raw, target, compressed))
    raw.unlink()


def peer_commands(source: Path, target: Path, compressed: bool) -> dict[str, list[Command]]:
    """Each writes what the program does. The sieve cannot compress, so a second command does."""
    options = [*creation_options(compressed), "NUM_THREADS=ALL_CPUS"]
    extended = f"{target}?" + "".join(f"&gdal:co:{option}" for option in options)
    plain = target.with_name("sieved.tif") if compressed else target
    return {
        "OTB": [["otbcli_ClassificationMapRegularization", "-io.in", str(source), "-io.out",
                 extended, "uint8", "-ip.radius", "2", "-progress", "0"]],
        "sieve": [["gdal_sieve.py", "-q", "-st", "10", "-8", "-nomask", str(source), str(plain)],
                  *([translate(plain, target, True)] if compressed else [])],
        "copy": [translate(source, target, compressed)],
    }


def races(source: Path, truth: Path | None, target: Path) -> list[Race]:
    denoise = ["denoise", str(source), "-o", str(target)]
    listed = [
        Race("vote", [*denoise, "--radius", "25", "--rounds", "1"], "OTB", 8, GIGABYTE),
        Race("denoiser", denoise, "OTB", 1, GIGABYTE),
        Race("min-size", [*denoise, "--strength", "none", "--min-size", "10"], "sieve", 2,
             GIGABYTE),
    ]
    if truth is not None:
        answers = [str(source), "--answers", str(truth)]
        listed += [
            Race("review", ["review", *answers, "--budget", "100", "-o", str(target)], "OTB",
                 1 / 5, 2 * GIGABYTE),
            Race("assess", ["assess", *answers, "--sample", "400"], "copy", 1 / 3, GIGABYTE),
        ]
    return listed


def race_on(options: argparse.Namespace, name: str, compressed: bool, scratch: Path) -> int:
    """Prints the races on one map, and gives the number that miss their target."""
    path = options.data / (MAPS | HELD_BACK)[name]
    source, target = scratch / "map.tif", scratch / "out.tif"
    truth = scratch / "truth.tif" if path.suffix == ".csv" else None
    if truth is not None:
        labels, true_labels = read_table(path)
        write_mirrored(true_labels, options.side, truth, compressed)
    else:
        labels = read_raster(path, scratch)
    write_mirrored(labels, options.side, source, compressed)

    def best_of(commands: list[Command]) -> Cost:
        costs = []
        for _ in range(options.repeats):
            target.unlink(missing_ok=True)
            target.with_name("sieved.tif").unlink(missing_ok=True)
            costs.append(run(*commands))
        return min(costs, key=lambda cost: cost.seconds)

    peers: dict[str, Cost] = {}
    missed = 0
    for race in races(source, truth, target):
        if options.jobs and race.name not in options.jobs:
            continue
        if race.peer not in peers:
            peers[race.peer] = best_of(peer_commands(source, target, compressed)[race.peer])
        ours, theirs = best_of([[options.program, *race.arguments, "--quiet"]]), peers[race.peer]
        speed = theirs.seconds / ours.seconds
        # Packing costs both sides the same, and leaves no room for a large multiple.
        least_speed = min(race.least_speed, 1) if compressed else race.least_speed
        met = speed >= least_speed and ours.peak_bytes <= race.most_bytes
        missed += not met
        print(f"{name:<11} {len(np.unique(labels)):>7} {'deflate' if compressed else 'none':<8}"
              f"{race.name:<9}{ours.seconds:>7.2f} {ours.peak_bytes / 1e6:>6.0f}  {race.peer:<6}"
              f"{theirs.seconds:>7.2f} {theirs.peak_bytes / 1e6:>6.0f} {speed:>7.2f}"
              f" {least_speed:>6.2f} {ours.peak_bytes / theirs.peak_bytes:>7.2f}"
              f"{'' if met else '  MISSED'}", flush=True)
    return missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--side", type=int, default=10980, help="cells each way (default 10980)")
    parser.add_argument("--maps", nargs="+", choices=[*MAPS, *HELD_BACK], default=list(MAPS))
    parser.add_argument("--compression", nargs="+", choices=["none", "deflate"],
                        default=["none", "deflate"])
    parser.add_argument("--jobs", nargs="+",
                        choices=["vote", "denoiser", "min-size", "review", "assess"])
    parser.add_argument("--repeats", type=int, default=1, help="take the best of so many runs")
    options = parser.parse_args()
    if not options.data.is_dir():
        sys.exit(f"{options.data} is missing; name the folder of real maps with --data")

    print(f"{options.side:,} by {options.side:,} cells. Speed and memory are ours over the peer's.")
    print("map         classes packing job            s     MB  peer        s     MB   speed target"
          "  memory")
    with tempfile.TemporaryDirectory() as scratch:
        missed = sum(race_on(options, name, compression == "deflate", Path(scratch))
                     for name in options.maps for compression in options.compression)
    sys.exit(f"{missed} missed" if missed > 0 else 0)


if __name__ == "__main__":
    main()
