"""Prints the quality table: the adaptive denoiser beside its peers, on the same noisy labels.
It fails if a target is missed.

A file's own labels are taken as the truth. Options of the brdenoise program follow its name, as in
rain.csv:coords=x,y:value=mm:threshold=20 (coords, label, value, threshold, unlabeled). A folder
stands for those of the four public files in docs/quality.md that it holds.
"""

import argparse
import subprocess
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from brdenoise import NoEvidenceWarning, denoise
from quality_peers import Peers
from quality_small import print_small_clouds
from quality_worlds import make_world, noisy_readings, synthetic_worlds
from targets import Targets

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


def measure(world, seed):
    peers = Peers(world)
    for noise, uniform, readings in noisy_readings(world, seed):
        result = denoise(world.coords, readings)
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


def geometric_mean(values):
    return np.exp(np.mean(np.log(list(values))))


def print_summary(rows, targets):
    def worst(rows, value):
        row = max(rows, key=value)
        return value(row), f"{row.world}, {row.noise}"

    flips = [row for row in rows if row.uniform]
    synthetic = [row for row in flips if row.synthetic]
    means = {peer: geometric_mean(row.over(getattr(row, peer)) for row in flips)
             for peer in ("vote", "spreading", "paper")}
    print("\nUnder uniform flips, as geometric means: {vote:.3f} of the best vote's errors, "
          "{spreading:.3f} of label spreading's and {paper:.3f} of the paper's rule's."
          .format(**means))
    print("At worst {:.2f} of the vote's ({}).".format(*worst(flips, lambda row: row.over(row.vote))))
    print("Calibration error at worst {:.3f} ({}).".format(*worst(flips, lambda row: row.calibration)))
    targets.at_most(0.55, "flips: errors over the best vote's", means["vote"])
    targets.at_most(0.03, "flips: mean calibration error", np.mean([row.calibration for row in flips]))
    targets.at_most(4, "clean labels changed, %", *worst(
        [row for row in rows if row.noise == "clean"], lambda row: 100 * row.adaptive))
    if synthetic:
        targets.at_most(0.02, "made-up flips: error of the noise estimate",
                        *worst(synthetic, lambda row: abs(row.estimate - row.given)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE[:OPTION=VALUE...]")
    parser.add_argument("--reader", default="build/tests/bench/quality_points")
    parser.add_argument("--seed", type=int, default=1, help="of the synthetic worlds and the noise")
    parser.add_argument("--files-only", action="store_true", help="leave out the synthetic worlds")
    arguments = parser.parse_args()

    warnings.simplefilter("ignore", NoEvidenceWarning)
    worlds = [] if arguments.files_only else synthetic_worlds(arguments.seed)
    worlds += real_worlds(arguments.reader, arguments.files)
    if not worlds:
        parser.error("there is no world to measure")
    print("Wrong labels and the estimated noise are in % of the points.")
    methods = ["input", "adaptive", "best vote", "spreading", "paper"]
    print_row("world", "noise", [*methods, "over vote", "estimate", "calibr."])
    rows = []
    for world in worlds:
        for row in measure(world, arguments.seed):
            print_result(row)
            rows.append(row)
    targets = Targets()
    print_summary(rows, targets)
    print_small_clouds(worlds, arguments.seed)
    targets.finish()


if __name__ == "__main__":
    main()
