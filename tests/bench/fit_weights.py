"""Fits the weights of the denoiser's odds, and rewrites them in src/surround/constants.h.

Each map of errors_suite.py has measures, such as its errors left or a class's recall lost. The fit
lowers their weighted sum and holds each under a limit. First it leaves out the maps of some places
in turn, and prints how it then does on them. FOLDER holds errors/ and finished/.
"""

import argparse
import ctypes
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from errors_cases import IOU_POINTS, NO_TRUTH, RECALL_POINTS, Case, Floats, Labels
from errors_peers import Peers
from errors_suite import Kind, whole_suite
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit

CONSTANTS = Path(__file__).parents[2] / "src/surround/constants.h"
WEIGHT = re.compile(r"(\[BRDI_(\w+)\] = )(-?[\d.]+)F")
NAMES = [match[2] for match in WEIGHT.finditer(CONSTANTS.read_text())]
UNLABELED = -2 ** 31
# A fit to one draw of the made-up maps follows its chance. errors_quality.py checks other draws.
SEEDS = (11, 12, 13, 14)
FOLDS = 4

SHARPNESS = 3  # of the soft decision, over the log odds
CALIBRATION = 0.5  # the weight of the log loss, which keeps the odds close to true ones
DECAY = 2e-4  # on the squared weights, in standard deviations of their terms
BARRIER = 60  # how sharply a limit sets in
# Where the errors plainly stand out, more is asked.
SPECKLE_WEIGHTS = {"speckled fields": 0.2, "uneven flips": 1.5, "wide roads": 0.15,
                   "one class": 0.4, "streams": 0.35}


@dataclass
class Contests:
    """The points of a map that any sensible weights might change."""

    kind: Kind
    case: Case
    points: NDArray[np.intp]
    rivals: Labels
    rows: NDArray[np.float32]  # the softmax's log odds, then the terms

    def gains(self) -> Floats:
        """1 where a change mends a label, and -1 where it spoils one."""
        truth = self.case.truth[self.points]
        return (self.rivals == truth) * 1.0 - (self.case.readings[self.points] == truth)

    def labels(self, changed: NDArray[np.bool_]) -> Labels:
        labels = self.case.readings.copy()
        labels[self.points[changed]] = self.rivals[changed]
        return labels


@dataclass
class Measure:
    """It is `start` plus the steps of the points that change. Lower is better."""

    steps: Floats
    start: float = 0
    weight: float = 0
    limit: float = np.inf
    softness: float = 1  # so far beyond the limit costs as much as 0.3 in the weighted sum


def find_contests(library: ctypes.CDLL, kind: Kind, case: Case) -> Contests:
    n, dim = case.coords.shape
    coords = np.ascontiguousarray(case.coords)
    labels = np.where(case.readings == NO_TRUTH, UNLABELED, case.readings).astype(np.int32)
    rivals, rows = np.full(n, NO_TRUTH, np.int32), np.zeros((n, 1 + len(NAMES)), np.float32)
    size = ctypes.c_size_t
    if library.list_terms(coords.ctypes, size(n), size(dim), size((case.shape or [0])[0]),
                          labels.ctypes, np.zeros(n, np.float32).ctypes, rivals.ctypes,
                          rows.ctypes) != 0:
        raise RuntimeError(f"cannot measure {case.name}")
    in_doubt = (rows[:, 1 + NAMES.index("VOTE_LEAD_136")] > -0.4) | (rows[:, 0] > -2)
    points = np.flatnonzero(in_doubt & (rivals != NO_TRUTH) & (case.truth != NO_TRUTH))
    return Contests(kind, case, points, rivals[points], rows[points])


def iou_steps(map_: Contests) -> Floats:
    """What each change does to the IoU loss left, to first order."""
    case = map_.case
    known = case.truth != NO_TRUTH
    truth, readings = case.truth[known], case.readings[known]
    classes = max(case.truth.max(), case.readings.max()) + 1
    sizes, read, shared = (np.bincount(labels, minlength=classes)
                           for labels in (truth, readings, truth[truth == readings]))
    unions = np.maximum(sizes + read - shared, 1)
    counted = (sizes >= IOU_POINTS) / np.sum(sizes >= IOU_POINTS) / case.iou_loss(case.readings)

    def gain_from_taking(labels: Labels) -> Floats:
        is_right = labels == case.truth[map_.points]
        return counted[labels] * np.where(is_right, 1, -(shared / unions)[labels]) / unions[labels]

    return gain_from_taking(case.readings[map_.points]) - gain_from_taking(map_.rivals)


def recall_measures(map_: Contests, limit: float, softness: float) -> Iterator[Measure]:
    truth = map_.case.truth
    sizes = np.bincount(truth[truth != NO_TRUTH])
    for label in np.flatnonzero(sizes >= RECALL_POINTS):
        steps = -map_.gains() * (truth[map_.points] == label) / sizes[label]
        yield Measure(steps, limit=limit, softness=softness)


def default_measures(map_: Contests) -> Iterator[Measure]:
    """What is asked of the default strength. The limits lie inside those of errors_quality.py."""
    case, losses = map_.case, -map_.gains()
    errors, size = case.errors(case.readings), np.sum(case.truth != NO_TRUTH)
    if map_.kind is Kind.REAL:
        yield Measure(losses / errors, 1, 2.5, 1.01, 0.05)
        yield Measure(iou_steps(map_), 1, 7, 1.01, 0.05)
        yield from recall_measures(map_, 0.085, 0.15)
    elif map_.kind is Kind.GRIDDED:
        yield Measure(losses / errors, 1, 5)
    elif map_.kind is Kind.VARIANT:
        yield Measure(losses / errors, 1, 0.01, 1, 0.13)
        yield Measure(iou_steps(map_), 1, 0.02, 1.04, 1)
        yield from recall_measures(map_, 0.12, 0.8)
    elif map_.kind is Kind.FINISHED:
        yield Measure(losses / size, 0, 0.03, 0.03, 0.05)
        yield from recall_measures(map_, 0.1, 0.09)
    elif map_.kind is Kind.CLEAN:
        yield Measure(losses / size, 0, 0.3, 0.0003, 0.01)
    elif map_.kind is Kind.SMALL:
        yield Measure(losses / size, 0, 1)
    elif map_.kind is Kind.SPECKLED:
        noise = case.name.split(", ")[-1].split(" of ")[0]
        yield Measure(losses / errors, 1, SPECKLE_WEIGHTS.get(noise, 0.03))
    elif map_.kind in (Kind.FLIPPED, Kind.SENSOR):
        vote = case.errors(Peers(case).best_vote())
        weight, limit = (0.45, 1.04) if map_.kind is Kind.SENSOR else (0.08, np.inf)
        yield Measure(losses / vote, errors / vote, weight, limit, 0.4)
    if case.lines is not None and map_.kind is Kind.SPECKLED:
        yield Measure(losses * case.lines[map_.points] / case.lines.sum(), 0, 0.15, 0.08, 0.3)


def smooth_measures(map_: Contests) -> Iterator[Measure]:
    if map_.kind in (Kind.REAL, Kind.POCKETED):
        steps = -map_.gains() / map_.case.errors(map_.case.readings)
        yield Measure(steps, 1, 0.5 if map_.kind is Kind.REAL else 0.1)


def columns(prefix: str) -> list[int]:
    return [index for index, name in enumerate(NAMES) if name.startswith(prefix)]


@dataclass
class Stage:
    """Some of the weights, fitted with the others fixed."""

    free: list[int]
    ways: tuple[str, ...]  # in which a reading may be wrong
    measures: Callable[[Contests], Iterator[Measure]]

    def way_terms(self) -> Floats:
        """[way][term] 1 where the term counts."""
        used = np.zeros((len(self.ways), len(NAMES)), np.float32)
        for way, prefix in enumerate(self.ways):
            used[way, columns(prefix)] = 1
        return used

    def log_odds(self, rows: NDArray[np.float32], weights: Floats) -> Floats:
        """[way][point]. The softmax's odds start the first way."""
        starts = np.arange(len(self.ways)) == 0
        return np.column_stack([starts, self.way_terms() * weights]).astype("f4") @ rows.T

    def labels(self, map_: Contests, weights: Floats) -> Labels:
        return map_.labels(np.logaddexp.reduce(self.log_odds(map_.rows, weights)) > 0)


DEFAULT = Stage(columns("FLIP") + columns("MIX"), ("FLIP", "MIX"), default_measures)
SMOOTH = Stage(columns("VOTE"), ("FLIP", "MIX", "VOTE"), smooth_measures)

Measured = list[tuple[Contests, list[Measure]]]


def measure_maps(stage: Stage, maps: list[Contests]) -> Measured:
    measured = ((map_, list(stage.measures(map_))) for map_ in maps if len(map_.points) > 0)
    return [(map_, measures) for map_, measures in measured if measures]


class Objective:
    """The cost of a stage's weights, with each decision made soft."""

    def __init__(self, stage: Stage, measured: Measured) -> None:
        self.stage = stage
        self.rows = np.vstack([map_.rows for map_, _ in measured])
        steps = (np.array([m.steps for m in measures], "f4") for _, measures in measured)
        self.steps = sparse.block_diag([sparse.csr_matrix(block) for block in steps], "csr")
        self.start, self.weight, self.limit, self.softness = np.array(
            [(m.start, m.weight, m.limit, m.softness) for _, ms in measured for m in ms]).T
        gains = [map_.gains() for map_, _ in measured]
        self.is_wrong = np.concatenate(gains) > 0
        shares = np.concatenate([abs(gain) / max(abs(gain).sum(), len(map_.case.truth) / 20)
                                 for gain, (map_, _) in zip(gains, measured)])
        self.shares = (shares / shares.sum()).astype("f4")
        # The search runs in coordinates in which the terms are uncorrelated, and so ends sooner.
        terms = self.rows[::8, 1:][:, stage.free].astype(float)
        self.decay = DECAY * terms.var(axis=0)
        self.basis = np.linalg.cholesky(np.linalg.inv(terms.T @ terms / len(terms)))

    def cost(self, scaled: Floats, weights: Floats, calibration: float) -> tuple[float, Floats]:
        free = weights[self.stage.free] = self.basis @ scaled
        odds = np.exp(self.stage.log_odds(self.rows, weights).clip(-20, 20))
        total = odds.sum(axis=0)
        changes = 1 / (1 + total ** -SHARPNESS)
        values = self.start + self.steps @ changes
        excess = BARRIER * np.maximum((values - self.limit) / self.softness, -1)
        log_loss = self.shares @ (np.log1p(total) - self.is_wrong * np.log(total))
        summed = self.weight @ (values - self.start) + 0.3 * np.logaddexp(0, excess).sum() / BARRIER
        cost = summed / len(SEEDS) + calibration * log_loss + self.decay @ free ** 2
        by_value = (self.weight + 0.3 * expit(excess) / self.softness).astype("f4") / len(SEEDS)
        by_log_odds = (SHARPNESS * changes * (1 - changes) * (self.steps.T @ by_value)
                       + calibration * self.shares * (total / (1 + total) - self.is_wrong))
        by_term = ((odds * (by_log_odds / total)) @ self.rows)[:, 1:] * self.stage.way_terms()
        return cost, (by_term.sum(axis=0)[self.stage.free] + 2 * self.decay * free) @ self.basis

    def fit(self, weights: Floats) -> Floats:
        """It starts near a plain logistic regression, so that the old weights do not matter."""
        weights = weights.copy()
        scaled = np.zeros(len(self.stage.free))
        for calibration, steps in ((100, 30), (5, 20), (CALIBRATION, 120)):
            scaled = minimize(self.cost, scaled, (weights, calibration), "L-BFGS-B", True,
                              options={"maxfun": steps}).x
        weights[self.stage.free] = self.basis @ scaled
        return weights.round(2)


def place_of(name: str) -> str:
    return re.split("[_' ]", name)[0]


def print_results(title: str, results: list[tuple[Contests, Labels]]) -> None:
    def of_kind(kind: Kind, measure: Callable[[Case, Labels], float]) -> list[tuple[float, str]]:
        return [(measure(m.case, labels), m.case.name) for m, labels in results if m.kind is kind]

    print(f"\n{title}")
    for kind, measure in ((Kind.REAL, Case.errors_left), (Kind.REAL, Case.iou_loss_left),
                          (Kind.REAL, Case.recall_lost), (Kind.FINISHED, Case.share_wrong),
                          (Kind.FINISHED, Case.recall_lost), (Kind.VARIANT, Case.errors_left),
                          (Kind.VARIANT, Case.recall_lost)):
        values = of_kind(kind, measure)
        print(f"{kind.name.lower():<10}{measure.__name__:<15}"
              f"mean {np.mean([value for value, _ in values]):.3f}, "
              f"worst {max(values)[0]:.3f} ({max(values)[1]})", flush=True)


def print_held_out(measured: Measured, folder: Path) -> None:
    files = [*folder.glob("errors/*.csv"), *folder.glob("finished/*.[tl][ia]?")]
    places = sorted({place_of(path.stem) for path in files})
    results = []
    for fold in range(FOLDS):
        held = places[fold::FOLDS]
        others = [pair for pair in measured if place_of(pair[0].case.name) not in held]
        weights = Objective(DEFAULT, others).fit(np.zeros(len(NAMES)))
        results += [(m, DEFAULT.labels(m, weights)) for m, _ in measured
                    if place_of(m.case.name) in held]
    print_results("Each public map, with weights that were fitted without its place", results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--terms", type=Path, default="build/tests/bench/errors_terms.so")
    parser.add_argument("--reader", type=Path, default="build/tests/bench/quality_points")
    parser.add_argument("--skip-held-out", action="store_true")
    arguments = parser.parse_args()

    library = ctypes.CDLL(str(arguments.terms.resolve()))
    maps = [find_contests(library, kind, case) for seed in SEEDS
            for kind, case in whole_suite(arguments.folder, arguments.reader, seed)]
    if not any(map_.kind is Kind.REAL for map_ in maps):
        parser.error(f"{arguments.folder} holds no tables of real errors")
    measured = measure_maps(DEFAULT, maps)
    if not arguments.skip_held_out:
        print_held_out(measured, arguments.folder)
    weights = Objective(DEFAULT, measured).fit(np.zeros(len(NAMES)))
    print_results("All the maps, with the final weights",
                  [(map_, DEFAULT.labels(map_, weights)) for map_ in maps])
    weights = Objective(SMOOTH, measure_maps(SMOOTH, maps)).fit(weights)
    CONSTANTS.write_text(WEIGHT.sub(
        lambda match: f"{match[1]}{weights[NAMES.index(match[2])]:.2f}F", CONSTANTS.read_text()))


if __name__ == "__main__":
    main()
