"""Prints what the reviewer leaves of real and made-up label errors, beside its peers.

Each table has the columns x, y and perhaps z, label and truth, and may have a classifier's
probabilities in columns p_CLASS. A folder stands for its tables. The exit status is 1 if a target
is missed.
"""

import argparse
import multiprocessing
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from review_cases import made_up_cases, read_case
from review_library import Array, Case, Reviewer
from review_peers import BUDGETS, peer_results

CHECKS = 100
CURVE = (0, 10, 30, 60, 100, 200, 300)
CALIBRATION_BINS = 15
AUDIT_DRAWS = 200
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


def measure_curve(library: str, case: Case, seeds: int, cache: Path) -> Row:
    left = np.zeros((seeds, len(CURVE)))
    calibration = []
    for seed in range(seeds):
        with Reviewer(library, case, seed) as reviewer:
            for column, budget in enumerate(CURVE):
                reviewer.check(case.truth, budget)
                labels, confidence = reviewer.results()
                left[seed, column] = case.errors_left(labels)
                if budget == CHECKS:
                    right = (labels == case.truth)[case.scored]
                    calibration.append(calibration_error(right, confidence[case.scored]))
    return Row(case.name, case.error_rate(case.readings), peer_results(case, seeds, cache),
               dict(zip(CURVE, left.mean(axis=0))), float(np.mean(calibration)))


def reviewed(library: str, case: Case, seed: int, answers: Array, batch: int = 1) -> Array:
    with Reviewer(library, case, seed) as reviewer:
        reviewer.check(answers, CHECKS, batch)
        return reviewer.results()[0]


def careless_answers(case: Case, seed: int) -> Array:
    """The truth, but another of its classes at 5% of the points."""
    random = np.random.default_rng(seed)
    classes = np.unique(case.truth[case.scored])
    wrong = case.scored & (random.random(len(case.truth)) < 0.05)
    shifts = random.integers(1, len(classes), int(wrong.sum()))
    answers = case.truth.copy()
    answers[wrong] = classes[(np.searchsorted(classes, answers[wrong]) + shifts) % len(classes)]
    return answers


def turned(case: Case) -> Case:
    cosine, sine = np.cos(np.pi / 6), np.sin(np.pi / 6)
    coords = case.coords.copy()
    coords[:, :2] = coords[:, :2] @ np.array([[cosine, sine], [-sine, cosine]])
    return replace(case, coords=coords)


def measure_variants(library: str, case: Case, seed: int) -> dict[str, float]:
    truth = case.truth[case.scored]
    clean = Case(case.name, case.coords[case.scored], truth, truth)
    return {
        "batches": case.errors_left(reviewed(library, case, seed, case.truth, batch=20)),
        "careless": case.errors_left(reviewed(library, case, seed, careless_answers(case, seed))),
        "turned": case.errors_left(reviewed(library, turned(case), seed, case.truth)),
        "clean": clean.error_rate(reviewed(library, clean, seed, truth)),
    }


def audit_in_child(reviewer: Reviewer, case: Case, seed: int) -> Array:
    """Audits a forked copy, which saves denoising the case again for each draw."""
    context = multiprocessing.get_context("fork")
    numbers = np.frombuffer(context.RawArray("d", 6)).reshape(2, 3)
    child = context.Process(
        target=lambda: np.copyto(numbers, reviewer.audit(case.truth, CHECKS, seed)))
    child.start()
    child.join()
    if child.exitcode != 0:
        raise RuntimeError(f"an audit of {case.name} failed")
    return numbers.copy()


def measure_audit(library: str, case: Case) -> dict[str, float]:
    """How often the intervals hold the true shares, over many audits of one review."""
    with Reviewer(library, case, 0) as reviewer:
        reviewer.check(case.truth, CHECKS)
        shares = case.error_rate(case.readings), case.error_rate(reviewer.results()[0])
    with Reviewer(library, case, 0) as repeat:
        repeat.add_checks(reviewer.asked, case.truth)
        audits = [audit_in_child(repeat, case, seed) for seed in range(AUDIT_DRAWS)]
    return {stage: float(np.mean([low <= share <= high for _, low, high in estimates]))
            for stage, share, estimates in zip(("before", "after"), shares, zip(*audits))}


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


def measure_table(cases: list[Case], options: argparse.Namespace) -> list[Row]:
    print_heading("case", "wrong", "no checks", *map(str, BUDGETS),
                  *(f"trees, {budget}" for budget in BUDGETS), f"vote, {CHECKS}", "calibration")
    rows = []
    for case in cases:
        rows.append(measure_curve(options.library, case, options.seeds, options.cache))
        print_cells(case.name, f"{rows[-1].wrong:.1%}", *errors_of(rows[-1]))
    print_cells("mean", "", *np.mean([errors_of(row) for row in rows], axis=0))
    return rows


def measure_others(cases: list[Case], rows: list[Row], options: argparse.Namespace) -> None:
    print_heading("case", "batches of 20", "5% wrong answers", "turned", "clean labels changed",
                  "audit holds, before", "after")
    for case, row in zip(cases, rows):
        runs = [measure_variants(options.library, case, seed) for seed in range(options.seeds)]
        others = row.others = {key: float(np.mean([run[key] for run in runs])) for key in runs[0]}
        others.update(measure_audit(options.library, case))
        print_cells(case.name, others["batches"], others["careless"], others["turned"],
                    f"{others['clean']:.2%}", f"{others['before']:.1%}", f"{others['after']:.1%}")


def mean_at(rows: list[Row], budget: int) -> float:
    return float(np.mean([row.curve[budget] for row in rows]))


def peer_means(rows: list[Row], peer: str) -> dict[int, float]:
    return dict(zip(BUDGETS, np.mean([row.peers[peer] for row in rows], axis=0)))


def print_targets(rows: list[Row]) -> bool:
    """Whether all are met."""
    plain = mean_at(rows, CHECKS)
    trees = peer_means(rows, "trees")
    others = {key: np.array([row.others[key] for row in rows]) for key in rows[0].others}
    targets = [
        ("errors left after 100 checks: mean", plain, 0.37),
        ("the same: worst file", max(row.curve[CHECKS] for row in rows), 0.95),
        ("after 30 checks, over the trees'", mean_at(rows, 30) / trees[30], 0.9),
        ("after 300 checks, over the trees'", mean_at(rows, 300) / trees[300], 0.9),
        ("in batches of 20, over the plain run's", others["batches"].mean() / plain, 1.15),
        ("with 5% of the answers wrong, the same", others["careless"].mean() / plain, 1.15),
        ("with the map turned by 30 degrees, the same", others["turned"].mean() / plain, 1.15),
        ("share of clean labels changed: worst file", others["clean"].max(), 0.005),
        ("share of audits whose interval misses: worst file",
         1 - min(others["before"].min(), others["after"].min()), 0.07),
        ("expected calibration error: mean", np.mean([row.calibration for row in rows]), 0.08),
    ]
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
    parser.add_argument("--library", required=True, help="the path of libbrdenoise.so")
    parser.add_argument("--cache", required=True, type=Path, help="a folder for the peers' results")
    parser.add_argument("--figure", type=Path, help="an SVG file for errors left against checks")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    cases = [read_case(table) for path in options.tables
             for table in (sorted(path.glob("*.csv")) if path.is_dir() else [path])]
    met = True
    if cases:
        rows = measure_table(cases, options)
        if options.figure:
            draw_figure(rows, options.figure)
        measure_others(cases, rows, options)
        met = print_targets(rows)
    else:
        print("No tables of real label errors were given, so no target is checked.")
    options.seeds = min(options.seeds, MADE_UP_SEEDS)
    measure_table(made_up_cases(), options)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
