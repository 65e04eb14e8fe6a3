"""Measures the denoiser on real errors, true detail and sensor noise. A missed target fails it.

Made-up maps are always measured. FOLDER may hold public ones: see docs/quality.md. The peers on
real errors are slow, and run only with --graph-cut.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import brdenoise
import numpy as np
from errors_cases import NO_TRUTH, Case, Floats, Labels, real_cases, sensor_cases
from errors_peers import EVERY_ODD_SIZE, Peers
from errors_suite import RASTERS, SCATTERED, Kind, finished_maps, made_up_detail, made_up_noise
from sklearn.metrics import roc_auc_score
from targets import Row, Targets, mean, print_table

SENSOR_DRAWS = 20  # one draw can be a quarter worse than their mean
# Its classes interleave, so the smooth strength's assumption does not hold.
INTERLEAVED = "woodland_forest"
# Roads and rivers, by the map's name.
THIN_CLASSES = {"nlcd_zion": 21, "mapbiomas_amazon": 33}


def denoise(case: Case, **options: Any) -> Labels:
    if case.shape is None:
        return np.asarray(brdenoise.denoise(case.coords, case.readings, **options).labels)
    cells = case.readings.reshape(case.shape)
    return np.ravel(brdenoise.denoise(cells, mask=cells == NO_TRUTH, **options).labels)


def informed_errors(case: Case) -> int:
    assert case.probabilities is not None
    classes = np.arange(case.probabilities.shape[1])
    given = case.probabilities.reshape(*case.shape or (-1,), len(classes))
    return case.errors(denoise(case, probabilities=given, classes=classes))


def real_errors(case: Case) -> Row:
    labels = denoise(case)
    row = {"errors": case.errors_left(labels), "IoU loss": case.iou_loss_left(labels),
           "recall lost": case.recall_lost(labels)}
    for strength in ("cautious", "smooth"):
        row[strength] = case.errors_left(denoise(case, strength=strength))
    if case.probabilities is not None:
        row["with p"] = informed_errors(case) / case.errors(case.readings)
        row["without p"] = row["errors"]
    if case.name in RASTERS:
        grid = case.as_grid()
        row["as a grid"] = grid.errors(denoise(grid)) / case.errors(labels)
    return row


def check_real_errors(cases: list[Case], targets: Targets) -> None:
    seen = print_table(
        "Real errors: what is left; errors under the other strengths, with probabilities, and on a "
        "grid over those on points", ((case.name, real_errors(case)) for case in cases),
        ["errors", "IoU loss", "recall lost", "cautious", "smooth", "without p", "with p",
         "as a grid"])
    targets.at_most(0.93, "real errors: mean IoU loss left", mean(seen["IoU loss"]))
    targets.at_most(0.89, "real errors: mean errors left", mean(seen["errors"]))
    targets.at_most(0.86, f"the same with smooth, without {INTERLEAVED}",
                    mean([pair for pair in seen["smooth"] if pair[1] != INTERLEAVED]))
    targets.at_most(1.02, "real errors: worst by either", *max(seen["errors"] + seen["IoU loss"]))
    targets.at_most(0.1, "real errors: recall lost", *max(seen["recall lost"]))
    if seen["with p"]:
        targets.at_most(1, "errors with probabilities over those without",
                        mean(seen["with p"]) / mean(seen["without p"]))
    if seen["as a grid"]:
        targets.at_most(1.03, "errors on a grid over those on points", *max(seen["as a grid"]))


def peers(case: Case, library: Path) -> Row:
    def area(scores: Floats) -> float:
        known = case.truth != NO_TRUTH
        return float(roc_auc_score((case.readings != case.truth)[known], scores[known]))

    methods = Peers(case)
    suspects = brdenoise.denoise(case.coords, case.readings).suspects
    scores = np.zeros(len(case.readings))
    scores[suspects] = np.arange(len(suspects), 0, -1)
    row = {"suspects": area(scores), "25 nearest": area(methods.disagreeing_share())}
    for name, labels in (("vote", methods.best_vote()),
                         ("cut", min(methods.graph_cuts(library), key=case.errors))):
        row |= {name: case.errors_left(labels), f"{name} IoU": case.iou_loss_left(labels),
                f"{name} recall": case.recall_lost(labels)}
    return row


def harm(case: Case) -> Row:
    labels = denoise(case)
    row = {"changed": case.share_wrong(labels), "class lost": case.recall_lost(labels),
           "cautious": case.share_wrong(denoise(case, strength="cautious"))}
    if case.name in THIN_CLASSES:
        row["thin lost"] = 1 - case.recall(labels, THIN_CLASSES[case.name])
    return row


def check_finished(title: str, cases: list[Case], most_changed: float, most_lost: float,
                   targets: Targets) -> None:
    seen = print_table(f"{title}: shares", ((case.name, harm(case)) for case in cases),
                       ["changed", "class lost", "thin lost", "cautious"])
    targets.at_most(most_changed, f"{title}: changed", *max(seen["changed"]))
    targets.at_most(most_lost, f"{title}: lost by a class", *max(seen["class lost"]))
    if seen["thin lost"]:
        targets.at_most(0.15, f"{title}: roads or rivers lost", *max(seen["thin lost"]))


def check_noisy(title: str, cases: list[Case], most_left: float, targets: Targets) -> None:
    def measure(case: Case) -> Row:
        labels = denoise(case)
        row = {"errors": case.errors_left(labels), "recall lost": case.recall_lost(labels)}
        if case.shape is not None:
            points = case.as_points()
            row["as points"] = points.errors_left(denoise(points))
        return row if case.lines is None else row | {"lines lost": case.lines_lost(labels)}

    seen = print_table(f"{title}: what is left", ((case.name, measure(case)) for case in cases),
                       ["errors", "as points", "recall lost", "lines lost"])
    grids = {name for _, name in seen["as points"]}
    targets.at_most(most_left, f"{title}: mean errors left", mean(seen["errors"]))
    on_grids = mean([pair for pair in seen["errors"] if pair[1] in grids])
    targets.at_most(1.03, f"{title}: errors on grids over those on points",
                    on_grids / mean(seen["as points"]))
    if seen["lines lost"]:
        targets.at_most(0.1, f"{title}: mean share of lines lost", mean(seen["lines lost"]))


def check_made_up(seed: int, targets: Targets) -> None:
    suite = [(kind, replace(case, name=f"{case.name} ({index})"))
             for index, (kind, case) in enumerate([*made_up_detail(seed), *made_up_noise(seed)])]

    def of_kind(kind: Kind) -> list[Case]:
        return [case for own, case in suite if own is kind]

    # The worst has a class that is scattered at random, just as noise is.
    check_finished("made-up finished maps", of_kind(Kind.FINISHED), 0.04, 0.35, targets)
    check_finished("made-up clean maps", of_kind(Kind.CLEAN), 0.005, 0.02, targets)
    check_noisy("made-up speckle", of_kind(Kind.SPECKLED), 0.3, targets)
    check_noisy("made-up errors on fine detail", of_kind(Kind.VARIANT), 0.9, targets)
    informed = [case for case in of_kind(Kind.SPECKLED) if case.probabilities is not None]
    targets.at_most(0.95, "made-up classifiers: errors with probabilities over those without",
                    np.mean([informed_errors(c) / c.errors(denoise(c)) for c in informed]))
    seen = print_table("Wrong patches: errors left", (
        (case.name, {strength: case.errors_left(denoise(case, strength=strength))
                     for strength in ("auto", "smooth")}) for case in of_kind(Kind.POCKETED)),
        ["auto", "smooth"])
    targets.at_most(0.5, "wrong patches: mean errors left by smooth", mean(seen["smooth"]))
    flips = [case.errors(denoise(case)) / case.errors(Peers(case).best_vote())
             for case in of_kind(Kind.FLIPPED)]
    targets.at_most(0.55, "made-up flips: errors over the best vote's, geometric mean",
                    np.exp(np.mean(np.log(flips))))


def sensor_errors(draws: tuple[Case, ...]) -> Row:
    given, ours, vote = np.array([
        [100 * case.share_wrong(labels) for labels in (
            case.readings, denoise(case), Peers(case).best_vote(EVERY_ODD_SIZE))]
        for case in draws
    ]).T
    return {"input": given.mean(), "auto": ours.mean(), "best vote": vote.mean(),
            "over vote": ours.mean() / vote.mean(), "worst draw": (ours / vote).max()}


def check_sensors(folder: Path, seed: int, targets: Targets) -> None:
    sensors = zip(*(sensor_cases(folder, draw) for draw in range(seed, seed + SENSOR_DRAWS)))
    seen = print_table(f"A threshold on a noisy field: wrong labels in %, {SENSOR_DRAWS} draws",
                       ((draws[0].name, sensor_errors(draws)) for draws in sensors),
                       ["input", "auto", "best vote", "over vote", "worst draw"])
    targets.at_most(1.1, "sensors: errors over the best vote's", *max(seen["over vote"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--reader", type=Path, default="build/tests/bench/quality_points")
    parser.add_argument("--graph-cut", type=Path)
    parser.add_argument("--seed", type=int, default=1, help="of the made-up maps and noise")
    arguments = parser.parse_args()

    warnings.simplefilter("ignore", brdenoise.NoEvidenceWarning)
    targets = Targets()
    cases = real_cases(arguments.folder)
    finished = [case.clean() for case in cases if case.name != SCATTERED]
    finished += finished_maps(arguments.folder, arguments.reader)
    if cases:
        check_real_errors(cases, targets)
    else:
        print(f"{arguments.folder / 'errors'} holds no tables, so real errors are left out.")
    if cases and arguments.graph_cut is not None:
        seen = print_table(
            "The peers, tuned for each file; and the area under the ROC curve of a ranking",
            ((case.name, peers(case, arguments.graph_cut)) for case in cases),
            ["vote", "vote IoU", "vote recall", "cut", "cut IoU", "cut recall", "suspects",
             "25 nearest"])
        targets.at_most(1, "the area of the 25 nearest over that of the suspects",
                        mean(seen["25 nearest"]) / mean(seen["suspects"]))
    if finished:
        check_finished("finished maps", finished, 0.04, 0.3, targets)
    check_made_up(arguments.seed, targets)
    check_sensors(arguments.folder, arguments.seed, targets)
    targets.finish()


if __name__ == "__main__":
    main()
