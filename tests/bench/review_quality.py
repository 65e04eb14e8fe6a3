"""Prints what the reviewer leaves of real and made-up label errors, beside its peers.

Each table has the columns x, y and perhaps z, label and truth, and may have a classifier's
probabilities in columns p_CLASS. A folder stands for its tables. The exit status is 1 if a target
is missed.
"""

import argparse
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import brdenoise
import numpy as np
from errors_cases import NO_TRUTH, Case, read_case
from review_cases import NO_READING, Array, made_up_cases
from review_peers import BUDGETS, peer_results

Target = tuple[str, float, float]  # a measure, its result, and the most that it may be

CHECKS = 100
CURVE = (0, 10, 30, 60, 100, 200, 300)
CALIBRATION_BINS = 15
TARGET_SEEDS = 3
MADE_UP_SEEDS = 2


@dataclass
class Row:
    """One case. Errors left are means over the seeds."""

    name: str
    wrong: float
    peers: dict[str, list[float]]
    curve: dict[int, float]
    calibration: float
    others: dict[str, float] = field(default_factory=dict)


def calibration_error(right: Array, confidence: Array) -> float:
    bins = np.minimum((confidence * CALIBRATION_BINS).astype(int), CALIBRATION_BINS - 1)
    return float(np.abs(np.bincount(bins, right - confidence)).sum() / len(right))


def make_reviewer(case: Case, seed: int) -> brdenoise.Reviewer:
    classes = None if case.probabilities is None else np.arange(case.probabilities.shape[1])
    return brdenoise.Reviewer(case.coords, case.readings, budget=0, seed=seed,
                              candidates=case.truth != NO_TRUTH, unlabeled=NO_READING,
                              probabilities=case.probabilities, classes=classes, threads=1)


def review(reviewer: brdenoise.Reviewer, answers: Array, budget: int,
           batch: int = 1) -> brdenoise.ReviewResult:
    """Answers its questions until it has `budget` answers in all."""
    reviewer.budget = budget
    while len(points := reviewer.ask(batch)) > 0:
        reviewer.tell(points, answers[points])
    return reviewer.result()


def reviewed(case: Case, seed: int, answers: Array, batch: int = 1) -> Array:
    return np.asarray(review(make_reviewer(case, seed), answers, CHECKS, batch).labels)


def measure_curve(case: Case, seeds: int, cache: Path) -> Row:
    scored = case.truth != NO_TRUTH
    left = np.zeros((seeds, len(CURVE)))
    calibration = []
    for seed in range(seeds):
        reviewer = make_reviewer(case, seed)
        for column, budget in enumerate(CURVE):
            result = review(reviewer, case.truth, budget)
            left[seed, column] = case.errors_left(result.labels)
            if budget == CHECKS:
                right = (result.labels == case.truth)[scored]
                calibration.append(calibration_error(right, result.confidence[scored]))
    return Row(case.name, case.errors(case.readings) / scored.sum(),
               peer_results(case, seeds, cache), dict(zip(CURVE, left.mean(axis=0))),
               float(np.mean(calibration)))


def careless_answers(case: Case, seed: int) -> Array:
    """The truth, but another of its classes at 5% of the points."""
    random = np.random.default_rng(seed)
    scored = case.truth != NO_TRUTH
    classes = np.unique(case.truth[scored])
    wrong = scored & (random.random(len(case.truth)) < 0.05)
    shifts = random.integers(1, len(classes), int(wrong.sum()))
    answers = case.truth.copy()
    answers[wrong] = classes[(np.searchsorted(classes, answers[wrong]) + shifts) % len(classes)]
    return answers


def turned(case: Case) -> Case:
    cosine, sine = np.cos(np.pi / 6), np.sin(np.pi / 6)
    coords = case.coords.copy()
    coords[:, :2] = coords[:, :2] @ np.array([[cosine, sine], [-sine, cosine]])
    return replace(case, coords=coords)


def measure_variants(case: Case, seed: int) -> dict[str, float]:
    clean = case.clean()
    return {
        "batches": case.errors_left(reviewed(case, seed, case.truth, batch=20)),
        "careless": case.errors_left(reviewed(case, seed, careless_answers(case, seed))),
        "turned": case.errors_left(reviewed(turned(case), seed, case.truth)),
        "clean": clean.errors(reviewed(clean, seed, clean.truth)) / len(clean.truth),
    }


def print_cells(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell)
                            for cell in cells) + " |", flush=True)


def print_heading(*names: str) -> None:
    print()
    print_cells(*names)
    print("|---" * len(names) + "|")


def errors_of(row: Row) -> list[float]:
    at_checks = BUDGETS.index(CHECKS)
    return [row.curve[0], *(row.curve[budget] for budget in BUDGETS), *row.peers["trees"],
            row.peers["vote"][at_checks], row.calibration]


def measure_left(cases: list[Case]) -> Array:
    """Each case's errors left and IoU loss left after the checks, without probabilities."""
    print_heading("case", f"errors left after {CHECKS} checks", "IoU loss left")
    table = []
    for case in cases:
        bare = replace(case, probabilities=None)
        runs = [reviewed(bare, seed, case.truth) for seed in range(TARGET_SEEDS)]
        table.append(np.mean([(case.errors_left(run), case.iou_loss_left(run)) for run in runs], 0))
        print_cells(case.name, *table[-1])
    print_cells("mean", *np.mean(table, axis=0))
    return np.array(table)


def measure_table(cases: list[Case], options: argparse.Namespace) -> list[Row]:
    print_heading("case", "wrong", "no checks", *map(str, BUDGETS),
                  *(f"trees, {budget}" for budget in BUDGETS), f"vote, {CHECKS}", "calibration")
    rows = []
    for case in cases:
        rows.append(measure_curve(case, options.seeds, options.cache))
        print_cells(case.name, f"{rows[-1].wrong:.1%}", *errors_of(rows[-1]))
    print_cells("mean", "", *np.mean([errors_of(row) for row in rows], axis=0))
    return rows


def measure_others(cases: list[Case], rows: list[Row], options: argparse.Namespace) -> None:
    print_heading("case", "batches of 20", "5% wrong answers", "turned", "clean labels changed")
    for case, row in zip(cases, rows):
        runs = [measure_variants(case, seed) for seed in range(options.seeds)]
        others = row.others = {key: float(np.mean([run[key] for run in runs])) for key in runs[0]}
        print_cells(case.name, others["batches"], others["careless"], others["turned"],
                    f"{others['clean']:.2%}")


def mean_at(rows: list[Row], budget: int) -> float:
    return float(np.mean([row.curve[budget] for row in rows]))


def peer_means(rows: list[Row], peer: str) -> dict[int, float]:
    return dict(zip(BUDGETS, np.mean([row.peers[peer] for row in rows], axis=0)))


def curve_targets(rows: list[Row]) -> list[Target]:
    plain = mean_at(rows, CHECKS)
    trees = peer_means(rows, "trees")
    others = {key: np.array([row.others[key] for row in rows]) for key in rows[0].others}
    return [
        ("after 30 checks, over the trees'", mean_at(rows, 30) / trees[30], 0.9),
        ("after 300 checks, over the trees'", mean_at(rows, 300) / trees[300], 0.9),
        ("in batches of 20, over the plain run's", others["batches"].mean() / plain, 1.15),
        ("with 5% of the answers wrong, the same", others["careless"].mean() / plain, 1.15),
        ("with the map turned by 30 degrees, the same", others["turned"].mean() / plain, 1.15),
        ("share of clean labels changed: worst file", others["clean"].max(), 0.005),
        ("expected calibration error: mean", np.mean([row.calibration for row in rows]), 0.08),
    ]


def print_targets(targets: list[Target]) -> bool:
    """Whether all are met."""
    print_heading("measure", "result", "at most", "")
    for name, result, limit in targets:
        print_cells(name, f"{result:.3f}", str(limit), "met" if result <= limit else "MISSED")
    return all(result <= limit for _, result, limit in targets)


def draw_figure(rows: list[Row], path: Path) -> None:
    curves = {"reviewer": {budget: mean_at(rows, budget) for budget in CURVE},
              "extra trees": peer_means(rows, "trees"),
              "vote chosen by random checks": peer_means(rows, "vote")}
    lines = ["panel,series,x,mean,error"]
    lines += [f"real label errors,{name},{budget},{left},0"
              for name, curve in curves.items() for budget, left in curve.items()]
    table = path.with_suffix(".csv")
    table.write_text("\n".join(lines) + "\n")
    script = Path(__file__).parents[2] / "examples/paper/figures.gp"
    with path.open("w") as figure:
        subprocess.run(["gnuplot", "-e", f"figure='checks'; table='{table}'", script],
                       stdout=figure, check=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", type=Path)
    parser.add_argument("--quick", action="store_true", help=f"only {CHECKS} checks, and no peers")
    parser.add_argument("--cache", type=Path, default=Path("build/review-peers"),
                        help="a folder for the peers' results")
    parser.add_argument("--figure", type=Path, help="an SVG file for errors left against checks")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    cases = [read_case(table) for path in options.tables
             for table in (sorted(path.glob("*.csv")) if path.is_dir() else [path])]
    made_up = made_up_cases()
    targets = [("made-up maps: the worst, by either measure", measure_left(made_up).max(), 1.0)]
    if cases:
        left = measure_left(cases)
        targets += [("errors left: mean", left[:, 0].mean(), 0.36),
                    ("IoU loss left: mean", left[:, 1].mean(), 0.46),
                    ("the worst file, by either measure", left.max(), 1.0)]
    else:
        print("\nNo tables of real label errors were given, so their targets are not checked.")
    if cases and not options.quick:
        rows = measure_table(cases, options)
        if options.figure:
            draw_figure(rows, options.figure)
        measure_others(cases, rows, options)
        targets += curve_targets(rows)
    if not options.quick:
        options.seeds = min(options.seeds, MADE_UP_SEEDS)
        measure_table(made_up, options)
    return 0 if print_targets(targets) else 1


if __name__ == "__main__":
    sys.exit(main())
