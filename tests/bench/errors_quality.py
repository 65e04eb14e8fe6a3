"""Prints what the adaptive denoiser does to real errors and to sensor noise, beside its peers.

FOLDER holds tables of real errors in errors/, and rio_magnetic.csv; see docs/quality.md.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import brdenoise
import numpy as np
from errors_cases import NO_TRUTH, Case, Floats, real_cases, sensor_cases
from errors_peers import EVERY_ODD_SIZE, Peers
from quality_worlds import flip_pockets, generator, synthetic_worlds
from sklearn.metrics import roc_auc_score

SENSOR_DRAWS = 5
Row = dict[str, float]


def print_table(title: str, rows: Iterable[tuple[str, Row]], columns: list[str]) -> None:
    """A row may lack columns; the mean and the highest are of the rows that have them."""
    def print_row(name: str, row: Row) -> None:
        cells = (f"{row[column]:.3f}" if column in row else "" for column in columns)
        print(f"{name:<24}" + "".join(f"{cell:>11}" for cell in cells), flush=True)

    print(f"\n{title}\n{'':<24}" + "".join(f"{column:>11}" for column in columns))
    seen = defaultdict(list)
    for name, row in rows:
        print_row(name, row)
        for column, value in row.items():
            seen[column].append(value)
    print_row("mean", {column: float(np.mean(values)) for column, values in seen.items()})
    print_row("highest", {column: max(values) for column, values in seen.items()})


def errors_left(case: Case, cuts: Floats) -> Row:
    """`cuts` are the errors that the graph cut leaves at each weight."""
    labels = brdenoise.denoise(case.coords, case.readings).labels
    row = {
        "auto": case.errors_left(labels),
        "balanced": case.balanced_errors_left(labels),
        "best vote": case.errors_left(Peers(case).best_vote()),
        "graph cut": cuts.min(),
    }
    for strength in ("cautious", "smooth"):
        result = brdenoise.denoise(case.coords, case.readings, strength=strength)
        row[strength] = case.errors_left(result.labels)
    if case.probabilities is not None:
        informed = brdenoise.denoise(case.coords, case.readings, probabilities=case.probabilities,
                                     classes=np.arange(case.probabilities.shape[1]))
        row |= {"with p": case.errors_left(informed.labels), "without p": row["auto"],
                "cut with p": row["graph cut"]}
    return row


def ranking(case: Case) -> Row:
    def area(scores: Floats) -> float:
        known = case.truth != NO_TRUTH
        return float(roc_auc_score((case.readings != case.truth)[known], scores[known]))

    suspects = brdenoise.denoise(case.coords, case.readings).suspects
    scores = np.zeros(len(case.readings))
    scores[suspects] = np.arange(len(suspects), 0, -1)
    return {"suspects": area(scores), "25 nearest": area(Peers(case).disagreeing_share())}


def clean_changes(case: Case) -> Row:
    row = {}
    for strength in ("auto", "cautious"):
        labels = brdenoise.denoise(case.coords, case.truth, strength=strength).labels
        row[strength] = 100 * case.errors(labels) / len(labels)
    return row


def sensor_errors(draws: tuple[Case, ...]) -> Row:
    given, ours, vote = np.array([
        [100 * case.errors(labels) / len(labels) for labels in (
            case.readings,
            brdenoise.denoise(case.coords, case.readings).labels,
            Peers(case).best_vote(EVERY_ODD_SIZE))]
        for case in draws
    ]).T
    return {"input": given.mean(), "auto": ours.mean(), "best vote": vote.mean(),
            "over vote": ours.mean() / vote.mean(), "worst draw": (ours / vote).max()}


def pocket_errors(seed: int) -> Iterable[tuple[str, Row]]:
    for world in synthetic_worlds(seed):
        if world.name in ("line", "sine"):
            readings = flip_pockets(world, generator(world.name, "pockets", seed))
            case = Case(world.name, world.coords, readings, world.truth)
            row = {"best vote": case.errors_left(Peers(case).best_vote())}
            for strength in ("auto", "smooth"):
                result = brdenoise.denoise(case.coords, readings, strength=strength)
                row[strength] = case.errors_left(result.labels)
            yield case.name, row


def print_real_errors(cases: list[Case], cut: Path) -> None:
    cuts = np.array([[case.errors_left(labels) for labels in Peers(case).graph_cuts(cut)]
                     for case in cases])
    print_table("Real errors: wrong labels after over wrong labels before (p: probabilities)",
                ((case.name, errors_left(case, left)) for case, left in zip(cases, cuts)),
                ["auto", "balanced", "cautious", "smooth", "best vote", "graph cut", "without p",
                 "with p", "cut with p"])
    informed = cuts[[case.probabilities is not None for case in cases]]
    for name, rows in (("all the files", cuts), ("those with probabilities", informed)):
        if len(rows) > 0:
            print(f"The graph cut at the one best weight for {name}: {rows.mean(0).min():.3f}")
    print_table("Ranking of the wrong readings: area under the ROC curve",
                ((case.name, ranking(case)) for case in cases), ["suspects", "25 nearest"])
    print_table("The truth as the readings: labels changed, in %",
                ((case.name, clean_changes(case.clean())) for case in cases), ["auto", "cautious"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--graph-cut", type=Path, default="build/tests/bench/graph_cut.so")
    parser.add_argument("--seed", type=int, default=1, help="of the made-up noise")
    arguments = parser.parse_args()

    cases = real_cases(arguments.folder)
    if cases:
        print_real_errors(cases, arguments.graph_cut)
    else:
        print(f"{arguments.folder / 'errors'} holds no tables, so real errors are left out.")
    seeds = range(arguments.seed, arguments.seed + SENSOR_DRAWS)
    sensors = zip(*(sensor_cases(arguments.folder, seed) for seed in seeds))
    print_table(f"A threshold on a field plus noise: wrong labels in %, over {SENSOR_DRAWS} draws",
                ((draws[0].name, sensor_errors(draws)) for draws in sensors),
                ["input", "auto", "best vote", "over vote", "worst draw"])
    print_table("Pockets of 25 wrong points: errors left", pocket_errors(arguments.seed),
                ["auto", "smooth", "best vote"])
    worlds = [Case(w.name, w.coords, w.truth, w.truth) for w in synthetic_worlds(arguments.seed)]
    print_table("Clean made-up worlds: labels changed, in %",
                ((case.name, clean_changes(case)) for case in worlds), ["auto", "cautious"])


if __name__ == "__main__":
    main()
