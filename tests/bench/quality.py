"""Prints the quality table: the adaptive denoiser beside its peers, on the same noisy labels.

A file's own labels are taken as the truth. Options of the brdenoise program follow its name, as in
rain.csv:coords=x,y:value=mm:threshold=20 (coords, label, value, threshold, unlabeled). A folder
stands for those of the four public files in docs/quality.md that it holds.
"""

import argparse
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from quality_library import Library
from quality_peers import Peers
from quality_small import print_small_clouds
from quality_worlds import make_world, noisy_readings, synthetic_worlds

PUBLIC_FILES = {
    "rio_magnetic.csv": "coords=longitude,latitude:value=total_field_anomaly_nt:threshold=100",
    "swiss_rainfall.dat": "coords=X,Y:value=rainfall:threshold=200",
    "nebraska.las": "",
    "ign_lidar_hd.las": "",
}
CALIBRATION_BINS = 15


@dataclass
class Row:
    """One world under one kind of noise. Errors are shares of the points."""

    world: str
    synthetic: bool
    noise: str
    uniform: bool
    n: int
    given: float
    adaptive: float
    vote: float
    spreading: float
    paper: float
    estimate: float
    calibration: float

    def over(self, peer):
        """Our errors over a peer's, none counting as one so that the ratio exists."""
        return max(self.adaptive, 1 / self.n) / max(peer, 1 / self.n)


def read_world(reader, path, options):
    command = [reader, path, *filter(None, options.split(":"))]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        sys.exit(f"cannot read {path}")
    dim, _, raw = done.stdout.partition(b"\n")
    rows = np.frombuffer(raw).reshape(-1, int(dim) + 1)
    if len(np.unique(rows[:, -1])) < 2 or len(rows) < 5:
        sys.exit(f"{path} needs two classes and five labelled points")
    return make_world(Path(path).stem, rows[:, :-1], rows[:, -1], False)


def real_worlds(reader, arguments):
    for argument in arguments:
        path, _, options = argument.partition(":")
        if not Path(path).is_dir():
            yield read_world(reader, path, options or PUBLIC_FILES.get(Path(path).name, ""))
            continue
        for name, options in PUBLIC_FILES.items():
            if Path(path, name).exists():
                yield read_world(reader, Path(path, name), options)


def calibration_error(result, truth):
    """The gap between confidence and accuracy in bins of equal width, weighted by their points."""
    bins = np.minimum((result.confidence * CALIBRATION_BINS).astype(int), CALIBRATION_BINS - 1)
    gaps = np.bincount(bins, result.confidence - (result.labels == truth))
    return np.abs(gaps).sum() / len(truth)


def measure(library, world, seed):
    peers = Peers(world)
    for noise, uniform, readings in noisy_readings(world, seed):
        result = library.denoise(world.coords, readings)
        errors = [
            peers.errors(readings),
            peers.errors(result.labels),
            peers.best_vote(readings),
            peers.best_spreading(readings),
            peers.paper_rule(readings),
        ]
        shares = [count / peers.n for count in errors]
        fit = [result.noise_rate, calibration_error(result, world.truth)]
        yield Row(world.name, world.synthetic, noise, uniform, peers.n, *shares, *fit)


def print_row(world, noise, cells):
    print(f"{world:<16}{noise:<10}" + "".join(f"{cell:>10}" for cell in cells), flush=True)


def print_result(row):
    shares = [row.given, row.adaptive, row.vote, row.spreading, row.paper]
    ratio = f"{row.over(row.vote):.2f}" if row.uniform else ""
    cells = [f"{100 * share:.2f}" for share in shares]
    fit = [f"{100 * row.estimate:.1f}", f"{row.calibration:.3f}"]
    print_row(row.world, row.noise, [*cells, ratio, *fit])


def print_worst(title, target, rows, value):
    if rows:
        worst = max(rows, key=value)
        print_figure(title, value(worst), target, f"{worst.world}, {worst.noise}")


def print_figure(title, value, target=None, where=""):
    verdict = "" if target is None else f"{'met' if value <= target else 'MISSED':>8} {target:<6}"
    print(f"{title:<58}{value:8.3f}{verdict}{where if value > 0 else ''}")


def geometric_mean(values):
    return np.exp(np.mean(np.log(list(values))))


def print_summary(rows):
    clean = [row for row in rows if row.noise == "clean"]
    flips = [row for row in rows if row.uniform]
    synthetic = [row for row in flips if row.synthetic]
    print("\nRatios, estimates and calibration are over the uniform flips.")
    print_worst("clean labels changed, %, worst", 0.1, clean, lambda row: 100 * row.adaptive)
    for peer, title, target in [
        ("vote", "the best vote's", 0.7),
        ("spreading", "label spreading's", None),
        ("paper", "the paper's rule's", 0.4),
    ]:
        mean = geometric_mean(row.over(getattr(row, peer)) for row in flips)
        print_figure(f"errors over {title}, geometric mean", mean, target)
    print_worst("errors over the best vote's, worst", 1.15, flips, lambda row: row.over(row.vote))
    print_worst("errors added, % of points, worst under any noise", 0.1, rows,
                lambda row: 100 * (row.adaptive - row.given))
    print_worst("error of the noise estimate, worst synthetic", 0.02, synthetic,
                lambda row: abs(row.estimate - row.given))
    print_figure("calibration error, mean", np.mean([row.calibration for row in flips]), 0.03)
    print_worst("calibration error, worst", 0.03, flips, lambda row: row.calibration)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE[:OPTION=VALUE...]")
    parser.add_argument("--library", default="lib/libbrdenoise.so")
    parser.add_argument("--reader", default="build/tests/bench/quality_points")
    parser.add_argument("--seed", type=int, default=1, help="of the synthetic worlds and the noise")
    parser.add_argument("--files-only", action="store_true", help="leave out the synthetic worlds")
    arguments = parser.parse_args()

    library = Library(str(Path(arguments.library).resolve()))
    worlds = [] if arguments.files_only else synthetic_worlds(arguments.seed)
    worlds += real_worlds(arguments.reader, arguments.files)
    if not worlds:
        parser.error("there is no world to measure")
    print("Wrong labels and the estimated noise are in % of the points.")
    methods = ["input", "adaptive", "best vote", "spreading", "paper"]
    print_row("world", "noise", [*methods, "over vote", "estimate", "calibr."])
    rows = []
    for world in worlds:
        for row in measure(library, world, arguments.seed):
            print_result(row)
            rows.append(row)
    print_summary(rows)
    print_small_clouds(library, worlds, arguments.seed)


if __name__ == "__main__":
    main()
