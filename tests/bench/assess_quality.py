"""How often the intervals of an assessment hold the truth, and how much variance its strata save.

Each table has the columns `label` and `truth`; rows without a truth are left out. Samples are drawn
from the map as it is, and from the map after a review, whose confidence then refines the strata.
The exit status is 1 if a target is missed.
"""

import argparse
import csv
import io
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import brdenoise
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
OVERALL, SHARE = "overall_accuracy", "share"
USERS, PRODUCERS = "users_accuracy", "producers_accuracy"
LEAST_COVERAGE = 0.93
MOST_VARIANCE = 0.8
LEAST_SHARE = 0.01


@dataclass
class Map:
    labels: Array
    truth: Array
    confidence: Array | None


@dataclass
class Outcome:
    """Shares of the samples whose interval held the truth, and the overall accuracy's spread."""

    overall: float
    areas: float
    worst_area: float
    users: float
    producers: float
    least_width: float
    variance: float  # its mean squared error, over that of a simple random sample
    stated_variance: float  # the same for its mean squared standard error


def read_map(text: str, column: str) -> Map:
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["truth"]]
    names = [[row[column] for row in rows], [row["truth"] for row in rows]]
    labels, truth = np.unique(names, return_inverse=True)[1].reshape(2, -1).astype(np.int32)
    has_confidence = "confidence" in rows[0]
    confidence = np.array([float(row["confidence"]) for row in rows]) if has_confidence else None
    return Map(labels, truth, confidence)


def reviewed(program: str, path: Path, budget: int) -> Map:
    command = [program, "review", str(path), "--budget", str(budget), "--answers", "truth",
               "--confidence", "--quiet", "--threads", "1"]
    result = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True)
    return read_map(result.stdout, "denoised")


def assess(case: Map, checks: int, seed: int, measures: list[tuple[str, int]]) -> Array:
    """The estimate, standard error and interval of each measure, from one sample."""
    assessment = brdenoise.Assessment(case.labels, checks, confidence=case.confidence, seed=seed)
    cells = assessment.ask()
    assessment.tell(cells, case.truth[cells])
    result = assessment.result()
    unseen = [np.nan] * 4  # a class that is neither on the map nor in the sample
    return np.array([result.overall_accuracy if measure == OVERALL
                     else getattr(result, measure).get(label, unseen)
                     for measure, label in measures])


def true_values(case: Map) -> dict[tuple[str, int], float]:
    right = case.labels == case.truth
    values = {(OVERALL, 0): float(right.mean())}
    for label in map(int, np.unique(case.truth)):
        is_true, is_mapped = case.truth == label, case.labels == label
        if is_true.mean() > LEAST_SHARE:
            values[SHARE, label] = float(is_true.mean())
            values[PRODUCERS, label] = float(right[is_true].mean())
            if is_mapped.any():
                values[USERS, label] = float(right[is_mapped].mean())
    return values


def measure_map(case: Map, checks: int, seeds: range) -> Outcome:
    values = true_values(case)
    truth = np.array(list(values.values()))
    kinds = np.array([measure for measure, _ in values])
    figures = np.array([assess(case, checks, seed, list(values)) for seed in seeds])
    estimate, error, low, high = figures.transpose(2, 0, 1)
    held = ((low <= truth) & (truth <= high)).mean(axis=0)
    n = len(case.labels)
    simple = truth[0] * (1 - truth[0]) / checks * (n - checks) / (n - 1)
    return Outcome(held[0], held[kinds == SHARE].mean(), held[kinds == SHARE].min(),
                   held[kinds == USERS].mean(), held[kinds == PRODUCERS].mean(),
                   np.nanmin(high - low), np.mean((estimate[:, 0] - truth[0]) ** 2) / simple,
                   np.mean(error[:, 0] ** 2) / simple)


def print_row(name: str, figures: Any) -> None:
    print(f"{name:24}" + "".join(f"{figure:>11.3f}" for figure in figures), flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the tables")
    parser.add_argument("--program", required=True)
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--checks", type=int, default=400)
    parser.add_argument("--budget", type=int, default=100, help="of the review")
    parser.add_argument("--seed", type=int, default=0, help="of the first sample")
    options = parser.parse_args()
    paths = sorted(options.folder.glob("*.csv"))
    seeds = range(options.seed, options.seed + options.samples)
    misses = [] if paths else [f"{options.folder} holds no table"]
    headings = ["overall", "areas", "worst area", "user's", "producer's", "narrowest", "variance",
                "as stated"]
    for stage in ["as it is", "after a review"] if paths else []:
        print(f"\n{stage:24}" + "".join(f"{heading:>11}" for heading in headings))
        outcomes = []
        for path in paths:
            case = (read_map(path.read_text(), "label") if stage == "as it is"
                    else reviewed(options.program, path, options.budget))
            outcome = measure_map(case, options.checks, seeds)
            outcomes.append(list(vars(outcome).values()))
            print_row(path.stem, outcomes[-1])
            if min(outcome.overall, outcome.areas) < LEAST_COVERAGE or outcome.least_width <= 0:
                misses.append(f"{path.stem}, {stage}: the intervals are too narrow")
        mean = Outcome(*np.mean(outcomes, axis=0))
        print_row("mean", vars(mean).values())
        if stage == "after a review" and mean.variance > MOST_VARIANCE:
            misses.append(f"the variance is {mean.variance:.2f} of a simple random sample's")
    for miss in misses:
        print("MISSED:", miss)
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
